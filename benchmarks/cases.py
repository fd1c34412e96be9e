"""The cases to measure: rows of a reference table, STP files and generated ones."""

import csv
import importlib
import os
import shlex
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import trunkline
from benchmarks import generated
from trunkline.options.option import options_of
from trunkline.options.problem import ProblemOptions

DATA = Path(os.environ.get("TRUNKLINE_DATA") or Path(__file__).resolve().parents[2] / "shared/data")
GENERATED = "streets:NODES:SITES, grid:NODES:SITES, wheel:SPOKES or districts:COUNT"


class Case(NamedTuple):
    name: str
    load: Callable[[], trunkline.Problem]
    lower: float | None = None
    upper: float | None = None


def find_cases(name: str, ratio: float, any_source: bool = False) -> list[Case]:
    """`name` is a folder, a group or case of the reference table, or one of `GENERATED`."""
    kind, *sizes = name.split(":")
    if sizes and kind in ("streets", "grid", "wheel"):
        return [Case(name, partial(getattr(generated, kind), *map(int, sizes), ratio))]
    if sizes and kind == "districts":
        towns = listed_rows("reference.csv", "town")
        return [
            Case(f"district-{seed}", partial(_district, towns[seed % len(towns)], seed))
            for seed in range(int(sizes[0]))
        ]
    if Path(name).is_dir():
        files = sorted(path for path in Path(name).iterdir() if path.suffix in (".stp", ".gr"))
        return [Case(path.stem, partial(trunkline.read_problem, path, M=ratio)) for path in files]
    rows = listed_rows("reference.csv", name)
    return [
        Case(
            row["case"],
            partial(_listed, row, any_source),
            None if any_source else float(row["lower"]),
            float(row["upper"]),
        )
        for row in rows
    ]


def listed_rows(file_name: str, name: str) -> list[dict[str, str]]:
    """Those of a group or a case, in a table of the data folder."""
    table = DATA / file_name
    if not table.is_file():
        raise SystemExit(f"Skipped {name}: there is no {table}. Set TRUNKLINE_DATA to its folder.")
    with table.open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if name in (row["group"], row["case"])]
    if not rows:
        raise SystemExit(f"{name} is not a group or case in {table}.")
    return rows


def listed_problem(row: dict[str, str], **changes: Any) -> trunkline.Problem:
    """The row's `arguments` are those of `trunkline solve`, with files in the data folder."""
    network, *words = shlex.split(row["arguments"])
    options, given = options_of(ProblemOptions), {}
    for flag, word in zip(words[::2], words[1::2], strict=True):
        name = flag.lstrip("-").replace("-", "_")
        given[name] = DATA / word if options[name].kind is Path else options[name].kind(word)
    return trunkline.read_problem(DATA / network, **given | changes)


def checker_beside_data(name: str) -> ModuleType | None:
    """An independent checker of plans, where the data has one."""
    if not (DATA.parent / f"{name}.py").is_file():
        return None
    sys.path.append(str(DATA.parent))
    return importlib.import_module(name)


def _listed(row: dict[str, str], any_source: bool) -> trunkline.Problem:
    path, ratio = DATA / row["path"], float(row["M"]) if row["M"] else None
    if path.is_file():
        return trunkline.read_problem(path, M=ratio, any_source=any_source)
    source = {"any_source": True} if any_source else {"source": row["source"]}
    return trunkline.read_problem(
        path / "links.csv", demands=path / "demands.csv", M=ratio, **source
    )


def _district(town: dict[str, str], seed: int) -> trunkline.Problem:
    return generated.district(_listed(town, False), seed)
