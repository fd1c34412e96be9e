import json
import runpy
from collections import Counter

import geopandas
import openpyxl
import pytest

import trunkline
from drawn import village
from problems import ROOT
from scenario_runs import run
from trunkline.options.option import flag_of
from trunkline.options.problem import LIMITS, TIERS

FIBRE = ROOT / "examples" / "catalogues" / "fibre.csv"
DIG = ROOT / "examples" / "tutorial" / "dig.csv"
pytestmark = pytest.mark.filterwarnings("ignore::trunkline.InputWarning")


def plan_with(desktop, town, out, environment=(), **parameters):
    given = {"STREETS": town / "streets.gpkg", "SITES": town / "buildings.gpkg", **parameters}
    words = (f"{name}={value}" for name, value in {"OUTPUT": out / "plan.gpkg", **given}.items())
    return desktop.process("run", "trunkline:plan", "--", *words, **dict(environment))


def counts(legend):
    assert legend["hidden"] == 0
    return {label: count for label, (_, count) in legend["drawn"].items()}


def test_qgis_process_gives_the_plan_of_the_command_line(desktop, town, tmp_path):
    plants = geopandas.GeoDataFrame(
        {"name": ["west", "east"], "open_cost": [900.0, 700.0]},
        geometry=geopandas.points_from_xy([-25.001, -24.999], [0, 0], crs=4326),
    )
    plants.to_file(tmp_path / "plants.gpkg")
    area = geopandas.GeoSeries.from_wkt(["POLYGON((-26 -1,-24 -1,-24 0.002,-26 0.002,-26 -1))"])
    area.set_crs(4326).to_file(tmp_path / "area.gpkg")
    title = "--json; $(touch x) \N{EURO SIGN}"
    result = plan_with(
        desktop,
        town,
        tmp_path,
        **{"CANDIDATES": tmp_path / "plants.gpkg", "AREA": tmp_path / "area.gpkg"},
        **{"CATALOGUE": FIBRE, "DIG_PRICES": DIG, "DIG_PRICE": 25, "DEMAND_FIELD": "flats"},
        **{"REVENUE": 300, "YEARS": 20, "DISCOUNT_RATE": 5, "COVERAGE": 50, "TITLE": title},
        **{"PLAN": tmp_path / "plan.json", "WORKBOOK": tmp_path / "bill.xlsx"},
    )
    assert result.returncode == 0, result.stderr
    problem = [town / "streets.gpkg", "--demands", town / "buildings.gpkg", "--dig-price", 25]
    problem += ["--sources", tmp_path / "plants.gpkg", "--area", tmp_path / "area.gpkg"]
    problem += ["--catalogue", FIBRE, "--dig-prices", DIG, "--demand-column", "flats"]
    problem += ["--revenue", 300, "--years", 20, "--discount-rate", 0.05, "--coverage", 0.5]
    expected = json.loads(run("solve", *problem, "--json").stdout)
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["links"]
    assert plan["unserved"]
    assert plan | {"seconds": 0, "details": {}} == expected | {"seconds": 0, "details": {}}
    assert openpyxl.load_workbook(tmp_path / "bill.xlsx")["Summary"]["A1"].value == title


def test_our_error_is_the_tools_and_a_missing_program_says_how_to_get_it(desktop, town, tmp_path):
    parameters = {"SOURCE_POINT": "-25,0 [EPSG:4326]", "BUY_PRICE": 9}
    result = plan_with(desktop, town, tmp_path, **parameters)
    assert result.returncode != 0
    assert "--rent-price and --buy-price go together" in result.stderr
    result = plan_with(desktop, town, tmp_path, {"PATH": "/usr/bin:/bin"}, **parameters)
    assert "trunkline was not found. Install it" in result.stderr
    assert not (tmp_path / "plan.gpkg").exists()


def test_the_dialog_takes_layers_as_they_are_held_and_loads_styled_ones(desktop, town, tmp_path):
    found = desktop.session("as_held", town, tmp_path)
    streets, sites = (geopandas.read_file(town / f"{n}.gpkg") for n in ("streets", "buildings"))
    problem = trunkline.read_problem(
        streets[1:],
        demands=sites[sites["flats"] == 1],
        source_at=(-25, 0),
        catalogue=[("it's", 3, 2.5, 0), ("big", None, 4, 0)],
        dig_price=30,
        skip_unreachable=True,
    )
    plan = trunkline.read_plan(tmp_path / "plan.json")
    assert plan.cost == pytest.approx(trunkline.solve(problem).cost, rel=1e-6)
    assert counts(found["layers"]["Links"]) == Counter(k.size for k in plan.links if k.cost)
    assert sum(counts(found["layers"]["Sites"]).values()) == (sites["flats"] == 1).sum()
    assert counts(found["layers"]["Sources"]) == {"Source": 1}
    assert "elsewhere solve" in found["log"]
    assert "proven optimal" in found["log"].replace("\N{NO-BREAK SPACE}", " ")
    assert "a_b (selection)" in (tmp_path / "report.html").read_text("utf-8")


def test_cancel_keeps_the_best_plan_and_warnings_reach_the_log(desktop, tmp_path):
    town_layers = runpy.run_path(ROOT / "examples" / "town_map.py")["town_layers"]
    streets, buildings = town_layers(nodes=8000, buildings=1500)
    streets.to_file(tmp_path / "streets.gpkg")
    buildings.to_file(tmp_path / "buildings.gpkg")
    found = desktop.session("cancelled", tmp_path, FIBRE, tmp_path)
    plan = trunkline.read_plan(tmp_path / "plan.json")
    assert plan.status == "interrupted"
    assert counts(found["layers"]["Links"]) == Counter(k.size for k in plan.links if k.cost)
    assert "Joined streets" in found["log"]


def test_compiling_is_shown_but_neither_moves_the_bar_nor_passes_for_an_error(desktop):
    lines = "Compiling kernels.", "progress: Compiling 8.0 s", "progress: Solving 1.0 s"
    assert desktop.session("heard", *lines) == {
        "error": "",
        "calls": [
            ["pushInfo", "Compiling kernels."],
            ["setProgressText", "Compiling 8.0 s"],
            ["setProgress", 10],
            ["setProgressText", "Solving 1.0 s"],
        ],
    }


def test_geopackages_open_styled_with_every_feature_drawn(desktop, town, tmp_path):
    trunkline.write_plan(trunkline.solve(village()), tmp_path / "plain.gpkg")
    problem = trunkline.read_problem(
        town / "streets.gpkg",
        demands=town / "buildings.gpkg",
        source_at=(-25, 0),
        M=3,
        facilities=[{"lon": -25.002, "lat": 0.001, "open_cost": 1}],
        coverage=0.6,
    )
    trunkline.write_plan(plan := trunkline.solve(problem), tmp_path / "chosen.gpkg")
    shares = [0.3, 0.8]
    trunkline.write_sweep(shares, trunkline.sweep(problem, coverages=shares), tmp_path / "all.gpkg")
    paths = (tmp_path / f"{name}.gpkg" for name in ("plain", "chosen", "all"))
    plain, chosen, swept = desktop.session("opened", *paths)
    assert counts(plain["links"]) == {"Bought": 2, "Already owned": 1, "Rented": 2}
    assert len({colour for colour, _ in plain["links"]["drawn"].values()}) == 3
    assert counts(plain["sites"]) == {"Served": 2, "Not served": 1}
    left_out = len(plan.unserved)
    assert counts(chosen["sites"]) == {"Served": 15 - left_out, "Left out by choice": left_out}
    assert sum(counts(chosen["sources"]).values()) == len(plan.opened)
    assert sum(counts(swept["sites"]).values()) == 15
    assert sum(counts(swept["links"]).values()) > 0


def test_every_limit_and_tier_is_an_input(desktop):
    assert {flag_of(name) for name in (*LIMITS, *TIERS)} <= set(desktop.session("flags"))


def test_the_dialog_loads_both_tiers_the_stations_and_their_areas(desktop, town, tmp_path):
    layers = desktop.session("two_tiers", town, FIBRE, tmp_path, "400")["layers"]
    plan = trunkline.read_plan(tmp_path / "plan.json")
    drawn, cabinets = counts(layers["Links"]), sum(o.kind == "facility" for o in plan.opened)
    feeders = sum(count for label, count in drawn.items() if "feeder" in label.lower())
    tiers = Counter(link.tier for link in plan.links if link.length)
    assert tiers == {"feeder": feeders, "distribution": sum(drawn.values()) - feeders}
    assert counts(layers["Sources"]) == {"Source": 1, "Facility": cabinets}
    assert sum(counts(layers["Areas"]).values()) == cabinets > 1
    assert max(site.route for site in plan.sites) <= 400


def test_no_plan_is_explained_in_the_words_of_the_dialog(desktop, town, tmp_path):
    found = desktop.session("two_tiers", town, FIBRE, tmp_path, "1")
    assert "No plan keeps the limits. This is proved." in found["log"]
    assert 'Nothing was written. Here, --reach is "Reach: the longest' in found["log"]
    assert "Traceback" not in found["log"]
    assert (found["layers"], list(tmp_path.iterdir())) == ({}, [])


def test_limits_in_the_engineers_terms_reach_the_program(desktop, town, tmp_path):
    cables = ROOT / "examples" / "catalogues" / "cables.csv"
    limits = {"VOLTAGE": 400, "POWER_FACTOR": 0.9, "MAX_DROP": 3, "MAX_PARALLEL": 2}
    limits |= {"SIMULTANEITY": 0.2, "SIMULTANEITY_EXPONENT": 0.75, "SITE_COST": 70}
    given = {"SOURCE_POINT": "-25,0 [EPSG:4326]", "CATALOGUE": cables, "DIG_PRICE": 40}
    given |= {"DEMAND_FIELD": "flats", "CONSUMERS_FIELD": "flats", "SPARE": 20, "TIME_LIMIT": 2}
    result = plan_with(desktop, town, tmp_path, PLAN=tmp_path / "plan.json", **given, **limits)
    assert result.returncode == 0, result.stderr
    problem = trunkline.read_problem(
        town / "streets.gpkg",
        demands=town / "buildings.gpkg",
        source_at=(-25, 0),
        catalogue=cables,
        dig_price=40,
        demand_column="flats",
        consumers_column="flats",
        spare=0.2,
        **{name.lower(): value for name, value in limits.items()},
    )
    assert trunkline.verify(problem, trunkline.read_plan(tmp_path / "plan.json")) == []
    assert "--spare=0.2 " in result.stdout
