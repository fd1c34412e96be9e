"""GeoJSON and its relatives. GDAL gets a copy in UTF-8, with the driver named and no links."""

import json
import re
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError
from trunkline.read.files.kinds import another_format, cut_off
from trunkline.read.files.text import read_text
from trunkline.read.layers.gdal import Opening, Stock, Stored, only_layer

# GDAL's parser ignores case, takes single quotes, and ends a name at a zero.
_CRS = re.compile(
    r"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:["']|\\u0000)\s*(:\s*|[,}\]])?""",
    re.IGNORECASE,
)
_DRIVERS = {
    "GeoJSONSeq": re.compile(r"\A\x1e|\A\{[^\n]*\}[ \t]*\n\s*\{"),
    "TopoJSON": re.compile(r'\A\{\s*"type"\s*:\s*"Topology"|"arcs"\s*:\s*\['),
    "ESRIJSON": re.compile(r'"geometryType"\s*:\s*"esri|"(?:paths|rings)"\s*:\s*\[\s*\['),
    "JSONFG": re.compile(r'"coordRefSys"\s*:|json-fg-1'),
}
_SNIFFED = 100_000  # characters


def open_geojson(path: Path, opening: Opening) -> Stock:
    text = read_text(path).strip(" \t\n")
    if not text.startswith(("{", "\x1e")):
        raise another_format(opening.name)
    if not text.endswith("}"):
        raise cut_off(opening.name)
    text, states_crs = without_links(text, opening.name, opening.has_crs)
    driver = _driver(text[:_SNIFFED])
    copy = opening.scratch.new(".json")
    copy.write_bytes(text.encode(errors="replace"))
    options = {"DATE_AS_STRING": "YES"} if driver == "GeoJSON" else {}
    ((name, stored),) = only_layer(f"{driver}:{copy}", opening, None, **options).items()
    if states_crs or not opening.has_crs:
        return {name: stored}
    return {name: Stored(stored.shapes, lambda: _unless_degrees(stored.read()))}


def without_links(text: str, name: str, has_crs: bool) -> tuple[str, bool]:
    """The text with no `crs` that GDAL would fetch, and whether it states any other."""
    decoder, parts, done, stated = json.JSONDecoder(object_pairs_hook=tuple), list[str](), 0, False
    for found in _CRS.finditer(text):
        if found.start() < done or (found[1] or ":")[0] != ":":
            continue
        try:
            value, end = decoder.raw_decode(text, found.end() if found[1] else len(text))
        except (ValueError, RecursionError):
            if found[1] is None and text[found.start()] == "'" and _is_prose(text, found.end()):
                continue
            raise another_format(name) from None
        pairs = value if isinstance(value, tuple) else ()
        types = [str(kind).lower() for key, kind in pairs if key.lower().startswith("type")]
        if not any(kind.startswith(("link", "url")) for kind in types):
            stated = stated or bool(types)
        elif has_crs:
            parts += text[done : found.end()], "null"
            done = end
        else:
            raise InputError(
                f"{name}: its reference system is a link, which is not followed. "
                "Name it with `crs`, as in EPSG:25832."
            )
    return "".join((*parts, text[done:])), stated


def _is_prose(text: str, after: int) -> bool:
    """The word in quotes inside a text, where a key would have a colon or a comment next."""
    return text[after - 1] in " '" and text[after : after + 1] not in ("/", ":")


def _driver(opening: str) -> str:
    if '"FeatureCollection"' in opening and not _DRIVERS["JSONFG"].search(opening):
        return "GeoJSON"
    return next((name for name, sign in _DRIVERS.items() if sign.search(opening)), "GeoJSON")


def _unless_degrees(frame: Any) -> Any:
    """GeoJSON is in degrees by its standard, but many programs write any coordinates."""
    west, south, east, north = frame.total_bounds
    if not frame.crs or not frame.crs.is_geographic:
        return frame
    fits = west >= -180 and east <= 360 and south >= -90 and north <= 90
    return frame if fits else frame.set_crs(None, allow_override=True)
