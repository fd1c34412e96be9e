"""Write the map of a generated town: python examples/town_map.py FILE.gpkg [BUILDINGS]"""

import sys
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame

from trunkline.generate import street_town

CENTRE = -25.0, 0.0  # the town is made up, so it lies in the open Atlantic
SETBACK_METRES = 14.0
HALF_WIDTH_METRES = 4.0
BLOCK_METRES = 100.0
EMPTY_CORNERS = 140  # nodes with no building beside them
TREES = "Alder Ash Beech Birch Cedar Cherry Elm Fir Hazel Holly Larch Lime Maple Oak Pine Yew"


def street_names(starts: np.ndarray, ends: np.ndarray) -> tuple[list[str], list[str]]:
    """Each link's name and class. Those that run the same way between two blocks share them."""
    names, classes, trees = [], [], TREES.split()
    for start, end in zip(starts, ends, strict=True):
        across = int(abs(end - start)[0] > abs(end - start)[1])
        block = round((start + end)[across] / 2 / BLOCK_METRES)
        side = ("West", "East", "South", "North")[2 * across + (block > 0)]
        name = f"{side} {trees[abs(block) % len(trees)]} {('Road', 'Street')[across]}"
        names.append(name if block else ("Station Road", "High Street")[across])
        classes.append("primary" if block == 0 else "track" if abs(block) > 3 else "residential")
    return names, classes


def town_layers(
    centre: tuple[float, float] = CENTRE, nodes: int = 200, buildings: int = 60
) -> tuple[GeoDataFrame, GeoDataFrame]:
    """Streets with a `highway` class, and buildings with `flats`, in longitude and latitude."""
    town = street_town(nodes, buildings, seed=1)
    xy = np.column_stack((town.x, town.y))
    xy -= xy[town.source]
    lines = shapely.linestrings(np.stack((xy[town.tail], xy[town.head]), axis=1))

    # A building stands to one side of a street, near the end that is its site.
    neighbour = np.empty(nodes, int)
    neighbour[town.tail], neighbour[town.head] = town.head, town.tail
    along = xy[neighbour[town.sites]] - xy[town.sites]
    aside = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
    middles = xy[town.sites] + 0.4 * along + SETBACK_METRES * aside
    outlines = shapely.box(*(middles - HALF_WIDTH_METRES).T, *(middles + HALF_WIDTH_METRES).T)
    names, classes = street_names(xy[town.tail], xy[town.head])
    fronts = street_names(xy[town.sites], xy[neighbour[town.sites]])[0]
    columns = {
        "name": [f"{fronts[: at + 1].count(street)} {street}" for at, street in enumerate(fronts)],
        "flats": np.random.default_rng(1).choice([1, 1, 1, 2, 4, 12], buildings),
    }

    streets = {"name": names, "highway": classes}
    metres = f"+proj=aeqd +lon_0={centre[0]} +lat_0={centre[1]} +datum=WGS84"
    return (
        GeoDataFrame(streets, geometry=lines, crs=metres).to_crs("EPSG:4326"),
        GeoDataFrame(columns, geometry=outlines, crs=metres).to_crs("EPSG:4326"),
    )


def main(path: Path, count: int = 60) -> None:
    streets, buildings = town_layers(nodes=count + EMPTY_CORNERS, buildings=count)
    path.parent.mkdir(parents=True, exist_ok=True)
    streets.to_file(path, layer="streets")
    buildings.to_file(path, layer="buildings")
    print(f"Wrote {len(streets)} streets and {len(buildings)} buildings.")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not all(map(str.isdecimal, sys.argv[2:])):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
