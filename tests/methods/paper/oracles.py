"""Instances, and the paper's quantities computed the slow way, with no code of the product's."""

import csv
import itertools
from pathlib import Path

import highspy
import numpy as np
import pytest
from hypothesis import HealthCheck, settings, strategies as st

from trunkline.routing.sites.instance import build_instance

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the reference data is not installed")

QS = st.sampled_from([0.636, 1.0, 0.2, 2.5])


def examples(count):
    """The same examples on every run. The first one may have to wait for the compiler."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def uniform_instance(links, demand, ratio):
    """`links` holds `(tail, head, cost)`, and the root is node 0."""
    tail, head, cost = np.array(links, float).reshape(-1, 3).T.copy()
    ends = tail.astype(np.int32), head.astype(np.int32)
    return build_instance(*ends, cost, ratio * cost, np.array(demand, float), 0)


@st.composite
def tiny_instances(draw, most_nodes=7, most_extra_links=4):
    """Connected, with ties, zero costs, loops, parallel links, and whole or fractional demands."""
    count = draw(st.integers(3, most_nodes))
    costs = st.sampled_from(draw(st.sampled_from([(1, 2, 0), (3, 1, 7, 12, 0.1, 250)])))
    nodes = st.integers(0, count - 1)
    links = [(node, node - draw(st.integers(1, node)), draw(costs)) for node in range(1, count)]
    links += draw(st.lists(st.tuples(nodes, nodes, costs), max_size=most_extra_links))
    weights = st.sampled_from(draw(st.sampled_from([(1, 0), (2, 1, 5, 0), (1.5, 0.25, 4, 0)])))
    demand = [draw(weights) for _ in range(count)]
    return uniform_instance(links, demand, draw(st.sampled_from([2, 1.5, 3, 1, 0.5, 10])))


def grid_instance(seed, side, ratio, share=0.5):
    """Its many cycles make the LP's optimum fractional."""
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    pairs = [*zip(node[:, :-1].flat, node[:, 1:].flat, strict=True)]
    pairs += zip(node[:-1].flat, node[1:].flat, strict=True)
    links = [(tail, head, rng.integers(1, 10)) for tail, head in pairs]
    return uniform_instance(links, rng.random(node.size) < share, ratio)


def distances(instance):
    """Between all pairs of nodes, by Floyd and Warshall."""
    table = np.full((len(instance.demand),) * 2, np.inf)
    np.fill_diagonal(table, 0)
    for tail, head, cost in zip(instance.tail, instance.head, instance.rent, strict=True):
        table[tail, head] = table[head, tail] = min(table[tail, head], cost)
    for via in range(len(table)):
        table = np.minimum(table, table[:, [via]] + table[[via]])
    return table


def markings(chances):
    """Every marking that can happen, as a mask over the sites, with its probability."""
    for marks in itertools.product([False, True], repeat=len(chances)):
        marks = np.array(marks, bool)
        probability = np.where(marks, chances, 1 - chances).prod()
        if probability > 0:
            yield marks, probability


def step_three_cost(instance, table, marked):
    return instance.demand @ table[:, [instance.root, *marked]].min(axis=1)


def compact_lp(instance, ratio, q, fixed_z=None):
    """The optimum of (CFL), with a flow for each site in place of the cuts."""
    highs = highspy.Highs()
    highs.silent()
    table = distances(instance)
    links = list(zip(instance.tail.tolist(), instance.head.tolist(), strict=True))
    bounds = [(0, 1)] * len(links) if fixed_z is None else [(z, z) for z in fixed_z]
    z = [highs.addVariable(*b, ratio * c) for b, c in zip(bounds, instance.rent, strict=True)]
    for site in np.flatnonzero(instance.demand):
        x = [highs.addVariable(obj=q * instance.demand[site] * d) for d in table[site]]
        highs.addConstr(highs.qsum(x) == 1)
        surplus = [1.0 * share for share in x]
        for (tail, head), capacity in zip(links, z, strict=True):
            if tail != head:
                flow = highs.addVariable(lb=-1)
                highs.addConstrs(flow <= capacity, -flow <= capacity)
                surplus[tail], surplus[head] = surplus[tail] - flow, surplus[head] + flow
        for node, balance in enumerate(surplus):
            if node != instance.root:
                highs.addConstr(balance == 0)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def table_rows(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.is_file() else []


REFERENCE = {row["case"]: row for row in table_rows(DATA / "reference.csv")}


def reference_instance(case):
    """A row of the reference table that has one source and one ratio."""
    row = REFERENCE[case]
    path = DATA / row["path"]
    if path.is_file():
        lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
        links = [words[1:] for words in lines if words[0] == "E"]
        source, *sites = (words[1] for words in lines if words[0] == "T")
        weights = dict.fromkeys(sites, 1)
    else:
        links = [(r["from"], r["to"], r["cost"]) for r in table_rows(path / "links.csv")]
        weights = {r["node"]: r["demand"] for r in table_rows(path / "demands.csv")}
        source = row["source"]
    labels = dict.fromkeys([source, *(end for link in links for end in link[:2])])
    number = {label: position for position, label in enumerate(labels)}
    links = [(number[tail], number[head], float(cost)) for tail, head, cost in links]
    demand = [float(weights.get(label, 0)) for label in labels]
    return uniform_instance(links, demand, float(row["M"]))
