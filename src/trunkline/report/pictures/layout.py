"""Positions for nodes that have none, so that distances on the page follow the links' prices.

Pivot MDS (Brandes and Pich) gives the outline, and stress majorization on links and pivots the
detail. Both take time in proportion to the size of the network. A position is a complex number.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.base.graph.adjacency import Graph, build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.base.graph.union_find import components
from trunkline.model.network import Network

_Points: TypeAlias = NDArray[np.complex128]

_SMALL = 150  # up to this many nodes, every node is a pivot
_PIVOTS = 30
_WORK = 15_000_000  # distances to pivots that all rounds together may look at


def layout(network: Network, anchors: Ints) -> Floats:
    """A row (x, y) for each node, which is NaN in the parts of the network with no anchor."""
    part = components(len(network.labels), network.tail, network.head)
    kept = np.isin(part, part[anchors]) if len(anchors) else np.ones(len(part), np.bool_)
    xy = np.full((len(part), 2), np.nan)
    if kept.sum() < 2:
        xy[kept] = 0.0
        return xy
    number, links = kept.cumsum(dtype=np.int32) - 1, indices(kept[network.tail])
    ties = _ties(np.unique(part[kept], return_index=True)[1].astype(np.int32))
    graph = build_graph(
        int(kept.sum()),
        np.concatenate((number[network.tail[links]], ties[0])),
        np.concatenate((number[network.head[links]], ties[1])),
    )
    rough = network.rent if network.length is None else network.length
    length = _lengths(rough[links], 3.0 if kept.sum() <= _SMALL else 15.0)
    length = np.concatenate((length, np.full(len(ties[0]), 3.0)))
    pivots, distance = _pivots(graph, length)
    points = _relaxed(_outline(distance, pivots), graph, length, pivots, distance)
    points = _turned(points - points.mean())
    xy[kept] = np.column_stack((points.real, points.imag))
    return xy


def completed(xy: Floats, network: Network) -> Floats:
    """Put each node without a position among its neighbours, where a link leads to one with."""
    points = xy[:, 0] + 1j * xy[:, 1]
    known = ~np.isnan(points)
    graph = build_graph(len(points), network.tail, network.head)
    nearest = shortest_paths(graph, np.ones(len(network.tail)), indices(known)).origin
    free = ~known & (nearest >= 0)
    points[free] = points[nearest[free]]
    tail = _tails(graph)
    arcs = free[tail]
    tail, head, degree = tail[arcs], graph.head[arcs], np.diff(graph.first)[free]
    # Without a nudge, a dead end would come to lie on its only neighbour.
    spread = np.abs(points[known] - points[known].mean()).mean()
    nudge = 0.01 * spread * np.exp(2.4j * np.arange(free.sum())) / degree
    for _ in range(30):
        points[free] = _sums(tail, points[head], len(points))[free] / degree + nudge
    return np.column_stack((points.real, points.imag))


def _ties(leaders: Ints) -> tuple[Ints, Ints]:
    """Unseen links that hold separate parts in a grid."""
    side = math.ceil(math.sqrt(len(leaders)))
    beside = np.arange(1, len(leaders)) % side > 0
    return (
        np.concatenate((leaders[:-1][beside], leaders[:-side])),
        np.concatenate((leaders[1:][beside], leaders[side:])),
    )


def _lengths(rent: Floats, limit: float) -> Floats:
    """Rents over their median, within a factor that keeps every link visible."""
    telling = np.isfinite(rent) & (rent > 0)
    if not telling.any():
        return np.ones(len(rent))
    return np.clip(np.where(telling, rent / np.median(rent[telling]), 1.0), 1 / limit, limit)


def _pivots(graph: Graph, length: Floats) -> tuple[Ints, Floats]:
    """Nodes far from each other, and a row of distances from each."""
    nodes = len(graph.first) - 1
    pivots = np.zeros(nodes if nodes <= _SMALL else _PIVOTS, np.int32)
    distance, nearest = np.empty((len(pivots), nodes)), np.full(nodes, np.inf)
    for row in range(len(pivots)):
        pivots[row] = nearest.argmax()
        distance[row] = shortest_paths(graph, length, pivots[row : row + 1]).distance
        nearest = np.minimum(nearest, distance[row])
    return pivots, distance


def _outline(distance: Floats, pivots: Ints) -> _Points:
    centred = distance**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred @ centred.T)
    y, x = (vectors[:, -2:] / np.maximum(values[-2:], 1e-9 * values[-1]) ** 0.25).T @ centred
    points: _Points = x + 1j * y
    points *= distance.sum() / np.abs(points - points[pivots, None]).sum()
    # Nodes with the same distances start apart, as otherwise nothing would part them.
    points += 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(len(points)))
    return points


def _relaxed(
    points: _Points, graph: Graph, length: Floats, pivots: Ints, distance: Floats
) -> _Points:
    """Each round moves every node towards the mean of where its terms would have it."""
    one, other, apart = _near_terms(graph, length)
    weight = apart**-2
    # A pivot speaks for the nodes around it, about half of which are on the near side.
    pull = max(1, len(points) / len(pivots) / 2) / np.maximum(distance, length.mean()) ** 2
    pull[distance == 0] = 0.0
    total, reach = np.bincount(one, weight, len(points)) + pull.sum(axis=0), pull * distance
    for _ in range(min(300, max(3, _WORK // distance.size))):
        wish = points[other] + apart * _direction(points[one] - points[other])
        far = (reach * _direction(points - points[pivots, None])).sum(axis=0)
        far += points[pivots].real @ pull + 1j * (points[pivots].imag @ pull)
        points = 0.2 * points + 0.8 * (_sums(one, weight * wish, len(points)) + far) / total
    return points


def _turned(points: _Points) -> _Points:
    """At the angle at which the drawing is largest on a page that is wider than high."""
    turns = (points * np.exp(1j * angle) for angle in np.linspace(0, np.pi, 36, endpoint=False))
    best: _Points = min(turns, key=lambda turn: max(np.ptp(turn.real) / 1.5, np.ptp(turn.imag)))
    return best


def _near_terms(graph: Graph, length: Floats) -> tuple[Ints, Ints, Floats]:
    """Wanted distances along each link, and between links that follow each other at a node."""
    tail, span = _tails(graph), length[graph.link]
    arc = indices((tail[:-1] == tail[1:]) & (graph.head[:-1] != graph.head[1:]))
    left, right, across = graph.head[arc], graph.head[arc + 1], 0.9 * (span[arc] + span[arc + 1])
    return (
        np.concatenate((tail, left, right)),
        np.concatenate((graph.head, right, left)),
        np.concatenate((span, across, across)),
    )


def _tails(graph: Graph) -> Ints:
    return np.repeat(np.arange(len(graph.first) - 1, dtype=np.int32), np.diff(graph.first))


def _direction(steps: _Points) -> _Points:
    unit: _Points = steps * (1 / (np.abs(steps) + 1e-12))
    return unit


def _sums(groups: Ints, points: _Points, count: int) -> _Points:
    x, y = (np.bincount(groups, part, count) for part in (points.real, points.imag))
    return np.asarray(x + 1j * y, np.complex128)
