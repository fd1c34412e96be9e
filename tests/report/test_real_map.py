"""One command from an OpenStreetMap extract to all that a planner hands on."""

import csv
import json
import math

import geopandas
import openpyxl
import pytest

from problems import shared_file
from scenario_runs import run

DIG = {"steps": math.inf, "primary": 140, "residential": 70, "pedestrian": 120, "path": 25}


def test_the_layer_and_the_workbook_of_krems_give_the_plans_cost(tmp_path):
    extract, catalogue = shared_file("formats/krems.osm.gz"), shared_file("catalogues/fibre.csv")
    rules = "".join(f"highway,{kind},{price}\n" for kind, price in DIG.items())
    (tmp_path / "dig.csv").write_text(f"column,value,price\n{rules}")
    problem = [
        "--source-at=15.6035,48.4110",
        "--area=15.599,48.409,15.606,48.413",
        "--revenue=2500",
    ]
    problem += ["--catalogue", catalogue, "--dig-prices", tmp_path / "dig.csv", "--dig-price=45"]
    outputs = [f"--output={tmp_path}/plan.{kind}" for kind in ("json", "html", "gpkg", "xlsx")]
    assert run("solve", extract, *problem, "--gap=0.2", *outputs).exit_code == 0
    assert run("verify", extract, tmp_path / "plan.json", *problem).exit_code == 0
    cost = json.loads((tmp_path / "plan.json").read_text())["cost"]

    with catalogue.open() as file:
        fixed = {row["name"]: float(row["fixed"]) for row in csv.DictReader(file)}
    links = geopandas.read_file(tmp_path / "plan.gpkg", layer="links").dropna(subset="geometry")
    assert links.is_valid.all()
    price = links["highway"].map(DIG).fillna(45) + links["size"].map(fixed) * links["count"]
    assert (links.to_crs("EPSG:32633").length * price).sum() == pytest.approx(cost, rel=0.002)
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx", data_only=True)
    lines = [row for row in sheets["Bill of quantities"].values if isinstance(row[2], float | int)]
    assert sum(row[2] * row[4] for row in lines) == pytest.approx(cost)
    assert "Untere Landstraße" in [row[0] for row in sheets["Streets"].values]
