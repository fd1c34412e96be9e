"""Time the reading of a generated city, and compare the costs of one town in three CRSs.

Run from the project's root: python -m benchmarks.maps
"""

import argparse
import math
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely

import trunkline
from benchmarks.measure import in_new_process, peak_mebibytes

DRAWN_IN = "EPSG:32612"  # metres, in Arizona
SAVED_IN = {"degrees": "EPSG:4326", "Web Mercator": "EPSG:3857", "feet": "EPSG:2223"}
CORNER = np.array([410_000.0, 3_690_000.0])
BLOCK_METRES = 90.0
LOOSE_SHARE = 0.02  # of the streets, which stop short of their junction as if drawn by hand
RUNS = 5  # of each size, of which the median counts


def write_city(path: Path, streets: int, buildings: int, crs: str) -> tuple[float, float]:
    """A crooked grid with a bend in each street, and houses along it. Returns its centre."""
    random = np.random.default_rng(0)
    side = math.ceil(math.sqrt(streets / 2)) + 1
    node = np.arange(side * side).reshape(side, side)
    xy = np.column_stack(np.divmod(node.ravel(), side)) * BLOCK_METRES + CORNER
    xy += random.uniform(-15, 15, xy.shape)
    tail = np.append(node[:-1], node[:, :-1])[:streets]
    head = np.append(node[1:], node[:, 1:])[:streets]
    bend = (xy[tail] + xy[head]) / 2 + random.uniform(-5, 5, (streets, 2))
    miss = random.uniform(-0.4, 0.4, (streets, 2)) * (random.random((streets, 1)) < LOOSE_SHARE)
    lines = shapely.linestrings(np.stack((xy[tail], bend, xy[head] + miss), axis=1))
    centres = bend[random.integers(streets, size=buildings)]
    centres += random.uniform(-30, 30, centres.shape)
    houses = shapely.box(*(centres - 5).T, *(centres + 5).T)
    for layer, shapes in ("streets", lines), ("buildings", houses):
        geopandas.GeoDataFrame(geometry=shapes, crs=DRAWN_IN).to_crs(crs).to_file(path, layer=layer)
    to_degrees = pyproj.Transformer.from_crs(DRAWN_IN, "EPSG:4326", always_xy=True)
    return to_degrees.transform(*xy.mean(0).tolist())


def read_city(path: Path, centre: tuple[float, float]) -> trunkline.Problem:
    with warnings.catch_warnings(action="ignore", category=trunkline.InputWarning):
        return trunkline.read_problem(
            path, demand_layer="buildings", source_at=centre, rent_price=0.4, buy_price=12
        )


def timed_read(warm_up: Any, city: Any) -> tuple[float, float, float]:
    """A small town goes first, so that the time to import libraries cannot flatter the ratio."""
    read_city(*warm_up)
    start, work = time.perf_counter(), time.process_time()
    read_city(*city)
    seconds, work = time.perf_counter() - start, time.process_time() - work
    return seconds, work, peak_mebibytes()


def measure_scale(folder: Path, streets: int, buildings: int) -> None:
    def city(streets: int, buildings: int) -> tuple[Path, tuple[float, float]]:
        path = folder / f"city-{streets}.gpkg"
        return path, write_city(path, streets, buildings, SAVED_IN["degrees"])

    print("| streets | buildings | seconds | CPU seconds | peak MiB |\n|---|---|---|---|---|")
    sizes = (streets // 10, buildings // 10), (streets, buildings)
    warm_up, times = city(40, 10), []
    # The sizes take turns, so that a slow spell of the machine falls on both.
    turns = [(warm_up, city(*size)) for size in sizes] * RUNS
    runs = [in_new_process(timed_read, *turn, cap=None) for turn in turns]
    for turn, size in enumerate(sizes):
        seconds, work, mebibytes = sorted(runs[turn::2])[RUNS // 2]
        times.append(seconds)
        print(f"| {size[0]:,} | {size[1]:,} | {seconds:.2f} | {work:.2f} | {mebibytes:,.0f} |")
    print(f"\nTen times the size takes {times[1] / times[0]:.1f} times as long.\n")


def compare_systems(folder: Path) -> None:
    print("| CRS | cost | metres of street |\n|---|---|---|")
    costs = []
    for name, crs in SAVED_IN.items():
        path = folder / f"{name}.gpkg"
        problem = read_city(path, write_city(path, 200, 150, crs))
        costs.append(trunkline.solve(problem, gap=0, time_limit=30, threads=1).cost)
        geography = problem._data.geography
        print(
            f"| {name} | {costs[-1]:,.2f} | {geography.length[~geography.connector].sum():,.2f} |"
        )
    print(f"\nThe costs differ by {max(costs) / min(costs) - 1:.5%}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streets", type=int, default=200_000)
    parser.add_argument("--buildings", type=int, default=100_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure_scale(Path(folder), options.streets, options.buildings)
        compare_systems(Path(folder))


if __name__ == "__main__":
    main()
