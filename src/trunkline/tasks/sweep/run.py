"""`sweep`: checks what is asked, and hands it to the sweep that fits the problem."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from trunkline.api.plan import Plan
from trunkline.api.problem import Problem, data_of
from trunkline.base.errors import InputError, quoted
from trunkline.model.plan import contents_of
from trunkline.model.problem import ProblemData
from trunkline.model.stated import stated_rates
from trunkline.options.methods import MethodOptions, takes
from trunkline.options.option import checked, picked
from trunkline.options.tasks import SweepOptions
from trunkline.tasks.sweep.designs import design_plans
from trunkline.tasks.sweep.ratios import ratio_plans
from trunkline.tasks.sweep.variants import check_fit
from trunkline.tasks.sweep.waves import Sweep


def sweep(
    problem: Problem,
    ratios: Iterable[float] | None = None,
    *,
    buy_prices: Iterable[float] | None = None,
    revenues: Iterable[float] | None = None,
    coverages: Iterable[float | str] | None = None,
    budgets: Iterable[float] | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[float], object] | None = None,
) -> list[Plan | None]:
    """One plan for each value of the one list that is given, in its order.

    Each search starts from a neighbour's plan, and the values share their plans and bounds. So
    the objective rises with the value, or falls with a budget, as the optimum does. A value at
    which no plan keeps the limits has `None`, and an `InputWarning` says why.

    Args:
        ratios: Buying costs so many times the rent. Rents and dig prices stay as they are, and so
            do links that are owned, not for sale or not for lease.
        buy_prices: Each takes the place of the problem's `buy_price`.
        revenues: Each takes the place of its `revenue`, for each unit of demand.
        coverages: Each takes the place of its `coverage`.
        budgets: Each takes the place of its `budget`.
        method: "auto" or "exact". This, `seed`, `time_limit`, `gap` and `threads` are passed to
            `solve` for each value.
        scheduler: The address of a Dask scheduler. Without a time limit, the plans are the same
            with it as without.
        callback: Called on this thread with each value whose search has ended.

    After Ctrl-C, values that were not reached get the best of the other values' plans that keep
    their limits.

    Raises:
        InputError: A value or an option is out of range or does not fit the problem, or the
            cluster cannot do the work.
        NoPlanError: No value has a plan.
    """
    given = dict(locals())
    options, data = picked(MethodOptions, given), data_of(problem)
    swept, wanted = checked(picked(SweepOptions, given)).chosen()
    if not (isinstance(method, str) and takes(method, "start")):
        raise InputError(f"A sweep takes the `method` auto or exact, not {quoted(method)}.")
    asked = Sweep(swept, sorted(set(wanted)), checked(options), scheduler, callback)
    check_fit(data, swept, asked.values)
    plans = {
        value: plan and replace(plan, _contents=replace(contents_of(plan), swept=swept))
        for value, plan in zip(asked.values, _plans(data, asked), strict=True)
    }
    return [plans[value] for value in wanted]


def _plans(problem: ProblemData, asked: Sweep) -> Sequence[Plan | None]:
    if problem.format > 1 or asked.swept in ("revenues", "coverages", "budgets"):
        return design_plans(problem, asked)
    if asked.swept == "ratios":
        return ratio_plans(problem, asked)
    rates = stated_rates(problem)
    if rates is None or not 0 < rates.rent < math.inf:
        raise InputError(
            "Where renting is free or not allowed, the buy price changes no plan. Give a "
            "`rent_price` above 0 and below inf, or use solve."
        )
    ratios = [price / rates.rent for price in asked.values]
    prices, callback = dict(zip(ratios, asked.values, strict=True)), asked.callback
    told = None if callback is None else lambda ratio: callback(prices[ratio])
    return ratio_plans(problem, asked._replace(swept="ratios", values=ratios, callback=told))
