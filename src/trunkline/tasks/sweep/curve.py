"""What the results at some price ratios prove about the others.

A plan's cost is `fixed + ratio * slope`, with neither part negative. The optimum is the least of
these lines, so as a function of the ratio it is concave, rising, and at least 0 at ratio 0.
The same holds for a buy price, and for the objective against the revenue for each unit.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np


def implied_bounds(ratios: Sequence[float], proved: Mapping[float, float]) -> list[float]:
    """The least concave, rising curve above the bounds `proved` at some ratios."""
    corners = [(0.0, proved.get(0.0, 0.0))]
    for ratio, bound in sorted(proved.items()):
        if bound > corners[-1][1]:
            corners.append((ratio, bound))
            while len(corners) > 2 and _sags(corners[-3:]):
                del corners[-2]
    x, y = np.array(corners).T
    curve = np.interp(ratios, x, y).tolist()
    return [max(value, proved.get(ratio, 0.0)) for ratio, value in zip(ratios, curve, strict=True)]


def _sags(points: list[tuple[float, float]]) -> bool:
    before, after = ((y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points))
    return before <= after
