"""One plan for each price ratio.

Which plan starts which is fixed by the ratios alone, never by which finishes first, so any number
of workers gives the same plans.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from trunkline.api.plan import Plan
from trunkline.api.problem import Problem, data_of
from trunkline.base.clock import Clock
from trunkline.base.errors import InputError, quoted
from trunkline.methods.incumbent import TOLERANCE
from trunkline.model.network import Network
from trunkline.model.problem import ProblemData
from trunkline.options.methods import MethodOptions, takes
from trunkline.options.option import checked, picked
from trunkline.options.tasks import SweepOptions
from trunkline.routing.outcome import AnyOutcome, Outcome
from trunkline.tasks.runners.cluster import runner_for
from trunkline.tasks.solve import solved
from trunkline.tasks.sweep.curve import implied_bounds
from trunkline.tasks.sweep.repricing import Choice, Priced, at_ratio, priced, warn_of_own_prices
from trunkline.translate.plans import plan_of


class _Found(NamedTuple):
    """As much of a plan as has to travel."""

    choice: Choice
    lower_bound: float
    guarantee: float | None
    status: str
    seconds: float


def sweep(
    problem: Problem,
    ratios: Iterable[float],
    *,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[float], object] | None = None,
) -> list[Plan]:
    """One plan for each of `ratios`, in their order, with buying at that ratio times the rent.

    Rents stay as they are, and so do links that are owned, not for sale or not for lease. Ratios
    share their plans and bounds, so costs are concave and rising in the ratio, as the optimum is.

    Args:
        method: "auto" or "exact". This, `seed`, `time_limit`, `gap` and `threads` are passed to
            `solve` for each ratio.
        scheduler: The address of a Dask scheduler. Without a time limit, the plans are the same
            with it as without.
        callback: Called on this thread with each ratio whose search has ended.

    After Ctrl-C, ratios that were not reached get the best of the other ratios' plans.

    Raises:
        InputError: A ratio or an option is out of range, or the cluster cannot do the work.
    """
    options, data = picked(MethodOptions, locals()), data_of(problem)
    wanted = checked(SweepOptions(ratios)).ratios
    if not (isinstance(method, str) and takes(method, "start")):
        raise InputError(f"A sweep takes the `method` auto or exact, not {quoted(method)}.")
    options = checked(options)
    warn_of_own_prices(data.network)
    distinct, bare, found = sorted(set(wanted)), _bare(data), dict[float, _Found]()

    def keep(ratio: float, result: _Found | Exception) -> None:
        if isinstance(result, InputError):
            raise InputError(f"At the ratio {ratio:g}: {result}")
        if isinstance(result, Exception):
            raise result
        found[ratio] = result
        if result.status == "interrupted":
            raise KeyboardInterrupt
        if callback:
            callback(ratio)

    try:
        with runner_for(scheduler) as runner:
            search = partial(_search, bare, replace(options, threads=threads or runner.threads))
            for wave in _waves(distinct):
                starts = {ratio: _nearest(ratio, found) for ratio in wave if found}
                runner.run([(r, partial(search, r, starts.get(r))) for r in wave], keep)
    except KeyboardInterrupt:
        if not found:
            raise
    plans = dict(zip(distinct, _plans(data, distinct, found, method, gap or 0.0), strict=True))
    return [plans[ratio] for ratio in wanted]


def _waves(ratios: list[float]) -> Iterator[list[float]]:
    """The middle ratio, then the middles of both halves, and so on: few waves, and wide ones."""
    spans = [ratios]
    while spans:
        yield [span[len(span) // 2] for span in spans]
        halves = [(span[: len(span) // 2], span[len(span) // 2 + 1 :]) for span in spans]
        spans = [half for both in halves for half in both if half]


def _nearest(ratio: float, found: dict[float, _Found]) -> Choice:
    """The plan of the nearest ratio that has one."""
    return found[min(sorted(found), key=lambda other: max(other / ratio, ratio / other))].choice


def _bare(problem: ProblemData) -> ProblemData:
    """Numbers for labels, and no geometry: small to send, whatever the labels are."""
    network = problem.network
    links = network.tail, network.head, network.rent, network.buy
    return ProblemData(Network(range(len(network.labels)), *links), problem.demand)


def _search(
    bare: ProblemData, options: MethodOptions, ratio: float, start: Choice | None
) -> _Found:
    plan = solved(at_ratio(bare, ratio), options, None if start is None else start.bought)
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
        if math.isclose(bound, best.routing.cost, rel_tol=TOLERANCE):
            bound = best.routing.cost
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
