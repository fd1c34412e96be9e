"""Running `sweep` and `batch`, and reading what they leave."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from problems import DEMANDS, LINKS
from trunkline.cli.program import app

HEADER = "name,network,demands,source,M"
FILES = "links.csv,demands.csv,hub"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def write_table(*rows, header=HEADER):
    """In the current folder, beside the ten-node example."""
    for path in LINKS, DEMANDS:
        if not Path(path.name).exists():
            shutil.copyfile(path, path.name)
    Path("scenarios.csv").write_text("\n".join([header, *rows]), "utf-8")


def batch(*arguments, out="out"):
    return run("batch", "scenarios.csv", "--out", out, *arguments)


def summary(column, out="out"):
    with Path(out, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return [row[column] for row in csv.DictReader(file)]


def saved_plan(name, out="out"):
    return untimed(json.loads(Path(out, name, "plan.json").read_text()))


def untimed(plan):
    return {**plan, "seconds": None}


def write_shapefiles():
    """Two streets and two sites. Without the side files they have no place and no demand."""
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    corner, end, site = (15.6, 48.401), (15.602, 48.401), (15.6015, 48.4011)
    streets = {"geometry": shapely.linestrings([[(15.6, 48.4), corner], [corner, end]])}
    sites = {"homes": [9, 2], "geometry": shapely.points([corner, site])}
    for name, layer in ("streets", streets), ("sites", sites):
        geopandas.GeoDataFrame(layer, crs=4326).to_crs(3857).to_file(f"{name}.shp")


MAP_HEADER = "name,network,demands,demand-column,source-at,M,output,output"
MAP_ROW = 'map,streets.shp,sites.shp,homes,"15.6,48.4",5,plan.gpkg,report.html'
MAP_PROBLEM = [
    "streets.shp",
    "--demands=sites.shp",
    "--demand-column=homes",
    "--source-at=15.6,48.4",
]
