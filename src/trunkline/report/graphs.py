"""A plan's links as a NetworkX graph, and as GraphML."""

import io
from collections.abc import Hashable
from typing import Any

import numpy as np

from trunkline.model.plan import PlanData, contents_of, facilities_of
from trunkline.model.problem import ProblemData
from trunkline.report.loads.stations import Station, stations_of
from trunkline.report.tables.columns import figures, is_gap, link_table
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import ends_of
from trunkline.report.wording import OSM_CREDIT, legible

_FIGURES = ("method", "status", "cost", "buy_cost", "rent_cost", "lower_bound", "gap")


def plan_graph(plan: PlanData) -> Any:
    import networkx as nx

    links, problem = plan.links, contents_of(plan).problem
    table = {"index": [link.index for link in links], **figures(plan)}
    if problem is not None:
        table = link_table(problem, np.array(table["index"], np.int32), figures(plan))
    is_design = contents_of(plan).format == 3
    keyed = any(link.key is not None for link in links) or "key" in table
    parallel = len({frozenset((link.tail, link.head)) for link in links}) < len(links)
    graph = nx.MultiGraph() if keyed or parallel else nx.Graph()
    graph.graph.update(_known({name: getattr(plan, name) for name in _FIGURES}))
    graph.graph["unchecked"] = unchecked(plan)
    names = [name for name in table if name not in ("from", "to", "key")]
    for row, link in enumerate(links):
        key = [link.key if keyed else link.index] if graph.is_multigraph() else []
        if key and graph.has_edge(
            link.tail, link.head, *key
        ):  # bought and rented, or in both tiers
            key = [(*key, link.tier if is_design else link.action)]
        data = _known({name: table[name][row] for name in names})
        if is_design:  # an edge has no direction of its own
            data["upstream"] = link.tail
        graph.add_edges_from([(link.tail, link.head, *key, data)])
    graph.add_nodes_from(plan.sources, source=True)
    if contents_of(plan).format > 1:
        graph.graph.update(revenue=plan.revenue, objective=plan.objective)
        graph.add_nodes_from((each.node for each in facilities_of(plan)), facility=True)
        graph.add_nodes_from((o.node, {"supply": o.flow, "cost": o.cost}) for o in plan.opened)
        graph.add_nodes_from(plan.unserved, served=False)
    for station in stations_of(plan):
        _describe_station(graph, station)
    for site in plan.sites:
        graph.add_node(site.node, fed_by=site.fed_by, route=site.route, drop=site.drop)
    if problem is not None:
        _describe_nodes(graph, problem)
    return graph


def plan_graphml(plan: PlanData) -> bytes:
    """GraphML has only text for ids, so labels with the same text get a number after it."""
    import networkx as nx

    graph = plan_graph(plan)
    plain = type(graph)(**_plain(graph.graph))
    ids: dict[Hashable, str] = {}
    for node, data in graph.nodes(data=True):
        name = label = legible(node)
        while name in plain:
            name += f"#{len(ids)}"
        ids[node] = name
        plain.add_node(name, label=label, **_plain(data))
    for tail, head, data in graph.edges(data=True):
        key = [data["index"]] if graph.is_multigraph() else []  # ids must differ across the file
        if key and plain.has_edge(ids[tail], ids[head], *key):
            key = [f"{key[0]}-{data.get('tier', data['action'])}"]
        plain.add_edges_from([(ids[tail], ids[head], *key, _plain(data))])
    buffer = io.BytesIO()
    nx.write_graphml_xml(plain, buffer, infer_numeric_types=True)
    return buffer.getvalue()


def _describe_station(graph: Any, station: Station) -> None:
    """A facility that stands at a source's node has `facility_` in front of its figures."""
    opened = station.opened
    figures = {
        **{"station": station.name, "size": opened.size, "supply": opened.flow},
        **{"load": opened.load, "capacity": station.capacity, "loading": station.loading},
        **{"splitters": station.splitters, "cost": opened.cost},
    }
    prefix = "facility_" * ("station" in graph.nodes[opened.node])
    graph.nodes[opened.node].update({prefix + name: x for name, x in _known(figures).items()})


def _describe_nodes(graph: Any, problem: ProblemData) -> None:
    ends, geography = ends_of(problem), problem.geography
    for label, demand in zip(
        problem.network.labels_of(ends.nodes), ends.demand.tolist(), strict=True
    ):
        graph.add_node(label, demand=demand)
    if geography is None:
        return
    graph.graph.update(
        _known({"crs": geography.crs, "credit": OSM_CREDIT if geography.osm_credit else None})
    )
    for label, (x, y) in zip(problem.network.labels, geography.xy.tolist(), strict=True):
        if label in graph:
            graph.nodes[label].update(_known({"x": x, "y": y}))


def _known(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if not is_gap(value)}


def _plain(data: dict[str, Any]) -> dict[str, Any]:
    return {
        legible(name): value if isinstance(value, int | float) else legible(value)
        for name, value in data.items()
    }
