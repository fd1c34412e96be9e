"""The earlier derandomization of SimpleCFL: try every marking of a `t`-wise independent family."""

import math
from collections.abc import Callable

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.clock import Clock
from trunkline.base.errors import InputError, counted
from trunkline.methods.paper.family import Family, family_of
from trunkline.methods.paper.marking import DEFAULT_Q, marking_chances, paper_factor, stated
from trunkline.methods.paper.simple_cfl import MarkedPlan, buy_and_rent
from trunkline.methods.paper.uniform import uniform_view
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import Routing
from trunkline.routing.sites.instance import Instance

_QUOTED_FACTOR = 4.2  # what the paper quotes for this derandomization

# Work is counted in links, for each marking that is priced.
_OVERHEAD = 500  # what pricing costs on a network of no size
_USUAL_WORK = 10**7  # links priced, by default: about a second
_MOST_WORK = 10**9  # links priced: a family that takes more than minutes is refused


def limited_independence(
    instance: Instance,
    clock: Clock,
    prove: Callable[[], float],
    *,
    q: float | None,
    independence: int | None,
) -> Outcome[Routing]:
    """The cheapest plan over the family, or over as much of it as the clock allows after one.

    For `k` sites there are about `k ** independence` markings. By default `independence` is the
    highest that takes little work, and at least 2. The best plan of a complete family is no dearer
    than the mean of SimpleCFL, so it has that factor. Any other has the 4.2 of the reference where
    the lower bound from `prove` shows as much, and else what that bound does show.
    Gupta, Srinivasan and Tardos, APPROX 2004: the paper's reference 9.

    Raises:
        InputError: The family is too large to enumerate.
    """
    q = DEFAULT_Q if q is None else q
    uniform = uniform_view(instance)
    chances = marking_chances(uniform.weights, q, uniform.ratio)
    work = len(instance.tail) + _OVERHEAD
    if independence is None:
        independence = max(2, _highest_independence(chances, _USUAL_WORK // work))
    family = family_of(chances, independence)
    _check_size(family, max(1, _MOST_WORK // work))

    bound = prove()
    best: MarkedPlan | None = None
    seen, tried = set(), 0
    for marks in family.markings():
        if best and clock.expired:
            break
        tried += 1
        if (key := np.packbits(marks).tobytes()) not in seen:
            seen.add(key)
            plan = buy_and_rent(instance, uniform, uniform.sites[marks])
            if best is None or plan.routing.cost < best.routing.cost:
                best = plan
    assert best is not None  # no family is empty
    cost, factors = best.routing.cost, list[float]()
    if family.complete and tried == family.size:
        factors.append(paper_factor(q))
    if bound > 0 or cost == 0:
        factors.append(max(_QUOTED_FACTOR, cost / bound if bound else 1.0))
    return Outcome(
        best.routing,
        lower_bound=bound,
        guarantee=stated(min(factors)) if factors and uniform.exact else None,
        details=best.details(q)
        | {"independence": family.independence, "family_size": family.size, "samples": tried},
    )


def _highest_independence(chances: Floats, most: int) -> int:
    """The highest whose family has at most so many markings, or 0."""
    # A family has at least 2 ** t, and a complete one can be smaller than those before it.
    families = (family_of(chances, t) for t in range(1, most.bit_length() + 1))
    return max((family.independence for family in families if family.size <= most), default=0)


def _check_size(family: Family, most: int) -> None:
    digits = family.independence * math.log10(family.base)
    if digits < 18 and family.size <= most:
        return
    size = f"{family.size:,}" if digits < 18 else f"about 10^{digits:.0f}"
    highest = _highest_independence(family.chances, most)
    remedy = f"Set `independence` to {highest}, or choose" if highest else "Choose"
    raise InputError(
        f"The {family.independence}-wise independent family on "
        f"{counted(len(family.chances), 'site')} has {size} markings, and at most {most:,} can be "
        f"tried on this network. {remedy} `method` derandomized."
    )
