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
from trunkline.read.files.kinds import side_files

PLAN_FILE = "plan.json"

# Stored fingerprints list these even at their defaults. Any other option counts only where it is
# given, so that adding one does not make finished scenarios look changed.
_ALWAYS_STATED = {
    *("network", "demands", "pairs", "source", "source_at", "any_source", "M", "rent_price"),
    *("buy_price", "cost_column", "demand_column", "layer", "demand_layer", "nodes"),
    *("decimal_mark", "skip_unreachable", "method", "q", "samples", "steiner", "component_size"),
    *("independence", "time_limit", "gap", "seed", "threads"),
}


class Scenario(NamedTuple):
    name: str
    inputs: ProblemOptions
    options: MethodOptions
    outputs: tuple[str, ...]  # names of files
    title: str = ""  # of its reports and pictures; by default, its name
    currency: str = ""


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
        shown = {"title": scenario.title, "currency": scenario.currency}
        facts |= {name: text for name, text in shown.items() if text}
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
    """The files of a File Geodatabase, which is a folder, have its name before theirs."""
    try:
        if path.suffix.lower() == ".gdb" and path.is_dir():
            inside = (each for each in path.iterdir() if each.is_file() and each.suffix != ".lock")
            return {f"{path.name}/{each.name}": each.read_bytes() for each in inside}
        return {each.name: each.read_bytes() for each in (path, *side_files(path).values())}
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot be read ({error.strerror}). Check the path, "
            "which starts at the folder of the scenarios' table."
        ) from None
