"""Runs the differential trials in processes that a watchdog ends if one of them hangs."""

import argparse
import faulthandler
import itertools
import json
import os
import subprocess
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_TESTS = Path(__file__).resolve().parents[1]
_PATIENCE = 300  # seconds for one trial, which may have to compile the kernels


def run_trials(first, end, stride=1, seconds=float("inf"), patience=_PATIENCE):
    """Yield each seed with its kind of trial, or with "failed" and the reason."""
    deadline = time.monotonic() + seconds
    paths = os.pathsep.join([str(_TESTS), *sys.path])
    while first < end and time.monotonic() < deadline:
        command = [sys.executable, __file__, "--work", str(first), str(end), str(stride)]
        command += "--patience", str(patience)
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths}, **streams) as worker:
            for line in worker.stdout:
                yield first, *json.loads(line)
                first += stride
                if time.monotonic() >= deadline:
                    worker.kill()
                    return
            if first < end:
                yield first, "failed", f"It hung or crashed.\n{worker.stderr.read()}"
                first += stride


def _work(seeds, patience):
    from differential.trials import run_trial

    faulthandler.enable()
    for seed in seeds:
        # This timer needs no GIL, so it also ends a kernel that never returns.
        faulthandler.dump_traceback_later(patience, exit=True)
        try:
            result = run_trial(seed), ""
        except Exception:
            result = "failed", traceback.format_exc()
        print(json.dumps(result), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=10**12, help="of seeds")
    parser.add_argument("--seconds", type=float, default=3600)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--patience", type=float, default=_PATIENCE, help="seconds for a trial")
    parser.add_argument("--work", type=int, nargs=3, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.work:
        return _work(range(*given.work), given.patience)

    def kinds(lane):
        seeds, found = (given.first + lane, given.first + given.count, given.processes), []
        for seed, kind, reason in run_trials(*seeds, given.seconds, given.patience):
            found.append(kind)
            if kind == "failed":
                print(f"Seed {seed} failed:\n{reason}", flush=True)
        return found

    with ThreadPoolExecutor(given.processes) as pool:
        counts = Counter(itertools.chain(*pool.map(kinds, range(given.processes))))
    print(f"{counts.total():,} cases:", ", ".join(f"{k} {n:,}" for k, n in sorted(counts.items())))
    return int(counts["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
