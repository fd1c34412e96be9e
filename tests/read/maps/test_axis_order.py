"""Files hold east before north, even where their CRS is defined the other way round."""

import pytest

from drawings import layer, town
from trunkline import solve

STREET, SITE = [[(0, 0), (300, 0)]], [(200, 10)]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb"])
@pytest.mark.parametrize("crs", ["EPSG:4269", "EPSG:3035", "OGC:CRS84"])
def test_a_crs_that_lists_north_first(tmp_path, suffix, crs):
    layer(STREET, crs).to_file(path := tmp_path / f"streets{suffix}")
    assert solve(town(path, SITE), method="sample").cost == pytest.approx(210, abs=1)
