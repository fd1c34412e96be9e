import json
from pathlib import Path

import pytest

from scenario_runs import (
    MAP_HEADER,
    MAP_PROBLEM,
    MAP_ROW,
    batch,
    run,
    saved_plan,
    summary,
    untimed,
    write_shapefiles,
    write_table,
)


@pytest.fixture(autouse=True)
def beside_shapefiles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shapefiles()


def solved(ratio):
    return untimed(json.loads(run("solve", *MAP_PROBLEM, "-M", ratio, "--json").stdout))


def test_side_files_go_with_a_scenario_and_count_as_its_input():
    write_table(MAP_ROW, header=MAP_HEADER)
    assert batch().exit_code == 0
    assert saved_plan("map") == solved(5)
    assert Path("out/map/plan.gpkg").read_bytes().startswith(b"SQLite")
    batch()
    assert summary("run") == ["unchanged"]

    Path("sites.dbf").write_bytes(Path("sites.dbf").read_bytes().replace(b"  2", b"  3"))
    batch()
    assert (summary("run"), saved_plan("map")) == (["solved"], solved(5))
    assert {link["flow"] for link in saved_plan("map")["links"]} == {3, 9, 12}


def test_a_sweep_of_a_map_keeps_its_geometry():
    result = run("sweep", *MAP_PROBLEM, "--ratios", "20,5", "--json", "-o", "sweep.geojson")
    costs = [plan["cost"] for plan in json.loads(result.stdout)["plans"]]
    assert costs == pytest.approx([solved(20)["cost"], solved(5)["cost"]])
    lines = [each["geometry"] for each in json.loads(Path("sweep.geojson").read_text())["features"]]
    assert lines[0]["coordinates"][0] == pytest.approx([15.6, 48.4])
