"""Random problems with prices and choices, and answers that share no code with the product."""

import itertools
import math
from collections import defaultdict

import numpy as np

from trunkline import Problem

PRICES = ("plain", "concave", "capacities", "mixed")
CHOICES = ("revenue", "coverage", "sources", "facilities", "any_source")


def random_design(seed, prices, choices=(), nodes=6, extra_links=4):
    """Arguments of `Problem.from_arrays`, with ties, zero lengths, loops and parallel links."""
    rng = np.random.default_rng(seed)
    tail = [*range(1, nodes), *rng.integers(nodes, size=extra_links).tolist()]
    head = [int(rng.integers(max(0, node - 5), node)) for node in range(1, nodes)]
    head += [int(np.clip(node + rng.integers(-7, 8), 0, nodes - 1)) for node in tail[nodes - 1 :]]
    cost = rng.integers(rng.choice([0, 1]), rng.choice([3, 10, 100]), len(tail)).astype(float)
    if rng.random() < 0.3:
        cost = rng.random(len(tail)) * 10.0 ** rng.integers(-3, 6)
    scale = float(cost.mean()) + 1e-3
    amounts = [[1], [1, 2, 3, 4], [0.1, 0.2, 0.3, 0.7, 1.5], rng.random(9) * 3][rng.integers(4)]
    sites = [node for node in range(nodes) if rng.random() < 0.65] or [nodes - 1]
    demands = {site: float(rng.choice(amounts)) for site in sites}
    given = {"tail": tail, "head": head, "cost": cost, "demands": demands, "source": [0]}
    if prices == "plain":
        given["M"] = float(rng.choice([0.5, 1, 2, 3.5, 8]))
    else:
        given["catalogue"] = _random_catalogue(rng, prices, list(demands.values()))
    if not choices or rng.random() < 0.5:
        given["dig_column"] = rng.choice([0.0, 0.5, 2.0, 5.0], len(tail))
        given["dig_column"][nodes - 1 :][rng.random(extra_links) < 0.15] = math.inf
    if "revenue" in choices:
        prizes = np.round(rng.random(len(sites)) * rng.choice([3, 10, 30])) * scale
        prizes[rng.random(len(sites)) < rng.choice([0, 0.3])] = math.nan
        given["revenue_column"] = dict(zip(sites, prizes.tolist(), strict=True))
    if "coverage" in choices:
        given["coverage"] = float(rng.choice([0.25, 0.5, 0.6, 0.75, 0.9, 1]))
    candidates = rng.permutation(nodes)[: rng.integers(1, 4 + nodes // 8)].tolist()
    rows = [(node, float(rng.integers(8)) * scale) for node in candidates]
    if "sources" in choices:
        given["sources"] = [(*row, float(rng.choice([0, 0.5, 2])) * scale) for row in rows]
        given["source"] = [0] if rng.random() < 0.3 and 0 not in candidates else None
    elif "facilities" in choices:
        given["facilities"] = [(node, open_cost / 3) for node, open_cost in rows]
    elif "any_source" in choices:
        given["source"], given["any_source"] = None, True
    elif rng.random() < 0.2:
        given["source"] = [0, nodes // 2]
    return given


def _random_catalogue(rng, prices, amounts):
    rows = [("lease", None, 0.0, float(rng.choice([1, 2, 4])))] if rng.random() < 0.4 else []
    for size in range(rng.integers(1, 4)):
        limited = prices == "capacities" or (prices == "mixed" and rng.random() < 0.5)
        # Capacities are sums of demands, so that flows meet them exactly.
        capacity = (
            math.fsum(rng.choice(amounts, rng.integers(1, 3 + 2 * size))) if limited else None
        )
        per_unit = float(rng.choice([0, 0, 0.1, 0.5] if limited else [0, 0.1, 0.25, 1]))
        rows.append((f"size {size}", capacity, float(rng.integers(1, 4) + size), per_unit))
    return rows


def problem_of(given):
    return Problem.from_arrays(**given)


def sizes_of(given):
    return given.get("catalogue") or [("rent", None, 0, 1), ("buy", None, given["M"], 0)]


def size_cost(given, link, size, flow):
    _, capacity, fixed, per_unit = size
    if (length := given["cost"][link]) == 0:
        return 0.0
    count = max(1, math.ceil(flow / capacity - 1e-9)) if capacity else 1
    dig = given["dig_column"][link] if fixed and "dig_column" in given else 0.0
    return length * (dig + fixed * count + per_unit * flow)


def link_cost(given, link, flow):
    return min(size_cost(given, link, size, flow) for size in sizes_of(given)) if flow else 0.0


def revenues_of(given):
    """Of the optional sites."""
    if "revenue_column" in given:
        return {site: prize for site, prize in given["revenue_column"].items() if prize == prize}
    return dict.fromkeys(given["demands"], 0.0) if "coverage" in given else {}


def sources_of(given):
    offered = {node: prices for node, *prices in given.get("sources", [])}
    return offered | dict.fromkeys(given["source"] or [], (0.0, 0.0))


def _served_sets(given):
    """Each allowed choice of sites, and the revenue that it forgoes."""
    demands = {site: amount for site, amount in given["demands"].items() if amount}
    revenues = {site: prize for site, prize in revenues_of(given).items() if site in demands}
    needed = given.get("coverage", 0) * sum(demands.values()) * (1 - 1e-9)
    for count in range(len(revenues) + 1):
        for left in itertools.combinations(revenues, count):
            served = {site: amount for site, amount in demands.items() if site not in left}
            if sum(served.values()) >= needed:
                yield served, sum(revenues[site] for site in left)


def _forests(given, served, sources):
    """The flows on links and from sources, for every radial way to serve these sites."""
    ways = defaultdict(list)
    for link, ends in enumerate(zip(given["tail"], given["head"], strict=True)):
        for here, there in ends, ends[::-1]:
            ways[here].append((link, there))

    def grow(above, waiting, walk):
        if not waiting:
            flow, supply = defaultdict(float), defaultdict(float)
            for node, amount in served.items():
                while above[node] is not None:
                    flow[above[node][0]] += amount
                    node = above[node][1]
                supply[node] += amount
            yield flow, supply
        elif (node := waiting[-1]) in above:
            if node not in walk:
                yield from grow(above, waiting[:-1], ())
        else:
            if node in sources:
                yield from grow(above | {node: None}, waiting[:-1], ())
            for step in ways[node]:
                yield from grow(above | {node: step}, [*waiting[:-1], step[1]], (*walk, node))

    return grow({}, list(served), ())


def _network_cost(given, served):
    nodes = {*given["tail"], *given["head"]}
    offers = [{node: (0, 0)} for node in nodes] if given.get("any_source") else [sources_of(given)]
    costs = (
        sum(link_cost(given, link, amount) for link, amount in flow.items())
        + sum(sources[node][0] + sources[node][1] * amount for node, amount in supply.items())
        for sources in offers
        for flow, supply in _forests(given, served, sources)
    )
    return min(costs, default=math.inf)


def _facility_cost(given, served):
    distance = defaultdict(lambda: math.inf)
    for tail, head, cost in zip(given["tail"], given["head"], given["cost"], strict=True):
        distance[tail, head] = distance[head, tail] = min(cost, distance[tail, head])
        distance[tail, tail] = distance[head, head] = 0.0
    for via, one, other in itertools.product({*given["tail"], *given["head"]}, repeat=3):
        distance[one, other] = min(distance[one, other], distance[one, via] + distance[via, other])
    best, buy = math.inf, sizes_of(given)[1]
    for count in range(len(given["facilities"]) + 1):
        for chosen in map(dict, itertools.combinations(given["facilities"], count)):
            trees = _forests(given, dict.fromkeys(chosen, 1), sources_of(given))
            tree = min(sum(size_cost(given, link, buy, 1) for link in flow) for flow, _ in trees)
            rents = (w * min(distance[s, f] for f in (0, *chosen)) for s, w in served.items())
            best = min(best, tree + sum(chosen.values()) + sum(rents))
    return best


def best_objective(given):
    """The optimum, over every choice of sites and every tree."""
    cost = _facility_cost if "facilities" in given else _network_cost
    return min(cost(given, served) + forgone for served, forgone in _served_sets(given))


def kinds():
    """Every price with each choice, alone and combined."""
    for prices, whom in itertools.product(PRICES, [(), CHOICES[:1], CHOICES[1:2], CHOICES[:2]]):
        for where in (), *((each,) for each in CHOICES[2:]):
            if prices == "plain" or where != ("facilities",):
                yield prices, whom + where
