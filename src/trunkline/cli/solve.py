"""The command `solve`."""

from typer import Exit

import trunkline
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.cli.terminal import INTERRUPTED, note, reporting, show, showing_on_failure
from trunkline.options.methods import MethodOptions
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import OutputOptions


def solve_command(inputs: ProblemOptions, options: MethodOptions, shown: OutputOptions) -> None:
    """Plan a network. Ctrl-C stops early and keeps the best plan."""
    from trunkline.api.problem import data_of
    from trunkline.report.files import check_coordinates, check_output, title_of, write_outputs
    from trunkline.report.summary import left_out
    from trunkline.report.tables.plan import plan_json
    from trunkline.tasks.solve import watched

    outputs = shown.output
    with reporting() as status:
        for path in outputs:
            check_output(path, inputs.files.values())
        problem = trunkline.read_problem(**vars(inputs))
        check_coordinates(outputs, data_of(problem))
        status.begin("Solving")
        with noting_ctrl_c(status.stopping) as pressed:
            plan = watched(problem, options, status.update)
            status.begin("Writing")
            text = plan_json(plan) if shown.json else plan.summary() + "\n"
            with showing_on_failure(text):
                write_outputs(plan, outputs, title_of(inputs.network))
    show(text)
    if shown.json and plan.skipped:
        note(f"warning: left out {left_out(plan)}.")
    for path in outputs:
        note(f"Wrote {path}")
    if pressed.is_set():
        raise Exit(INTERRUPTED)
