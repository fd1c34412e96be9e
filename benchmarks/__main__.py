"""Runs cases beside a peer, checks every plan and prints a Markdown table."""

import argparse
from statistics import fmean, geometric_mean

from benchmarks.cases import GENERATED, Case, find_cases
from benchmarks.measure import Result, in_new_process, run_peer, run_trunkline
from benchmarks.tables import gap_of, line, share

_PEER_GRACE = 15  # seconds for loading the case; HiGHS can overrun its limit on a large model


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "cases",
        nargs="+",
        help=f"a group or case of reference.csv, a folder of STP files, {GENERATED}",
    )
    parser.add_argument("-M", type=float, default=20, help="the ratio, outside the reference table")
    parser.add_argument("--any-source", action="store_true", help="for the reference table")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--gap", type=float)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--peer", choices=("mip", "networkx", "none"), default="networkx")
    parser.add_argument("--peer-limit", type=float, default=60, help="seconds for the peer")
    given = parser.parse_args()
    options = {name: vars(given)[name] for name in ("method", "time_limit", "gap", "threads")}

    columns = "case", "cost", "above best known", "proven gap", "guarantee", "seconds", "MiB"
    if given.peer != "none":
        columns += "peer's cost", "peer's gap", "peer's seconds"
    print(line(columns), line(["---"] * len(columns)), sep="\n")
    rows = []
    for case in (
        case for name in given.cases for case in find_cases(name, given.M, given.any_source)
    ):
        ours, peer = in_new_process(run_trunkline, case, options, cap=None), None
        cells = _own_cells(case, ours)
        if given.peer != "none":
            cap = given.peer_limit + _PEER_GRACE
            peer = in_new_process(run_peer, case, given.peer, given.peer_limit, cap=cap)
            peer = peer or Result(float("inf"), None, given.peer_limit, 0)
            cells += (
                share(peer.cost / ours.cost - 1, "+"),
                share(gap_of(peer)),
                f"{peer.seconds:.3g}",
            )
        print(line(cells), flush=True)
        rows.append((case, ours, peer))
    print("", *_summary(rows), sep="\n")


def _own_cells(case: Case, ours: Result) -> tuple[str, ...]:
    above = share(ours.cost / case.upper - 1 if case.upper else None, "+")
    proof = "optimal" if ours.bound == ours.cost else share(gap_of(ours)), str(ours.guarantee or "")
    usage = f"{ours.seconds:.3g}", f"{ours.mebibytes:.0f}"
    return case.name, f"{ours.cost:,.1f}", above, *proof, *usage


def _summary(rows: list[tuple[Case, Result, Result | None]]) -> list[str]:
    lines = [f"Proved optimal: {sum(r.bound == r.cost for _, r, _ in rows)} of {len(rows)}."]
    if gaps := [gap_of(ours) for _, ours, _ in rows if ours.bound is not None]:
        lines.append(f"Proven gap: mean {fmean(gaps):.3%}, worst {max(gaps):.3%}.")
    if above := [ours.cost / case.upper - 1 for case, ours, _ in rows if case.upper]:
        lines.append(f"Above the best known: mean {fmean(above):+.3%}, worst {max(above):+.3%}.")
    if shares := [r.bound / case.lower for case, r, _ in rows if case.lower and r.bound]:
        lines.append(f"Bound over the best known bound: at least {min(shares):.4f}.")
    if speeds := [peer.seconds / ours.seconds for _, ours, peer in rows if peer]:
        lines.append(f"Peer's time over ours: geometric mean {geometric_mean(speeds):.3g}.")
    return lines


if __name__ == "__main__":
    main()
