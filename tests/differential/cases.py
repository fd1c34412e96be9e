"""Seeded problems that try the solver where it is weakest, as arguments of `from_arrays`."""

import math

import numpy as np

from designs import kinds, random_design

_SHARES = {"design": 0.52, "prizes": 0.05, "one ratio": 0.2, "own prices": 0.13, "pairs": 0.1}
_KINDS = list(kinds())
# Powers of ten from which a case draws its magnitudes: none, a planner's, wild ones, and all.
_SPREADS = (0, 0), (0, 0), (-3, 7), (-9, 8), (-16, 16), (-99, 48)
_DECIMALS = 1, 1, 2, 3, 0.1, 0.3, 0.7, 2.5


def wild_case(seed, nodes, extra_links):
    """Magnitudes mix; lengths, prices and demands may be 0; and sites may be out of reach."""
    rng = np.random.default_rng([seed, 1])
    kind = rng.choice(list(_SHARES), p=[*_SHARES.values()])
    prices, choices = _KINDS[rng.integers(len(_KINDS))] if kind == "design" else ("plain", ())
    choices = ("revenue", "any_source") if kind == "prizes" else choices
    given = random_design(seed, prices, choices, nodes, extra_links)
    low, high = _SPREADS[rng.integers(len(_SPREADS))]

    def mixed(values, zeros=0.0):
        """Some of them become a decimal times one of a few powers of ten, and some 0."""
        values, powers = np.array(values, float), rng.integers(low, high + 1, 3)
        wild = rng.choice(_DECIMALS, len(values)) * 10.0 ** rng.choice(powers, len(values))
        is_changed = (rng.random(len(values)) < rng.choice([0, 0.05, 0.3, 1])) & (values > 0)
        values = np.where(is_changed & np.isfinite(values), wild, values)
        return np.where(rng.random(len(values)) < zeros, 0.0, values).tolist()

    if rng.random() < 0.35:
        _make_a_covering(given, nodes, rng)
    if kind == "prizes" or ("M" in given and rng.random() < 0.3):
        given["M"] = 1e-3  # every link is bought, as in a Steiner tree
    given["cost"] = mixed(given["cost"], zeros=rng.choice([0, 0, 0.15, 0.4]))
    amounts = mixed([*given["demands"].values()], zeros=rng.choice([0, 0, 0.2]))
    given["demands"] = dict(zip(given["demands"], amounts, strict=True))
    if kind not in ("design", "prizes"):
        return _rent_or_buy(given, kind, rng, mixed)
    if "catalogue" in given:
        given["catalogue"] = _catalogue(given["catalogue"], amounts, rng, mixed)
    if "dig_column" in given:
        given["dig_column"] = mixed(given["dig_column"])
    if "revenue_column" in given:
        prizes = given["revenue_column"]
        given["revenue_column"] = dict(zip(prizes, mixed([*prizes.values()]), strict=True))
    if "coverage" in given and rng.random() < 0.4:
        given["coverage"] = float(rng.choice([round(rng.random(), 3), 1e-6, 0.999999]))
    for name in {"sources", "facilities"} & given.keys():
        given[name] = [(node, *mixed(costs)) for node, *costs in given[name]]
    if rng.random() < 0.25 and "facilities" not in given:
        _add_island(given, nodes, float(rng.choice([*amounts, 1.0])))
    return given


def _make_a_covering(given, nodes, rng):
    """Sites lie next to a few hubs, at near ties, so that the LP is apt to be fractional."""
    hubs, count = max(1, nodes // 3), len(given["tail"])
    tail = np.append(np.arange(1, nodes), rng.integers(hubs + 1, nodes, size=count - nodes + 1))
    head = np.where(tail <= hubs, 0, rng.integers(1, hubs + 1, size=count))
    given["tail"], given["head"] = tail.tolist(), head.tolist()
    given["cost"] = rng.integers(100, 112, count) * rng.choice([1, math.pi])


def _catalogue(rows, amounts, rng, mixed):
    """Capacities are often sums or parts of the demands, so that flows meet them exactly."""
    sizes, amounts = [], [amount for amount in amounts if amount] or [1.0]
    for name, capacity, *prices in rows:
        if capacity and rng.random() < 0.7:
            capacity = math.fsum(rng.choice(amounts, rng.integers(1, 4))) / rng.choice([1, 1, 10])
        sizes.append((name, capacity and float(capacity), *mixed(prices)))
    if rng.random() < 0.1:
        scale, count = float(np.median(amounts)), rng.integers(5, 60)
        sizes += [(f"n{n}", None, 1.5**n / 4, 1 / 1.5**n / scale) for n in range(count)]
    return sizes


def _add_island(given, nodes, amount):
    """A site on a link of its own."""
    given["tail"], given["head"] = [*given["tail"], nodes], [*given["head"], nodes + 1]
    given["cost"].append(1.0)
    if "dig_column" in given:
        given["dig_column"].append(1.0)
    if "revenue_column" in given:
        given["revenue_column"][nodes] = amount
    elif "coverage" not in given:
        return
    given["demands"][nodes] = amount


def _rent_or_buy(given, kind, rng, mixed):
    given.pop("dig_column", None)
    given["M"] = mixed([rng.choice([1, 1.5, given["M"]])])[0]
    sites = list(given["demands"].items())
    if kind == "own prices" or (kind == "pairs" and rng.random() < 0.4):
        rent, ratio = np.array(given.pop("cost")), given.pop("M")
        buy = np.array(mixed(rent * ratio * rng.uniform(0.5, 3, len(rent)), zeros=0.05))
        way = rng.integers(12, size=len(rent))
        given["rent"], given["buy"] = np.where(way, rent, np.inf), np.where(way == 1, np.inf, buy)
    if kind == "pairs":
        nodes = 1 + max(given["tail"])
        ends = [(site, (site + int(rng.integers(1, nodes))) % nodes) for site, _ in sites]
        given["pairs"] = dict(zip(ends, given.pop("demands").values(), strict=True))
        del given["source"]
    elif rng.random() < 0.25:
        given["source"], given["any_source"] = None, True
    return given


def shuffled(given, rng):
    """The same problem, with its rows in another order and its links turned at random."""
    order, turned = rng.permutation(len(given["tail"])), rng.random(len(given["tail"])) < 0.5
    ends = np.array([given["tail"], given["head"]])
    other = given | dict(zip(("tail", "head"), np.where(turned, ends[::-1], ends), strict=True))
    for name in {"tail", "head", "cost", "rent", "buy", "dig_column"} & given.keys():
        other[name] = np.array(other[name])[order].tolist()
    for name in sorted({"demands", "pairs"} & given.keys()):
        rows = list(given[name].items())
        other[name] = dict(rows[row] for row in rng.permutation(len(rows)))
    return other


def scaled(given, factor):
    """The same problem in another currency."""
    other = dict(given)
    for name in {"cost", "rent", "buy"} & given.keys():
        other[name] = factor * np.array(given[name])
    if "revenue_column" in given:
        other["revenue_column"] = {s: factor * x for s, x in given["revenue_column"].items()}
    for name in {"sources", "facilities"} & given.keys():
        other[name] = [(node, *(factor * x for x in costs)) for node, *costs in given[name]]
    return other
