"""Times the command line from a shell's point of view, and how well it keeps a time limit."""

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
_TOWN = (
    "import trunkline; from benchmarks.cases import find_cases; "
    "trunkline.tasks.solve(find_cases('streets:8000:900', 10)[0].load(), gap=0.001)"
)


def seconds(*arguments: object, **environment: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    print("| command | seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (seconds("-c", _TOWN, NUMBA_CACHE_DIR=cache) for _ in range(2))
    print(f"| compiling all the kernels of `auto` | {cold - warm:.1f} |")
    for name, arguments in ("`--help`", ("--help",)), ("ten nodes", _TEN_NODES):
        times = [seconds("-m", "trunkline", *arguments) for _ in range(8)]
        print(f"| {name}, median of 7 | {median(times[1:]):.2f} |")
    print(f"| peer: importing NetworkX | {seconds('-c', 'import networkx'):.2f} |")

    print("\n| streets | limit | seconds | proven gap |\n|---|---|---|---|")
    trunkline.solve(find_cases("streets:8000:900", 10)[0].load(), gap=0.001)
    for nodes, limits in (10**4, (0.1, 1)), (10**5, (0.3, 1, 3, 10)), (10**6, (1, 5, 15, 40)):
        problem = find_cases(f"streets:{nodes}:{nodes // 20}", 20)[0].load()
        for limit in limits:
            plan = trunkline.solve(problem, time_limit=limit)
            print(f"| {nodes:,} | {limit} | {plan.seconds:.2f} | {plan.gap:.2%} |", flush=True)


if __name__ == "__main__":
    main()
