"""Runs cases with real prices and choices, beside the MIP with one flow, and checks every plan."""

import argparse
import json
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np

import trunkline
from benchmarks.cases import checker_beside_data, listed_problem, listed_rows
from benchmarks.measure import Result, in_new_process, peak_mebibytes
from benchmarks.tables import gap_of, line, share
from trunkline.api.problem import data_of
from trunkline.generate import street_town

_BULK = [("lease", None, 0, 1), ("duct", None, 4, 0.25), ("trunk", None, 16, 0.02)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.designs", description=__doc__)
    parser.add_argument("cases", nargs="+", help="groups or cases of designs.csv; streets:NODES")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--gap", type=float)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--peer-limit", type=float, default=60, help="seconds for the MIP, or 0")
    parser.add_argument("--sizes", type=int, help="so many sizes in place of a listed case's own")
    given = parser.parse_args()
    options = {name: vars(given)[name] for name in ("method", "time_limit", "gap", "threads")}
    columns = ["case", "objective", "above best known", "proven gap", "seconds", "MiB"]
    columns += ["MIP's objective", "MIP's gap", "MIP's seconds"] if given.peer_limit else []
    print(line(columns), line(["---"] * len(columns)), sep="\n")
    gaps, speeds = [], []
    for row in (row for name in given.cases for row in _rows(name)):
        if given.sizes:  # what is known of the case no longer holds
            row = {"case": row["case"], "arguments": row["arguments"], "sizes": str(given.sizes)}
        ours = in_new_process(_run_trunkline, row, options, cap=None)
        above = share(ours.cost / float(row["upper"]) - 1 if row.get("upper") else None, "+")
        proof = "optimal" if ours.bound == ours.cost else share(gap_of(ours))
        cells = [row["case"], f"{ours.cost:,.1f}", above, proof]
        cells += f"{ours.seconds:.3g}", f"{ours.mebibytes:.0f}"
        gaps.append(gap_of(ours))
        if limit := given.peer_limit:
            peer = in_new_process(_run_mip, row, limit, cap=2 * limit + 60)
            peer = peer or Result(np.inf, None, limit, 0)
            found = share(peer.cost / ours.cost - 1, "+") or "no plan"
            cells += found, share(gap_of(peer)), f"{peer.seconds:.3g}"
            speeds.append(peer.seconds / ours.seconds)
        print(line(cells), flush=True)
    print(f"\nProved optimal: {gaps.count(0)} of {len(gaps)}.")
    print(f"Proven gap: mean {fmean(gaps):.3%}, worst {max(gaps):.3%}.")
    if speeds:
        print(f"The MIP's time over ours: geometric mean {geometric_mean(speeds):.3g}.")


def _rows(name: str) -> list[dict[str, str]]:
    if name.startswith("streets:"):
        return [{"case": name}]
    return listed_rows("designs.csv", name)


def load(row: dict[str, str]) -> trunkline.Problem:
    """Generated streets have a site at one node in twenty, and a lease and two sizes."""
    if "arguments" not in row:
        nodes = int(row["case"].removeprefix("streets:"))
        return _streets(nodes, nodes // 20, catalogue=_BULK)
    sizes = {"catalogue": _tangents(int(row["sizes"]))} if "sizes" in row else {}
    return listed_problem(row, **sizes)


def _tangents(count: int) -> list[tuple[str, None, float, float]]:
    """Sizes without capacities along the root of the flow. Each is the cheapest for some flow."""
    roots = np.geomspace(1, 2000, count) ** 0.5
    return [(f"size {k}", None, root, 1 / root) for k, root in enumerate(roots.tolist())]


def _streets(nodes: int, sites: int, **prices: Any) -> trunkline.Problem:
    town = street_town(nodes, sites, seed=0)
    links = town.tail, town.head, town.length
    return trunkline.Problem.from_arrays(*links, source=town.source, sites=town.sites, **prices)


def _run_trunkline(row: dict[str, str], options: dict[str, Any]) -> Result:
    """Solve small towns first, which loads the kernels."""
    cabinets = [(node, 300) for node in range(5, 400, 20)]
    for prices in {"M": 5}, {"M": 5, "facilities": cabinets}, {"catalogue": _BULK, "coverage": 0.9}:
        trunkline.solve(_streets(400, 60, **prices), gap=0.002, threads=1)
    trunkline.solve(_streets(3000, 300, catalogue=_BULK), gap=0.03)
    problem = load(row)
    plan = trunkline.solve(problem, **options)
    result = Result(plan.objective, plan.lower_bound, plan.seconds, peak_mebibytes())
    faults = trunkline.verify(problem, plan)
    if "upper" in row and (checker := checker_beside_data("check_design")):
        faults += checker.faults(checker.load_design(row), json.loads(json.dumps(plan.to_dict())))
    assert not faults, f"{row['case']}: {faults[0]}"
    return result


def _run_mip(row: dict[str, str], seconds: float) -> Result:
    from benchmarks.designs_mip import FlowMip

    return Result(*FlowMip(data_of(load(row))).solve(seconds), peak_mebibytes())


if __name__ == "__main__":
    main()
