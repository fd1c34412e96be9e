"""Measures the methods for pairs, prices every plan again, and prints Markdown tables."""

import argparse
import math
import multiprocessing
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import Any

import numpy as np

import trunkline
from benchmarks.cases import DATA
from benchmarks.measure import peak_mebibytes
from benchmarks.pairs_cases import PairCase, backbones, random_pairs
from benchmarks.pairs_mip import pair_mip

_TOLERANCE = 1e-9
_PEER_SECONDS = 60

Rows = Iterator[Iterable[str]]


def main() -> None:
    tables = {"backbones": _backbones, "optima": _optima, "districts": _districts, "town": _town}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pairs", description=__doc__)
    parser.add_argument("--table", action="append", choices=tables, help="by default, all")
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    if not (DATA / "reference.csv").is_file():
        raise SystemExit(f"Skipped: there is no data in {DATA}. Set TRUNKLINE_DATA to its folder.")
    _solve(backbones()[0], method="exact")  # loads the kernels
    for name in given.table or tables:
        print(f"\n### {name}\n")
        for number, row in enumerate(map(list, tables[name](given.threads))):
            print("|", " | ".join(row), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")


def _backbones(threads: int) -> Rows:
    yield "case", "pairs", "cost", "above best known", "proven gap", "seconds"
    gaps = []
    for case in backbones():
        plan = _solve(case, time_limit=10, threads=threads)
        gaps.append(plan.gap)
        above = f"{plan.cost / case.upper - 1:.2%}"
        yield case.name, str(len(case.pairs)), f"{plan.cost:,.0f}", above, *_proof(plan)
    yield "mean", "", "", "", f"{fmean(gaps):.2%}", ""


def _optima(threads: int) -> Rows:
    yield "case", "`exact`: proven gap", "seconds", "`boosted` over optimum, mean of 50 seeds"
    for case in backbones():
        if case.lower == case.upper:
            plan = _solve(case, method="exact", time_limit=60, threads=threads)
            mean = fmean(_solve(case, method="boosted", seed=seed).cost for seed in range(50))
            yield case.name, *_proof(plan), f"{mean / case.upper:.3f}"


def _districts(threads: int) -> Rows:
    yield "case", "cost", "bound", "proven gap", "seconds", "MIP's cost", "MIP's bound", "its CPU s"
    # The peer has a process of its own, so that its memory is not counted as ours.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as peer:
        for district in "kotka", "krems", "helsinki":
            for seed in range(2):
                case = random_pairs(f"districts/{district}-plain", 30, 5, seed)
                cost, bound, seconds = peer.submit(_timed_mip, case).result()
                case = case._replace(lower=bound, upper=cost)
                plan = _solve(case, time_limit=10, threads=threads)
                theirs = f"{cost:,.1f}", f"{bound:,.1f}", f"{seconds:.0f}"
                yield case.name, *_amounts(plan), *_proof(plan), *theirs


def _town(threads: int) -> Rows:
    yield "case", "cost", "bound", "proven gap", "seconds", "MiB", "best of 100 `boosted`"
    case = random_pairs("towns/bayreuth", 1000, 10, 0)
    plan = _solve(case, time_limit=60, threads=threads)
    peak = peak_mebibytes()
    sampled = _solve(case, method="boosted", samples=100)
    yield case.name, *_amounts(plan), *_proof(plan), f"{peak:.0f}", f"{sampled.cost:,.1f}"


def _timed_mip(case: PairCase) -> tuple[float, float, float]:
    start = time.process_time()
    return *pair_mip(case.instance(), _PEER_SECONDS), time.process_time() - start


def _solve(case: PairCase, **options: Any) -> trunkline.Plan:
    """A plan whose cost and bound agree with its links and with what is known of the optimum."""
    links = zip(*case.links, strict=True)
    problem = trunkline.Problem.from_arrays(*links, pairs=case.pairs, M=case.ratio)
    plan = trunkline.solve(problem, **options)
    bought = [link.index for link in plan.links if link.action == "buy"]
    price = case.price(np.isin(np.arange(len(case.links)), bought))
    assert math.isclose(plan.cost, price, rel_tol=_TOLERANCE), f"{case.name}: it costs {price}"
    assert plan.cost >= case.lower * (1 - _TOLERANCE), f"{case.name}: cheaper than is possible"
    known = min(plan.cost, case.upper) * (1 + _TOLERANCE)
    assert (plan.lower_bound or 0) <= known, f"{case.name}: the bound is above a known plan"
    return plan


def _amounts(plan: trunkline.Plan) -> tuple[str, str]:
    return f"{plan.cost:,.1f}", f"{plan.lower_bound:,.1f}"


def _proof(plan: trunkline.Plan) -> tuple[str, str]:
    return "optimal" if plan.status == "optimal" else f"{plan.gap:.2%}", f"{plan.seconds:.2f}"


if __name__ == "__main__":
    main()
