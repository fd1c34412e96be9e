"""Figures and claims as the reports word them. A claim of proof is rounded to its safe side."""

import math
import re
import textwrap
from typing import Any

import numpy as np

from trunkline.base.arrays import Bools
from trunkline.base.errors import counted
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.model.problem import ProblemData
from trunkline.report.numbers import (
    amount,
    bound_amount,
    decimals_for,
    gap_percent,
    most_amount,
    times_optimum,
)
from trunkline.report.usage import Kind, Usage

OSM_CREDIT = "© OpenStreetMap contributors"

_TERMINAL_WIDTH = 96
_NOT_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def legible(label: object) -> str:
    """A label's text, with escapes for the characters that XML or UTF-8 cannot hold."""
    return _NOT_TEXT.sub(lambda found: ascii(found[0])[1:-1], str(label))


def wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _TERMINAL_WIDTH, break_on_hyphens=False)


def money(figure: str, currency: str) -> str:
    """A sign stands right before its figure, and a code such as EUR apart from it."""
    space = "\N{NO-BREAK SPACE}" * currency.rstrip(".")[-1:].isalpha()
    return f"{'-' * figure.startswith('-')}{currency}{space}{figure.removeprefix('-')}"


def price(value: float, currency: str = "") -> str:
    """A unit price in full, so that it can be checked against the input."""
    whole, point, decimals = f"{value:,.10g}".partition(".")
    return money(whole + point + (decimals and decimals.ljust(2, "0")), currency)


def amounts(values: list[float], currency: str = "") -> list[str]:
    """Costs for one column, all with the same decimals."""
    decimals = decimals_for(values)
    return [money(amount(value, decimals), currency) for value in values]


def quantity(value: float) -> str:
    """A flow, a demand or a ratio, without trailing zeros."""
    return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"


def measure(value: float) -> str:
    """A load or a drop, to the four digits that an engineer would read."""
    return f"{value:,.0f}" if 1e3 <= value < 1e15 else f"{value:,.4g}"


def length(usage: Usage, among: Any) -> str:
    """The length of the links that `among` picks, in the one unit of their network.

    A link that both tiers share counts once.
    """
    once = np.unique(usage.links[among], return_index=True)[1]
    metres = np.atleast_1d(usage.metres[among])[once].sum()
    value, unit = (metres / 1000, "km") if usage.long_haul else (metres, "m")
    return f"{value:,.{1 if 0 < value < 10 else 0}f}\N{NO-BREAK SPACE}{unit}"


def extent(usage: Usage, *kinds: Kind) -> str:
    """How much there is of these kinds of link: their length if known, and else their number."""
    return extent_of(usage, np.isin(usage.kind, kinds))


def extent_of(usage: Usage, among: Bools) -> str:
    if has_lengths(usage):
        return length(usage, among)
    return counted(len(np.unique(usage.links[among])), "link")


def link_extent(usage: Usage, kind: Kind) -> str:
    """The same where the sentence does not yet say of what."""
    return extent(usage, kind) + " of links" * has_lengths(usage)


def has_lengths(usage: Usage) -> bool:
    return len(usage.links) > 0 and not np.isnan(usage.metres).any()


def bound_text(plan: PlanData, currency: str = "") -> str:
    bound = plan.lower_bound
    sign = "" if maximises_demand(plan) else currency
    return "not known" if bound is None else money(bound_amount(bound), sign)


def earns(plan: PlanData) -> bool:
    """Whether revenue is at stake, so that the best plan is that of most profit."""
    return not maximises_demand(plan) and (plan.revenue > 0 or plan.objective > plan.cost)


def share(part: float, whole: float) -> str:
    """Only all is 100%, and only nothing is 0%."""
    value = part / whole if whole else 1.0
    if 0 < value < 1 - 1e-9:
        value = min(max(value, 0.001), 0.999)
    return f"{value:.1%}"


def gap_text(plan: PlanData) -> str:
    if plan.status == "optimal":
        return "optimal"
    return "not known" if plan.gap is None else gap_percent(plan.gap)


def no_better(plan: PlanData) -> str:
    """What "optimal" means for this plan."""
    if maximises_demand(plan):
        return "no plan within the budget serves more demand"
    within = " within the limits" * (contents_of(plan).format == 3)
    return f"no plan{within} {'makes more profit' if earns(plan) else 'costs less'}"


def claim(plan: PlanData, currency: str = "") -> str:
    if plan.status == "optimal":
        return f"Proven optimal: {no_better(plan)}."
    if plan.gap is None or plan.lower_bound is None:
        better = "better" if maximises_demand(plan) else "cheaper"
        return f"No lower bound was computed, so a much {better} plan may exist."
    if maximises_demand(plan):
        return f"No plan within the budget can serve over {at_stake(plan)} more units of demand."
    if earns(plan):
        return f"No plan's profit can be more than {at_stake(plan, currency)} higher."
    return f"No plan can be more than {gap_percent(plan.gap)} cheaper."


def at_stake(plan: PlanData, currency: str = "") -> str:
    """The gap in the objective's own unit, rounded up."""
    return money(most_amount(max(0.0, plan.objective - (plan.lower_bound or 0.0))), currency)


def saving(cost: float, baseline: float) -> float:
    """The share of the baseline that the plan saves, which is negative if it costs more."""
    if math.isclose(cost, baseline, rel_tol=1e-9):
        return 0.0
    return 1 - cost / baseline if baseline > 0 else -math.inf


def scope(problem: ProblemData) -> str:
    """What is served, as in "800 sites from one source"."""
    demand = problem.demand
    if isinstance(demand, Pairs):
        return f"traffic between {counted(len(demand.ends), 'pair')} of nodes"
    sources = "one source" if len(demand.sources) == 1 else counted(len(demand.sources), "source")
    sites = counted(len(demand.nodes), "site")
    if demand.choices is not None and demand.choices.sources is not None:
        sources = "sources chosen by the plan"
    return f"{sites} from {'a source chosen by the plan' if demand.any_source else sources}"


def guarantee(plan: PlanData) -> str:
    factor = times_optimum(plan.guarantee or 0)
    if plan.details.get("guarantee_in_expectation"):
        return f"At most {factor} on average over seeds, and not for each plan."
    return f"At most {factor}, by the method's own proof."
