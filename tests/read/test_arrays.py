import math
import pickle

import numpy as np
import pytest

from problems import quick_plan
from trunkline import InputError, Problem, UnreachableError, verify


def path(labels=("hub", "a", "b"), cost=(2, 3), **options):
    options = {"source": labels[0], "demands": {labels[-1]: 1}, "M": 4} | options
    return Problem.from_arrays(labels[:-1], labels[1:], cost, **options)


def test_labels_are_distinct_and_returned_as_given():
    labels = [1, "1", (1, 2), "007", "NA", 2**53 + 1, 2**53, frozenset("x")]
    route = quick_plan(path(labels, [1] * 7)).route(labels[-1])
    assert route == labels
    assert list(map(type, route)) == list(map(type, labels))


@pytest.mark.parametrize("head_type", [np.int64, np.uint64])
def test_large_integer_labels_stay_exact(head_type):
    big = 2**62
    tail, head = np.array([big, big + 1]), np.array([big + 1, big + 2], head_type)
    problem = Problem.from_arrays(tail, head, [1, 1], source=big, sites=head[1:], M=2)
    assert quick_plan(problem).route(big + 2) == [big, big + 1, big + 2]


def test_a_tuple_is_one_source_and_a_list_is_several():
    labels = [(0, 0), (0, 1), (0, 2), (0, 3)]
    one = path(labels, [5, 5, 1], demands={(0, 2): 1})
    several = path(labels, [5, 5, 1], demands={(0, 2): 1}, source=[(0, 0), (0, 3)])
    assert quick_plan(one).route((0, 2)) == labels[:3]
    assert quick_plan(several).route((0, 2)) == [(0, 3), (0, 2)]


def test_the_plan_names_the_very_link_among_parallel_links_and_loops():
    problem = Problem.from_arrays(
        [0, 1, 1, 0], [1, 1, 0, 1], [5, 0, 2, 3], source=0, sites=[1], M=3
    )
    assert [(link.index, link.tail, link.head) for link in quick_plan(problem).links] == [(2, 1, 0)]


def test_repeated_sites_add_up():
    plan = quick_plan(path(sites=["b", "b"], demands=[1, 1.5]))
    assert [link.flow for link in plan.links] == [2.5, 2.5]


@pytest.mark.parametrize("demands", [{}, {"hub": 5}, {"b": 0}])
def test_no_demand_costs_nothing(demands):
    problem = path(demands=demands)
    plan = quick_plan(problem)
    assert (plan.cost, plan.gap, plan.status, plan.links) == (0, 0, "optimal", ())
    assert plan.route("hub") == ["hub"]
    assert verify(problem, plan) == []


def test_sites_out_of_reach_are_named_or_skipped():
    options = {"labels": list("habcd"), "cost": [1, math.inf, 1, 1]}
    demands = {"a": 1, "b": 1, "c": 2, "d": 0}
    with pytest.raises(UnreachableError, match="2 sites cannot reach a source: 'b', 'c'") as caught:
        path(**options, demands=demands)
    assert pickle.loads(pickle.dumps(caught.value)).sites == ("b", "c")
    plan = quick_plan(path(**options, demands=demands, skip_unreachable=True))
    assert (plan.cost, plan.skipped) == (1, ("b", "c"))
    assert "Left out 2 sites" in plan.summary()


def test_two_prices_multiply_the_cost():
    options = {"M": None, "rent_price": 0.5, "buy_price": 12}
    assert quick_plan(path(**options, demands={"b": 2})).rent_cost == 5
    assert quick_plan(path(**options, demands={"b": 100})).buy_cost == 60


def test_an_infinite_rate_leaves_a_free_link_free():
    assert quick_plan(path(cost=[0, 3], M=math.inf, demands={"b": 7})).cost == 21


def test_later_edits_to_the_callers_arrays_change_nothing():
    rent = np.array([2.0, 3.0])
    problem = path(cost=None, M=None, rent=rent, buy=[9, 9])
    rent[:] = 0
    assert quick_plan(problem).cost == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, -2]}, r"cost\[1\]: -2 is negative"),
        ({"cost": [math.nan, 1]}, r"cost\[0\]: the value is missing"),
        ({"cost": [1, None]}, r"cost\[1\]: the value is missing"),
        ({"cost": [1, "far"]}, r"cost\[1\]: 'far' is not a number"),
        ({"cost": [1, 1e300]}, "too large"),
        ({"cost": [1]}, "`cost` has length 1 but `tail` has length 2"),
        ({"cost": np.ones((2, 2))}, "flat array"),
        ({"labels": ["hub", None, "b"]}, r"tail\[1\] is missing"),
        ({"labels": ["hub", ["a"], "b"]}, "hashable"),
        ({"M": None}, "Price the links in one way"),
        ({"rent": [1, 1]}, "Price the links in one way"),
        ({"M": 0}, "`M` must be a number above 0"),
        ({"M": math.nan}, "`M` must be a number above 0"),
        ({"M": "4"}, "`M` must be a number above 0"),
        ({"rent_price": 1}, "not both"),
        ({"M": None, "buy_price": 1}, "go together"),
        ({"source": "Hub"}, "no node 'Hub'. The nearest labels are 'hub'"),
        ({"source": []}, "`source` is empty"),
        ({"labels": [1, 2, 3], "source": "1"}, "no node '1'. The nearest labels are 1"),
        ({"demands": {"zzz": 1}}, "no node 'zzz'. Use one of its labels: 'hub', 'a', 'b'"),
        ({"demands": {"b": -1}}, "The demand of 'b': -1 is negative"),
        ({"demands": {"b": math.inf}}, "The demand of 'b': inf is too large"),
        ({"demands": np.array([0, 1, 1])}, "must map each site"),
        ({"sites": ["a"], "demands": [1, 2]}, "`demands` has length 2"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        path(**options)
