"""GeoPackage, SpatiaLite and SQLite. A database can hold tables that stand for other files."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from trunkline.base.errors import InputError, quoted
from trunkline.read.files.kinds import another_format, cut_off, side_files
from trunkline.read.files.text import read_bytes
from trunkline.read.layers.gdal import Opening, Stock, gdal_layers

_HEADER = b"SQLite format 3\0"
_COMMENT = re.compile(r"/\*.*?\*/|--[^\n]*", re.DOTALL)
_INDEX = re.compile(
    r"""create\s+virtual\s+table\s+(?:"[^"]*"|'[^']*'|\[[^]]*]|`[^`]*`|\w+)\s+using\s+"""
    r"(?:rtree|fts\d|virtual(?:spatialindex|elementary|knn2?))\b",
    re.IGNORECASE,
)
_REACHING_OUT = re.compile(
    r"\b(?:ogr_\w+|gdal_\w+|load_extension|\w+fromfile|xb_loadxml|import\w+|eval)\W*\(|\brecursive\b",
    re.IGNORECASE,
)


def open_database(path: Path, opening: Opening) -> Stock:
    header, sides, suffix = read_bytes(path, 100), side_files(path), path.suffix.lower()
    if not header.startswith(_HEADER):
        raise another_format(opening.name)
    page, pages = (int.from_bytes(header[a:b], "big") for a, b in ((16, 18), (28, 32)))
    if not sides and path.stat().st_size < max(512, pages * (65_536 if page == 1 else page)):
        raise cut_off(opening.name)
    for kind, name, sql in _schema(path, has_log=bool(sides)):
        is_virtual = _COMMENT.sub(" ", sql).lower().split()[1:2] == ["virtual"]
        if _REACHING_OUT.search(sql) if kind == "view" else is_virtual and not _INDEX.match(sql):
            raise InputError(
                f"{opening.name}: its {kind} {quoted(name)} may read other files or run without "
                "end, and is not followed. Export the layers that you need to a new file."
            )
    source = opening.scratch.plain(path, suffix, sides)
    return gdal_layers(source, opening, limited=suffix != ".gpkg")


def _schema(path: Path, has_log: bool) -> list[tuple[str, str, str]]:
    """Opened so that nothing is written beside the file. A drive or a share follows the slashes."""
    place = quote(os.fsencode(path.as_posix()), safe="/:")
    address = f"file://{'/' * (not place.startswith('/'))}{place}"
    mode = "mode=ro" if has_log else "immutable=1"
    with closing(sqlite3.connect(f"{address}?{mode}", uri=True)) as database:
        database.text_factory = lambda data: data.decode(errors="replace")
        rows = database.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL")
        return [(str(kind).lower(), str(name), str(sql)) for kind, name, sql in rows]
