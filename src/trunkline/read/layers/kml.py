"""KML. GDAL gets a copy with only shapes and attributes, as it would follow some of the links."""

from pathlib import Path
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from trunkline.base.errors import InputError, counted
from trunkline.read.files.kinds import another_format
from trunkline.read.files.limits import MOST_KML_TAGS, check_count, refuse_entities
from trunkline.read.files.text import read_text
from trunkline.read.layers.gdal import Opening, Stock, Stored, gdal_layers

_KEPT = {
    *("kml", "Document", "Folder", "Placemark", "name", "description", "address"),
    *("Schema", "SimpleField", "ExtendedData", "Data", "value", "SchemaData", "SimpleData"),
    *("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "coordinates"),
    *("outerBoundaryIs", "innerBoundaryIs"),
}
_DRAWING_STYLE = (
    *("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility"),
    *("drawOrder", "icon"),
)
_DEEPEST = 90  # libkml gives up at 100


def open_kml(path: Path, opening: Opening) -> Stock:
    text, links = bare_kml(read_text(path), opening.name)
    if links:
        opening.notes.append(
            f"{opening.name} has {counted(links, 'network link')}, which were not followed. "
            "To plan with what they show, save that in the file."
        )
    if "<Placemark" not in text:
        raise InputError(
            f"{opening.name}: there are no placemarks, and links to other files are not followed. "
            "Save the shapes themselves as KML."
        )
    copy = opening.scratch.new(".kml")
    copy.write_bytes(text.encode())
    return {
        opening.stem if name == copy.stem else name: _unstyled(stored)
        for name, stored in gdal_layers(copy, opening, limited=False).items()
    }


def bare_kml(text: str, name: str) -> tuple[str, int]:
    """The document without styles, overlays and links, and the number of network links."""
    refuse_entities(name, text)
    check_count(name, text.count("<"), MOST_KML_TAGS, "tags")
    copy, parser = _Copy(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = copy.start, copy.end
    parser.CharacterDataHandler = copy.text
    try:
        parser.Parse(text.lstrip(), True)
    except (expat.ExpatError, UnicodeError) as error:
        raise InputError(
            f"{name}: this cannot be read as KML ({error}). "
            "Check that the file is not cut off, or export it again."
        ) from None
    return "".join(copy.parts), copy.links


class _Copy:
    def __init__(self, name: str) -> None:
        self.name, self.links = name, 0
        self.parts = ['<?xml version="1.0" encoding="UTF-8"?>\n']
        self._depth = self._skipping = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if (tag == "kml") != (self._depth == 0) and not self._skipping:
            raise another_format(self.name)
        self._depth += 1
        check_count(self.name, self._depth, _DEEPEST, "levels", "Save it with fewer folders.")
        self.links += tag == "NetworkLink"
        if self._skipping or tag not in _KEPT:
            self._skipping += 1
            return
        kept = {key: value for key, value in attributes.items() if key in ("id", "name", "type")}
        if tag == "kml":
            kept = {"xmlns": "http://www.opengis.net/kml/2.2"}
        if "schemaUrl" in attributes:
            kept["schemaUrl"] = "#" + attributes["schemaUrl"].rpartition("#")[2]
        self.parts.append(f"<{tag}{''.join(f' {k}={quoteattr(v)}' for k, v in kept.items())}>")

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._skipping:
            self._skipping -= 1
        else:
            self.parts.append(f"</{tag.rpartition(':')[2]}>")

    def text(self, data: str) -> None:
        if not self._skipping:
            self.parts.append(escape(data))


def _unstyled(stored: Stored) -> Stored:
    """GDAL gives every layer the same dozen columns, of which few are the user's."""

    def read() -> Any:
        frame = stored.read().drop(columns=list(_DRAWING_STYLE), errors="ignore")
        blank = [c for c in ("id", "Name", "description") if c in frame and frame[c].isna().all()]
        return frame.drop(columns=blank)

    return Stored(stored.shapes, read)
