import math
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import trunkline
from problems import TRUNK, ten_nodes, town
from trunkline import InputError, Problem, solve, verify
from trunkline.routing.outcome import Outcome
from trunkline.routing.sites.evaluate import evaluate

METHODS = ["auto", "exact", "derandomized", "sample", "boosted", "limited-independence"]


@pytest.fixture
def solve_with(monkeypatch):
    """Solve the ten nodes by a method that runs `step` and then claims `bound` for a cost of 70."""

    def run(step=lambda clock, settings: None, bound=60.0, **options):
        def method(instance, clock, settings, solver):
            step(clock, settings)
            return Outcome(evaluate(instance, np.isin(np.arange(11), TRUNK)), bound)

        monkeypatch.setattr("trunkline.methods.rent_or_buy.search.methods.from_source", method)
        return solve(ten_nodes(), **options)

    return run


def test_the_ten_node_example_matches_its_working():
    plan = solve(ten_nodes(), method="exact")
    assert (plan.cost, plan.buy_cost, plan.lower_bound, plan.status) == (70, 36, 70, "optimal")
    assert plan.bought == [("hub", "a"), ("a", "b"), ("b", "c")]
    assert [link.flow for link in plan.links] == [11, 9, 6, 3, 2, 3, 2, 1, 1]
    assert plan.route("d") == ["hub", "a", "b", "d"]
    document = plan.to_dict()
    assert (document["rent_everything_cost"], document["buy_everything_cost"]) == (108, 104)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_sound_plan(method):
    problem = town(120, 25)
    plan = solve(problem, method=method)
    assert (plan.method, verify(problem, plan)) == (method, [])


@pytest.mark.parametrize("method", METHODS)
def test_no_demand_and_no_links(method):
    problem = Problem.from_networkx(nx.empty_graph(1), source=0, demands={0: 1}, M=2)
    plan = solve(problem, method=method)
    assert (plan.cost, plan.status, plan.links) == (0, "optimal", ())
    assert "proven optimal" in plan.summary()


@pytest.mark.parametrize("method", METHODS)
def test_free_links_and_ties_give_a_tree_without_spare_links(method):
    graph = nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(graph, {e: int(i % 3 > 0) for i, e in enumerate(graph.edges)}, "weight")
    sites = {(3, 3): 2, (0, 3): 1, (2, 1): 1}
    plan = solve(Problem.from_networkx(graph, source=(0, 0), demands=sites, M=2), method=method)
    tree = nx.Graph(plan.bought + plan.rented)
    assert nx.is_tree(tree)
    assert {node for node, degree in tree.degree if degree == 1} <= {(0, 0), *sites}


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_scaling_the_prices_scales_cost_and_bound(scale):
    network, sites = ten_nodes()._data.network, ten_nodes()._data.demand
    demands = dict(zip(sites.nodes, sites.weights, strict=True))
    problem = Problem.from_arrays(
        network.tail, network.head, network.rent * scale, source=0, demands=demands, M=4
    )
    plan = solve(problem, method="exact")
    assert (plan.cost / scale, plan.lower_bound / scale) == pytest.approx((70, 70))


@pytest.mark.parametrize("method", ["sample", "derandomized"])
def test_each_tree_is_at_least_as_cheap_as_the_primal_dual(method):
    # The primal-dual tree takes two links of 5, and misses the star of three links of 3.
    links = list("abcab"), list("xxxbc"), [3, 3, 3, 5, 5]
    problem = Problem.from_arrays(*links, source="a", sites=["b", "c"], M=1)
    trees = [{}, {"steiner": "exact"}]
    trees += [{"steiner": "robins-zelikovsky", "component_size": size} for size in (3, 4)]
    plans = [solve(problem, method=method, q=1, **tree) for tree in trees]
    assert [plan.details["tree_cost"] for plan in plans] == [10, 9, 9, 9]


def test_marked_sites_are_labels():
    assert sorted(solve(ten_nodes(), method="sample", q=4).details["marked"]) == list("cdeghi")


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"bound": 70.0, "time_limit": 0}, "optimal"),
        ({"bound": math.nextafter(70, 0)}, "finished"),
        ({"bound": None}, "finished"),
        ({"gap": 0.2, "time_limit": 0}, "gap_reached"),
        ({"gap": 0.1, "time_limit": 0}, "time_limit"),
    ],
)
def test_status_says_why_the_run_ended(solve_with, options, status):
    assert solve_with(**options).status == status


def test_a_bound_above_the_cost_is_never_passed_off_as_a_proof(solve_with):
    with pytest.raises(RuntimeError, match="a bound of 71"):
        solve_with(bound=71.0)


def test_the_callback_sees_progress_and_can_stop_the_run(solve_with):
    seen = []
    plan = solve_with(
        lambda clock, settings: settings.report(80.0, 60.0),
        callback=lambda progress: seen.append(progress) or True,
    )
    assert [(p.cost, p.lower_bound, p.gap) for p in seen] == [(80, 60, 0.25)]
    assert plan.status == "interrupted"


def test_a_real_search_reports_on_the_calling_thread():
    seen = []
    plan = solve(town(), callback=lambda progress: seen.append((threading.get_ident(), progress)))
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert all(progress.lower_bound <= plan.cost * (1 + 1e-9) for _, progress in seen)


def test_ctrl_c_keeps_the_plan_and_a_second_one_raises(solve_with, monkeypatch):
    handler = signal.getsignal(signal.SIGINT)
    plan = solve_with(lambda *_: signal.raise_signal(signal.SIGINT))
    assert (plan.status, plan.cost) == ("interrupted", 70)

    def twice(*_):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("trunkline.base.interrupts._ECHO_SECONDS", math.inf)
    assert solve_with(twice).status == "interrupted"
    monkeypatch.setattr("trunkline.base.interrupts._ECHO_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        solve_with(twice)
    assert signal.getsignal(signal.SIGINT) is handler


def test_solving_off_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve, ten_nodes()).result().cost == 70


def test_a_start_is_a_plan_or_link_indexes(solve_with):
    starts = []
    for start in solve_with(), TRUNK, np.array(TRUNK):
        solve_with(lambda _, settings: starts.append(settings.start), start=start)
    assert [np.flatnonzero(start).tolist() for start in starts] == [TRUNK] * 3
    with pytest.raises(InputError, match="a plan for another network"):
        solve(town(), start=solve_with())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "Choose one of: auto, exact, derandomized, sample"),
        ({"q": 1}, "`q` has no effect on the method auto.*derandomized or sample"),
        ({"method": "exact", "samples": 5}, "`samples` has no effect"),
        ({"method": "derandomized", "gap": 0.1}, "`gap` has no effect"),
        ({"method": "sample", "start": [0]}, "`start` has no effect"),
        ({"method": "sample", "callback": print}, "`callback` has no effect"),
        ({"method": "sample", "q": 0}, "`q` must be"),
        ({"method": "sample", "samples": 0}, "`samples` must be"),
        ({"steiner": "exact"}, "`steiner` has no effect on the method auto"),
        ({"method": "sample", "steiner": "best"}, "one of: primal-dual, robins-zelikovsky, exact"),
        ({"method": "sample", "component_size": 4}, "choose `steiner` robins-zelikovsky"),
        ({"method": "sample", "component_size": 5}, "from 3 to 4"),
        ({"method": "sample", "independence": 2}, "choose `method` limited-independence"),
        ({"method": "limited-independence", "independence": 0}, "`independence` must be"),
        ({"method": "boosted", "q": 1}, "`q` has no effect on the method boosted"),
        ({"gap": 5}, "0.01 for 1%"),
        ({"time_limit": math.nan}, "`time_limit` must be"),
        ({"threads": 0}, "`threads` must be"),
        ({"seed": -1}, "`seed` must be"),
        ({"seed": 0.5}, "`seed` must be"),
        ({"start": [11]}, "from 0 to 10"),
        ({"start": [True, False]}, "indexes of links"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(ten_nodes(), **options)


def test_public_names_resolve_even_after_their_modules_are_imported():
    from trunkline.tasks.solve import solve as function

    assert trunkline.solve is function
    assert [getattr(trunkline, name).__name__ for name in trunkline.__all__] == trunkline.__all__
    assert not hasattr(trunkline, "unheard_of")


@pytest.mark.parametrize(
    ("demand", "options", "expected"),
    [
        ({"source": 0, "sites": [2]}, {"threads": 1}, ("sites", 1)),
        ({"source": 0, "sites": [2]}, {"threads": 64, "method": "sample"}, ("sample", 3)),
        ({"source": 0, "sites": [2], "dig_price": 1}, {"method": "exact"}, ("core", 3)),
        ({"any_source": True, "sites": [0, 2]}, {}, ("any-source", 3)),
        ({"pairs": [(0, 1), (2, 3)]}, {}, ("pairs", 3)),
        ({"pairs": [(0, 1), (0, 3)]}, {}, ("sites", 3)),
    ],
)
def test_a_run_compiles_ahead_for_its_kind_on_the_cores_that_it_may_use(
    monkeypatch, demand, options, expected
):
    def stop(kind, cores, _):
        raise LookupError(kind, cores)

    monkeypatch.setattr("trunkline.tasks.solve.compiling_ahead", stop)
    monkeypatch.setattr("trunkline.tasks.solve._usable_cores", lambda: 3)
    with pytest.raises(LookupError) as stopped:
        solve(Problem.from_arrays([0, 1, 2], [1, 2, 3], [1, 1, 1], M=2, **demand), **options)
    assert stopped.value.args == expected
