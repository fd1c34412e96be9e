"""The demand of a problem: its sources, and the sites that they serve."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices
from trunkline.base.errors import InputError, Place, UnreachableError, counted, listing
from trunkline.model.catalogue import FITS
from trunkline.model.choices import Choices
from trunkline.model.geography import LON_LAT, Geography
from trunkline.model.network import Network

_MOST_DEMAND = "the part of the network with most demand"


@dataclass(frozen=True, eq=False)
class Sites:
    """Demand that any of the sources may serve. `nodes` are distinct and `weights` positive.

    With neither `sources` nor candidates, a plan chooses one node as its source. `skipped` sites
    have no route. An optional site with none stays among the `nodes`, and is never served.
    """

    sources: Ints
    nodes: Ints
    weights: Floats
    skipped: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    choices: Choices | None = None  # only where CHOICES, limits or prizes are given

    @property
    def any_source(self) -> bool:
        return len(self.sources) == 0 and (self.choices is None or self.choices.sources is None)


def checked_sites(
    network: Network,
    sources: Ints | None,
    nodes: Ints,
    weights: Floats,
    place: Place,
    skip_unreachable: bool,
    geography: Geography | None = None,
    choices: Choices | None = None,
    has_feeder: bool = False,
) -> Sites:
    """Add up repeated sites, and make sure that each that must be served can reach a source.

    Where `sources` is `None`, the source will lie in the part of the network with most demand that
    must be served. Here `choices.revenue` has an entry for every node.
    """
    demand = np.bincount(nodes, weights, len(network.labels)).astype(np.float64)
    revenue = None if choices is None else choices.revenue
    needed = demand if revenue is None else demand * np.isnan(revenue)
    anywhere = sources is None
    if sources is None:
        sources, goal = np.empty(0, np.int32), _MOST_DEMAND
        part, usable = network.parts(), np.ones(len(demand), np.bool_)
        if geography is not None:  # a site that is too far to join a street has no link
            usable = np.isin(np.arange(len(demand)), np.append(network.tail, network.head))
        fed = _near_facilities(part, choices) if has_feeder else np.ones(len(demand), np.bool_)
        usable &= fed
        held = np.bincount(part, (needed if (needed * usable).any() else demand) * usable)
        reached = (part == part[held[part].argmax()]) & fed
        goal = f"a facility in {goal}" if has_feeder else goal
    else:
        reached, goal = _reached(network, sources, choices, has_feeder)
    stranded = indices((needed > 0) & ~reached)
    if len(stranded) and not skip_unreachable:
        labels = network.labels_of(stranded)
        first = int(((weights > 0) & np.isin(nodes, stranded)).argmax())
        raise UnreachableError(
            f"{place(first)}: {counted(len(labels), 'site')} cannot reach {goal}: "
            f"{listing(labels)}.{_whereabouts(geography, stranded)} Add the missing links, or plan "
            "for the rest with `skip_unreachable`.",
            labels,
        )
    if anywhere:  # an optional site with no link must not become its own source
        stranded = indices((demand > 0) & ~reached & ((needed > 0) | ~usable))
    kept = np.setdiff1d(indices(demand > 0), stranded)
    if choices is not None:
        _check_coverage(choices.coverage, math.fsum(demand[reached]), total := math.fsum(demand))
        choices = replace(choices, revenue=None if revenue is None else revenue[kept])
        choices = replace(choices, all_demand=total)
    return Sites(np.unique(sources), kept, demand[kept], stranded, choices)


def _near_facilities(part: Ints, choices: Choices | None) -> Bools:
    assert choices is not None and choices.facilities is not None
    return np.isin(part, part[choices.facilities.nodes])


def _reached(
    network: Network, sources: Ints, choices: Choices | None, has_feeder: bool
) -> tuple[Bools, str]:
    """The nodes that some plan can serve, and the words for what they reach."""
    if choices is not None and choices.facilities is not None and not has_feeder:
        bought, rented = network.parts(network.buy), network.parts(network.rent)
        offered = choices.facilities.nodes
        ends = np.append(sources, offered[np.isin(bought[offered], bought[sources])])
        return np.isin(rented, rented[ends]), "the source, or a facility joined to it, by renting"
    if choices is not None and choices.sources is not None:
        sources = np.append(sources, choices.sources.nodes)
    if len(sources) == 0:
        raise InputError("`source` is empty. Name at least one node that serves the sites.")
    part = network.parts()
    reached = np.isin(part, part[sources])
    if has_feeder:
        return reached & _near_facilities(part, choices), "a facility that a source can feed"
    return reached, "a source"


def check_reachable_coverage(network: Network, sites: Sites) -> None:
    """For sites whose coverage was raised after they were read."""
    if (choices := sites.choices) is not None:
        if sites.any_source:
            most = np.bincount(network.parts()[sites.nodes], sites.weights).max(initial=0.0)
        else:
            has_feeder = choices.facilities is not None and network.span is not None
            reached, _ = _reached(network, sites.sources, choices, has_feeder)
            most = math.fsum(sites.weights[reached[sites.nodes]])
        _check_coverage(choices.coverage, float(most), choices.all_demand)


def _check_coverage(coverage: float, reachable: float, total: float) -> None:
    if reachable < coverage * total * (1 - FITS):
        most = math.floor(reachable / total * 10_000 * (1 + FITS)) / 100
        raise InputError(
            f"`coverage` asks for {coverage * 100:.10g}% of the demand, but only {reachable:,.10g} "
            f"of {total:,.10g} can reach a source. Ask for at most {most:g}%, or add the missing "
            "links."
        )


def _whereabouts(geography: Geography | None, nodes: Ints) -> str:
    if geography is None or np.isnan(xy := geography.xy[nodes[:3]]).any():
        return ""
    unit = "longitude, latitude" if geography.crs == LON_LAT else "the input's coordinates"
    spots = "; ".join(f"{x:.9g}, {y:.9g}" for x, y in xy.round(6).tolist())
    return f" {'It lies' if len(nodes) == 1 else 'The first lie'} at {spots} ({unit})."
