"""Turns the rows of a table into scenarios. Its columns follow from the options of `solve`."""

from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError
from trunkline.options.methods import MethodOptions
from trunkline.options.option import Option, options_of, picked
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import OutputOptions, checked_currency
from trunkline.read.tables.scenarios import check_name, folded, read_scenarios
from trunkline.tasks.batch.scenario import PLAN_FILE, Scenario

_OUTPUT = "output"
COLUMNS = options_of(ProblemOptions) | options_of(MethodOptions)
COLUMNS[_OUTPUT] = Option(str, "FILE", "A name in the scenario's own folder.", repeats=True)
COLUMNS |= {name: options_of(OutputOptions)[name] for name in ("title", "currency")}


def scenarios_in(path: Path) -> list[tuple[str, Scenario | InputError]]:
    scenarios: list[tuple[str, Scenario | InputError]] = []
    for name, values in read_scenarios(path, COLUMNS):
        try:
            scenarios.append(
                (name, values if isinstance(values, InputError) else _scenario(name, values))
            )
        except InputError as fault:
            scenarios.append((name, fault))
    return scenarios


def _scenario(name: str, values: dict[str, Any]) -> Scenario:
    outputs = {folded(output): output for output in (*values.get(_OUTPUT, ()), PLAN_FILE)}
    for output in outputs.values():
        check_name(output, f"The column {_OUTPUT!r}")
    inputs, options = picked(ProblemOptions, values), picked(MethodOptions, values)
    title, currency = values.get("title", ""), checked_currency(values.get("currency", ""))
    return Scenario(name, inputs, options, tuple(outputs.values()), title, currency)
