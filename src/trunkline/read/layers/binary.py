"""Shapefiles, FlatGeobuf and File Geodatabases.

GDAL chooses its driver by the content, and some drivers follow pointers to other files and to
addresses. Those read text up to the first zero byte, which each of these headers has early on.
"""

from pathlib import Path
from typing import Literal

from trunkline.base.errors import InputError
from trunkline.read.files.kinds import another_format, cut_off, side_files
from trunkline.read.files.text import read_bytes
from trunkline.read.layers.gdal import Opening, Stock, gdal_layers

_SHAPEFILE = b"\0\0\x27\x0a"
_INDEX_HEADER, _INDEX_ENTRY = 100, 8  # bytes


def open_shapefile(path: Path, opening: Opening) -> Stock:
    """GDAL takes a lost tail for blanks, and does without the attributes."""
    sides = side_files(path)
    if not read_bytes(path, 4).startswith(_SHAPEFILE):
        raise another_format(opening.name)
    for ending, content in (".shx", "index"), (".dbf", "attributes"):
        if ending not in sides:
            raise InputError(
                f"{opening.name}: its {ending} file, which holds the {content}, is missing. "
                "A Shapefile needs its .shx, .dbf and .prj beside it."
            )
    for each in path, sides[".shx"]:
        if each.stat().st_size < max(_INDEX_HEADER, 2 * _number(each, 24, 28, "big")):
            raise cut_off(f"{opening.name} ({each.suffix})")
    table, count = sides[".dbf"], (sides[".shx"].stat().st_size - _INDEX_HEADER) // _INDEX_ENTRY
    rows, start, width = (_number(table, *span) for span in ((4, 8), (8, 10), (10, 12)))
    if rows != count or table.stat().st_size < max(32, start + rows * width):
        raise cut_off(f"{opening.name} (.dbf)")
    layers = gdal_layers(opening.scratch.plain(path, ".shp", sides), opening, limited=False)
    return dict(zip([opening.stem], layers.values(), strict=False))


def open_flatgeobuf(path: Path, opening: Opening) -> Stock:
    header = read_bytes(path, 12)
    if not (header.startswith(b"fgb") and header[4:7] == b"fgb" and header[11:] == b"\0"):
        raise another_format(opening.name)
    return gdal_layers(opening.scratch.plain(path, ".fgb", {}), opening, limited=False)


def open_geodatabase(path: Path, opening: Opening) -> Stock:
    if not path.is_dir():
        read_bytes(path, 1)
        raise another_format(opening.name)
    tables = [each for each in path.iterdir() if each.suffix == ".gdbtable"]
    if not (path / "a00000001.gdbtable").is_file():
        raise another_format(opening.name)
    for table in tables:
        index = table.with_suffix(".gdbtablx")
        if table.stat().st_size < max(40, _number(table, 24, 32)) or not index.is_file():
            raise cut_off(f"{opening.name} ({table.name})")
        # The index has blocks of 1,024 entries, between a header and a trailer.
        if index.stat().st_size < 16 + 1024 * _number(index, 4, 8) * _number(index, 12, 16):
            raise cut_off(f"{opening.name} ({index.name})")
    return gdal_layers(opening.scratch.plain(path, ".gdb", {}), opening, limited=True)


def _number(path: Path, start: int, end: int, order: Literal["little", "big"] = "little") -> int:
    return int.from_bytes(read_bytes(path, end)[start:], order)
