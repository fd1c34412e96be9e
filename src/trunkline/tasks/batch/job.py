"""Solves one parcel in a scratch folder, in the same way here and on a worker."""

import os
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.api.problem import data_of, read_problem
from trunkline.base.errors import InputError, InputWarning, NoPlanError
from trunkline.base.interrupts import allowing_ctrl_c
from trunkline.options.problem import ProblemOptions
from trunkline.report.files import check_coordinates, write_outputs
from trunkline.report.summary import left_out
from trunkline.tasks.batch.scenario import Parcel
from trunkline.tasks.solve import solved

FIGURES = (
    *("status", "cost", "buy_cost", "rent_cost", "lower_bound", "gap", "seconds"),
    *("revenue", "objective"),
)

# A worker may have many threads, but warning filters and Matplotlib serve the whole process.
_ONE_AT_A_TIME = threading.Lock()


class Solved(NamedTuple):
    figures: dict[str, Any]
    warnings: list[str]
    files: dict[str, bytes]


def solve_parcel(parcel: Parcel) -> Solved:
    scenario, heard = parcel.scenario, list[str]()
    with tempfile.TemporaryDirectory(prefix="trunkline-batch-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)

        def at_home(message: str) -> str:
            """With the user's own paths in place of the copies'."""
            for option, path in scenario.inputs.files.items():
                message = message.replace(str(scratch / option / path.name), str(path))
            return message.replace(name + os.sep, "")

        outputs = [scratch / output for output in scenario.outputs]
        try:
            with allowing_ctrl_c(), _listening(heard):
                problem = read_problem(**vars(_unpacked(parcel, scratch)))
                check_coordinates(outputs, data_of(problem))
            plan = solved(data_of(problem), scenario.options)
            with _listening(heard):
                write_outputs(plan, outputs, scenario.title or scenario.name, scenario.currency)
        except InputError as error:
            raise InputError(at_home(str(error))) from None
        except NoPlanError as error:
            for message in heard:
                error.add_note(at_home(message))
            raise
        files = {path.name: path.read_bytes() for path in outputs}
    if plan.skipped:
        heard.append(f"Left out {left_out(plan)}.")
    figures = {figure: getattr(plan, figure) for figure in FIGURES}
    return Solved(figures, list(map(at_home, heard)), files)


def _unpacked(parcel: Parcel, scratch: Path) -> ProblemOptions:
    copies: dict[str, Any] = {}
    for option, path in parcel.scenario.inputs.files.items():
        for name, data in parcel.contents[option].items():
            (scratch / option / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / option / name).write_bytes(data)
        copies[option] = scratch / option / path.name
    return replace(parcel.scenario.inputs, **copies)


@contextmanager
def _listening(heard: list[str]) -> Iterator[None]:
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    heard += [str(each.message) for each in caught if issubclass(each.category, InputWarning)]
