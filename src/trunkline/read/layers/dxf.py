"""DXF drawings. The drawing's own layers are the layers, and a block is the point where it is."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from trunkline.read.files.kinds import another_format, cut_off
from trunkline.read.files.limits import MOST_DXF_BYTES, MOST_FEATURES, check_count
from trunkline.read.files.text import read_bytes
from trunkline.read.layers.gdal import ANY_SHAPE, Opening, Stock, Stored, only_layer

WHOLE_DRAWING = "entities"
_BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
_OPENING = re.compile(rb"\s*(?:999[ \t]*\r?\n[^\n]*\n\s*)*0[ \t]*\r?\n\s*SECTION")
# Other drivers look for their signs in a file's first lines, where a comment could hold them.
_PADDING = (b"999\n" + b"-" * 200 + b"\n") * 200


def open_dxf(path: Path, opening: Opening) -> Stock:
    check_count(opening.name, path.stat().st_size, MOST_DXF_BYTES, "bytes")
    copy = opening.scratch.new(".dxf")
    copy.write_bytes(padded_dxf(read_bytes(path), opening.name))
    (stored,) = only_layer(copy, opening, WHOLE_DRAWING, INLINE_BLOCKS="NO").values()
    frame = stored.read()
    frame = frame[frame["PaperSpace"].fillna(0) == 0].reset_index(drop=True)
    frame = frame[["Layer", "Text", frame.active_geometry_name]]
    parts = {str(name): partial(_part, frame, name) for name in frame["Layer"].dropna().unique()}
    return {WHOLE_DRAWING: Stored(ANY_SHAPE, lambda: frame)} | {
        name: Stored(ANY_SHAPE, read) for name, read in parts.items() if name != WHOLE_DRAWING
    }


def padded_dxf(data: bytes, name: str) -> bytes:
    data = data.removeprefix(b"\xef\xbb\xbf")
    if not data.startswith(_BINARY) and not _OPENING.match(data[:100_000]):
        raise another_format(name)
    if not data[-1000:].rstrip(b" \t\r\n\0\x1a").endswith(b"EOF"):
        raise cut_off(name)
    if data.startswith(_BINARY):
        return data
    check_count(name, _repeats(data), MOST_FEATURES, "copies of blocks")
    return _PADDING + data.lstrip(b"\r\n")


def as_outlines(frame: Any) -> Any:
    """A drawing has a closed line where a map has a building or a district."""
    shapes = np.array(frame.geometry.array, object)
    closed = shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 3)
    shapes[closed] = [shapely.Polygon(ring.coords) for ring in shapes[closed]]
    return frame.set_geometry(shapes.tolist(), crs=frame.crs)


def _part(frame: Any, layer: str) -> Any:
    return frame[frame["Layer"] == layer]


def _repeats(data: bytes) -> int:
    """One insertion may ask for a grid of a billion copies, by its columns and its rows."""
    total = 0
    for found in re.finditer(rb"\nINSERT[ \t]*\r?\n((?:\s*[1-9]\d*[ \t]*\r?\n[^\n]*\n)*)", data):
        lines, copies = found[1].split(b"\n"), 1
        for code, value in zip(lines[::2], lines[1::2], strict=False):
            if code.strip() in (b"70", b"71") and (digits := re.match(rb"\s*\+?(\d+)", value)):
                copies = min(copies * max(1, int(digits[1][:12])), 10**12)
        total += copies
    return total
