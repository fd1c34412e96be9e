"""Lists and reads layers through GDAL, once a file is known to be what its name says."""

import itertools
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import shapely

from trunkline.base.extras import require
from trunkline.read.files.kinds import cut_off
from trunkline.read.files.limits import MOST_FEATURES, check_count
from trunkline.read.files.scratch import Scratch

ANY_SHAPE = "Unknown"
_FIRST_CORNER = {b"\1\3\0\0\0": 13, b"\1\6\0\0\0": 22}  # its offset in WKB of one or more polygons


class Stored(NamedTuple):
    shapes: str  # GDAL's name for their type
    read: Callable[[], Any]  # gives a GeoDataFrame


Stock: TypeAlias = dict[str, Stored]
"""The layers of a file, by name."""


@dataclass(frozen=True)
class Opening:
    """What the opener of any format is given beside the file, which may be a copy."""

    name: str  # of the user's file, for messages
    stem: str  # the name of a layer that has none of its own
    scratch: Scratch
    notes: list[str]
    has_crs: bool  # whether the options give one for a file that lacks it


def gdal_layers(source: object, opening: Opening, *, limited: bool, **options: str) -> Stock:
    """`limited` layers may have at most `MOST_FEATURES`, and are held to their stated count."""
    return {
        name: Stored(shapes, cache(partial(_read, str(source), name, opening, limited, options)))
        for name, shapes in _types(str(source)).items()
    }


def only_layer(source: object, opening: Opening, layer: str | None, **options: str) -> Stock:
    read = cache(partial(_read, str(source), layer, opening, False, options))
    return {opening.stem: Stored(ANY_SHAPE, read)}


def _types(source: str) -> dict[str, str]:
    pyogrio = require("pyogrio", "Reading a map")
    try:
        return {str(name): shapes for name, shapes in pyogrio.list_layers(source) if shapes}
    except pyogrio.errors.GeometryError:  # one layer of surfaces in 3D must not stop the rest
        types = {}
    for number in itertools.count():
        try:
            facts = pyogrio.read_info(source, layer=number)
        except pyogrio.errors.GeometryError:
            continue
        except pyogrio.errors.DataLayerError:  # past the last
            break
        if facts["geometry_type"]:
            types[facts["layer_name"]] = facts["geometry_type"]
    return types


def _read(
    source: str, layer: str | None, opening: Opening, limited: bool, options: dict[str, str]
) -> Any:
    pyogrio = require("pyogrio", "Reading a map")
    count = 0
    if limited:
        count = pyogrio.read_info(source, layer, force_feature_count=True, **options)["features"]
        check_count(opening.name, count, MOST_FEATURES, "features in a layer")
    frame = pyogrio.read_dataframe(
        source, layer=layer, use_arrow=False, on_invalid="fix", **options
    )
    if len(frame) < count:
        raise cut_off(opening.name)
    if "osm_way_id" in frame and (lost := frame.geometry.isna().to_numpy()).any():
        stored = pyogrio.raw.read(source, layer=layer, columns=[], **options)[2]
        frame.loc[lost, frame.active_geometry_name] = list(map(_corner, stored[lost]))
    return frame


def _corner(wkb: bytes | None) -> Any:
    """The edge of an extract may leave one corner of a building, which GEOS takes for no shape."""
    start = _FIRST_CORNER.get((wkb or b"")[:5])
    if wkb is None or start is None or len(wkb) < start + 16:
        return None
    return shapely.Point(struct.unpack_from("<2d", wkb, start))
