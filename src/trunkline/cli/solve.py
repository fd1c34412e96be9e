"""The command `solve`."""

from typer import Exit

import trunkline
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.cli.terminal import INTERRUPTED, note, reporting, show, showing_on_failure
from trunkline.cli.watching import watching
from trunkline.options.methods import MethodOptions
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import OutputOptions, WatchOptions, checked_currency


def solve_command(
    inputs: ProblemOptions, options: MethodOptions, shown: OutputOptions, watch: WatchOptions
) -> None:
    """Plan a network. Ctrl-C stops early and keeps the best plan."""
    from trunkline.api.problem import data_of
    from trunkline.report.files import check_coordinates, check_output, title_of, write_outputs
    from trunkline.report.summary import left_out, summarize
    from trunkline.report.tables.plan import plan_json
    from trunkline.report.usage import has_revenue
    from trunkline.tasks.solve import watched

    outputs = shown.output
    with reporting() as status, watching(status, watch):
        currency = checked_currency(shown.currency or "")
        for path in outputs:
            check_output(path, inputs.files.values())
        problem = trunkline.read_problem(**vars(inputs))
        check_coordinates(outputs, data := data_of(problem))
        measure = "objective" if has_revenue(data) else "cost"
        if data.limits is not None and data.limits.maximises_demand:
            measure = "unserved demand"
        status.begin("Solving", measure, may_fail=data.limits is not None)
        with noting_ctrl_c(status.stopping) as pressed:
            plan = watched(problem, options, status.update)
            status.begin("Writing")
            title = shown.title or ""
            text = plan_json(plan) if shown.json else summarize(plan, title, currency) + "\n"
            with showing_on_failure(text):
                write_outputs(plan, outputs, title or title_of(inputs.network), currency)
    show(text)
    if shown.json and plan.skipped:
        note(f"warning: left out {left_out(plan)}.")
    for path in outputs:
        note(f"Wrote {path}")
    if pressed.is_set():
        raise Exit(INTERRUPTED)
