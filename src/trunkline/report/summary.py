"""A plan in a planner's words."""

import math
from collections.abc import Sequence

from trunkline.base.errors import counted, listing, quoted
from trunkline.model.plan import PlanData, contents_of, lacks_baselines
from trunkline.report.numbers import amount, bound_amount, decimals_for, gap_percent, times_optimum
from trunkline.report.wording import saving

_ENDINGS = {
    "gap_reached": "stopped at the gap asked for after",
    "time_limit": "stopped at the time limit after",
    "interrupted": "was interrupted, and kept its best plan, after",
}


def summarize(plan: PlanData) -> str:
    lines = [*_cost_table(plan), "", *_streets_and_connectors(plan), *_proofs(plan)]
    if "source" in plan.details:
        lines.append(f"The source chosen is {quoted(plan.details['source'])}.")
    if plan.skipped:
        lacking = "route to a source" if contents_of(plan).unit == "site" else "route"
        lines.append(
            f"Left out {counted(len(plan.skipped), contents_of(plan).unit)} with no {lacking}: "
            f"{listing(plan.skipped)}."
        )
    ending = _ENDINGS.get(plan.status, "finished in")
    lines.append(f"Method {plan.method} {ending} {plan.seconds:.2f} s.")
    return "\n".join(lines)


def _cost_table(plan: PlanData) -> list[str]:
    bought = sum(link.action == "buy" for link in plan.links)
    renting, buying, _ = contents_of(plan).baselines
    rows = [
        ("Total cost", plan.cost, ""),
        ("  bought", plan.buy_cost, counted(bought, "link")),
        ("  rented", plan.rent_cost, counted(len(plan.links) - bought, "link")),
        ("Renting everything", renting, _saving(plan, renting, "for lease")),
        ("Buying everything", buying, _saving(plan, buying, "for sale")),
    ]
    return _aligned(rows)


def _aligned(rows: Sequence[tuple[str, float | None, str]]) -> list[str]:
    """Rows of a name, a cost and a note."""
    decimals = decimals_for([cost for _, cost, _ in rows if cost is not None])
    cells = [(a, "-" if b is None else amount(b, decimals), c) for a, b, c in rows]
    width = max(len(figure) for _, figure, _ in cells)
    return [f"{name:<20}{figure:>{width}}   {note}".rstrip() for name, figure, note in cells]


def _streets_and_connectors(plan: PlanData) -> list[str]:
    problem = contents_of(plan).problem
    geography = None if problem is None else problem.geography
    if problem is None or geography is None or not geography.connector.any():
        return []
    rows = []
    for name, is_connector in ("Streets", False), ("Connectors", True):
        links = [link for link in plan.links if geography.connector[link.index] == is_connector]
        metres = {"bought": 0.0, "rented": 0.0, "owned": 0.0}
        for link in links:
            way = "bought" if problem.network.buy[link.index] > 0 else "owned"
            metres["rented" if link.action == "rent" else way] += geography.length[link.index]
        lengths = [f"{total:,.0f} m {way}" for way, total in metres.items() if total > 0]
        rows.append((name, math.fsum(link.cost for link in links), ", ".join(lengths)))
    return [*_aligned(rows), ""]


def _saving(plan: PlanData, baseline: float | None, offer: str) -> str:
    cost = plan.cost
    if lacks_baselines(plan):
        return "not known: the run was interrupted"
    if baseline is None:
        return f"not possible: some links that are needed are not {offer}"
    if (share := saving(cost, baseline)) < 0:
        return f"this plan costs {amount(cost - baseline)} more"
    return f"this plan saves {share:.1%}" if share else "the same as this plan"


def _proofs(plan: PlanData) -> list[str]:
    if plan.status == "optimal":
        return ["This plan is proven optimal: no plan costs less (gap 0%)."]
    if plan.lower_bound is None or plan.gap is None:
        lines = ["No lower bound was computed, so the gap to the best plan is not known."]
    else:
        lines = [
            f"No plan can cost less than {bound_amount(plan.lower_bound)} (the lower bound),",
            f"so none is more than {gap_percent(plan.gap)} cheaper than this one (the gap).",
        ]
    if plan.guarantee is not None:
        factor = times_optimum(plan.guarantee)
        if plan.details.get("guarantee_in_expectation"):
            lines.append(f"The method's guarantee of {factor} holds in expectation:")
            lines.append("on average over seeds, and not for each plan.")
        else:
            lines.append(f"The method guarantees at most {factor}.")
    return lines


def left_out(plan: PlanData) -> str:
    return f"{counted(len(plan.skipped), contents_of(plan).unit)}: {listing(plan.skipped)}"
