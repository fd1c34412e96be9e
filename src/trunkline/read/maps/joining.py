"""Joins sites and sources that are given by position to a network."""

from dataclasses import replace

import numpy as np
import shapely

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.errors import InputError, counted
from trunkline.model.geography import Geography, SiteFeatures
from trunkline.model.network import Network
from trunkline.read.choices.offers import Offers
from trunkline.read.maps.access import REACH, Access, Frontage
from trunkline.read.maps.connectors import connected
from trunkline.read.maps.distant import length, too_far
from trunkline.read.maps.lines import Lines
from trunkline.read.maps.nearest_nodes import at_nearest_nodes
from trunkline.read.maps.newcomers import Newcomers
from trunkline.read.maps.plane import Plane, Shapes, reprojected_shapes
from trunkline.read.request import Reading, Request, Wanted
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands, Traffic
from trunkline.read.tables.positions import Places

_FRAGMENT = 0.1  # of the length of the largest network within a source's reach


def joined(
    reading: Reading, wanted: Wanted, request: Request, skip: bool
) -> tuple[Reading, Wanted]:
    """The network with the places on it, and all that is wanted by its labels."""
    (demand, sources, spots, offers), notes = wanted, request.notes
    network, geography = reading.network, reading.geography
    if geography is None or geography.crs is None:
        raise InputError(
            f"{reading.name} has no longitudes and latitudes, so nothing can be joined to it by "
            "position. Give them in `nodes`, a table of node,lon,lat, or name nodes instead."
        )
    plane = Plane(geography.crs, geography.xy)
    if reading.streets is None:
        return at_nearest_nodes(reading, geography, plane, wanted, skip, notes)
    new = Newcomers(network.labels, plane)
    if request.nodes is not None:
        new.add_named(request.nodes)
    if isinstance(demand, Places):
        nodes = new.add(demand, "site", notes)
        wkb = shapely.to_wkb(reprojected_shapes(demand.shapes, str(demand.crs), plane.crs))
        geography = replace(
            geography, sites=SiteFeatures(nodes, demand.weights, wkb, demand.columns)
        )
        demand = demand.at(new.labels_of(nodes))
    if spots is not None:
        sources = new.labels_of(new.add(spots, "new", notes))
    offers = tuple(_added(each, new, notes) for each in offers)
    names = Names(new.labels, reading.aliases)
    roots = np.unique(names.find(sources or [], lambda _: "`source`"))
    candidates = roots[:0]
    for each in offers:
        found = names.find(each.labels, each.place)
        candidates = np.append(candidates, found)
        roots = np.union1d(roots, found) if each.option == "sources" else roots
    sites, needed = _site_nodes(demand, names)
    sites, needed = np.setdiff1d(np.append(sites, candidates), roots), needed[: 0 if skip else None]
    survey = _Survey(network, geography, plane, reading.streets.level, new)
    frontage, joining, access = survey.ways_in(roots, sites, needed, candidates, notes)
    reading = replace(reading, geography=geography)
    network, geography = connected(reading, request, survey.lines, frontage, new, joining, access)
    reading = replace(reading, network=network, geography=geography)
    return reading, Wanted(demand, sources, None, offers)


def _added(offers: Offers, new: Newcomers, notes: list[str]) -> Offers:
    if offers.places is None:
        return offers
    labels = new.labels_of(new.add(offers.places, offers.noun, notes))
    return offers._replace(labels=labels, places=None)


def _site_nodes(demand: Demands | Traffic, names: Names) -> tuple[Ints, Ints]:
    """The nodes with demand, and those of them that must be served."""
    if isinstance(demand, Traffic):
        nodes = np.concatenate([names.find(*end)[demand.weights > 0] for end in demand.ends])
        return nodes, nodes
    nodes, counts = names.find(demand.labels, demand.place), demand.weights > 0
    needed = counts if demand.revenue is None else counts & np.isnan(demand.revenue)
    return nodes[counts], nodes[needed]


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
        self, roots: Ints, sites: Ints, needed: Ints, facilities: Ints, notes: list[str]
    ) -> tuple[Frontage, Ints, Access]:
        """The newcomers among these nodes that get a connector, and where each connector runs.

        `needed` and `facilities` are those of the `sites` that may not be left without one.
        """
        first, shapes = self._new.first, self._new.shapes
        has_others = bool((sites < first).any())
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
        for nodes, is_source in (facilities, True), (needed, False):
            kept = np.isin(sites + first, nodes)
            metres = access.metres[kept]
            self._refuse_distant(sites[kept], metres, frontage, goal, is_source=is_source)
        near = access.metres <= REACH
        if len(sites) and not (has_others or near[~np.isin(sites + first, facilities)].any()):
            self._refuse_distant(sites, access.metres, frontage, goal, is_source=True)
        if not near.all():
            notes.append(
                f"No {goal} lies within {length(REACH)} of "
                f"{counted(int((~near).sum()), 'site')}, which cannot be served."
            )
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
