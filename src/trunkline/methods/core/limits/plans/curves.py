"""What the drop adds to the cost of a subtree, estimated fast enough for every move.

A subtree has a least drop, which its largest sizes give. Its **curve** says what the sizes cost
beyond the cheapest ones if it may drop so much more: 0, 1, ... `STEPS` parts of the limit. This is
the exact sizing's dynamic programme on a grid, with straight lines between the grid's points.
"""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.kernels.jit import inlined
from trunkline.routing.limits.instance import (
    DIG,
    DIGS,
    END,
    FIRST,
    LENGTH,
    MOST,
    RESISTANCE,
    Limited,
)
from trunkline.routing.limits.loads import fewest, price_of, raised

STEPS = 24


@inlined
def curve_at(curves: Floats, curve: int, steps: float) -> float:
    whole = int(min(steps, STEPS))
    part = min(steps, STEPS) - whole
    return float((1 - part) * curves[curve, whole] + part * curves[curve, min(whole + 1, STEPS)])


@inlined
def add_curve(curves: Floats, total: int, curve: int, shift: float) -> None:
    """Add that of a subtree whose least drop is `shift` steps below that of its siblings."""
    whole = int(min(shift, STEPS))
    part, inside = min(shift, STEPS) - whole, STEPS - whole
    target, source = curves[total], curves[curve, whole:]
    for k in range(inside):
        target[k] += source[k] + part * (source[k + 1] - source[k])
    for k in range(inside, STEPS + 1):
        target[k] += source[inside]


@inlined
def extend_curve(
    limited: Limited,
    link: int,
    amounts: tuple[float, float, float, float],
    below: Floats,
    curve: Floats,
) -> float:
    """Put a link in front of the curve `below`, and return the link's least drop.

    The `amounts` are its flow, its load, its cheapest cost, and a drop for each unit of length that
    is so small that no size need do better.
    """
    (flow, load, cheapest, slight), rules, sizes = amounts, limited.rules, limited.sizes
    length, dig = limited.terms[link, LENGTH], limited.terms[link, DIG]
    rows = range(limited.links[link, FIRST], limited.links[link, END])
    least, dearest = np.inf, np.inf
    for row in rows:
        count = fewest(sizes, row, load)
        if count <= sizes[row, MOST]:
            drop = sizes[row, RESISTANCE] * raised(rules, load / count)
            if drop > slight and count < sizes[row, MOST]:
                times = drop / slight if rules.drop_exponent == 1 else np.sqrt(drop / slight)
                count = min(np.ceil(count * times), sizes[row, MOST])
                drop = sizes[row, RESISTANCE] * raised(rules, load / count)
            cost = length * price_of(sizes, row, count, flow) + dig * sizes[row, DIGS]
            if (max(drop, slight), cost) < (max(least, slight), dearest):
                least, dearest = drop, cost
    for k in range(STEPS + 1):
        curve[k] = below[k] + (dearest - cheapest)
    for row in rows:
        count = fewest(sizes, row, load)
        while count <= sizes[row, MOST]:
            cost = length * price_of(sizes, row, count, flow) + dig * sizes[row, DIGS]
            if cost >= dearest:
                break
            drop = sizes[row, RESISTANCE] * raised(rules, load / count)
            shift = max(drop - least, 0.0) * length * STEPS / rules.max_drop
            if shift < STEPS:
                whole = int(np.ceil(shift))
                part, target, added = whole - shift, curve[whole:], cost - cheapest
                for k in range(STEPS + 1 - max(whole, 1)):
                    target[k] = min(target[k], added + below[k] + part * (below[k + 1] - below[k]))
                if whole == 0:
                    target[STEPS] = min(target[STEPS], added + below[STEPS])
            if drop <= slight:
                break
            count += max(np.floor(count / 2), 1.0)
    return float(least * length)
