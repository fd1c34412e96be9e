import pytest
import shapely

from drawings import distances, layer, notes, town
from trunkline import InputError, UnreachableError, solve
from trunkline.read.maps import repairs

MAIN = [(0, 0), (100, 0)]
CROSSING = [(50, -50), (50, 50)]


@pytest.mark.parametrize(
    ("side", "site", "metres"),
    [
        ([(100.6, 0), (200, 0)], (200, 0), 200),  # ends that just miss
        ([(50, 0), (50, 80)], (50, 80), 130),  # an end in the middle of a line
        ([(50, 0.7), (50, 80)], (50, 80), 130),  # that stops short
        ([(50, -0.7), (50, 80)], (50, 80), 130),  # that overshoots
    ],
)
def test_an_end_near_another_street_is_joined_to_it_and_reported(side, site, metres):
    problem = town([MAIN, side], [site])
    assert solve(problem).cost == pytest.approx(metres, abs=0.05)
    assert "at 1 place where an end lay within 1 m" in notes(problem)
    assert "crossing" not in notes(problem)


def test_a_wider_gap_is_left_open():
    with pytest.raises(UnreachableError):
        town([MAIN, [(101.3, 0), (200, 0)]], [(200, 0)])


def test_a_sound_drawing_is_not_repaired_and_its_links_keep_their_numbers():
    streets = [MAIN, [(100, 0), (100.4, 0)], [(100.4, 0), (150, 0), (200, 0)], [(150, 0), (150, 9)]]
    problem = town(streets, [(150, 9)])
    assert "Joined" not in notes(problem)
    assert problem._data.geography.link_row.tolist() == [0, 1, 2, 3, 2, -1, -1]


def test_streets_that_cross_are_joined():
    problem = town([MAIN, CROSSING], [(50, 50)])
    assert solve(problem).cost == pytest.approx(100, abs=0.01)
    assert "at 1 crossing" in notes(problem)


@pytest.mark.parametrize("columns", [{"bridge": ["F", "T"]}, {"TUNNEL": [None, "yes"]}])
@pytest.mark.parametrize("under", [MAIN, [(0, 0), (50, 0)]])
def test_a_bridge_or_a_tunnel_is_no_junction(columns, under):
    streets = layer(
        [under, CROSSING, [(50, 50), (50, 90)]], **{k: [*v, None] for k, v in columns.items()}
    )
    with pytest.raises(UnreachableError):
        town(streets, [(50, 90)])


def test_an_export_of_openstreetmap_keeps_its_own_junctions():
    streets = layer([MAIN, CROSSING, [(100, 0), (100, 50), (50, 50)]], osm_id=[1, 2, 3])
    problem = town(streets, [(50, 50)])
    assert solve(problem).cost == pytest.approx(200, abs=0.01)
    assert problem._data.geography.osm_credit


def test_parts_loops_heights_and_blanks():
    parts = shapely.MultiLineString([MAIN, [(100, 0), (100, 0), (100, 50)]])
    loop = [(100, 50, 7), (130, 50, 7), (130, 90, 7), (100, 50, 7)]
    problem = town([parts, None, loop, [(5, 5), (5, 5)], (1, 1)], [(130, 90)])
    assert solve(problem).cost == pytest.approx(200, abs=0.01)
    for said in (
        "1 feature with no geometry, from row 1",
        "other than lines",
        "1 street of no length",
    ):
        assert said in notes(problem)


def test_crossings_are_found_in_batches_and_limited(monkeypatch):
    across = [[(-5, y), (45, y)] for y in range(0, 50, 10)]
    grid = across + [[point[::-1] for point in line] for line in across]
    monkeypatch.setattr(repairs, "_SEGMENTS_AT_ONCE", 3)
    monkeypatch.setattr(repairs, "_PAIRS_AT_ONCE", 4)
    assert "25 crossings" in notes(town(grid, [(40, 40)]))
    monkeypatch.setattr(repairs, "MOST_CROSSINGS", 24)
    with pytest.raises(InputError, match="limit of 24 crossings"):
        town(grid, [(40, 40)])


def test_a_gap_a_little_wider_is_located_and_snap_closes_it():
    streets = [MAIN, [(102.5, 0), (200, 0)], [(0, 0), (0, 50), (200, 50), (200, 0)]]
    problem = town(streets, [(150, 0)])
    assert distances(problem) == 350
    assert "Did not join 2 ends within 2.5 m of another street, at -111.7989" in notes(problem)
    assert "give `snap` 3" in notes(problem)
    snapped = town(streets, [(150, 0)], snap=3)
    assert distances(snapped) == 150 and "Did not join" not in notes(snapped)


def test_a_short_dead_end_or_one_under_a_bridge_is_no_gap():
    streets = [MAIN, [(20, 0), (20, 3)], [(60, -3), (60, 40)], [(100, 0), (100, 42), (0, 42)]]
    assert "Did not join" not in notes(town(layer(streets, bridge=[0, 0, 0, 1]), [(9, 9)]))


def test_with_no_snap_only_ends_that_touch_are_joined():
    assert distances(town([MAIN, [(50, 0), (50, 80)]], [(50, 80)], snap=0)) == 130
    with pytest.raises(UnreachableError):
        town([MAIN, [(50, 0.5), (50, 80)]], [(50, 80)], snap=0)


@pytest.mark.parametrize("end", [(30, 0), (30, 0.6), (30, -20)])
def test_a_line_may_meet_or_cross_itself(end):
    problem = town([[(0, 0), (100, 0), (100, 60), (30, 60), end]], [(30, 40)])
    assert distances(problem) == 70


def test_a_ring_is_closed_where_its_ends_miss_and_else_left_as_it_is():
    ring = [(0, 0), (100, 0), (100, 60), (0, 60)]
    assert distances(town([[*ring, (0, 0.7)]], [(0, 30)])) == 30
    assert "Joined" not in notes(town([[*ring, (0, 0)]], [(0, 30)]))


def test_two_lines_that_end_together_near_a_third_street_are_joined_to_it():
    assert distances(town([MAIN, [(50, 0.6), (50, 80)], [(50, 0.6), (90, 80)]], [(50, 80)])) == 130
