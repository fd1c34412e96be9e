"""Joins sites and sources that are given by position to a network."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.errors import InputError, counted
from trunkline.model.geography import Geography, SiteFeatures
from trunkline.model.network import Network
from trunkline.read.maps.access import REACH, Access, Frontage
from trunkline.read.maps.connectors import connected, typical_rates
from trunkline.read.maps.distant import length, too_far
from trunkline.read.maps.lines import Lines
from trunkline.read.maps.nearest_nodes import at_nearest_nodes
from trunkline.read.maps.newcomers import Newcomers
from trunkline.read.maps.plane import Plane, Shapes, reprojected_shapes
from trunkline.read.request import Reading
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands, Traffic
from trunkline.read.tables.positions import Places

_FRAGMENT = 0.1  # of the length of the largest network within a source's reach


def joined(
    reading: Reading,
    demand: Demands | Traffic | Places,
    sources: list[Hashable] | None,
    spots: Places | None,
    named: Places | None,
    skip: bool,
    notes: list[str],
) -> tuple[Reading, Demands | Traffic, list[Hashable] | None]:
    """The network with the places on it, and the demand and the sources by its labels.

    `spots` are the positions of sources, and `named` those of places that the demand may name.
    """
    network, geography = reading.network, reading.geography
    if geography is None or geography.crs is None:
        raise InputError(
            f"{reading.name} has no longitudes and latitudes, so nothing can be joined to it by "
            "position. Give them in `nodes`, a table of node,lon,lat, or name nodes instead."
        )
    plane = Plane(geography.crs, geography.xy)
    if reading.streets is None:
        return at_nearest_nodes(reading, geography, plane, demand, sources, spots, skip, notes)
    new = Newcomers(network.labels, plane)
    if named is not None:
        new.add_named(named)
    if isinstance(demand, Places):
        nodes = new.add(demand, "site", notes)
        wkb = shapely.to_wkb(reprojected_shapes(demand.shapes, str(demand.crs), plane.crs))
        geography = replace(
            geography, sites=SiteFeatures(nodes, demand.weights, wkb, demand.columns)
        )
        demand = Demands([new.labels[n] for n in nodes.tolist()], demand.weights, demand.place)
    if spots is not None:
        sources = [new.labels[node] for node in new.add(spots, "new", notes).tolist()]
    names = Names(new.labels, reading.aliases)
    roots = np.unique(names.find(sources or [], lambda _: "`source`"))
    ends = demand.ends if isinstance(demand, Traffic) else [(demand.labels, demand.place)]
    sites = np.setdiff1d([names.find(*end)[demand.weights > 0] for end in ends], roots)

    survey = _Survey(network, geography, plane, reading.streets.level, new)
    frontage, joining, access = survey.ways_in(roots, sites, skip, notes)
    if (rates := reading.streets.per_metre) is None:
        rates = typical_rates(network, geography.length)
        notes.append(
            f"Connectors are priced like the median street: {rates.rent:.6g} a metre to rent, "
            f"and {rates.buy:.6g} to buy."
        )
    network, geography = connected(
        network, geography, survey.lines, frontage, new, joining, access, rates
    )
    return replace(reading, network=network, geography=geography), demand, sources


class _Survey:
    """Chooses the street for each newcomer."""

    def __init__(
        self, network: Network, geography: Geography, plane: Plane, level: Bools, new: Newcomers
    ) -> None:
        if np.isnan(geography.xy[np.append(network.tail, network.head)]).any():
            raise InputError("Some nodes of the streets have no position. Give each its x and y.")
        links = np.arange(len(network.tail), dtype=np.int32)
        xy, start = geography.lines(links, network.tail, network.head)
        self.lines, self._new = Lines(plane, xy, plane.flat(xy), start), new
        on_offer = np.isfinite(np.minimum(network.rent, network.buy))
        if not on_offer.any():
            raise InputError("No street can be rented or bought. Give some a price below inf.")
        self._joinable = on_offer & level if (on_offer & level).any() else on_offer
        self._any = Frontage(self.lines, self._joinable)
        self._node_part = network.parts()
        self._part = self._node_part[network.tail]
        self._size = np.bincount(self._part, geography.length * on_offer)[self._part]
        self._has_fragments = geography.osm_credit

    def ways_in(
        self, roots: Ints, sites: Ints, skip: bool, notes: list[str]
    ) -> tuple[Frontage, Ints, Access]:
        """The newcomers among these nodes that get a connector, and where each connector runs."""
        first, shapes = self._new.first, self._new.shapes
        sources, sites = roots[roots >= first] - first, sites[sites >= first] - first
        trunks = self._trunks(shapes[sources])
        ways = trunks.access(shapes[sources])
        self._refuse_distant(sources, ways.metres, trunks, "street", is_source=True)
        frontage, goal = self._any, "street"
        if self._has_fragments:
            fed = np.append(
                self._node_part[roots[roots < first]], self._part[self.lines.line[ways.segment]]
            )
            goal = "street that reaches a source"
            if len(roots) == 0:
                fed, goal = self._part[[self._size.argmax()]], "street of the largest network"
            frontage = self._among(np.isin(self._part, fed))
        access = frontage.access(shapes[sites])
        if not skip:
            self._refuse_distant(sites, access.metres, frontage, goal, is_source=False)
        near = access.metres <= REACH
        if frontage is not self._any:
            detour = access.metres - self._any.access(shapes[sites]).metres > 0.1
            if count := int((detour & near).sum()):
                notes.append(
                    f"Joined {counted(count, 'site')} past a stray fragment to the nearest {goal}, "
                    f"at most {length(access.metres[detour & near].max())} away."
                )
        both = (np.concatenate((one, other[near])) for one, other in zip(ways, access, strict=True))
        return frontage, np.append(sources, sites[near]), Access(*both)

    def _trunks(self, sources: Shapes) -> Frontage:
        """A source on a stray fragment would cut off every site."""
        if not self._has_fragments:
            return self._any
        source, links = self._any.within_reach(sources)
        largest = np.zeros(len(sources))
        np.maximum.at(largest, source, self._size[links])
        trunks = links[self._size[links] >= _FRAGMENT * largest[source]]
        return self._among(np.isin(self._part, self._part[trunks]))

    def _among(self, links: Bools) -> Frontage:
        chosen = links & self._joinable
        if not chosen.any() or (chosen == self._joinable).all():
            return self._any
        return Frontage(self.lines, chosen)

    def _refuse_distant(
        self, newcomers: Ints, metres: Floats, frontage: Frontage, goal: str, *, is_source: bool
    ) -> None:
        new, distant = self._new, newcomers[~(metres <= REACH)]
        if len(distant):
            raise too_far(
                new.place(distant[0]),
                [new.labels[new.first + newcomer] for newcomer in distant.tolist()],
                new.shapes[distant[:1]],
                self.lines.plane,
                lambda shapes: frontage.access(shapes).metres,
                goal=goal,
                limit=REACH,
                is_source=is_source,
            )
