"""Runs cases with limits and two tiers beside their peers, and checks every plan.

Each group of limits.csv has its own method, threads and time limit. A fault ends in status 1.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from benchmarks.cases import listed_rows
from benchmarks.limits.mip import can_state
from benchmarks.limits.runs import Run, load, run_mip, run_stepwise, run_trunkline
from benchmarks.measure import Result, in_new_process
from benchmarks.tables import gap_of, line, share
from trunkline.api.problem import data_of

_USUAL = {"method": "auto", "time_limit": 60, "threads": 2, "gap": None}
_EXACT = {"method": "exact", "threads": 1}
_SETTINGS = {
    **dict.fromkeys(["limits", "drops", "tiers"], _EXACT),
    "town-limits": {"time_limit": 30},
    "streets": {"gap": 0.1, "time_limit": 900},  # the limit only ends a run that misses its gap
}
_COLUMNS = {
    "trunkline": ["objective", "bound", "proven gap", "above best known", "seconds", "MiB"],
    "mip": ["MIP above ours", "MIP's gap", "MIP's seconds"],
    "stepwise": ["stepwise objective", "stepwise above ours", "stepwise seconds"],
}
_SAME = 1e-6  # relative; the listed optima are rounded

Row = dict[str, str]
Runs = dict[str, Run | None]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.limits", description=__doc__)
    parser.add_argument("cases", nargs="+", help="groups or cases of limits.csv; streets:NODES")
    parser.add_argument("--run", nargs="+", choices=_COLUMNS, help="by default, all that apply")
    parser.add_argument("--method")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--gap", type=float)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--peer-limit", type=float, help="seconds for the MIP; by default, ours")
    given, groups, faults = parser.parse_args(arguments), defaultdict(list), []
    for row in (row for name in given.cases for row in _rows(name)):
        groups[row["group"]].append(row)
    for group, rows in groups.items():
        options = _USUAL | _SETTINGS.get(group, {})
        options |= {name: value for name in options if (value := vars(given)[name]) is not None}
        solvers = [name for name in _COLUMNS if name in (given.run or _solvers(group))]
        settings = ", ".join(f"{name} {value}" for name, value in options.items() if value)
        columns = ["case", *(column for name in solvers for column in _COLUMNS[name])]
        print(f"{group}: {settings}\n", line(columns), line(["---"] * len(columns)), sep="\n")
        table = []
        for row in rows:
            runs = {name: _run(name, row, options, given.peer_limit) for name in solvers}
            print(line([row["case"], *_cells(row, runs)]), flush=True)
            table.append((row, runs))
            faulty = ((name, run) for name, run in runs.items() if run and run.faults)
            faults += [f"{row['case']}, {name}: {run.faults[0]}" for name, run in faulty]
        print("", *_summary(group, table), "", sep="\n")
    print(*faults or ["No plan has a fault."], sep="\n")
    return 1 if faults else 0


def _rows(name: str) -> list[Row]:
    if name.startswith("streets:"):
        return [{"case": name, "group": "streets"}]
    return listed_rows("limits.csv", name)


def _solvers(group: str) -> list[str]:
    return ["trunkline"] + ["mip"] * (group != "streets") + ["stepwise"] * group.endswith("tiers")


def _run(solver: str, row: Row, options: dict[str, Any], peer_limit: float | None) -> Run | None:
    if solver == "trunkline":
        return in_new_process(run_trunkline, row, options, cap=None)
    if solver == "stepwise":
        return in_new_process(run_stepwise, row, cap=None)
    limit = peer_limit or options["time_limit"]
    if not can_state(data_of(load(row))):
        return None
    # Building a town's model takes long, and HiGHS can overrun its limit on one.
    run = in_new_process(run_mip, row, limit, cap=2 * limit + 60)
    return run or Run(Result(math.inf, None, limit, 0), [])


def _cells(row: Row, runs: Runs) -> Iterator[str]:
    for name, run in runs.items():
        if run is None:
            yield from ["cannot state it", "", ""]
            continue
        result, seconds = run.result, f"{run.result.seconds:.3g}"
        has_plan = result.cost < math.inf
        objective = f"{result.cost:,.1f}" if has_plan else "no plan"
        gap = "optimal" if has_plan and _is_proved(result) else share(_gap(result))
        if name == "trunkline":
            bound = "" if result.bound is None else f"{result.bound:,.1f}"
            above = share(_above_known(row, result), "+")
            yield from [objective, bound, gap, above, seconds, f"{result.mebibytes:.0f}"]
        elif name == "mip":
            yield from [share(_above_ours(runs, name), "+") or objective, gap, seconds]
        else:
            yield from [objective, share(_above_ours(runs, name), "+"), seconds]


def _gap(result: Result) -> float:
    if result.cost == math.inf or result.bound is None:
        return 1.0
    return gap_of(result) if result.cost else 0.0


def _is_proved(result: Result) -> bool:
    return _gap(result) < 1e-9


def _above_known(row: Row, result: Result) -> float | None:
    return result.cost / float(row["upper"]) - 1 if row.get("upper") else None


def _above_ours(runs: Runs, peer: str) -> float | None:
    ours, theirs = runs.get("trunkline"), runs.get(peer)
    if not (ours and theirs and 0 < ours.result.cost < math.inf):
        return None
    return theirs.result.cost / ours.result.cost - 1


def _spread(values: list[float], sign: str = "") -> str:
    return f"mean {share(fmean(values), sign)}, worst {share(max(values), sign) or 'no plan'}"


def _summary(group: str, table: list[tuple[Row, Runs]]) -> Iterator[str]:
    if ours := [(row, runs["trunkline"].result) for row, runs in table if "trunkline" in runs]:
        results = [result for _, result in ours]
        yield f"Proved optimal: {sum(map(_is_proved, results))} of {len(results)}."
        yield f"Proven gap: {_spread(list(map(_gap, results)))}."
        if above := [_above_known(*each) for each in ours if each[0].get("upper")]:
            yield f"Above the best known: {_spread(above, '+')}."
        listed = [each for each in ours if each[0].get("upper", "") == (each[0].get("lower") or 0)]
        if above := [_above_known(*each) for each in listed]:
            hits = sum(each < _SAME for each in above)
            yield f"At the listed optimum: {hits} of {len(above)}; {_spread(above, '+')}."
        seconds, memory = [r.seconds for r in results], [r.mebibytes for r in results]
        yield f"Seconds: mean {fmean(seconds):.3g}, worst {max(seconds):.3g}."
        yield f"MiB: mean {fmean(memory):.0f}, worst {max(memory):.0f}."
        if group == "streets" and len(results) > 1:
            growth = f"{seconds[-1] / seconds[0]:.1f} and memory {memory[-1] / memory[0]:.1f}"
            yield f"From the first to the last, time grows {growth} times."
    if stated := [runs["mip"].result for _, runs in table if runs.get("mip")]:
        planned, proved = sum(r.cost < math.inf for r in stated), sum(map(_is_proved, stated))
        yield f"The MIP states {len(stated)}, has a plan for {planned} and proves {proved}."
    dearer = [_above_ours(runs, "stepwise") for _, runs in table]
    if dearer := [each for each in dearer if each is not None and each < math.inf]:
        ends = f"from {min(dearer):+.1%} to {max(dearer):+.1%}"
        yield f"The stepwise plan is dearer by {fmean(dearer):.1%} in the mean, {ends}."


if __name__ == "__main__":
    raise SystemExit(main())
