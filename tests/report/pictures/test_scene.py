from itertools import combinations, pairwise

import numpy as np
import pytest

from drawn import placed, solved, streets, village
from problems import quick_plan, ten_nodes
from trunkline import Problem
from trunkline.report.pictures.scene import scene_of
from trunkline.report.pictures.strokes import grades, trails
from trunkline.report.usage import usage_of


def scene_for(problem):
    return scene_of(problem._data)


def path(nodes):
    return Problem.from_arrays(
        range(nodes - 1), range(1, nodes), [1] * (nodes - 1), source=0, sites=[nodes - 1], M=2
    )


def test_a_layout_recovers_the_shape_of_a_town():
    problem, true = streets(10_000, 50)
    drawn = scene_for(problem).xy
    one, other = np.random.default_rng(0).integers(len(true), size=(2, 2000))
    apart = [np.hypot(*(xy[one] - xy[other]).T) for xy in (true, drawn)]
    assert np.corrcoef(*apart)[0, 1] > 0.95


@pytest.mark.parametrize(
    "links",
    [
        [(0, 1)],
        [(0, 0), (0, 1), (0, 1)],
        [(0, leaf) for leaf in range(1, 13)],
        list(combinations(range(6), 2)),
        [(0, 1), (2, 3), (4, 5), (5, 6)],
    ],
)
@pytest.mark.parametrize("cost", [0, 1e-9, 1e12])
def test_a_layout_keeps_nodes_apart_and_is_repeatable(links, cost):
    pairs = [link for link in links if link[0] != link[1]]
    problem = Problem.from_arrays(*zip(*links, strict=True), [cost] * len(links), pairs=pairs, M=2)
    xy = scene_for(problem).xy
    assert min(np.hypot(*(a - b)) for a, b in combinations(xy, 2)) > np.ptp(xy, axis=0).max() / 20
    assert (scene_for(problem).xy == xy).all()


def test_a_layout_leaves_out_parts_with_no_demand():
    problem = Problem.from_arrays([0, 2], [1, 3], [1, 1], source=0, sites=[1], M=2)
    unplaced = np.isnan(scene_for(problem).xy[:, 0])
    assert np.array(problem._data.network.labels)[unplaced].tolist() == [2, 3]


def test_a_node_without_coordinates_goes_between_its_neighbours():
    scene = scene_for(placed(path(3), [(0, 0), (np.nan, np.nan), (10, 4)], None))
    assert scene.xy[1] == pytest.approx((5, 2), abs=0.1)
    assert "without coordinates (1)" in scene.remark


def test_the_scale_is_in_metres_on_the_ground():
    assert scene_for(village()).metres == pytest.approx(1)
    assert scene_for(village(length=village()._data.geography.length * 0.3048)).metres == 0.3048
    assert scene_for(village(crs=None)).metres is scene_for(ten_nodes()).metres is None
    north = scene_for(placed(path(2), [(10, 60), (10.1, 60)], "EPSG:4258"))
    assert (north.aspect, north.metres) == pytest.approx((2, 55_800), rel=0.005)


def test_a_network_over_the_date_line_stays_in_one_piece():
    scene = scene_for(placed(path(2), [(179.9, -17), (-179.9, -17)], "EPSG:4326"))
    assert np.ptp(scene.xy[:, 0]) == pytest.approx(0.2)


def test_trails_cover_each_link_once_and_run_on_in_one_style():
    problem, _ = streets(400, 80)
    network, usage = problem._data.network, usage_of(quick_plan(problem))
    grade = grades(usage, [usage])
    found = trails(network, usage, grade)
    assert sorted(max(i, ~i) for trail in found for i in trail) == list(range(len(usage.links)))
    assert len(found) < len(usage.links) / 2
    ends = np.column_stack((network.tail, network.head))[usage.links]
    for trail in found:
        steps = [ends[i] if i >= 0 else ends[~i][::-1] for i in trail]
        assert all(before[1] == after[0] for before, after in pairwise(steps))
        assert len({(usage.kind[max(i, ~i)], grade[max(i, ~i)]) for i in trail}) == 1


def test_more_flow_is_never_drawn_thinner():
    usage = usage_of(solved(ten_nodes()))
    steps = grades(usage, [usage])[np.argsort(usage.flow)]
    assert (np.diff(steps) >= 0).all()
    assert steps[0] < steps[-1]
