"""Simulated annealing on a window of a forest, with penalties that adapt.

The penalty for a limit rises while the plan breaks it, and falls while it does not. So the search
keeps crossing the border, where the best plans lie. The forest's log leads back to the best plan.
"""

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.kernels.jit import inlined, kernel, subkernel
from trunkline.base.kernels.random import below, uniform
from trunkline.methods.core.limits.plans.forest import (
    ARC,
    BEST_ARC,
    BEST_SERVED,
    COST,
    FORGONE,
    LEFT_OUT,
    LOG,
    LOGGED,
    OVERLOAD,
    ROW,
    SERVED,
    SOURCES,
    TOTALS,
    WORK,
    Forest,
    accept,
    change,
    undo,
    update,
)
from trunkline.methods.core.limits.plans.moves import Scratch, graft, next_stamp, propose
from trunkline.model.catalogue import FITS
from trunkline.routing.limits.instance import Limited, Rules

# The rows of `prices`. The first two have a weight for each total, in units of cost.
PRESENT, USUAL, OUTSIDE, BEST = range(4)  # the third has the excess outside the window
EXCESS, OBJECTIVE, SPENT = range(3)  # the best plan's score, compared in this order

_ADAPT_EVERY = 32  # moves
_RISE, _FALL = 1.04, 0.98  # of a penalty: a plan then breaks its limit a third of the time
_WIDEST = 1e4  # the factor by which a penalty may differ from the usual
_OVER_BUDGET = 0.5  # what each unit of cost beyond the budget counts on top


@inlined
def _excess(rules: Rules, totals: Floats, column: int) -> float:
    """For `FORGONE`, it is the cost beyond the budget, which the weight of revenue heeds."""
    if column == FORGONE:
        return float(max(totals[0, COST] - rules.budget * (1 + FITS), 0.0))
    if totals[1, column] == 0:  # whatever rounding has left in the sum
        return 0.0
    allowed = rules.allowance if column == LEFT_OUT else 0.0
    return float(max(totals[0, column] - (rules.most_sources if column == SOURCES else allowed), 0))


@inlined
def _energy(rules: Rules, totals: Floats, prices: Floats) -> float:
    energy = totals[0, COST] + prices[PRESENT, FORGONE] * totals[0, FORGONE]
    for column in range(OVERLOAD, TOTALS):
        energy += prices[PRESENT, column] * _excess(rules, totals, column)
    return float(energy + _OVER_BUDGET * _excess(rules, totals, FORGONE))


@subkernel
def _note_if_best(rules: Rules, forest: Forest, prices: Floats) -> bool:
    totals, best, excess = forest.totals, prices[BEST], _excess(rules, forest.totals, FORGONE)
    for column in range(OVERLOAD, TOTALS):
        excess += prices[USUAL, column] * _excess(rules, totals, column)
    objective = rules.cost_weight * totals[0, COST] + totals[0, FORGONE]
    for column, score in enumerate((excess, objective, totals[0, COST])):
        if score > best[column] + FITS * abs(best[column]):
            return False
        if score < best[column] - FITS * abs(score):
            break
    best[EXCESS], best[OBJECTIVE], best[SPENT] = excess, objective, totals[0, COST]
    _clear_log(forest)
    return True


@inlined
def _clear_log(forest: Forest) -> None:
    for node in forest.lists[LOG, : forest.counts[LOG]]:
        forest.nodes[node, LOGGED] = 0
    forest.counts[LOG] = 0


@inlined
def _adapt(rules: Rules, totals: Floats, prices: Floats) -> None:
    for column in range(FORGONE, TOTALS):
        is_broken = _excess(rules, totals, column) > prices[OUTSIDE, column]
        factor, usual = _RISE if is_broken else _FALL, prices[USUAL, column]
        weight = prices[PRESENT, column] * (1 / factor if column == FORGONE else factor)
        prices[PRESENT, column] = min(max(weight, usual / _WIDEST), usual * _WIDEST)
    if rules.cost_weight > 0:
        prices[PRESENT, FORGONE] = min(prices[PRESENT, FORGONE], 1.0)


@kernel
def anneal(
    limited: Limited,
    forest: Forest,
    scratch: Scratch,
    prices: Floats,
    window: Ints,
    work: int,
    hot: float,
    cold: float,
) -> None:
    """Try moves at the nodes of the `window`, for so much work, from one temperature to another."""
    rules, random, begin, moves = limited.rules, scratch.random, forest.counts[WORK], 0
    for column in range(OVERLOAD, LEFT_OUT):
        inside = 0.0
        for node in window[: len(window) * (forest.totals[1, column] > 0)]:
            inside += forest.rows[forest.nodes[node, ROW], column]
        prices[OUTSIDE, column] = max(_excess(rules, forest.totals, column) - inside, 0) * (
            1 + 1e-6
        )
    energy, temperature = _energy(rules, forest.totals, prices), hot
    while forest.counts[WORK] - begin < work:
        forest.counts[WORK] += 2
        if not propose(limited, forest, scratch, window[below(random, len(window))]):
            continue
        update(limited, forest)
        changed = _energy(rules, forest.totals, prices)
        if changed <= energy or changed - energy < -temperature * np.log(uniform(random)):
            accept(limited, forest)
            _note_if_best(rules, forest, prices)
            energy = changed
        else:
            undo(limited, forest)
        moves += 1
        if moves % _ADAPT_EVERY == 0:
            done = forest.counts[WORK] - begin
            _adapt(rules, forest.totals, prices)
            energy, temperature = (
                _energy(rules, forest.totals, prices),
                hot * (cold / hot) ** (done / work),
            )


@kernel
def take_from(limited: Limited, forest: Forest, prices: Floats, donor: Ints, taken: Ints) -> bool:
    """Graft some nodes of another plan. Return whether that makes the best plan so far."""
    graft(limited, forest, donor, taken)
    update(limited, forest)
    accept(limited, forest)
    return _note_if_best(limited.rules, forest, prices)


@kernel
def back_to_best(limited: Limited, forest: Forest) -> None:
    nodes = forest.nodes
    for node in forest.lists[LOG, : forest.counts[LOG]]:
        change(limited, forest, node, nodes[node, BEST_ARC], nodes[node, BEST_SERVED])
    update(limited, forest)
    accept(limited, forest)
    _clear_log(forest)


@kernel
def plant(limited: Limited, forest: Forest, prices: Floats, plan: Ints) -> None:
    """Fill a new forest with a plan, which is then the best."""
    for node in range(len(plan) - 1):
        change(limited, forest, node, plan[node, ARC], plan[node, SERVED])
    update(limited, forest)
    accept(limited, forest)
    prices[BEST] = np.inf
    _note_if_best(limited.rules, forest, prices)


@kernel
def window_around(
    limited: Limited, forest: Forest, scratch: Scratch, centre: int, window: Ints
) -> int:
    """Fill the window with the nodes that are the fewest links away. Return their count."""
    graph, stamp = limited.graph, next_stamp(forest)
    scratch.seen[centre] = scratch.seen[len(scratch.seen) - 1] = stamp
    window[0], count, done = centre, 1, 0
    while done < count < len(window):
        node, done = window[done], done + 1
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if scratch.seen[other] != stamp and count < len(window):
                scratch.seen[other], window[count], count = stamp, other, count + 1
    return count
