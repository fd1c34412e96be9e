"""Figures and claims as the reports word them. A claim of proof is rounded to its safe side."""

import math
import re
from typing import Any

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.report.numbers import amount, bound_amount, decimals_for, gap_percent, times_optimum
from trunkline.report.usage import Kind, Usage

OSM_CREDIT = "© OpenStreetMap contributors"

_NOT_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def legible(label: object) -> str:
    """A label's text, with escapes for the characters that XML or UTF-8 cannot hold."""
    return _NOT_TEXT.sub(lambda found: ascii(found[0])[1:-1], str(label))


def amounts(values: list[float]) -> list[str]:
    """Costs for one column, all with the same decimals."""
    decimals = decimals_for(values)
    return [amount(value, decimals) for value in values]


def quantity(value: float) -> str:
    """A flow, a demand or a ratio, without trailing zeros."""
    return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"


def length(usage: Usage, among: Any) -> str:
    """The length of the links that `among` picks, in the one unit of their network."""
    metres = usage.metres[among].sum()
    value, unit = (metres / 1000, "km") if usage.long_haul else (metres, "m")
    return f"{value:,.{1 if 0 < value < 10 else 0}f}\N{NO-BREAK SPACE}{unit}"


def extent(usage: Usage, *kinds: Kind) -> str:
    """How much there is of these kinds of link: their length if known, and else their number."""
    among = np.isin(usage.kind, kinds)
    return length(usage, among) if has_lengths(usage) else counted(int(among.sum()), "link")


def link_extent(usage: Usage, kind: Kind) -> str:
    """The same where the sentence does not yet say of what."""
    return extent(usage, kind) + " of links" * has_lengths(usage)


def has_lengths(usage: Usage) -> bool:
    return len(usage.links) > 0 and not np.isnan(usage.metres).any()


def bound_text(plan: PlanData) -> str:
    return "not known" if plan.lower_bound is None else bound_amount(plan.lower_bound)


def gap_text(plan: PlanData) -> str:
    if plan.status == "optimal":
        return "optimal"
    return "not known" if plan.gap is None else gap_percent(plan.gap)


def claim(plan: PlanData) -> str:
    if plan.status == "optimal":
        return "Proven optimal: no plan costs less."
    if plan.gap is None:
        return "No lower bound was computed, so a much cheaper plan may exist."
    return f"No plan can be more than {gap_percent(plan.gap)} cheaper."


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
    return f"{sites} from {'a source chosen by the plan' if demand.any_source else sources}"


def guarantee(plan: PlanData) -> str:
    factor = times_optimum(plan.guarantee or 0)
    if plan.details.get("guarantee_in_expectation"):
        return f"At most {factor} on average over seeds, and not for each plan."
    return f"At most {factor}, by the method's own proof."
