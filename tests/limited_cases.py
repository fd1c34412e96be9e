"""Seeded tiny problems with limits and tiers, in the form that `limited.py` solves."""

import math
import random
import warnings
from dataclasses import replace

import numpy as np
import pandas

from trunkline import InputWarning, Problem
from trunkline.api.problem import data_of
from trunkline.base.arrays import NONE

LIMITS = (
    *("capacity", "sizes", "parallel", "reach", "drop", "budget"),
    *("existing", "site cost", "simultaneity", "upkeep", "tiers"),
)
_OF_CATALOGUE = {"parallel", "drop", "existing", "upkeep"}
_TABLES = "catalogue", "feeder_catalogue", "sources", "facilities", "source_sizes", "facility_sizes"


def features_of(seed):
    """One case in three has a single limit, each in its turn."""
    if seed % 3 == 0:
        return {LIMITS[seed // 3 % len(LIMITS)]}
    rng = random.Random(f"features {seed}")
    return {*rng.sample(LIMITS, rng.randint(2, 5)), *["tiers"] * (rng.random() < 0.2)}


def limited_case(seed, features=None):
    """Limits are often sums of the case's own figures, so that plans meet them exactly."""
    rng, features = random.Random(seed), features or features_of(seed)
    case = _streets(rng, rng.randint(5, 6 if "tiers" in features else 7))
    _add_prices(case, rng, features)
    _add_stations(case, rng, features)
    _add_choices(case, rng, features)
    if "parallel" in features:
        case["max_parallel"] = rng.choice([1, 1, 2, 3])
    if "reach" in features:
        if "rent" in case or rng.random() < 0.3:
            case["reach_column"] = [rng.choice([0, 1, 1, 1, 2]) for _ in case["tail"]]
        spans = case.get("reach_column") or case["cost"]
        case["reach"] = math.fsum(rng.choices(spans, k=rng.randint(1, 4)))
    if "drop" in features:
        _add_drop(case, rng)
    if "existing" in features:
        names = [size["name"] for size in case["catalogue"]]
        case["existing_column"] = [rng.choice([None, rng.choice(names)]) for _ in case["tail"]]
    if "site cost" in features:
        case["site_cost"] = rng.choice([0.5, 3, 12])
    if "simultaneity" in features:
        case["simultaneity"] = rng.choice([0, 0.07, 0.5, 0.62])
        case["simultaneity_exponent"] = rng.choice([1, 1, 1, 0.75, 0.75, 0.5, 0])
        if rng.random() < 0.5:
            case["consumers_column"] = {site: rng.choice([1, 2, 5]) for site in case["demands"]}
    return case


def _streets(rng, nodes):
    """With ties, loops, parallel links and lengths of 0."""
    extra = rng.randint(1, 3)
    tail = [*range(1, nodes), *(rng.randrange(nodes) for _ in range(extra))]
    head = [rng.randrange(max(0, node - 3), node) for node in range(1, nodes)]
    head += [rng.randrange(nodes) for _ in range(extra)]
    lengths = rng.choice([[1, 2, 3], range(1, 10), [0, 1, 2, 5, 8], [0.3, 1.7, math.pi, 6.1]])
    amounts = rng.choice([[1], [1, 2, 3, 4], [1, 2, 3, 4], [0.1, 0.2, 0.3, 0.7, 1.5], [1, 1, 9]])
    sites = sorted(rng.sample(range(nodes), rng.randint(2, min(5, nodes))))
    demands = {site: float(rng.choice(amounts)) for site in sites}
    cost = [float(rng.choice(lengths)) for _ in tail]
    return {"tail": tail, "head": head, "cost": cost, "demands": demands}


def _some_demands(case, rng, fewest, most):
    return math.fsum(rng.choices([*case["demands"].values()], k=rng.randint(fewest, most)))


def _add_prices(case, rng, features):
    count, kind = len(case["tail"]), 1 if features & _OF_CATALOGUE else rng.random()
    if kind < 0.1 and "tiers" not in features:
        lengths = case.pop("cost")
        case["rent"] = [x if rng.random() < 0.9 else math.inf for x in lengths]
        case["buy"] = [x * rng.choice([0, 1, 2, 2, 3, 5]) for x in lengths]
        return
    if kind < 0.25:
        case["M"] = rng.choice([0.5, 1, 2, 3.5])
    else:
        case["catalogue"] = _catalogue(case, rng, features, "size")
        if rng.random() < 0.2:
            case["owned"] = rng.sample(range(count), rng.randint(1, 2))
    if "tiers" in features:
        case["feeder_catalogue"] = _catalogue(case, rng, features, "feeder")
    if "upkeep" in features:
        case |= {"upkeep_column": "upkeep", "years": 1}
    if rng.random() < 0.7:
        case["dig_column"] = [rng.choice([0.0, 0.5, 2.0, 5.0, 5.0]) for _ in range(count)]
        if rng.random() < 0.15:
            case["dig_column"][-1] = math.inf


def _catalogue(case, rng, features, name):
    rows = []
    for at in range(rng.randint(1, 3)):
        capacity = _some_demands(case, rng, 1, 2 + 2 * at) if rng.random() < 0.8 else None
        prices = rng.randint(1, 3) + at, rng.choice([0, 0, 0, 0.1, 0.5])
        rows.append((f"{name} {at}", capacity, *prices))
    if rng.random() < 0.25:
        rows.append(
            ("lease", rng.choice([None, _some_demands(case, rng, 1, 2)]), 0, rng.randint(1, 4))
        )
    sizes = [dict(zip(("name", "capacity", "fixed", "per_unit"), row, strict=True)) for row in rows]
    if "upkeep" in features:
        sizes = [size | {"upkeep": rng.choice([0, 0.25, 1, 2])} for size in sizes]
    return sizes


def _add_stations(case, rng, features):
    nodes, where = range(1 + max(case["tail"])), rng.random()

    def candidates(among, fewest):
        rows = [
            {
                "node": node,
                "open_cost": rng.choice([0, 2, 5, 15]),
                "unit_cost": rng.choice([0, 0, 1]),
            }
            for node in rng.sample(among, rng.randint(fewest, 3))
        ]
        if "capacity" in features and rng.random() < 0.6:
            case["capacity_column"] = "capacity"
        return rows

    def sizes(name):
        capacities = sorted(
            _some_demands(case, rng, 1, 2 + 2 * at) for at in range(rng.randint(1, 3))
        )
        capacities[-1] = None if rng.random() < 0.15 else capacities[-1]
        return [
            {"name": f"{name} {at}", "capacity": capacity, "cost": rng.randint(1, 6) + 4 * at}
            for at, capacity in enumerate(capacities)
        ]

    if where < (0.25 if "tiers" in features else 0.6):
        case["source"] = [0] if rng.random() < 0.3 else None
        case["sources"] = candidates(nodes[1:] if case["source"] else nodes, 1)
    elif where < 0.88:
        case["source"] = [0, len(nodes) // 2] if rng.random() < 0.3 else [0]
    else:
        case["any_source"] = True
    if "tiers" in features:
        case["facilities"] = candidates(nodes, 1 if rng.random() < 0.2 else 2)
        if "sizes" in features or rng.random() < 0.5:
            case["facility_sizes"] = sizes("cabinet")
        if rng.random() < 0.5:
            case["split"] = rng.choice([1, 2, 2.5, 4])
    if "sizes" in features and ("tiers" not in features or rng.random() < 0.4):
        case["source_sizes"] = sizes("plant")
    if "capacity_column" in case:
        for row in *case.get("sources", []), *case.get("facilities", []):
            row["capacity"] = _some_demands(case, rng, 1, 4) if rng.random() < 0.8 else None
    if "capacity" in features and ("capacity_column" not in case or rng.random() < 0.4):
        case["source_capacity"] = _some_demands(case, rng, 2, 5)


def _add_choices(case, rng, features):
    kind = rng.random()
    if kind < 0.12:
        case["revenue"] = rng.choice([2, 8, 25])
    elif kind < 0.3:
        prizes = [0, 5, 15, 40, 90, *[math.nan] * rng.choice([0, 2])]
        case["revenue_column"] = {site: rng.choice(prizes) for site in case["demands"]}
        case["revenue_column"][max(case["demands"])] = rng.choice(prizes[1:5])
    if rng.random() < (0.3 if "budget" in features else 0.15):
        case["coverage"] = rng.choice([0.25, 0.5, 0.6, 0.75, 1])
    if "budget" in features:
        case["budget"] = rng.randint(0, 40) * rng.choice([1, 1, 2, 4])


def _add_drop(case, rng):
    exponent, total = rng.choice([1, 1, 2]), sum(case["demands"].values())
    for at, size in enumerate(case["catalogue"]):
        size["resistance"] = rng.choice([0, *[1, 2, 4] * 4]) / 2**at
    typical = max(1, sum(case["cost"]) / len(case["cost"])) * (total / 2) ** exponent
    case |= {"max_drop": typical * rng.choice([0.5, 1, 2, 4]), "drop_exponent": exponent}
    if "max_parallel" not in case and rng.random() < 0.6:
        case["max_parallel"] = rng.randint(1, 4)


def problem_of(case):
    given = {k: pandas.DataFrame(v) if k in _TABLES else v for k, v in case.items() if k != "owned"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        problem = Problem.from_arrays(**given)
    if "owned" not in case:
        return problem
    data = data_of(problem)
    network, owned = data.network, np.isin(range(len(case["tail"])), case["owned"])
    free = {n: np.where(owned, 0.0, getattr(network, n)) for n in ("rent", "buy", "dig", "length")}
    if network.existing is not None:
        free["existing"] = np.where(owned, NONE, network.existing).astype(np.int32)
    span = np.array(case.get("reach_column", case["cost"]), float)
    return Problem(data._replace(network=replace(network, **free, span=span, owned=owned)))
