"""A plan in the words of connected facility location."""

from collections.abc import Hashable
from dataclasses import dataclass

from trunkline.api.plan import Plan
from trunkline.base.errors import counted


@dataclass(frozen=True, eq=False, repr=False)
class Facilities:
    """What `locate_facilities` returns. Nodes appear under the caller's labels.

    `tree` joins the `open` facilities, and lists its links as `Plan.bought` does. `assignment`
    maps each site that is served to a nearest open facility. `plan` has the cost, the bound and
    the routes.
    """

    open: tuple[Hashable, ...]
    tree: list[tuple[Hashable, ...]]
    assignment: dict[Hashable, Hashable]
    plan: Plan

    def __repr__(self) -> str:
        sites = counted(len(self.assignment), "site")
        return f"<Facilities: {len(self.open):,} open for {sites}, cost={self.plan.cost}>"
