"""The public `Plan`, and the function that loads one."""

import os
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trunkline.api.problem import Problem, data_of
from trunkline.base.errors import InputError, quoted
from trunkline.model.plan import Parents, PlanData, upstream_of
from trunkline.options.tasks import checked_currency
from trunkline.read.plan import plan_from_file
from trunkline.report.graphs import plan_graph
from trunkline.report.layers.frames import plan_layer
from trunkline.report.page.notebook import plan_table
from trunkline.report.pictures.picture import plot_plan
from trunkline.report.simulators.heat import heat_network
from trunkline.report.simulators.power import power_network
from trunkline.report.summary import summarize
from trunkline.report.tables.plan import plan_document


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(PlanData):
    """What `solve` and `read_plan` return. Nodes appear under the caller's labels.

    `objective` is `cost` plus the revenue of the sites left `unserved`, or with a budget and no
    revenue it is their demand. No plan's is below `lower_bound`, `gap` is
    `(objective - lower_bound) / objective`, and `guarantee` is the method's proven factor over the
    optimum. Each of the three is `None` where nothing is proved.
    `status` is "optimal", "gap_reached", "time_limit", "interrupted" or "finished".
    """

    def route(self, site: Hashable, to: Hashable | None = None) -> list[Hashable]:
        """The nodes from a site's source to the site, or from one end of a pair `to` the other."""
        if self._contents.routes is not None:
            return self._pair_route(site, to)
        if to is not None:
            raise InputError("This plan holds no routes for pairs. Name one site: route(site).")
        if site not in self._upstream[0] or site in self.unserved:
            raise InputError(f"The plan does not reach {quoted(site)}. Name a site that it serves.")
        nodes = [site]
        for parents in self._upstream:
            while (previous := parents.get(nodes[-1])) is not None:
                nodes.append(previous)
        return nodes[::-1]

    def summary(self, *, title: str = "", currency: str = "") -> str:
        """The costs, the savings and what is proved, in words. `currency` is a sign such as "€"."""
        return summarize(self, title, checked_currency(currency))

    def to_dict(self) -> dict[str, Any]:
        """The plan in the JSON format: plain values only, with `None` for what is not known."""
        return plan_document(self)

    def to_networkx(self) -> Any:
        """The links in use as a graph, with `index`, `action`, `flow` and `cost` on each edge.

        It is a MultiGraph with the input's keys where the input was one. Sites have a `demand`,
        sources have `source`, and nodes with coordinates have `x` and `y`.
        """
        return plan_graph(self)

    def to_geodataframe(self, layer: str = "links") -> Any:
        """The "links" in use, the "sites" or the "sources", in the input's reference system.

        Raises:
            InputError: The problem has no coordinates, or the extra `maps` is not installed.
        """
        return plan_layer(self, layer)

    def to_pandapower(self) -> Any:
        """The distribution tier as a pandapower network, ready for `pandapower.runpp`.

        Each station is an external grid at full voltage, and each site a load. A line has its
        link's index, and a link that is owned or has no length is a closed switch. With
        simultaneity, static generators make each line carry the load that it was sized for.

        Raises:
            InputError: The problem has no `voltage`, or the extra `pandapower` is not installed.
        """
        return power_network(self)

    def to_pandapipes(self) -> Any:
        """The distribution tier as a pandapipes network, ready for `pandapipes.pipeflow`.

        Each link is a supply and a return pipe, each site a heat consumer, and each station a pump
        that lifts 1 bar more than the plan's greatest drop. A site's drop is that lift less the
        pressure across its consumer. A link that is owned or has no length is one junction. With
        simultaneity, sources and sinks make each pipe carry the load that it was sized for.

        Raises:
            InputError: The problem has no `temperatures`, or the extra `pandapipes` is missing.
        """
        return heat_network(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the plan on these Matplotlib axes, or on new ones, and return the axes.

        Positions are the input's coordinates, and a network that has none is laid out.

        Raises:
            InputError: The extra `plot` is not installed.
        """
        return plot_plan(self, ax)

    def _repr_html_(self) -> str:
        return plan_table(self)

    def __repr__(self) -> str:
        return f"<Plan: cost={self.cost}, lower_bound={self.lower_bound}, status={self.status!r}>"

    def _pair_route(self, start: Hashable, end: Hashable) -> list[Hashable]:
        if end is None:
            raise InputError("This plan is for pairs. Name both ends of one: route(a, b).")
        route = (self._contents.routes or {}).get(frozenset((start, end)))
        if route is None:
            raise InputError(
                f"The plan has no traffic between {quoted(start)} and {quoted(end)}. "
                "Name a pair that it serves."
            )
        nodes = [route.origin]
        for index in route.links:
            if (link := self._contents.link_at.get(index)) is None:
                raise InputError(f"The route takes link {index}, which the plan does not list.")
            nodes.append(link.head if link.tail == nodes[-1] else link.tail)
        return nodes if route.origin == start else nodes[::-1]

    @cached_property
    def _upstream(self) -> list[Parents]:
        return upstream_of(self)


def read_plan(path: str | os.PathLike[str], *, problem: Problem | None = None) -> Plan:
    """Load a plan that was saved as JSON. Labels that were tuples are tuples again.

    Give the `problem` that it solves to draw it, or to write it as a report or a map layer.

    Raises:
        InputError: The file is not a plan in a format that this version knows, or it names links
            or nodes that `problem` does not have.
    """
    return Plan(**vars(plan_from_file(path, None if problem is None else data_of(problem))))
