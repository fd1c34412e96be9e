"""Stops real commands at random moments: how soon they end, and what they leave on disk.

Run `python -m benchmarks.interruption signals [NAME...]` or `... kills`. A miss gives status 1.
"""

import csv
import json
import random
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from xml.etree import ElementTree

from trunkline.generate import street_town

_TARGET_SECONDS = 2.0
_KILLS = 50
_NODES = {"signals": 40_000, "kills": 4_000}
_TRUNKLINE = "-m", "trunkline"
# Few searches need HiGHS's MIP solver, so this one is sent there at once, with a large model.
_INTO_HIGHS = (
    "-c",
    "from trunkline.methods.rent_or_buy.bounds import schedule as b; "
    "from trunkline.cli import main; "
    "b._TINY_MIP = b.TIMELY_MIP = b.LARGEST_MIP; b._ROUNDS_BEFORE_MIP = 0; main()",
)
_TOWN = "links.csv --demands demands.csv --source hub"
_SITES = f"{_TOWN} -M 20"
_FEW = "links.csv --demands few.csv --source hub -M 5"
_PAIRS = "links.csv --pairs pairs.csv -M 5"
_ENDLESS = "--samples 1000000000"
_COMMANDS = {
    "auto": f"solve {_SITES} --time-limit 600",
    "exact": f"solve {_SITES} --method exact",
    "highs": f"solve {_FEW} --method exact",
    "derandomized": f"solve {_TOWN} -M 300 --method derandomized",
    "sample": f"solve {_SITES} --method sample {_ENDLESS}",
    "robins-zelikovsky": f"solve {_SITES} --method sample {_ENDLESS} --steiner robins-zelikovsky",
    "exact-tree": f"solve {_SITES} --method sample {_ENDLESS} --steiner exact",
    "limited-independence": f"solve {_FEW} --method limited-independence --independence 2",
    "any-source": "solve links.csv --demands demands.csv --any-source -M 20 --method exact",
    "pairs": f"solve {_PAIRS} --method exact",
    "boosted": f"solve {_PAIRS} --method boosted {_ENDLESS}",
    "sweep": f"sweep {_TOWN} --ratios 5,20,80 --method exact",
    "shares": f"shares {_SITES} --time-limit 600",
    "batch": "batch scenarios.csv --out .",
}
_OUTPUTS = "plan.json", "plan.csv", "plan.graphml", "plan.html", "plan.gpkg"


def write_inputs(folder: Path, nodes: int) -> None:
    town = street_town(nodes, nodes // 10, seed=1)
    names = ["hub" if node == town.source else f"n{node}" for node in range(len(town.x))]
    sites = [names[site] for site in town.sites]
    ends = ([names[node] for node in column] for column in (town.tail, town.head))
    tables = {
        "links": [("from", "to", "cost"), *zip(*ends, town.length, strict=True)],
        "nodes": [("node", "lon", "lat"), *zip(names, town.x / 1e5, town.y / 1e5, strict=True)],
        "demands": [["node"], *zip(sites)],
        "few": [["node"], *zip(sites[:: len(sites) // 40])],
        "pairs": [["from", "to"], *(random.Random(seed).sample(sites, 2) for seed in range(200))],
        "scenarios": [
            ("name", "network", "demands", "source", "M", "method"),
            ("first", "links.csv", "demands.csv", "hub", 20, "exact"),
        ],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def start(folder: Path, words: Sequence[str]) -> subprocess.Popen[str]:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *words], cwd=folder, text=True, **pipes)


def stop(folder: Path, name: str, number: int, delay: float) -> tuple[float, str]:
    """The seconds from the signal to the end, and how the command ended."""
    words = [*(_INTO_HIGHS if name == "highs" else _TRUNKLINE), *_COMMANDS[name].split()]
    words += {"batch": [], "shares": ["--json"]}.get(name, ["-o", "plan.json"])
    result = folder / ("first/plan.json" if name == "batch" else "plan.json")
    result.unlink(missing_ok=True)
    process = start(folder, words)
    with suppress(subprocess.TimeoutExpired):
        errors = process.communicate(timeout=delay)[1]
        return 0.0, "finished first" if process.returncode == 0 else f"FAILED: {errors[-200:]!r}"
    process.send_signal(number)
    sent = time.perf_counter()
    try:
        printed, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    seconds = time.perf_counter() - sent
    if process.returncode != 130 or "Traceback" in errors:
        return seconds, f"FAILED with status {process.returncode}: {errors[-200:]!r}"
    text = printed if name == "shares" else result.read_text() if result.exists() else ""
    return seconds, "plan" if text and json.loads(text) else "no plan yet"


def signals(folder: Path, names: Sequence[str]) -> bool:
    """Kernels must be compiled already, as they are after the tests."""
    print("| command | after SIGINT, s | after SIGTERM, s | left |\n|---|---|---|---|")
    met = True
    for name in names or _COMMANDS:
        ends = [
            stop(folder, name, n, random.uniform(3, 7)) for n in (signal.SIGINT, signal.SIGTERM)
        ]
        met &= all(seconds <= _TARGET_SECONDS and "FAILED" not in end for seconds, end in ends)
        left = ", ".join(end for _, end in ends)
        print(f"| {name} | {ends[0][0]:.2f} | {ends[1][0]:.2f} | {left} |", flush=True)
    return met


def size_of(path: Path) -> int:
    """The number of links in a file, which must be whole. For a report, whether it has an end."""
    if path.suffix == ".json":
        return len(json.loads(path.read_text())["links"])
    if path.suffix == ".csv":
        return sum(len(row) == 6 for row in csv.reader(path.read_text().splitlines())) - 1
    if path.suffix == ".graphml":
        return len(ElementTree.parse(path).findall(".//{*}edge"))
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            whole = database.execute("pragma integrity_check").fetchone() == ("ok",)
            return whole * database.execute("select count(*) from links").fetchone()[0]
    return path.read_text("utf-8").rstrip().endswith("</html>")


def kills(folder: Path) -> bool:
    """Writing is a hundredth of a run, so every other kill waits for the folder to change."""
    words = [*_TRUNKLINE, *f"solve {_SITES} --nodes nodes.csv --method sample".split()]
    words += [f"--output={name}" for name in _OUTPUTS]
    paths, began = [folder / name for name in _OUTPUTS], time.perf_counter()
    start(folder, words).communicate()
    length, whole = time.perf_counter() - began, [size_of(path) for path in paths]
    found = Counter[str]()
    for kill in range(_KILLS):
        for path in paths:
            path.write_bytes(b"old")
        process, before = start(folder, words), _listing(folder)
        while kill % 2 and process.poll() is None and _listing(folder) == before:
            time.sleep(0.001)
        time.sleep(random.uniform(0, 0.02 if kill % 2 else length))
        process.kill()
        process.communicate()
        found["runs that ended first"] += process.returncode == 0
        for path, size in zip(paths, whole, strict=True):
            old = path.read_bytes() == b"old"
            found["old files" if old else "new files" if size_of(path) == size else "BROKEN"] += 1
        for draft in folder.glob(".trunkline-*"):
            found["drafts left"] += 1
            draft.unlink()
    print(f"{_KILLS} kills, {len(paths)} outputs each: {dict(found)}")
    return all(whole) and not found["BROKEN"]


def _listing(folder: Path) -> object:
    """It changes with a new draft or a write to an output, but not with a test for permission."""
    outputs = [(folder / name).stat().st_mtime_ns for name in _OUTPUTS]
    return outputs, sorted(folder.glob(".trunkline-*"))


def main() -> None:
    if sys.argv[1:2] not in (["signals"], ["kills"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        write_inputs(folder := Path(name), _NODES[sys.argv[1]])
        met = kills(folder) if sys.argv[1] == "kills" else signals(folder, sys.argv[2:])
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
