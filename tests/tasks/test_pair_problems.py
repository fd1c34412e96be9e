"""Traffic between pairs, through the public interface."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest

from pair_instances import brute_force_pairs, random_pair_instance
from problems import ROOT, shared_file
from trunkline import (
    InputError,
    Problem,
    UnreachableError,
    read_plan,
    read_problem,
    solve,
    verify,
    write_plan,
)
from trunkline.base.clock import Clock
from trunkline.report.tables.plan import plan_document
from trunkline.routing.outcome import Outcome
from trunkline.routing.pairs.evaluate import evaluate_pairs
from trunkline.translate.instances import own_instance
from trunkline.translate.plans import plan_of

EXAMPLE = ROOT / "examples" / "pairs"


def example():
    return read_problem(EXAMPLE / "links.csv", pairs=EXAMPLE / "pairs.csv", M=3)


def on_a_line(pairs, **options):
    return Problem.from_arrays(
        list("abcx"), list("bcdy"), [1, 2, 4, 1], pairs=pairs, M=3, **options
    )


def problem_of(made, pairs=None):
    if pairs is None:
        pairs = zip(made.destination, made.origin, made.weight, strict=True)
    return Problem.from_arrays(made.tail, made.head, rent=made.rent, buy=made.buy, pairs=pairs)


def quick_plan(problem):
    return solve(problem, method="boosted", samples=20)


def test_the_example_matches_its_working():
    plan = solve(example(), method="exact")
    assert (plan.cost, plan.status, plan.sources) == (40, "optimal", ())
    assert (plan.route("a", "c"), plan.route("d", "b")) == (list("axyc"), list("dyxb"))
    document = plan.to_dict()
    assert (document["rent_everything_cost"], document["buy_everything_cost"]) == (46, 39 + 3)
    assert document["routes"][0] == {"from": "a", "to": "c", "demand": 2, "links": [0, 2, 3]}


@pytest.mark.parametrize("method", ["auto", "exact", "boosted"])
def test_plans_are_sound_and_bounds_bracket_the_optimum(method):
    for seed in range(12):
        made = random_pair_instance(seed, extra_links=3, mixed=seed % 2 == 0)
        problem, optimum = problem_of(made), brute_force_pairs(made)
        plan = solve(problem, method=method, threads=1)
        assert verify(problem, plan) == []
        assert (plan.lower_bound or 0) * (1 - 1e-9) <= optimum <= plan.cost * (1 + 1e-9)


@pytest.mark.parametrize("star", [False, True])
def test_routes_add_up_to_the_flows_and_survive_a_file(tmp_path, star):
    for seed in range(40):
        made = random_pair_instance(seed, nodes=12, extra_links=9, pairs=8, mixed=seed % 2 == 0)
        pairs = [((3, site), (site, 3))[site % 2] for site in range(12)] if star else None
        problem = problem_of(made, pairs)
        plan = solve(problem, method="sample" if star else "boosted", seed=seed)
        write_plan(plan, tmp_path / "plan.json")
        saved = read_plan(tmp_path / "plan.json")
        assert verify(problem, saved) == []
        for route in plan.to_dict()["routes"]:
            nodes = plan.route(route["from"], route["to"])
            assert (nodes[0], nodes[-1]) == (route["from"], route["to"])
            assert saved.route(route["to"], route["from"]) == nodes[::-1]


@pytest.mark.parametrize("method", ["auto", "exact", "derandomized", "sample"])
def test_pairs_with_a_shared_end_cost_what_sites_do(method):
    links = list("abcx"), list("bcdy"), [1, 2, 4, 1]
    sites = Problem.from_arrays(*links, source="b", demands={"a": 5, "d": 2}, M=3)
    plan = solve(on_a_line({("a", "b"): 5, ("b", "d"): 2}), method=method)
    assert plan.cost == solve(sites, method=method).cost
    assert plan.route("d", "b") == list("dcb")


@pytest.mark.parametrize(
    "pairs",
    [
        {("a", "b"): 2, ("c", "d"): 1},
        [("a", "b"), ("b", "a"), ("c", "d"), ("a", "a", 7), ("a", "y", 0)],
        np.array([["a", "b", "2"], ["c", "d", "1"]]),
    ],
)
def test_forms_of_pairs(pairs):
    problem = on_a_line(pairs)
    assert repr(problem) == "<Problem: 6 nodes, 4 links, 2 pairs>"
    assert quick_plan(problem).cost == 6


def test_tuples_as_labels():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, 1, "weight")
    pairs = {((0, 0), (0, 2)): 5, ((2, 0), (2, 1)): 5}
    plan = pickle.loads(pickle.dumps(quick_plan(Problem.from_networkx(graph, pairs=pairs, M=2))))
    assert (plan.cost, plan.route((0, 2), (0, 0))) == (6, [(0, 2), (0, 1), (0, 0)])
    assert set(map(frozenset, plan.details["marked"])) == set(map(frozenset, pairs))


@pytest.mark.parametrize("method", ["auto", "exact", "boosted"])
def test_no_pairs_cost_nothing(method):
    plan = solve(on_a_line([]), method=method)
    assert (plan.cost, plan.status, plan.to_dict()["routes"]) == (0, "optimal", [])


def test_pairs_with_no_route_are_refused_or_listed():
    pairs = [("a", "b"), ("x", "d"), ("x", "y")]
    with pytest.raises(UnreachableError, match="no route for 1 pair") as refusal:
        on_a_line(pairs)
    plan = quick_plan(on_a_line(pairs, skip_unreachable=True))
    assert (plan.cost, plan.skipped, refusal.value.sites) == (2, *[(("x", "d"),)] * 2)
    assert "Left out 1 pair with no route: ('x', 'd')." in plan.summary()


@pytest.mark.parametrize(
    ("pairs", "options", "message"),
    [
        ([("a", "e")], {}, r"The pair \('a', 'e'\): the network has no node 'e'"),
        ([("a", "b", -1)], {}, r"The pair \('a', 'b'\): -1 is negative"),
        (["ab"], {}, "`pairs` holds 'ab'"),
        ({"a": 1}, {}, "`pairs` holds 'a'"),
        ("pairs.csv", {}, "`pairs` must be a mapping or a list"),
        ([], {"source": "a"}, "does not go with `source`"),
        ([], {"demands": {}}, "does not go with `demands`"),
        ([], {"any_source": True}, "does not go with `any_source`"),
    ],
)
def test_bad_pairs_are_refused(pairs, options, message):
    with pytest.raises(InputError, match=message):
        on_a_line(pairs, **options)


@pytest.mark.parametrize("method", ["derandomized", "sample", "limited-independence"])
def test_a_method_that_does_not_fit_names_those_that_do(method):
    with pytest.raises(InputError, match=r"does not fit pairs.* auto or exact or boosted"):
        solve(example(), method=method)


@pytest.mark.parametrize(("ends", "message"), [("a", "Name both ends"), ("ad", "no traffic")])
def test_only_a_served_pair_has_a_route(ends, message):
    with pytest.raises(InputError, match=message):
        quick_plan(example()).route(*ends)


def without_routes(change):
    return lambda plan: (plan.pop("routes"), change(plan))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda plan: plan["links"].pop(3), "leaves 1 pair unserved: ('a', 'c')"),
        (lambda plan: plan["links"][2].update(flow=5), "the routes that take it add up to 4"),
        (lambda plan: plan["routes"].pop(), "lists no route for ('a', 'b')"),
        (lambda plan: plan["routes"][0].update(links=[5]), "does not lead there"),
        (lambda plan: plan["routes"][0].update(links=[0, 3]), "does not lead there"),
        (lambda plan: plan["routes"][0].update(demand=1), "the pair needs 2"),
        (lambda plan: plan["routes"][0].update(to="y"), "for no pair of the input"),
        (lambda plan: plan["links"][2].update(action="rent"), "the cheapest routes pay"),
        (without_routes(lambda plan: plan["links"][3].update(flow=1)), "over its links pay"),
        (without_routes(lambda plan: None), None),
    ],
)
def test_verify_names_the_faults_of_a_plan_for_pairs(tmp_path, change, fault):
    routing = evaluate_pairs(own_instance(example()._data), np.arange(7) == 2)
    document = plan_document(plan_of(example()._data, Outcome(routing), "auto", Clock(), 0.0))
    change(document)
    (tmp_path / "plan.json").write_text(json.dumps(document))
    faults = verify(example(), read_plan(tmp_path / "plan.json"))
    assert fault in "\n".join(faults) if fault else faults == []


def test_tables_of_pairs(tmp_path):
    def read(text, **options):
        (tmp_path / "pairs.csv").write_text(text)
        return read_problem(EXAMPLE / "links.csv", pairs=tmp_path / "pairs.csv", M=3, **options)

    assert read("Origin;Destination\na;c\nc;a\nb;d\n")._data.demand.weights.tolist() == [2, 1]
    assert read(
        "from,to,n,gbit\na,c,1,7\n", demand_column="gbit"
    )._data.demand.weights.tolist() == [7]
    with pytest.raises(InputError, match="row 3, column 'to': the network has no node 'e'"):
        read("from,to,demand\na,c,1\na,e,1\n")


def test_a_published_steiner_forest_file():
    problem = read_problem(shared_file("formats/forest-b01.stp"), M=1)
    assert repr(problem) == "<Problem: 50 nodes, 63 links, 5 pairs>"
    assert verify(problem, quick_plan(problem)) == []
