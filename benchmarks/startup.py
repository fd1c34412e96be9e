"""Times the command line from a shell's point of view, and how well it keeps a time limit."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import trunkline
from benchmarks.cases import find_cases

_EXAMPLE = Path(__file__).resolve().parents[1] / "examples/ten-nodes"
_TEN_NODES = (
    *("solve", _EXAMPLE / "links.csv", "--demands", _EXAMPLE / "demands.csv"),
    *("--source", "hub", "-M", "4"),
)
_FIRST_RUN = """
import sys, trunkline
from benchmarks.cases import find_cases
problem = find_cases(sys.argv[1], 10)[0].load()
plan = trunkline.solve(problem, time_limit=3, threads=int(sys.argv[2]))
print(f"{plan.seconds:.2f} | {plan.status} | {plan.gap:.2%}")
"""


def timed(*arguments: object, **environment: str) -> tuple[float, str]:
    start = time.perf_counter()
    command, variables = [sys.executable, *map(str, arguments)], os.environ | environment
    ended = subprocess.run(command, env=variables, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, ended.stdout.strip()


def seconds(*arguments: object) -> float:
    return timed(*arguments)[0]


def first_runs(case: str) -> None:
    print(f"| `{case}`, limit 3 s | threads | in all | processor | `seconds` | status | gap |")
    print("|---" * 7 + "|")
    for threads, caches in (1, ["empty"]), (2, ["empty", "full"]):
        with tempfile.TemporaryDirectory() as folder:
            for cache in caches:
                before = _processor_seconds()
                wall, figures = timed("-c", _FIRST_RUN, case, threads, NUMBA_CACHE_DIR=folder)
                used = _processor_seconds() - before
                print(f"| {cache} cache | {threads} | {wall:.1f} | {used:.1f} | {figures} |")


def _processor_seconds() -> float:
    return os.times().children_user + os.times().children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="streets:3000:500", help="for the first runs")
    parser.add_argument("--first-runs", action="store_true", help="measure nothing else")
    asked = parser.parse_args()
    first_runs(asked.case)
    if asked.first_runs:
        return
    print("\n| command | seconds |\n|---|---|")
    for name, arguments in ("`--help`", ("--help",)), ("ten nodes", _TEN_NODES):
        times = [seconds("-m", "trunkline", *arguments) for _ in range(8)]
        print(f"| {name}, median of 7 | {median(times[1:]):.2f} |")
    print(f"| peer: importing NetworkX | {seconds('-c', 'import networkx'):.2f} |")

    print("\n| streets | limit | seconds | proven gap |\n|---|---|---|---|")
    trunkline.solve(find_cases("streets:8000:900", 10)[0].load(), gap=0.001)
    for nodes, limits in (10**4, (0.1, 1)), (10**5, (0.3, 1, 10)), (10**6, (8, 20)):
        problem = find_cases(f"streets:{nodes}:{nodes // 20}", 20)[0].load()
        for limit in limits:
            plan = trunkline.solve(problem, time_limit=limit)
            print(f"| {nodes:,} | {limit} | {plan.seconds:.2f} | {plan.gap:.2%} |", flush=True)


if __name__ == "__main__":
    main()
