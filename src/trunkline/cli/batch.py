"""The command `batch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from trunkline.base.errors import InputError, counted
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.cli.terminal import BAD_INPUT, INTERRUPTED, NO_PLAN, note, reporting, show
from trunkline.options.tasks import ClusterOptions


def batch_command(
    table: Annotated[
        Path,
        Argument(
            metavar="SCENARIOS.csv",
            help="A row for each scenario: its name, its network, and any options of solve.",
        ),
    ],
    out: Annotated[
        Path, Option(metavar="FOLDER", help="Gets a folder for each scenario, and summary.csv.")
    ],
    cluster: ClusterOptions,
) -> None:
    """Solve a table of scenarios. A rerun skips what is finished and unchanged."""
    from trunkline.cli.batch_summary import shown, summary_csv, summary_table
    from trunkline.report.files import replace_files
    from trunkline.tasks.batch.folder import Folder
    from trunkline.tasks.batch.run import Ending, run_batch
    from trunkline.tasks.batch.scenario import Scenario
    from trunkline.tasks.batch.table import scenarios_in
    from trunkline.tasks.runners.cluster import runner_for

    ended: dict[int, Ending] = {}
    exit_status = 0
    with reporting() as status:
        scenarios = scenarios_in(table)
        names = [name for name, _ in scenarios]
        sound = [each for _, each in scenarios if isinstance(each, Scenario)]
        inputs = [table, *(path for each in sound for path in each.inputs.files.values())]

        def report(at: int, ending: Ending) -> None:
            ended[at] = ending
            status.begin(f"Ended {len(ended)} of {counted(len(names), 'scenario')}")
            note(f"[{len(ended)}/{len(names)}] {shown(names[at])}: {ending.run}")
            for place, message in enumerate(ending.messages if ending.run != "unchanged" else ()):
                is_reason = place == 0 and ending.run in ("failed", "no plan")
                note(f"  {'error' if is_reason else 'warning'}: {message}")

        with runner_for(cluster.scheduler) as runner:
            folder = Folder(out, inputs)
            status.begin("Solving")
            try:
                run_batch(scenarios, folder, runner, report)
            except KeyboardInterrupt:
                note("Interrupted. Run the same command to go on.")
                exit_status = INTERRUPTED
            except InputError as error:  # the cluster is gone, but what it finished is saved
                note(f"error: {error}")
                exit_status = BAD_INPUT
            endings = [ended.get(at, Ending("not run", {}, [])) for at in range(len(names))]
            with noting_ctrl_c():
                replace_files([folder.summary], lambda _: summary_csv(names, endings))
    show(summary_table(names, endings))
    note(f"Wrote {folder.summary}")
    if exit_status or any(ending.run == "failed" for ending in endings):
        raise Exit(exit_status or BAD_INPUT)
    if any(ending.run == "no plan" for ending in endings):
        raise Exit(NO_PLAN)
