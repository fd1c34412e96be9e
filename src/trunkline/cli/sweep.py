"""The command `sweep`."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

from typer import Exit

import trunkline
from trunkline.base.errors import InputError, counted, quoted, warn
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.cli.terminal import INTERRUPTED, note, reporting, show, showing_on_failure
from trunkline.options.methods import MethodOptions
from trunkline.options.option import checked
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import ClusterOptions, OutputOptions, SweepOptions
from trunkline.report.numbers import aligned, cost_cell, gap_cell

_STEERING = "method", "time_limit", "gap", "seed", "threads"


def sweep_command(
    inputs: ProblemOptions,
    swept: SweepOptions,
    options: Annotated[MethodOptions, *_STEERING],
    cluster: ClusterOptions,
    shown: OutputOptions,
) -> None:
    """Plan a network at several ratios of buying to renting."""
    from trunkline.api.problem import data_of
    from trunkline.report.files import check_coordinates, check_output, title_of
    from trunkline.report.summary import left_out
    from trunkline.report.sweep_files import SWEEP_FORMATS, sweep_json, write_sweep_outputs

    outputs, ended = shown.output, list[float]()
    with reporting() as status:
        values = checked(SweepOptions(map(_number, swept.ratios.split(",")))).ratios
        for path in outputs:
            check_output(path, inputs.files.values(), SWEEP_FORMATS)
        problem = _read(inputs)
        check_coordinates(outputs, data_of(problem))

        def count(ratio: float) -> None:
            ended.append(ratio)
            status.begin(f"Solved {len(ended)} of {counted(len(set(values)), 'ratio')}")

        status.begin("Solving")
        with noting_ctrl_c(status.stopping) as pressed:
            steering = {name: getattr(options, name) for name in _STEERING}
            plans = trunkline.sweep(problem, values, **steering, **vars(cluster), callback=count)
            status.begin("Writing")
            text = sweep_json(values, plans) if shown.json else _table(values, plans)
            with showing_on_failure(text):
                write_sweep_outputs(values, plans, outputs, title_of(inputs.network))
    show(text)
    if plans[0].skipped:
        note(f"warning: left out {left_out(plans[0])}.")
    for path in outputs:
        note(f"Wrote {path}")
    if pressed.is_set() or any(plan.status == "interrupted" for plan in plans):
        raise Exit(INTERRUPTED)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"`ratios` has {quoted(text)}, which is not a number. Write a list such as 2,5,12.5."
        ) from None


def _read(inputs: ProblemOptions) -> "trunkline.Problem":
    """The sweep sets the buy prices, so any ratio will do for reading."""
    from trunkline.read.formats import is_osm
    from trunkline.read.tables.links import GIVE_RATES

    read = partial(trunkline.read_problem, **vars(inputs))
    for option in "M", "buy_price":
        if getattr(inputs, option) is not None:
            warn(f"`ratios` takes the place of `{option}`.")
    if inputs.rent_price is not None:
        return read(M=None, buy_price=inputs.rent_price)
    if inputs.M is None and inputs.buy_price is None and not is_osm(inputs.network):
        try:
            return read()  # links may have prices of their own
        except InputError as error:
            if GIVE_RATES not in str(error):
                raise
    return read(M=1.0, buy_price=None)


def _table(ratios: Sequence[float], plans: "Sequence[trunkline.Plan]") -> str:
    bought = [{link.index for link in plan.links if link.action == "buy"} for plan in plans]
    rows = [["ratio", "cost", "buying", "renting", "links bought", "gap", "status"]]
    for ratio, plan, links in zip(ratios, plans, bought, strict=True):
        costs = map(cost_cell, (plan.cost, plan.buy_cost, plan.rent_cost))
        rows.append([f"{ratio:.10g}", *costs, f"{len(links):,}", gap_cell(plan.gap), plan.status])
    always = counted(len(set.intersection(*bought)), "link")
    return f"{aligned(rows, [6])}\nBought at every ratio: {always}.\n"
