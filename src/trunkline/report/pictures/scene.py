"""Where a drawing puts a problem's nodes and links: at their coordinates, or else in a layout."""

import math
from dataclasses import dataclass, replace

import numpy as np

from trunkline.base.arrays import Floats, Ints, Longs, indices
from trunkline.base.extras import require
from trunkline.model.geography import LON_LAT, Geography, link_geography
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.problem import ProblemData
from trunkline.report.pictures.layout import completed, layout
from trunkline.report.usage import candidates_of, ends_of

_METRES_PER_DEGREE = 111_195.0
_WIDE_DEGREES = 3.0  # of latitude, beyond which no one scale fits the whole drawing


@dataclass(frozen=True)
class Scene:
    """Positions are in the input's own coordinates, so that a plot can lie over other layers."""

    network: Network
    geography: Geography
    aspect: float = 1.0  # how much longer a unit of y is than a unit of x
    metres: float | None = None  # on the ground for each unit of x
    rough_scale: bool = False
    remark: str = ""  # what a reader must know about the positions

    @property
    def xy(self) -> Floats:
        return self.geography.xy

    def placed(self, nodes: Ints) -> Ints:
        """Those of the nodes that have a position."""
        return nodes[indices(~np.isnan(self.xy[nodes, 0]))]

    def unused(self, used: Ints) -> Ints:
        """The other links that can be drawn."""
        drawn = ~np.isnan(self.xy[self.network.tail, 0] + self.xy[self.network.head, 0])
        drawn[used] = False
        return indices(drawn)

    def lines(self, links: Ints) -> tuple[Floats, Longs]:
        return self.geography.lines(links, self.network.tail, self.network.head)


def scene_of(problem: ProblemData) -> Scene:
    """Every node that a plan could use has a position."""
    network, geography, demand = problem.network, problem.geography, problem.demand
    anchors = ends_of(problem).nodes
    if not isinstance(demand, Pairs):
        anchors = np.concatenate((anchors, demand.sources, candidates_of(problem)))
    missing = 0 if geography is None else int(np.isnan(geography.xy[:, 0]).sum())
    if geography is None or 2 * missing > len(network.labels):
        return _schematic(network, anchors)
    scene = (
        _on_the_globe(network, geography) if _in_degrees(geography) else _flat(network, geography)
    )
    if missing == 0:
        return scene
    xy = completed(scene.xy, network)
    if np.isnan(xy[anchors]).any():
        return _schematic(network, anchors)
    remark = f"Nodes without coordinates ({missing:,}) are drawn beside their neighbours."
    return replace(scene, geography=replace(scene.geography, xy=xy), remark=remark)


def _schematic(network: Network, anchors: Ints) -> Scene:
    geography = link_geography(None, layout(network, anchors), network.tail, network.head, {})
    return Scene(network, geography, remark="A schematic layout: positions are not geographic.")


def _in_degrees(geography: Geography) -> bool:
    if geography.crs in (None, LON_LAT):
        return geography.crs == LON_LAT
    return bool(require("pyproj", "Drawing this map").CRS(geography.crs).is_geographic)


def _on_the_globe(network: Network, geography: Geography) -> Scene:
    (west, south), (east, north) = np.nanmin(geography.xy, 0), np.nanmax(geography.xy, 0)
    around = _eastwards(geography.xy)
    if np.nanmax(around[:, 0]) - np.nanmin(around[:, 0]) < (east - west) / 2:  # over the date line
        bends = replace(geography.bends, xy=_eastwards(geography.bends.xy))
        geography = replace(geography, xy=around, bends=bends)
    shrink = max(0.01, math.cos(math.radians((south + north) / 2)))
    rough = bool(north - south > _WIDE_DEGREES)
    return Scene(network, geography, 1 / shrink, _METRES_PER_DEGREE * shrink, rough)


def _eastwards(xy: Floats) -> Floats:
    return np.column_stack((xy[:, 0] % 360, xy[:, 1]))


def _flat(network: Network, geography: Geography) -> Scene:
    """The links' true lengths give the scale, whatever the unit and the projection's stretch."""
    scene = Scene(network, geography)
    links = indices(geography.length > 0)
    if geography.crs is None or len(links) == 0:
        return scene
    points, start = scene.lines(links)
    steps = np.append(np.hypot(*np.diff(points, axis=0).T), 0.0)
    steps[start[1:] - 1] = 0.0
    drawn = np.add.reduceat(steps, start[:-1])
    if not (drawn > 0).any():
        return scene
    low, middle, high = np.quantile(
        geography.length[links][drawn > 0] / drawn[drawn > 0], [0.1, 0.5, 0.9]
    )
    return replace(scene, metres=float(middle), rough_scale=bool(high > 1.05 * low))
