"""What a method hands back to `solve`."""

import math
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.sites.evaluate import Routing

_Routing = TypeVar("_Routing", bound=Routing | PairRouting | CoreRouting, covariant=True)


@dataclass(frozen=True)
class Outcome(Generic[_Routing]):
    """`lower_bound` and `guarantee` are claims of proof, and `None` where there is none.

    In `details`, "source" is a node number and "marked" lists node numbers, or pairs of them.
    """

    routing: _Routing
    lower_bound: float | None = None
    guarantee: float | None = None
    details: dict[str, Any] = field(default_factory=dict)


AnyOutcome: TypeAlias = Outcome[Routing | PairRouting]


def bound_at(cost: float, bound: float, is_optimal: bool) -> float:
    """For a plan that was priced again: a proof of optimality outlasts the rounding."""
    return cost if is_optimal and math.isclose(cost, bound, rel_tol=1e-9) else bound
