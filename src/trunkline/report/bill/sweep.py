"""A sweep as a table with a row for each plan, and its finding in a sentence."""

import math
from collections.abc import Sequence

import numpy as np

from trunkline.model.plan import PlanData, contents_of, facilities_of, maximises_demand
from trunkline.options.tasks import SWEPT, Swept
from trunkline.report import wording
from trunkline.report.bill.accounts import profit_name
from trunkline.report.bill.listing import Cell, Column, Form, Listing
from trunkline.report.bill.service import demand_served
from trunkline.report.headline import is_empty
from trunkline.report.loads.links import has_feeder
from trunkline.report.numbers import round_amount
from trunkline.report.unchecked import in_words
from trunkline.report.usage import Kind, Usage, problem_of

_FORMS: dict[str, Form] = {"ratios": "number", "coverages": "share"}


def swept_of(plans: Sequence[PlanData]) -> Swept:
    return SWEPT[contents_of(plans[0]).swept]


def value_text(plans: Sequence[PlanData], value: float, currency: str = "") -> str:
    swept = contents_of(plans[0]).swept
    if swept == "coverages":
        return f"{value * 100:.6g}%"
    return wording.quantity(value) if swept == "ratios" else wording.price(value, currency)


def with_plans(
    values: Sequence[float], plans: Sequence[PlanData | None]
) -> tuple[list[float], list[PlanData]]:
    """The values that have a plan, and their plans."""
    kept = [value for value, plan in zip(values, plans, strict=True) if plan is not None]
    return kept, [plan for plan in plans if plan is not None]


def no_plan(values: Sequence[float], results: Sequence[PlanData | None], currency: str) -> str:
    """A sentence on the values that have no plan, or ""."""
    plans = with_plans(values, results)[1]
    lacking = sorted({value for value, plan in zip(values, results, strict=True) if plan is None})
    if not lacking:
        return ""
    at = in_words([value_text(plans, value, currency) for value in lacking])
    return f"No plan that keeps the limits was found at {at}."


def sweep_listing(
    values: Sequence[float], plans: Sequence[PlanData], usages: Sequence[Usage]
) -> Listing:
    earning, rows = any(map(wording.earns, plans)), list[list[Cell]]()
    has_tiers = any(map(has_feeder, plans))
    for value, plan, usage in zip(values, plans, usages, strict=True):
        served, whole = demand_served(problem_of(plan), usage)
        count, built = (
            len(usage.service.served),
            (usage.kind == Kind.BOUGHT) | (usage.kind == Kind.ALWAYS),
        )
        metres = math.fsum(usage.metres[built][np.unique(usage.links[built], return_index=True)[1]])
        stations = facilities_of(plan) if has_tiers else plan.opened
        rows.append(
            [
                value,
                count,
                served / whole if whole > 0 else None,
                metres
                if any(map(wording.has_lengths, usages)) and not math.isnan(metres)
                else None,
                len(stations) if contents_of(plan).format == 3 else None,
                plan.cost,
                plan.cost / count if count else None,
                *([plan.revenue, plan.revenue - plan.cost] if earning else [None, None]),
                plan.gap,
                None if plan.lower_bound is None else max(0.0, plan.objective - plan.lower_bound),
            ]
        )
    first = Column(
        swept_of(plans).noun.capitalize(), _FORMS.get(contents_of(plans[0]).swept, "price")
    )
    columns = [first, Column("Sites", "number"), Column("Demand served", "share")]
    columns += [
        Column("Built (m)", "length"),
        Column("Facilities" if has_tiers else "Stations", "number"),
    ]
    sums = "Total cost", "Cost for a site", "Revenue", profit_name(plans[0])
    columns += [*(Column(name, "money") for name in sums), Column("Gap", "gap")]
    stake = Column("Gap in money", "money")
    if maximises_demand(plans[0]):
        stake = Column("Gap in demand", "measure")
    listing = Listing("plans", "All plans", [*columns, stake], rows)
    if contents_of(plans[0]).unit != "site":
        listing = listing.without("Sites", "Cost for a site")
    return listing.trimmed()


def finding(
    values: Sequence[float], plans: Sequence[PlanData], usages: Sequence[Usage], currency: str
) -> str:
    """`values` rise, and `usages` have the links marked that every plan buys."""
    swept = contents_of(plans[0]).swept
    at = [value_text(plans, value, currency) for value in values]
    if swept == "coverages":
        return _on_coverage(plans, usages, currency)
    if swept == "revenues":
        return _on_revenue(at, plans, usages, currency)
    if swept == "budgets":
        return _on_budget(at, plans, usages, currency)
    common = f"No link is bought at every {swept_of(plans).noun}"
    if (usages[0].kind == Kind.ALWAYS).any():
        common = f"Every plan buys the same {wording.link_extent(usages[0], Kind.ALWAYS)}"
    first, last = (_sum(plan.cost, currency) for plan in (plans[0], plans[-1]))
    change = f"is {first}" if first == last else f"goes from {first} to {last}"
    return f"{common}, and the cost {change}"


def _on_coverage(plans: Sequence[PlanData], usages: Sequence[Usage], currency: str) -> str:
    shares, top = list(map(_share, plans, usages)), plans[-1]
    lower = [at for at, share in enumerate(shares) if 0 < share < shares[-1] - 0.001]
    if not lower or not 0 < plans[lower[-1]].cost < top.cost:
        return (
            f"Serving {wording.share(shares[-1], 1)} of the demand costs {_sum(top.cost, currency)}"
        )
    share, cost = shares[lower[-1]], plans[lower[-1]].cost
    times = (top.cost - cost) / (shares[-1] - share) / (cost / share)
    return (
        f"Serving {wording.share(share, 1)} of the demand costs {_sum(cost, currency)}, and going "
        f"on to {wording.share(shares[-1], 1)} adds {_sum(top.cost - cost, currency)}: "
        f"{times:.1f} times as much for each unit"
    )


def _on_revenue(
    at: list[str], plans: Sequence[PlanData], usages: Sequence[Usage], currency: str
) -> str:
    if is_empty(plans[-1]):
        return f"No plan was found that pays, even at {at[-1]} for each unit of demand"
    low, high = (wording.share(_share(plans[k], usages[k]), 1) for k in (0, -1))
    profit = _sum(plans[-1].revenue - plans[-1].cost, currency)
    end = f"for a {profit_name(plans[0]).lower()} of {profit}"
    if len(plans) == 1:
        return f"At {at[0]} for each unit, the plan serves {high} of the demand, {end}"
    if empty := [step for step, plan in enumerate(plans) if is_empty(plan)]:
        return (
            f"At {at[empty[-1]]} for each unit the plan builds nothing, and at {at[-1]} it serves "
            f"{high} of the demand, {end}"
        )
    return (
        f"At {at[0]} for each unit the plan serves {low} of the demand, and at {at[-1]} it serves "
        f"{high}, {end}"
    )


def _on_budget(
    at: list[str], plans: Sequence[PlanData], usages: Sequence[Usage], currency: str
) -> str:
    def gives(step: int) -> str:
        words = f"serves {wording.share(_share(plans[step], usages[step]), 1)}"
        words += " of the demand" * (step == 0)
        if any(map(wording.earns, plans)):
            profit = _sum(plans[step].revenue - plans[step].cost, currency)
            words += f" for a {profit_name(plans[0]).lower()} of {profit}"
        return words

    return f"A budget of {at[0]} {gives(0)}" + f", and one of {at[-1]} {gives(-1)}" * (
        len(plans) > 1
    )


def _share(plan: PlanData, usage: Usage) -> float:
    served, whole = demand_served(problem_of(plan), usage)
    return served / whole if whole > 0 else 1.0


def _sum(value: float, currency: str) -> str:
    return wording.money(round_amount(value), currency)
