"""Small maps for tests, drawn in metres east and north of a point in Arizona."""

import os
import shutil
import warnings

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

from trunkline import InputWarning, read_problem
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths

GROUND = "+proj=aeqd +lon_0=-111.8 +lat_0=33.4 +datum=WGS84"
lon_lat = pyproj.Transformer.from_crs(GROUND, "EPSG:4326", always_xy=True).transform


def layer(shapes, crs="EPSG:4326", **columns):
    """A list of points is a line, and a tuple a point."""
    kinds = {list: shapely.LineString, tuple: shapely.Point}
    drawn = [kinds.get(type(shape), lambda same: same)(shape) for shape in shapes]
    return geopandas.GeoDataFrame(columns, range(len(drawn)), geometry=drawn, crs=GROUND).to_crs(
        crs
    )


def quietly(network, **options):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read_problem(network, **options)


def town(streets, sites, **options):
    """The source lies at the origin, and a metre costs 1 to rent and 10 to buy."""
    streets, sites = (layer(each) if isinstance(each, list) else each for each in (streets, sites))
    options = {"source_at": lon_lat(0, 0), "M": 10} | options
    return quietly(streets, demands=sites, **options)


def notes(problem):
    return " ".join(problem._data.geography.notes)


def connectors(problem):
    geography = problem._data.geography
    return sorted(np.round(geography.length[geography.connector], 2).tolist())


def distances(problem):
    """What renting every site's shortest way would cost, which needs no search."""
    network, sites = problem._data.network, problem._data.demand
    graph = build_graph(len(network.labels), network.tail, network.head)
    metres = shortest_paths(graph, network.rent, sites.sources).distance[sites.nodes]
    return pytest.approx(float(metres @ sites.weights), abs=0.2)


def save(frame, path):
    """In the format that the name says. A drawing keeps no attributes and no reference system."""
    with warnings.catch_warnings(action="ignore"):
        if path.suffix in (".zip", ".kmz"):
            inner = path.with_name(f"packed {path.name}") / "data"
            inner.mkdir(parents=True)
            save(frame, inner / f"doc{'.kml' if path.suffix == '.kmz' else '.shp'}")
            os.replace(shutil.make_archive(str(inner.parent), "zip", inner.parent), path)
        elif path.suffix == ".parquet":
            frame.to_parquet(path)
        elif path.suffix == ".dxf":
            frame.filter(["Layer", "geometry"]).to_file(path)
        else:
            driver = {".kml": "LIBKML", ".sqlite": "SQLite", ".gdb": "OpenFileGDB"}.get(path.suffix)
            (frame.to_crs(4326) if driver == "LIBKML" else frame).to_file(path, driver=driver)
    return path
