"""The files of a sweep: one plan for each of its values."""

import os
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.model.plan import PlanData, contents_of
from trunkline.options.checks import share
from trunkline.options.tasks import checked_currency
from trunkline.report.bill.service import demand_served
from trunkline.report.bill.sweep import swept_of, with_plans
from trunkline.report.files import check_output, replace_files
from trunkline.report.layers.sweep import sweep_geojson, sweep_geopackage
from trunkline.report.page.sweep import sweep_page
from trunkline.report.tables.plan import plan_json
from trunkline.report.tables.spreadsheet import csv_text
from trunkline.report.usage import problem_of, usage_of
from trunkline.report.workbook.sweep import sweep_workbook


def write_sweep(
    ratios: Sequence[float],
    plans: Sequence[PlanData | None],
    path: str | os.PathLike[str],
    *,
    title: str = "",
    currency: str = "",
) -> None:
    """Save a sweep in the format that the extension names. `ratios` are the values it swept.

    `.json` holds the plans, and `.csv` their figures. `.html` is a report and `.xlsx` a workbook,
    which show the `title` and the `currency`. `.gpkg` and `.geojson` give each link the values at
    which it is bought. A value may have `None` for its plan: the layers leave it out, and the
    other formats say that it has none.

    Raises:
        InputError: As for `write_plan`, or there is not one plan for each ratio.
    """
    if not any(plans) or len(ratios) != len(plans):
        raise InputError(
            f"There are {len(ratios)} ratios and {len(plans)} plans. Give one plan for each ratio, "
            "and at least one."
        )
    check_output(Path(path), kinds=SWEEP_FORMATS)
    if contents_of(with_plans(ratios, plans)[1][0]).swept == "coverages":
        ratios = [share("ratios", value) for value in ratios]  # `sweep` takes "90%" too
    write_sweep_outputs(ratios, plans, [Path(path)], title, checked_currency(currency))


def write_sweep_outputs(
    ratios: Sequence[float],
    plans: Sequence[PlanData | None],
    paths: Sequence[Path],
    title: str = "",
    currency: str = "",
) -> None:
    replace_files(
        paths, lambda path: SWEEP_FORMATS[path.suffix.lower()](ratios, plans, title, currency)
    )


def sweep_json(values: Sequence[float], results: Sequence[PlanData | None]) -> str:
    """Each entry of `plans` is a whole plan with its value in front; `no_plan` has the others."""
    ratios, plans = with_plans(values, results)
    lacking = [float(value) for value, plan in zip(values, results, strict=True) if plan is None]
    rest = f', "no_plan": {lacking}' * bool(lacking)
    entries = [
        f'{{\n  "{swept_of(plans).field}": {float(ratio)},' + plan_json(plan)[1:-1]
        for ratio, plan in zip(ratios, plans, strict=True)
    ]
    return '{"plans": [\n' + textwrap.indent(",\n".join(entries), "  ") + f"\n]{rest}}}\n"


def _sweep_csv(ratios: Sequence[float], results: Sequence[PlanData | None]) -> str:
    """One row for each value."""
    plans = with_plans(ratios, results)[1]
    figures = ["status", "cost", "buy_cost", "rent_cost", "lower_bound", "gap"]
    more = ["revenue", "objective"] * (contents_of(plans[0]).format > 1)
    names = [swept_of(plans).field, *figures, "links_bought", "links_rented", "seconds", *more]
    rows: list[list[object]] = [[*names, *["sites_served", "demand_served"] * bool(more)]]
    for ratio, plan in zip(ratios, results, strict=True):
        if plan is None:
            rows.append([ratio, "no_plan", *[None] * (len(rows[0]) - 2)])
            continue
        counts = len(plan.bought), len(plan.rented)
        rows.append([ratio, *(getattr(plan, name) for name in figures), *counts, plan.seconds])
        if more:
            usage = usage_of(plan)
            served = len(usage.service.served), demand_served(problem_of(plan), usage)[0]
            rows[-1] += [plan.revenue, plan.objective, *served]
    return csv_text(rows)


_Writer = Callable[[Sequence[float], Sequence[PlanData | None], str, str], str | bytes]
SWEEP_FORMATS: dict[str, _Writer] = {
    ".json": lambda ratios, plans, *_: sweep_json(ratios, plans),
    ".csv": lambda ratios, plans, *_: _sweep_csv(ratios, plans),
    ".html": sweep_page,
    ".xlsx": sweep_workbook,
    ".gpkg": lambda ratios, plans, *_: sweep_geopackage(*with_plans(ratios, plans)),
    ".geojson": lambda ratios, plans, *_: sweep_geojson(*with_plans(ratios, plans)),
}
