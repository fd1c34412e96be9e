"""Small maps for tests, drawn in metres east and north of a point in Arizona."""

import warnings

import geopandas
import numpy as np
import pyproj
import shapely

from trunkline import InputWarning, read_problem

GROUND = "+proj=aeqd +lon_0=-111.8 +lat_0=33.4 +datum=WGS84"
lon_lat = pyproj.Transformer.from_crs(GROUND, "EPSG:4326", always_xy=True).transform


def layer(shapes, crs="EPSG:4326", **columns):
    """A list of points is a line, and a tuple a point."""
    kinds = {list: shapely.LineString, tuple: shapely.Point}
    drawn = [kinds.get(type(shape), lambda same: same)(shape) for shape in shapes]
    return geopandas.GeoDataFrame(columns, geometry=drawn, crs=GROUND).to_crs(crs)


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
