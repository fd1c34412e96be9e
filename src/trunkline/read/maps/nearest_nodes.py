"""In a table or a graph a link is no line on the ground, so a position means the nearest node."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import shapely

from trunkline.base.arrays import Floats, Ints, indices
from trunkline.base.errors import counted
from trunkline.model.geography import Geography
from trunkline.read.maps.access import REACH
from trunkline.read.maps.distant import length, too_far
from trunkline.read.maps.newcomers import Newcomers
from trunkline.read.maps.plane import Plane, Shapes
from trunkline.read.request import Reading, Wanted
from trunkline.read.tables.positions import Places


def at_nearest_nodes(
    reading: Reading,
    geography: Geography,
    plane: Plane,
    wanted: Wanted,
    skip: bool,
    notes: list[str],
) -> tuple[Reading, Wanted]:
    """A site that is too far from every node, and may be skipped, becomes a node with no link."""
    network, (demand, sources, spots, offers) = reading.network, wanted
    placed = indices(np.isfinite(geography.xy[:, 0]))
    flat = plane.flat(geography.xy[placed])
    tree, new = shapely.STRtree(shapely.points(flat)), Newcomers(network.labels, plane)
    # A backbone's cities lie far apart, and a town's junctions do not.
    limit = float(np.nanmax(np.append(geography.length, REACH)))

    def nearest(shapes: Shapes) -> tuple[Ints, Floats]:
        centres = shapely.centroid(shapes)
        found = tree.query_nearest(centres, all_matches=False)[1]
        return placed[found], plane.metres(shapely.get_coordinates(centres), flat[found])

    def labels_at(places: Places, noun: str) -> list[Hashable]:
        shapes = plane.flat_shapes(places.shapes, str(places.crs))
        nodes, metres = nearest(shapes)
        is_source, near = places is not demand, metres <= limit
        distant = indices(~near & ((places.weights > 0) | is_source))
        labels = [places.labels[row] for row in distant.tolist()]
        refused = distant if is_source or not skip else distant[:0]
        if places.revenue is not None:
            refused = refused[np.isnan(places.revenue[refused])]
        if not (near & (places.weights > 0)).any():  # with nothing left to plan
            refused, is_source = distant, True
        if len(refused):
            raise too_far(
                places.place(refused[0]),
                [places.labels[row] for row in refused.tolist()],
                shapes[refused[:1]],
                plane,
                lambda shapes: nearest(shapes)[1],
                goal="node",
                limit=limit,
                is_source=is_source,
            )
        if labels:
            stranded = replace(places, labels=labels, shapes=places.shapes[distant])
            nodes[distant] = new.add(stranded, noun, notes)
        notes.append(
            f"Put {counted(int(near.sum()), noun)} at the nearest node, "
            f"at most {length(metres[near].max(initial=0))} away."
        )
        return new.labels_of(nodes)

    if spots is not None:
        sources = labels_at(spots, "source")
    if isinstance(demand, Places):
        demand = demand.at(labels_at(demand, "site"))
    offers = tuple(
        each._replace(labels=labels_at(each.places, "candidate"), places=None)
        if each.places
        else each
        for each in offers
    )
    added = plane.back(shapely.get_coordinates(shapely.centroid(new.shapes)))
    geography = replace(geography, xy=np.concatenate((geography.xy, added)))
    network = replace(network, labels=new.labels)
    return replace(reading, network=network, geography=geography), Wanted(
        demand, sources, None, offers
    )
