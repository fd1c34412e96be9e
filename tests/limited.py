"""Tiny random problems with limits and tiers, and answers that share no code with the product.

A case is the arguments of `Problem.from_arrays`, with its tables as lists of dicts, and with
`owned`, the links that are owned under a catalogue, which only a map can state.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

FITS = 1 + 1e-9


class Answer(NamedTuple):
    """`cost` is the least among the plans with the best objective."""

    objective: float
    cost: float


class _Tree(NamedTuple):
    above: dict  # each node's link and parent, or `None` for a station
    behind: dict  # the takers at and behind each node

    @property
    def stations(self):
        return [node for node, step in self.above.items() if step is None]


class _Way(NamedTuple):
    """One way to fill a link."""

    cost: float
    drop: float
    digs: bool


def best_answer(case):
    """Over all sites to serve, forests of both tiers, sizes and counts. `None` if no plan fits."""
    demands, revenues = case["demands"], revenues_of(case)
    needed = case.get("coverage", 0) * sum(demands.values())
    best = None
    for count in range(len(revenues) + 1):
        for left in itertools.combinations(revenues, count):
            served = [site for site in demands if site not in left]
            if sum(demands[site] for site in served) * FITS < needed:
                continue
            lost = sum((demands if maximises_demand(case) else revenues)[site] for site in left)
            ceiling = case.get("budget", math.inf) * FITS
            if best is not None and not maximises_demand(case):
                ceiling = min(ceiling, best.objective - lost)
            elif best is not None and lost > best.objective * FITS:
                continue
            if (cost := _least_cost(case, served, ceiling)) is None:
                continue
            found = Answer(lost if maximises_demand(case) else cost + lost, cost)
            is_tie = best is not None and math.isclose(found.objective, best.objective)
            if best is None or (found.cost < best.cost if is_tie else found < best):
                best = found
    return best


def maximises_demand(case):
    return "budget" in case and "revenue" not in case and "revenue_column" not in case


def revenues_of(case):
    """Of the optional sites."""
    if "revenue_column" in case:
        return {site: prize for site, prize in case["revenue_column"].items() if prize == prize}
    if {"revenue", "coverage", "budget"} & case.keys():
        return {site: d * case.get("revenue", 0) for site, d in case["demands"].items()}
    return {}


def _least_cost(case, served, ceiling):
    """`None` if every way to serve these sites breaks a limit or costs more than the ceiling."""
    own, best = case.get("site_cost", 0) * len(served), None
    relaxed = {name: value for name, value in case.items() if name != "max_drop"}

    def is_hopeless(tree, feeder, cost):
        least = own + cost + _sized(relaxed, tree, feeder)
        return least > ceiling or least == math.inf

    for tree, feeder, cost in _designs(case, served, is_hopeless):
        if not is_hopeless(tree, feeder, cost):
            cost += own + _sized(case, tree, feeder)
            if cost <= ceiling and cost < math.inf:
                best = ceiling = cost
    return best


def _designs(case, served, is_hopeless):
    """Each distribution forest, with the feeder's flow in each link and the stations' cost."""
    nodes = sorted({*case["tail"], *case["head"]})
    offered = {row["node"]: row for row in case.get("sources", [])}
    offered |= {node: {} for node in case.get("source") or []}
    choices = [{node: {}} for node in nodes] if case.get("any_source") else [offered]
    capacity, sizes = case.get("source_capacity"), case.get("source_sizes")
    if "feeder_catalogue" not in case:
        for sources in choices:
            for tree in _distributions(case, served, sources):
                loads = {node: _flow_and_load(case, tree.behind[node]) for node in tree.stations}
                yield tree, {}, _stations_cost(sources, loads, capacity, sizes)
        return
    facilities = {row["node"]: row for row in case["facilities"]}
    for tree in _distributions(case, served, facilities):
        loads = {node: _flow_and_load(case, tree.behind[node]) for node in tree.stations}
        cost = _stations_cost(facilities, loads, None, case.get("facility_sizes"))
        if is_hopeless(tree, {}, cost):
            continue
        split = case.get("split")
        draws = {n: math.ceil(x / split - 1e-9) if split else x for n, (_, x) in loads.items()}
        for sources in choices:
            for upper in _forests(case, list(draws), sources):
                flow = {n: sum(map(draws.get, behind)) for n, behind in upper.behind.items()}
                supplies = {node: (flow[node], flow[node]) for node in upper.stations}
                feeder = {step[0]: flow[node] for node, step in upper.above.items() if step}
                yield tree, feeder, cost + _stations_cost(sources, supplies, capacity, sizes)


def _distributions(case, served, stations):
    spans = case.get("reach_column", case.get("cost"))

    def route(tree, node):
        step = tree.above[node]
        return spans[step[0]] + route(tree, step[1]) if step else 0.0

    for tree in _forests(case, served, stations):
        if "reach" not in case or all(route(tree, s) <= case["reach"] * FITS for s in served):
            yield tree


def _forests(case, takers, stations):
    """Every radial way to feed these nodes. A route may pass a station that it does not open."""
    ways = defaultdict(list)
    for link, ends in enumerate(zip(case["tail"], case["head"], strict=True)):
        for here, there in ends, ends[::-1]:
            ways[here].append((link, there))

    def grow(above, waiting, walk):
        if not waiting:
            behind = defaultdict(list)
            for taker in takers:
                behind[node := taker].append(taker)
                while above[node] is not None:
                    behind[node := above[node][1]].append(taker)
            yield _Tree(above, behind)
        elif (node := waiting[-1]) in above:
            if node not in walk:
                yield from grow(above, waiting[:-1], ())
        else:
            if node in stations:
                yield from grow(above | {node: None}, waiting[:-1], ())
            for step in ways[node]:
                yield from grow(above | {node: step}, [*waiting[:-1], step[1]], (*walk, node))

    return grow({}, list(takers), ())


def _flow_and_load(case, sites):
    share, exponent = case.get("simultaneity", 1), case.get("simultaneity_exponent", 1)
    rows = [(case["demands"][s], case.get("consumers_column", {}).get(s, 1)) for s in sites]
    if exponent == 1:
        peak = max(demand / count for demand, count in rows)
    else:
        power = 1 / (1 - exponent)
        peak = sum(count * (demand / count) ** power for demand, count in rows) ** (1 / power)
    flow = sum(demand for demand, _ in rows)
    return flow, share * flow + (1 - share) * peak


def _stations_cost(offered, supplies, capacity, sizes):
    total = 0.0
    for node, (flow, load) in supplies.items():
        row = offered[node]
        if not _holds(row.get("capacity") or capacity, load):
            return math.inf
        costs = [size["cost"] for size in sizes or () if _holds(size["capacity"], load)]
        total += min(costs, default=math.inf if sizes else 0.0)
        total += row.get("open_cost", 0) + row.get("unit_cost", 0) * flow
    return total


def _holds(capacity, load):
    return capacity is None or load <= capacity * FITS


def _sized(case, tree, feeder):
    """The least cost of all links of both tiers that keeps each site's drop."""
    limit, children = case.get("max_drop", math.inf) * FITS, defaultdict(list)
    for node, step in tree.above.items():
        if step:
            children[step[1]].append((step[0], node))

    def with_feeder(link, way):
        """A link that both tiers build in is dug once."""
        others = [_Way(0.0, 0.0, False)]
        if link in feeder:
            others = _ways(case, link, feeder[link], feeder[link], is_feeder=True)
        totals = (
            way.cost + o.cost + (_dig(case, link) if way.digs or o.digs else 0) for o in others
        )
        return min(totals, default=math.inf)

    def below(node):
        """The greatest drop from here to a site, and the cost, of each sizing that none beats."""
        front = [(0.0, 0.0)]
        for link, child in children[node]:
            ways, deeper = (
                _ways(case, link, *_flow_and_load(case, tree.behind[child])),
                below(child),
            )
            priced = _unbeaten((w.drop, with_feeder(link, w)) for w in ways if w.drop <= limit)
            branch = _unbeaten(
                (d + e, c + k) for d, c in priced for e, k in deeper if d + e <= limit
            )
            front = _unbeaten((max(d, e), c + k) for d, c in front for e, k in branch)
        return front

    alone = feeder.keys() - {step[0] for step in tree.above.values() if step}
    total = sum(with_feeder(link, _Way(0.0, 0.0, False)) for link in alone)
    return total + sum(min((c for _, c in below(n)), default=math.inf) for n in tree.stations)


def _unbeaten(points):
    front = []
    for drop, cost in sorted(points):
        if cost < (front[-1][1] if front else math.inf):
            front.append((drop, cost))
    return front


def _dig(case, link):
    length = 0 if "dig_column" not in case or link in case.get("owned", ()) else case["cost"][link]
    return length and length * case["dig_column"][link]


MOST_SIDE_BY_SIDE = 40  # that are tried for a lower drop, where `max_parallel` sets no limit


def _ways(case, link, flow, load, is_feeder=False):
    if link in case.get("owned", ()):
        return [_Way(0.0, 0.0, False)]
    if "rent" in case:
        return [_Way(case["rent"][link] * flow, 0.0, False), _Way(case["buy"][link], 0.0, False)]
    length, ways = case["cost"][link], []
    if not is_feeder and "catalogue" not in case:
        return [_Way(length * flow, 0.0, False), _Way(length * case["M"], 0.0, True)]
    most = math.inf if is_feeder else case.get("max_parallel", math.inf)
    lying = case["existing_column"][link] if "existing_column" in case and not is_feeder else None
    for size in case["feeder_catalogue" if is_feeder else "catalogue"]:
        upkeep, carrying = size.get("upkeep", 0), size["per_unit"] * flow
        resistance = size.get("resistance", 0) if "max_drop" in case else 0
        single = length * resistance * load ** case.get("drop_exponent", 1)
        if size["name"] == lying and _holds(size["capacity"], load):
            ways.append(_Way(length * (upkeep + carrying), single, False))
        fewest = max(1, math.ceil(load / (size["capacity"] or math.inf) / FITS))
        last = most if most < math.inf else fewest + MOST_SIDE_BY_SIDE
        for count in range(fewest, (last if single else min(fewest, last)) + 1):
            drop = single / count ** case.get("drop_exponent", 1)
            cost = length * ((size["fixed"] + upkeep) * count + carrying)
            ways.append(_Way(cost, drop, size["fixed"] > 0))
        if most == math.inf and size["fixed"] + upkeep == 0:  # any number is as cheap as one
            ways.append(_Way(length * carrying, 0.0, False))
    return ways
