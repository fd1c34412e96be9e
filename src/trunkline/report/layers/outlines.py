"""The stations' areas as polygons that do not overlap."""

from typing import Any

import numpy as np

from trunkline.base.extras import require
from trunkline.report.pictures.areas import Areas

_GRID = 1e-3  # of the radius; points nearer than this count as one
_MOST_SAMPLES = 100_000  # added along the lines, which bounds the time for a region


def outlines(areas: Areas) -> Any:
    """Each is the ground within the radius of its links that is nearer to them than to others."""
    shapely, count = require("shapely", "A map layer"), len(areas.stations)
    shapes = np.full(count, None, object)
    if not areas.radius or not count:
        return shapes
    origin = np.nanmin(areas.points, axis=0)  # small coordinates keep the diagram exact
    points, owner = _samples(areas)
    grid, first = np.unique(
        np.rint((points - origin) / areas.radius / _GRID), axis=0, return_index=True
    )
    owner, reach = owner[first], 1 / _GRID
    frame = shapely.box(*(grid.min(axis=0) - 2 * reach), *(grid.max(axis=0) + 2 * reach))
    diagram = shapely.voronoi_polygons(shapely.multipoints(grid), extend_to=frame)
    cells = shapely.make_valid(shapely.get_parts(diagram))
    point, cell = shapely.STRtree(cells).query(shapely.points(grid), predicate="within")
    for area in range(count):
        if (own := owner == area).any():
            near = shapely.union_all(shapely.buffer(shapely.points(grid[own]), reach, quad_segs=4))
            shape = shapely.intersection(near, shapely.union_all(cells[cell[own[point]]]))
            shapes[area] = shape
    scale = areas.radius * _GRID
    placed = shapely.transform(shapes, lambda xy: (xy * scale + origin) / (1, areas.aspect))
    mended = shapely.make_valid(placed, method="structure", keep_collapsed=False)
    return np.array([_polygons(shapely, shape) for shape in mended], object)


def _samples(areas: Areas) -> tuple[Any, Any]:
    """The stations, and then points along their links, with the area of each."""
    link = np.repeat(np.arange(len(areas.owner)), np.diff(areas.start))
    tails, heads = areas.points[:-1], areas.points[1:]
    lengths = np.hypot(*(heads - tails).T)
    kept = (link[:-1] == link[1:]) & (areas.owner[link[:-1]] >= 0) & ~np.isnan(lengths)
    tails, heads, lengths, link = tails[kept], heads[kept], lengths[kept], link[:-1][kept]
    step = max(areas.radius / 2, lengths.sum() / _MOST_SAMPLES)
    counts = np.ceil(lengths / step).astype(np.int64) + 1
    segment = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / np.maximum(
        counts[segment] - 1, 1
    )
    points = tails[segment] + along[:, None] * (heads - tails)[segment]
    placed = np.flatnonzero(~np.isnan(areas.centres[:, 0]))
    return np.vstack((areas.centres[placed], points)), np.append(placed, areas.owner[link[segment]])


def _polygons(shapely: Any, shape: Any) -> Any:
    """A layer has one kind of geometry, and clipping can leave stray lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    parts = parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]
    return shapely.multipolygons(parts) if len(parts) else None
