"""Step 1 of SimpleCFL: the chance that a site is marked, and the factor that follows from `q`."""

import math

import numpy as np

from trunkline.base.arrays import Floats

DEFAULT_Q = 0.636  # the rate that gives Theorem 2.1's 3.28
"""`best_q` for the primal-dual tree."""

_DETOUR = 0.807  # Lemma 2.3: the expected rent is at most (0.807 / q) B + 2 R
_ROUNDING = 1e-7  # a factor this far above two decimals is only rounding


def marking_chances(weights: Floats, q: float, ratio: float) -> Floats:
    """Whole demands are marked as that many unit sites, others as the limit of ever smaller ones.

    Either way a chance is at most `q w / M`, as Lemmas 2.1 and 2.4 need, and at least
    `1 - exp(-q w / M)`, which is enough for Lemma 2.3.
    """
    rate = q / ratio
    if (weights == np.floor(weights)).all():
        if rate >= 1:
            return np.ones(len(weights))
        rate = -math.log1p(-rate)
    chances: Floats = -np.expm1(-rate * weights)
    return chances


def paper_factor(q: float, alpha: float = 2.0) -> float:
    """SimpleCFL's factor with an `alpha`-approximate tree, for any `q > 0`.

    Lemmas 2.1 and 2.3 add up to `(alpha + 0.807 / q) B + (2 + alpha q) R`.
    """
    return max(alpha + _DETOUR / q, 2 + alpha * q)


def best_q(alpha: float) -> float:
    """Where the two terms of `paper_factor` meet, rounded up to three decimals as in the paper."""
    root = math.sqrt((2 - alpha) ** 2 + 4 * alpha * _DETOUR)
    return math.ceil(1000 * (alpha - 2 + root) / (2 * alpha)) / 1000


def stated(factor: float) -> float:
    """A factor as it is reported: rounded up to two decimals, which turns 3.272 into 3.28."""
    return float(np.ceil((factor - _ROUNDING) * 100) / 100)
