"""Which files are maps, by their names, and which other files belong to one."""

from pathlib import Path

from trunkline.base.errors import InputError

SQLITE = ".gpkg", ".sqlite", ".sqlite3", ".db", ".spatialite"
JSON = ".geojson", ".json", ".geojsonl", ".geojsons"
PARQUET = ".parquet", ".geoparquet"
LAYERS = *SQLITE, *JSON, *PARQUET, ".shp", ".fgb", ".gdb", ".kml", ".dxf"
ARCHIVES = ".zip", ".kmz"
EXTRACTS = ".osm", ".osm.gz", ".osm.bz2", ".osm.xml", ".pbf"


def side_endings(suffix: str) -> tuple[str, ...]:
    """A database's log has the latest edits while a GIS holds the file open."""
    if suffix.lower() in SQLITE:
        return (f"{suffix.lower()}-wal",)
    return (".shx", ".dbf", ".prj", ".cpg") if suffix.lower() == ".shp" else ()


def side_files(path: Path) -> dict[str, Path]:
    """Those that are there, by their ending, which may be in any letter case."""
    if not (endings := side_endings(path.suffix)):
        return {}
    try:
        beside = sorted(each for each in path.parent.iterdir() if each.suffix.lower() in endings)
    except OSError:  # a folder may let its files be read, but not listed
        beside = [each for each in map(path.with_suffix, endings) if each.is_file()]
    # Windows ignores case, but elsewhere A.shp and a.shp are two maps.
    is_alone = not any(each.stem == path.stem for each in beside)
    stems = {each.stem for each in beside if is_alone and each.stem.lower() == path.stem.lower()}
    return {each.suffix.lower(): each for each in beside if each.stem in (path.stem, *stems)}


def another_format(name: object) -> InputError:
    return InputError(
        f"{name}: this cannot be read as a map, as it is not the kind of file that its name says. "
        "Check that it is whole, or export it again."
    )


def cut_off(name: object) -> InputError:
    return InputError(f"{name}: this cannot be read, as it is cut off or damaged. Export it again.")
