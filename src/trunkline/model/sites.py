"""The demand of a problem: its sources, and the sites that they serve."""

from dataclasses import dataclass, field

import numpy as np

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.base.errors import InputError, Place, UnreachableError, counted, listing
from trunkline.model.choices import Choices
from trunkline.model.geography import LON_LAT, Geography
from trunkline.model.network import Network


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
    choices: Choices | None = None  # only where CHOICES or prizes are given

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
) -> Sites:
    """Add up repeated sites, and make sure that each can reach a source.

    Where `sources` is `None`, the source will lie in the part of the network with most demand.
    """
    demand = np.bincount(nodes, weights, len(network.labels)).astype(np.float64)
    part = network.parts()
    if sources is None:
        sources, goal = np.empty(0, np.int32), "the part of the network with most demand"
        reached = part == part[np.bincount(part, demand)[part].argmax()]
    elif len(sources) == 0:
        raise InputError("`source` is empty. Name at least one node that serves the sites.")
    else:
        reached, goal = np.isin(part, part[sources]), "a source"
    stranded = indices((demand > 0) & ~reached)
    if len(stranded) and not skip_unreachable:
        labels = network.labels_of(stranded)
        first = int(((weights > 0) & ~reached[nodes]).argmax())
        raise UnreachableError(
            f"{place(first)}: {counted(len(labels), 'site')} cannot reach {goal}: "
            f"{listing(labels)}.{_whereabouts(geography, stranded)} Add the missing links, or plan "
            "for the rest with `skip_unreachable`.",
            labels,
        )
    served = indices((demand > 0) & reached)
    return Sites(np.unique(sources), served, demand[served], stranded)


def _whereabouts(geography: Geography | None, nodes: Ints) -> str:
    if geography is None or np.isnan(xy := geography.xy[nodes[:3]]).any():
        return ""
    unit = "longitude, latitude" if geography.crs == LON_LAT else "the input's coordinates"
    spots = "; ".join(f"{x:.9g}, {y:.9g}" for x, y in xy.round(6).tolist())
    return f" {'It lies' if len(nodes) == 1 else 'The first lie'} at {spots} ({unit})."
