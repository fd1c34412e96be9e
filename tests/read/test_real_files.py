"""Files that other programs wrote. They are not part of the project, and may be absent."""

import gzip
import warnings

import pandas as pd
import pyogrio
import pytest

from drawings import quietly
from problems import ROOT
from trunkline import InputError, solve, verify

FORMATS = ROOT.parent / "shared" / "data" / "formats"
NUMBERED = {"source": "0", "demands": pd.DataFrame({"node": ["3", "7"]})}

pytestmark = pytest.mark.skipif(not FORMATS.is_dir(), reason="../shared/data/formats is absent")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("krems.osm.gz", {"source_at": (15.6098, 48.4109)}),
        ("Helsinki.osm.pbf", {"source_at": (24.944, 60.171)}),
        ("bubenec.gpkg", {"source_at": (14.403, 50.103), "demand_layer": "buildings"}),
        ("soho/Soho_Network.shp", {"source": "site 1", "demands": FORMATS / "soho/SohoPeople.shp"}),
        ("geodanet/streets.shp", {"source": "site 1", "demands": FORMATS / "geodanet/crimes.shp"}),
        (
            "piedmont.graphml",
            {"source_at": (-122.23, 37.82), "demands": pd.DataFrame({"node": [53017091]})},
        ),
        ("Arpanet19719.gml", NUMBERED),
        ("sndlib-germany50.txt", {}),
        ("sndlib-ta1.txt", {}),
    ],
)
def test_a_real_file_gives_a_sound_plan(name, options):
    problem = quietly(FORMATS / name, M=30, **options)
    plan = solve(problem, method="boosted" if name.startswith("sndlib") else "sample", samples=1)
    assert plan.cost > 0
    assert verify(problem, plan) == []


@pytest.mark.parametrize("name", ["Airtel.gml", "Abvt.graphml", "Kdl.graphml"])
def test_a_graph_with_neither_weights_nor_all_positions_asks_for_them(name):
    with pytest.raises(InputError, match="Give those in `nodes`"):
        quietly(FORMATS / name, M=30, **NUMBERED)


@pytest.mark.parametrize(
    ("name", "source"),
    [("krems.osm.gz", (15.6098, 48.4109)), ("Helsinki.osm.pbf", (24.944, 60.17))],
)
def test_gdals_layer_of_an_extract_has_the_extracts_streets(tmp_path, name, source):
    path = copy = FORMATS / name
    if path.suffix == ".gz":
        (copy := tmp_path / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    with warnings.catch_warnings(action="ignore"):
        lines = pyogrio.read_dataframe(copy, layer="lines", on_invalid="ignore")
    own, exported = (
        metres_by_way(quietly(streets, demands=path, source_at=source, M=5))
        for streets in (path, lines)
    )
    assert exported == pytest.approx({way: own[way] for way in exported}, abs=0.1)
    assert len(exported) > 0.97 * len(own)  # squares are in another layer


def metres_by_way(problem):
    geography = problem._data.geography
    streets = ~geography.connector
    ways = geography.link_columns["osm_id"].astype(int)[geography.link_row[streets]]
    return pd.Series(geography.length[streets]).groupby(ways).sum().to_dict()
