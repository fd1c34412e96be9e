"""How a reduction says what it needs of an instance."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from trunkline.methods.presolve.reduction import Reduction
from trunkline.routing.properties import Property

_Rule = TypeVar("_Rule", bound=Callable[..., Reduction[Any]])


def needs(properties: Property) -> Callable[[_Rule], _Rule]:
    """The rule leaves an instance as it is unless that has all these `properties`."""

    def declare(rule: _Rule) -> _Rule:
        @wraps(rule)
        def guarded(reduction: Reduction[Any], *more: Any) -> Reduction[Any]:
            return rule(reduction, *more) if reduction.instance.has(properties) else reduction

        return cast(_Rule, guarded)

    return declare
