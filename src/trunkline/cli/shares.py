"""The command `shares`."""

import json
from typing import Annotated

from typer import Exit

import trunkline
from trunkline.cli.terminal import INTERRUPTED, reporting, show
from trunkline.options.methods import MethodOptions
from trunkline.options.problem import ProblemOptions
from trunkline.options.tasks import OutputOptions, ShareOptions


def shares_command(
    inputs: ProblemOptions,
    sharing: ShareOptions,
    options: Annotated[MethodOptions, "seed", "time_limit"],
    shown: Annotated[OutputOptions, "json"],
) -> None:
    """Say who pays what, by shares that never rise when a site joins."""
    from trunkline.api.problem import data_of
    from trunkline.read.tables.bids import read_bids

    with reporting() as status:
        problem = trunkline.read_problem(**vars(inputs))
        bids = sharing.bids and read_bids(sharing.bids, data_of(problem), inputs.decimal_mark)
        status.begin("Sharing")
        result = trunkline.shares(
            problem,
            bids=bids,
            seed=options.seed,
            samples=sharing.samples,
            time_limit=options.time_limit,
        )
    show((json.dumps(result.to_dict(), indent=2) if shown.json else result.summary()) + "\n")
    if result.plan.status == "interrupted":
        raise Exit(INTERRUPTED)
