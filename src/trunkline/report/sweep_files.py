"""The files of a sweep: one plan for each price ratio."""

import os
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.model.plan import PlanData
from trunkline.report.files import check_output, replace_files
from trunkline.report.layers.sweep import sweep_geojson, sweep_geopackage
from trunkline.report.page.sweep import sweep_page
from trunkline.report.tables.plan import plan_json
from trunkline.report.tables.spreadsheet import csv_text


def write_sweep(
    ratios: Sequence[float],
    plans: Sequence[PlanData],
    path: str | os.PathLike[str],
    *,
    title: str = "",
) -> None:
    """Save the plan of each ratio in the format that the extension names.

    `.json` holds the plans, `.csv` their figures, and `.html` is a report that shows the `title`.
    `.gpkg` and `.geojson` give each link the ratios at which it is bought.

    Raises:
        InputError: As for `write_plan`, or there is not one plan for each ratio.
    """
    if len(plans) == 0 or len(ratios) != len(plans):
        raise InputError(
            f"There are {len(ratios)} ratios and {len(plans)} plans. Give one plan for each ratio, "
            "and at least one."
        )
    check_output(Path(path), kinds=SWEEP_FORMATS)
    write_sweep_outputs(ratios, plans, [Path(path)], title)


def write_sweep_outputs(
    ratios: Sequence[float], plans: Sequence[PlanData], paths: Sequence[Path], title: str = ""
) -> None:
    replace_files(paths, lambda path: SWEEP_FORMATS[path.suffix.lower()](ratios, plans, title))


def sweep_json(ratios: Sequence[float], plans: Sequence[PlanData]) -> str:
    """Each entry of `plans` is a whole plan, with its `ratio` in front."""
    entries = [
        f'{{\n  "ratio": {float(ratio)},' + plan_json(plan)[1:-1]
        for ratio, plan in zip(ratios, plans, strict=True)
    ]
    return '{"plans": [\n' + textwrap.indent(",\n".join(entries), "  ") + "\n]}\n"


def _sweep_csv(ratios: Sequence[float], plans: Sequence[PlanData]) -> str:
    """One row for each ratio."""
    figures = ["status", "cost", "buy_cost", "rent_cost", "lower_bound", "gap"]
    rows: list[list[object]] = [["ratio", *figures, "links_bought", "links_rented", "seconds"]]
    for ratio, plan in zip(ratios, plans, strict=True):
        counts = len(plan.bought), len(plan.rented)
        rows.append([ratio, *(getattr(plan, name) for name in figures), *counts, plan.seconds])
    return csv_text(rows)


SWEEP_FORMATS: dict[str, Callable[[Sequence[float], Sequence[PlanData], str], str | bytes]] = {
    ".json": lambda ratios, plans, _: sweep_json(ratios, plans),
    ".csv": lambda ratios, plans, _: _sweep_csv(ratios, plans),
    ".html": sweep_page,
    ".gpkg": lambda ratios, plans, _: sweep_geopackage(ratios, plans),
    ".geojson": lambda ratios, plans, _: sweep_geojson(ratios, plans),
}
