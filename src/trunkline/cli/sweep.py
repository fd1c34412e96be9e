"""The command `sweep`."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

from typer import Exit

import trunkline
from trunkline.base.errors import InputError, counted, quoted, warn
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.cli.terminal import INTERRUPTED, NO_PLAN, note, reporting, show, showing_on_failure
from trunkline.options.methods import MethodOptions
from trunkline.options.option import checked
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import (
    SWEPT,
    ClusterOptions,
    OutputOptions,
    SweepOptions,
    checked_currency,
)

_STEERING = "method", "time_limit", "gap", "seed", "threads"
_REPLACED = {
    "ratios": ["M", "buy_price"],
    "buy_prices": ["M", "buy_price"],
    "revenues": ["revenue", "revenue_column"],
    "coverages": ["coverage"],
    "budgets": ["budget"],
}


def sweep_command(
    inputs: ProblemOptions,
    swept: SweepOptions,
    options: Annotated[MethodOptions, *_STEERING],
    cluster: ClusterOptions,
    shown: OutputOptions,
) -> None:
    """Plan a network at several prices, revenues, coverages or budgets."""
    from trunkline.api.problem import data_of
    from trunkline.report.files import check_coordinates, check_output, title_of
    from trunkline.report.summary import left_out
    from trunkline.report.sweep_files import SWEEP_FORMATS, sweep_json, write_sweep_outputs
    from trunkline.report.sweep_summary import summarize_sweep

    outputs, ended, title = shown.output, list[float](), shown.title or ""
    with reporting() as status:
        keyword, listed = swept.chosen()
        cells = [_number(keyword, cell) for cell in listed.split(",")]
        _, values = checked(SweepOptions(**{keyword: cells})).chosen()
        currency = checked_currency(shown.currency or "")
        for path in outputs:
            check_output(path, inputs.files.values(), SWEEP_FORMATS)
        problem = _read(inputs, keyword, values)
        check_coordinates(outputs, data_of(problem))

        def count(value: float) -> None:
            ended.append(value)
            status.begin(f"Solved {len(ended)} of {counted(len(set(values)), SWEPT[keyword].noun)}")

        status.begin("Solving")
        with noting_ctrl_c(status.stopping) as pressed:
            asked = {keyword: values, **{name: getattr(options, name) for name in _STEERING}}
            results = trunkline.sweep(problem, **asked, **vars(cluster), callback=count)
            plans = [plan for plan in results if plan is not None]
            status.begin("Writing")
            text = (
                sweep_json(values, results)
                if shown.json
                else summarize_sweep(values, results, title, currency)
            )
            with showing_on_failure(text):
                name = title or title_of(inputs.network)
                write_sweep_outputs(values, results, outputs, name, currency)
    show(text)
    if plans[0].skipped:
        note(f"warning: left out {left_out(plans[0])}.")
    for path in outputs:
        note(f"Wrote {path}")
    if pressed.is_set() or any(plan.status == "interrupted" for plan in plans):
        raise Exit(INTERRUPTED)
    if len(plans) < len(results):
        raise Exit(NO_PLAN)


def _number(keyword: str, text: str) -> float | str:
    if keyword == "coverages":
        return text  # which may be a percentage
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"`{keyword}` has {quoted(text)}, which is not a number. Write a list such as 2,5,12.5."
        ) from None


def _read(inputs: ProblemOptions, keyword: str, values: Sequence[float]) -> "trunkline.Problem":
    """The sweep sets its own values, so any of them will do for reading."""
    from trunkline.read.formats import is_osm
    from trunkline.read.tables.links import GIVE_RATES

    read = partial(trunkline.read_problem, **vars(inputs))
    for option in _REPLACED[keyword]:
        if getattr(inputs, option) is not None:
            warn(f"`{keyword}` takes the place of `{option}`.")
    if keyword == "revenues":
        return read(revenue=max(values), revenue_column=None)
    if keyword == "coverages":
        return read(coverage=0.0)
    if keyword == "budgets":
        return read(budget=max(values))
    if inputs.catalogue is not None:
        return read()
    if inputs.rent_price is not None:
        return read(M=None, buy_price=inputs.rent_price if keyword == "ratios" else max(values))
    if inputs.M is None and inputs.buy_price is None and not is_osm(inputs.network):
        try:
            return read()  # links may have prices of their own
        except InputError as error:
            if GIVE_RATES not in str(error):
                raise
    return read(M=1.0, buy_price=None)
