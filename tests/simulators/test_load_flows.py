"""Plans for generated towns, in pandapower and pandapipes. Run them with `make test-simulators`."""

import pytest

import trunkline
from drawings import layer, lon_lat
from problems import ROOT
from trunkline.generate import street_town

# Skipping all of these makes pytest fail, so `make test-simulators` cannot pass without them.
_flows = pytest.importorskip("benchmarks.simulators", reason="needs `make test-simulators`")
pipe_flow, power_flow = _flows.pipe_flow, _flows.power_flow
pytestmark = pytest.mark.filterwarnings("ignore::trunkline.InputWarning")

CATALOGUES = ROOT / "examples/catalogues"
POWER = {"catalogue": CATALOGUES / "cables.csv", "voltage": 400, "max_drop": 4}
HEAT = {"catalogue": CATALOGUES / "pipes.csv", "temperatures": (80, 50), "max_drop": 1.5}
KERBER = {"simultaneity": 0.07, "simultaneity_exponent": 0.75}


def solved(problem):
    return trunkline.solve(problem, gap=0.5, time_limit=2, threads=1)


def town_plan(seed, demand, stations=None, **options):
    """Every seventh link has no length. `stations` is the option that takes every ninth node."""
    town = street_town(120, 50, seed)
    town.length[::7] = 0
    if stations:
        options[stations] = [(node, 9000) for node in range(0, 120, 9)]
    demands = dict.fromkeys(town.sites.tolist(), demand)
    return solved(
        trunkline.Problem.from_arrays(*town[:3], source=town.source, demands=demands, **options)
    )


def drops_of(plan):
    return {str(site.node): site.drop for site in plan.sites}


@pytest.mark.parametrize(
    ("seed", "demand", "options"),
    [
        (0, 8, {}),
        (1, 20, {"power_factor": 0.85, "stations": "sources", "source_capacity": 400}),
        (2, 42, KERBER),
        (3, 20, {"stations": "facilities", "feeder_catalogue": [("20 kV", None, 30)]}),
    ],
)
def test_no_site_is_beyond_the_drop_and_no_cable_above_its_rating(seed, demand, options):
    plan = town_plan(seed, demand, **POWER, **options)
    (drops, loading), ours = power_flow(net := plan.to_pandapower()), drops_of(plan)
    assert 2 < max(drops.values()) <= 4 and loading <= 100
    assert drops == pytest.approx(ours, rel=0.05, abs=1e-6)
    assert len(net.switch) > 0 and (len(net.sgen) > 0) == ("simultaneity" in options)


def test_spare_is_free_in_the_load_flow():
    plan = town_plan(0, 30, **POWER | {"max_drop": 10}, spare="30%")
    assert 50 < power_flow(plan.to_pandapower()).loading <= 70


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {}),
        (1, {"simultaneity": 0.62}),
        (2, {"stations": "sources", "source_capacity": 900, "temperatures": (110, 60)}),
        (3, {"max_drop": 0.4}),
    ],
)
def test_the_worst_route_drops_as_the_plan_says(seed, options):
    plan = town_plan(seed, 45, **HEAT | options)
    drops, gradient = pipe_flow(plan.to_pandapipes())
    assert max(drops.values()) == pytest.approx(max(drops_of(plan).values()), rel=0.05)
    assert max(drops.values()) <= (HEAT | options)["max_drop"] * 1.02 and gradient <= 250 * 1.01


def test_pipes_side_by_side_share_their_load():
    pipes = {"catalogue": [("DN25", 200, 28.5)], "temperatures": (80, 50), "max_drop": 1}
    plan = solved(trunkline.read_problem([(0, 1, 90)], source=0, demands={1: 150}, **pipes))
    assert plan.links[0].count == 3
    assert pipe_flow(plan.to_pandapipes()).drops == pytest.approx(drops_of(plan), rel=0.06)


def test_with_no_greatest_drop_the_pump_still_reaches_every_site():
    net = town_plan(0, 45, **HEAT | {"max_drop": None}).to_pandapipes()
    worst = max(pipe_flow(net).drops.values())
    assert worst > 1.5
    assert net.circ_pump_pressure.plift_bar.max() - 1 == pytest.approx(worst, rel=0.06)


@pytest.mark.parametrize("medium", [POWER, HEAT], ids=["power", "heat"])
def test_on_a_map_an_owned_street_and_a_touching_site_drop_nothing(medium):
    streets = layer([[(0, 0), (900, 0)], [(900, 0), (900, 80)]], owned=["yes", "no"])
    sites = layer([(500, 0), (900, 80)], name=["near", "far"], demand=[500, 40])
    plan = solved(trunkline.read_problem(streets, demands=sites, source_at=lon_lat(0, 0), **medium))
    flow = power_flow(plan.to_pandapower()) if medium is POWER else pipe_flow(plan.to_pandapipes())
    assert flow.drops["near"] == pytest.approx(0, abs=1e-9)
    assert flow.drops["far"] == pytest.approx(drops_of(plan)["far"], rel=0.06)


def test_a_cable_with_no_reactance_and_a_saved_plan(tmp_path):
    cables = POWER | {"catalogue": [("bar", 9, 0.3, 0, 0.3)]}
    problem = trunkline.read_problem([("a", "b", 90)], source="a", demands={"b": 100}, **cables)
    trunkline.write_plan(plan := solved(problem), tmp_path / "plan.json")
    net = trunkline.read_plan(tmp_path / "plan.json", problem=problem).to_pandapower()
    assert power_flow(net).drops == pytest.approx(drops_of(plan), rel=0.05)


def test_an_empty_plan_is_an_empty_network():
    assert town_plan(0, 8, revenue=0, **POWER).to_pandapower().load.empty
    assert town_plan(0, 8, revenue=0, **HEAT).to_pandapipes().junction.empty
