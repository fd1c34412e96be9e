"""Hands a file to the opener of its format, and turns whatever goes wrong into a message."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.read.files.kinds import ARCHIVES, JSON, PARQUET, SQLITE
from trunkline.read.files.remarks import remarks
from trunkline.read.files.scratch import scratch_folder
from trunkline.read.files.text import read_bytes
from trunkline.read.layers.archives import unpacked
from trunkline.read.layers.binary import open_flatgeobuf, open_geodatabase, open_shapefile
from trunkline.read.layers.database import open_database
from trunkline.read.layers.dxf import open_dxf
from trunkline.read.layers.gdal import ANY_SHAPE, Opening, Stock, Stored
from trunkline.read.layers.geojson import open_geojson
from trunkline.read.layers.kml import open_kml
from trunkline.read.layers.parquet import open_parquet

_OPENERS: dict[str, Callable[[Path, Opening], Stock]] = {
    **dict.fromkeys(SQLITE, open_database),
    **dict.fromkeys(JSON, open_geojson),
    **dict.fromkeys(PARQUET, open_parquet),
    ".shp": open_shapefile,
    ".fgb": open_flatgeobuf,
    ".gdb": open_geodatabase,
    ".kml": open_kml,
    ".dxf": open_dxf,
}
_COPY = re.compile(r"(?:\w+:)?\S*trunkline-copy-\w+[/\\]\d+(?:\.\w+)?'?")
_MOST_REMARKS = 3


@contextmanager
def layers_of(path: Path, role: str, has_crs: bool, notes: list[str]) -> Iterator[Stock]:
    """The layers can be read inside this context only."""
    require("geopandas", "Reading a map")
    require("pyogrio", "Reading a map")
    if path.suffix.lower() != ".gdb" or not os.path.isdir(path):
        read_bytes(path, 1)
    try:
        with scratch_folder() as scratch, remarks() as caught:
            opening = Opening(str(path), path.stem, scratch, notes, has_crs)
            if (suffix := path.suffix.lower()) in ARCHIVES:
                yield _archived(path, opening)
            else:  # a link's side files lie beside its target
                yield _OPENERS[suffix](path.resolve(), opening)
    except MemoryError:
        raise
    except InputError as error:
        if _COPY.search(str(error)):
            raise InputError(_COPY.sub(lambda _: str(path), str(error), 1)) from None
        raise
    except Exception as error:  # GDAL, GEOS, PROJ, Arrow and pandas each have their own
        reason = _COPY.sub("it", str(error).partition(";")[0])[:300]
        raise InputError(
            f"{path}: this cannot be read as a map ({reason}). "
            "Check that it is whole, or export it again."
        ) from None
    said = dict.fromkeys(_COPY.sub("it", str(w)) for w in caught if isinstance(w, RuntimeWarning))
    notes += [f"While reading the {role}: {each[:300]}" for each in list(said)[:_MOST_REMARKS]]


def _archived(path: Path, opening: Opening) -> Stock:
    """A layer goes by its own name, or by its file's too where that repeats."""
    found, copies = [], unpacked(path, opening.name, opening.scratch)
    for member, copy in copies.items():
        inner = replace(opening, name=f"{opening.name}, {str(member)!r}", stem=member.stem)
        try:
            stock = _OPENERS[copy.suffix](copy, inner)
        except InputError as error:
            if len(copies) == 1:
                raise
            is_stray = copy.suffix in (".json", ".db", ".kml")  # as likely to be no map at all
            stock = {} if is_stray else {member.stem: _faulty(error)}
        found += [(member, name, stored) for name, stored in stock.items()]
    uses = Counter(name for _, name, _ in found)
    return {name if uses[name] == 1 else f"{member}/{name}": each for member, name, each in found}


def _faulty(error: InputError) -> Stored:
    """A fault in one layer is raised only if that layer is read."""

    def read() -> None:
        raise error

    return Stored(ANY_SHAPE, read)
