"""A scenario, and its packing into a parcel that needs nothing from this machine's disk."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import trunkline
from trunkline.base.errors import InputError
from trunkline.options.methods import MethodOptions
from trunkline.options.option import options_of
from trunkline.options.problem import ProblemOptions

PLAN_FILE = "plan.json"

_SIDE_FILES = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": (".gpkg-wal",),  # has the latest edits while a GIS holds the file open
}
# Stored fingerprints list these even at their defaults. Any other option counts only where it is
# given, so that adding one does not make finished scenarios look changed.
_ALWAYS_STATED = {
    *("network", "demands", "pairs", "source", "source_at", "any_source", "M", "rent_price"),
    *("buy_price", "cost_column", "demand_column", "layer", "demand_layer", "nodes"),
    *("decimal_mark", "skip_unreachable", "method", "q", "samples", "steiner", "component_size"),
    *("independence", "time_limit", "gap", "seed", "threads"),
}


class Scenario(NamedTuple):
    name: str  # the title of its reports and pictures
    inputs: ProblemOptions
    options: MethodOptions
    outputs: tuple[str, ...]  # names of files


class Parcel(NamedTuple):
    """`contents` has, for each option that names a file, that file and its side files by name."""

    scenario: Scenario
    contents: dict[str, dict[str, bytes]]

    def fingerprint(self) -> str:
        """Changes with all that a result depends on, but not with where the files are kept."""
        scenario = self.scenario
        declared = options_of(ProblemOptions) | options_of(MethodOptions)
        facts = {
            name: None if name == "threads" else value
            for name, value in (vars(scenario.inputs) | vars(scenario.options)).items()
            if name in _ALWAYS_STATED or value != declared[name].default
        }
        for option, files in self.contents.items():
            facts[option] = {name: digest(data) for name, data in files.items()}
        everything = [trunkline.__version__, scenario.name, facts, sorted(scenario.outputs)]
        return digest(json.dumps(everything, sort_keys=True).encode())


def packed(scenario: Scenario) -> Parcel:
    return Parcel(
        scenario, {option: _contents(path) for option, path in scenario.inputs.files.items()}
    )


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _contents(path: Path) -> dict[str, bytes]:
    endings = _SIDE_FILES.get(path.suffix.lower(), ())
    sides = [path.with_suffix(each) for ending in endings for each in (ending, ending.upper())]
    try:
        return {each.name: each.read_bytes() for each in (path, *filter(Path.is_file, sides))}
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror}). Check the path, "
            "which starts at the folder of the scenarios' table."
        ) from None
