"""What a method hands back to `solve`."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.pairs.evaluate import PairRouting
from trunkline.routing.sites.evaluate import Routing

TOLERANCE = 1e-9  # a plan this close to a bound, relatively, is optimal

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


def check_bound(bound: float, cost: float) -> None:
    """Cutting a bound down to a plan that undercuts it would turn a bug into a false proof."""
    if not bound <= cost * (1 + TOLERANCE):
        raise RuntimeError(f"Bug in Trunkline: a bound of {bound} for a plan of cost {cost}.")


def bound_at(cost: float, bound: float) -> float:
    """For a plan that was priced again: a proof of optimality outlasts the rounding."""
    check_bound(bound, cost)
    return cost if bound >= cost * (1 - TOLERANCE) else float(bound)
