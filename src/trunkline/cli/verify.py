"""The command `verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

import trunkline
from trunkline.base.errors import counted
from trunkline.cli.terminal import FAULT, reporting, show
from trunkline.options.problem import ProblemOptions
from trunkline.report.numbers import amount

_MOST_FAULTS_SHOWN = 50


def verify_command(
    inputs: ProblemOptions,
    plan_file: Annotated[Path, Argument(metavar="PLAN.json", help="A plan that solve wrote.")],
) -> None:
    """Re-price a plan from the inputs and name its faults."""
    from trunkline.api.problem import data_of
    from trunkline.tasks.verify.faults import verdict_of

    with reporting() as status:
        problem, plan = trunkline.read_problem(**vars(inputs)), trunkline.read_plan(plan_file)
        status.begin("Checking")
        faults, cost = verdict_of(data_of(problem), plan)
    if not faults:
        served = f"all but {counted(len(plan.unserved), 'optional site')}"
        served = served if plan.unserved else "all demand"
        earned = f", and earns {amount(plan.revenue)}" if plan.revenue else ""
        kept = " It keeps every limit that is given." * (data_of(problem).format == 3)
        show(f"The plan is valid: it serves {served} at a cost of {amount(cost)}{earned}.{kept}\n")
        return
    lines = [f"The plan has {counted(len(faults), 'fault')}:", *faults[:_MOST_FAULTS_SHOWN]]
    if len(faults) > _MOST_FAULTS_SHOWN:
        lines.append(f"... and {len(faults) - _MOST_FAULTS_SHOWN:,} more.")
    show("\n  ".join(lines) + "\n")
    raise Exit(FAULT)
