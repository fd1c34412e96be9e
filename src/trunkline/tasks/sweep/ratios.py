"""A sweep over the price ratios of a rent-or-buy problem."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.api.plan import Plan
from trunkline.base.clock import Clock
from trunkline.model.problem import ProblemData
from trunkline.options.methods import MethodOptions
from trunkline.routing.outcome import AnyOutcome, Outcome, bound_at
from trunkline.tasks.solve import solved
from trunkline.tasks.sweep.curve import implied_bounds
from trunkline.tasks.sweep.repricing import Choice, Priced, at_ratio, priced
from trunkline.tasks.sweep.waves import Sweep, bare, searched, waves
from trunkline.translate.plans import plan_of


class _Found(NamedTuple):
    """As much of a plan as has to travel."""

    choice: Choice
    lower_bound: float
    guarantee: float | None
    status: str
    seconds: float


def ratio_plans(problem: ProblemData, sweep: Sweep) -> list[Plan]:
    ratios, options = sweep.values, sweep.options
    found, _ = searched(sweep, waves(ratios), partial(_search, bare(problem)), _nearest)
    return list(_plans(problem, ratios, found, options.method, options.gap or 0.0))


def _nearest(ratio: float, found: dict[float, _Found]) -> Choice:
    """The plan of the nearest ratio that has one."""
    return found[min(sorted(found), key=lambda other: max(other / ratio, ratio / other))].choice


def _search(
    problem: ProblemData, options: MethodOptions, ratio: float, start: Choice | None
) -> _Found:
    plan = solved(at_ratio(problem, ratio), options, None if start is None else start.bought)
    bought = np.array([link.index for link in plan.links if link.action == "buy"], np.int32)
    choice = Choice(bought, plan.details.get("source"))
    return _Found(choice, plan.lower_bound or 0.0, plan.guarantee, plan.status, plan.seconds)


def _plans(
    problem: ProblemData,
    ratios: list[float],
    found: dict[float, _Found],
    method: str,
    target: float,
) -> Iterator[Plan]:
    bounds = implied_bounds(ratios, {ratio: each.lower_bound for ratio, each in found.items()})
    problems = [at_ratio(problem, ratio) for ratio in ratios]
    plans = [
        priced(each, _nearest(ratio, found)) for ratio, each in zip(ratios, problems, strict=True)
    ]
    _exchange(ratios, problems, plans)
    for ratio, each, best, bound in zip(ratios, problems, plans, bounds, strict=True):
        own = found.get(ratio, _Found(best.choice, 0.0, None, "interrupted", 0.0))
        bound = bound_at(best.routing.cost, bound)
        details = {} if best.source is None else {"source": best.source}
        outcome: AnyOutcome = Outcome(best.routing, bound, own.guarantee, details)
        plan = plan_of(each, outcome, method, Clock(), target)
        status = own.status if plan.status == "finished" else plan.status
        yield Plan(**vars(replace(plan, status=status, seconds=own.seconds)))


def _exchange(
    ratios: Sequence[float], problems: Sequence[ProblemData], plans: list[Priced]
) -> None:
    """Let each ratio take another's plan, until none is cheaper for it than its own."""
    changed = True
    while changed:
        changed = False
        for at, ratio in enumerate(ratios):
            best = min(plans, key=partial(Priced.cost_at, ratio=ratio))
            cheaper = plans[at].routing.cost * (1 - 1e-12)  # by more than rounding
            if best.cost_at(ratio) < cheaper:
                taken = priced(problems[at], best.choice)
                if taken.routing.cost < cheaper:
                    plans[at], changed = taken, True
