"""A plan's decision in one sentence."""

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report import wording
from trunkline.report.numbers import round_amount
from trunkline.report.usage import Kind, Usage, problem_of


def is_empty(plan: PlanData) -> bool:
    """Whether the plan chose to serve nobody."""
    return bool(plan.unserved) and not plan.links and not any(each.flow for each in plan.opened)


def why_empty(plan: PlanData) -> str:
    if maximises_demand(plan):
        found = "can be served" if plan.status == "optimal" else "was found that can be served"
        return f"No site {found} within the budget, so the plan builds nothing"
    if not wording.earns(plan):
        return "No site has to be served, so the plan builds nothing"
    if plan.status == "optimal":
        return "Nothing pays at these prices, so the plan builds nothing"
    return "Nothing was found that pays at these prices, so the plan builds nothing"


def facilities(count: int) -> str:
    return f"{count:,} facilit{'y' if count == 1 else 'ies'}"


def headline(plan: PlanData, usage: Usage, currency: str) -> str:
    if is_empty(plan):
        return why_empty(plan)
    buys, rents = (usage.kind == Kind.BOUGHT).any(), (usage.kind == Kind.RENTED).any()
    if contents_of(plan).format == 1:
        if not (buys or rents):
            return "Nothing needs to be bought or rented"
        bought = wording.link_extent(usage, Kind.BOUGHT) if buys else "nothing"
        return (
            f"Buy {bought}, and rent {wording.extent(usage, Kind.RENTED) if rents else 'nothing'}"
        )
    leasing = "rent" if problem_of(plan).network.catalogue is None else "lease"
    steps = [f"build {wording.link_extent(usage, Kind.BOUGHT)}"] * bool(buys)
    if rents:
        extent = wording.extent if buys else wording.link_extent
        steps.append(f"{leasing} {extent(usage, Kind.RENTED)}")
    if contents_of(plan).format == 3 and (count := len(usage.facilities)):
        steps = (
            [f"{steps[0]} and {facilities(count)}", *steps[1:]]
            if buys
            else [*steps, f"open {facilities(count)}"]
        )
    served, every = len(usage.service.served), len(np.concatenate(usage.service[:3]))
    sites = f"{served:,} of " * (served < every) + counted(every, "site")
    cost = wording.money(round_amount(plan.cost), currency)
    words = f"{' and '.join(steps) or 'build nothing'} to serve {sites}, for {cost}"
    return words[0].upper() + words[1:]
