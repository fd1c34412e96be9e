"""One trial for each seed: a tiny case against brute force, or runs of a larger one against each
other. Time passes only when the solver looks at its clock, so a seed repeats its trial.
"""

import importlib
import itertools
import warnings
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

import trunkline
from designs import best_objective
from differential.cases import scaled, shuffled, wild_case
from instances import brute_force
from limited_trial import check_against_brute_force
from pair_instances import brute_force_pairs
from trunkline.base import clock
from trunkline.methods.core.plans import enumeration
from trunkline.routing.pairs.instance import build_pair_instance
from trunkline.routing.sites.instance import build_instance

_ABOVE = 1 + 2e-9  # a plan within 1e-9 of its bound is reported as optimal
_TICK = 1e-3  # seconds for each look at the clock

# What only large networks reach, and the values that send a small one there.
LOWERED = {
    "methods.core.bounds.dual": {
        "DENSE_SIZE": 0, "FIRST_RADIUS": 0.5, "_LARGE": 0, "_MOST_CELLS": 300, "_SMALL_LP": 0
    },
    "methods.core.bounds.pieces": {"_MOST_IN_ALL": 0, "_FEWEST": 2, "_CHEAP_IN_ALL": 0},
    "methods.core.bounds.start": {"_MANY_LIMITS": 0},
    "methods.core.bounds.lagrangian": {"_ROWS_PER_THREAD": 8},
    "methods.core.bounds.branching": {"_SAVED_BYTES": 0},
    "methods.core.search.rounds": {"_MANY_NODES": 0, "NEIGHBOURHOOD_LINKS": 3, "_RECOMBINATION": 1},
    "methods.core.search.subproblems": {"NEIGHBOURHOOD_LINKS": 6},
    "methods.rent_or_buy.bounds.steering": {"_PROGRESS": 2.0, "_FIRST_STEPS": 10},
    "methods.rent_or_buy.bounds.schedule": {"_ROUNDS_BEFORE_MIP": 0, "_TINY_MIP": 0},
    "methods.rent_or_buy.search.rounds": {"_LARGE": 0, "NEIGHBOURHOOD_LINKS": 3},
    "methods.rent_or_buy.search.subproblems": {"NEIGHBOURHOOD_LINKS": 6},
    "methods.rent_or_buy.search.rooted": {"_NOTICED": -1.0},
    "methods.steiner.search.rounds": {"_SMALL_LP": 0, "_BOUND_FIRST": 0, "_WIDE_GAP": 1e9},
    "methods.steiner.presolve.rules": {"_EFFORTS": ()},
    "methods.core.search.one_source": {"SHORT_WORK": 0, "_LOOK": 0},
    "methods.pairs.plans.primal": {"_WHOLE": 4},
    "methods.pairs.bounds.separated.stages": {"_FEWEST_LINKS": 0},
    "methods.presolve.structure": {"_LARGE_CELL": 4, "_SMALL_CELL": 2},
    "routing.sites.evaluate": {"_WORTH_MENDING": 0},
    "translate.core": {"MOST_ASSIGNMENTS": 0},
}  # fmt: skip


class _OutOfRangeError(Exception):
    """A product of a case's numbers lies beyond what the readers take."""


def run_trial(seed):
    """Raise an error if the solver is wrong. Return the kind of trial."""
    rng = np.random.default_rng([seed, 2])
    trial = _against_each_other if rng.random() < 1 / 8 else _against_brute_force
    if np.random.default_rng([seed, 3]).random() < 1 / 4:
        trial = _with_limits
    with _lowered(rng), _counted_time(), warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", trunkline.InputWarning)
        try:
            return trial(seed, rng)
        except _OutOfRangeError:
            return "out of range"


def _against_brute_force(seed, rng):
    given = wild_case(seed, int(rng.integers(3, 8)), int(rng.integers(1, 6)))
    optimum = _optimum(given)
    if (problem := _problem(given)) is None:
        assert optimum == np.inf, f"refused, though a plan costs {optimum}"
        return "refused"
    limits = _TICK * int(2 ** rng.uniform(-1, 9)), _TICK * 5000
    runs = [{"method": "exact"}, *({"time_limit": limit} for limit in limits)]
    if not {"catalogue", "dig_column", "any_source", "pairs", *_CHOICES} & given.keys():
        runs.append({"method": rng.choice(["derandomized", "limited-independence"])})
        runs.append({"method": "sample", "steiner": rng.choice(["exact", "robins-zelikovsky"])})
    for options in runs:
        # Enumeration would settle so small a case before it reached the bounds.
        cycles = 0 if "time_limit" in options and rng.random() < 0.8 else enumeration.MOST_CYCLES
        with patch.object(enumeration, "MOST_CYCLES", cycles):
            plan, bound = _solved(problem, seed=seed, threads=1, **options)
        assert bound <= optimum * _ABOVE, f"{options}: a bound of {bound} above {optimum}"
        if plan.guarantee and plan.method != "sample":  # whose factor is for the mean
            assert plan.objective <= plan.guarantee * optimum * _ABOVE, f"{plan.guarantee=}"
        assert plan.status == "optimal" or options.get("method") != "exact", f"{plan.gap=}"
    return "brute force"


def _with_limits(seed, rng):
    limits = _TICK * int(2 ** rng.uniform(-1, 9)), _TICK * 2000
    check_against_brute_force(seed, [{"method": "exact"}, *({"time_limit": t} for t in limits)])
    return "limits"


def _against_each_other(seed, rng):
    """No run's bound may pass another's plan."""
    nodes = int(2 ** rng.uniform(3.3, 8))
    given = wild_case(seed, nodes, int(nodes * rng.uniform(0.1, 2.0)))
    factor, found = float(rng.choice([1e-3, 0.3, 7, 1e4])), []
    for other, unit in (given, 1), (shuffled(given, rng), 1), (scaled(given, factor), factor):
        if (problem := _problem(other)) is None:
            return "refused"
        limit, threads = _TICK * int(2 ** rng.uniform(3, 12)), 1 + (rng.random() < 0.1)
        options = {"time_limit": limit, "seed": int(rng.integers(99)), "threads": int(threads)}
        plan, bound = _solved(problem, **options)
        if rng.random() < 0.2:
            again = options | {"start": plan, "gap": rng.choice([0, 0.05]), "seed": seed}
            cost, (plan, bound) = plan.objective, _solved(problem, **again)
            assert plan.objective <= cost * _ABOVE, f"a start of {cost} became {plan.objective}"
        found.append((plan.objective / unit, bound / unit))
    assert max(b for _, b in found) <= min(cost for cost, _ in found) * _ABOVE, found
    return "each other"


def _solved(problem, **options):
    """The plan, which `verify` must accept, and the highest bound that was claimed on the way."""
    seen = []
    if options.get("method") not in ("sample", "limited-independence"):
        options["callback"] = seen.append
    plan = trunkline.solve(problem, **options)
    assert trunkline.verify(problem, plan) == [], trunkline.verify(problem, plan)
    return plan, max([plan.lower_bound or 0.0, *(step.lower_bound for step in seen)])


def _problem(given):
    try:
        return trunkline.Problem.from_arrays(**given)
    except trunkline.InputError as error:
        if "is too large" in str(error) or "is too small" in str(error):
            raise _OutOfRangeError from error
        return None


_CHOICES = "revenue_column", "coverage", "sources", "facilities"


def _optimum(given):
    if "rent" not in given and "pairs" not in given:
        return best_objective(given)
    tail, head = np.int32([given["tail"], given["head"]])
    rent, nodes = np.array(given.get("rent", given.get("cost"))), 1 + tail.max()
    buy = np.array(given["buy"]) if "buy" in given else given["M"] * rent
    if "pairs" in given:
        pairs = {ends: weight for ends, weight in given["pairs"].items() if weight}
        if not pairs:
            return 0.0
        demand = *np.int32(list(pairs)).T.copy(), np.array([*pairs.values()])
        return brute_force_pairs(build_pair_instance(nodes, tail, head, rent, buy, *demand))
    demand = np.bincount(list(given["demands"]), [*given["demands"].values()], nodes)
    if given["source"] is None:
        return min(
            brute_force(build_instance(tail, head, rent, buy, demand, v)) for v in range(nodes)
        )
    demand[given["source"]] = 0.0
    tail, head = (np.where(np.isin(end, given["source"]), 0, end) for end in (tail, head))
    return brute_force(build_instance(tail, head, rent, buy, demand, 0))


@contextmanager
def _lowered(rng):
    share = rng.choice([0, 0.3, 0.8])
    with ExitStack() as stack:
        for module, values in LOWERED.items():
            for name, value in values.items():
                if rng.random() < share:
                    module_object = importlib.import_module(f"trunkline.{module}")
                    stack.enter_context(patch.object(module_object, name, value))
        yield


@contextmanager
def _counted_time():
    looks = itertools.count()
    counted = SimpleNamespace(perf_counter=lambda: _TICK * next(looks))
    with patch.object(clock, "time", counted), patch.object(clock, "_pauses", clock._Pauses()):
        yield
