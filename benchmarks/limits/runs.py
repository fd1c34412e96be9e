"""One run of Trunkline or of a peer on a case with limits, and the check of its plan."""

import json
import math
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import trunkline
from benchmarks.cases import checker_beside_data, listed_problem
from benchmarks.limits.mip import LimitedMip
from benchmarks.measure import Result, peak_mebibytes
from trunkline.api.problem import data_of
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.graph.paths import shortest_paths
from trunkline.generate import street_town

_CABLES = Path(__file__).resolve().parents[2] / "examples" / "catalogues" / "cables.csv"
_TRANSFORMERS = [("250 kVA", 250, 20_000), ("630 kVA", 630, 33_000)]
_GRID_METRES = 300  # between candidates, which gives one to about 25 nodes, as in the listed towns
_REACH = 600


class Run(NamedTuple):
    """A run that found no plan has an infinite cost."""

    result: Result
    faults: list[str]


def load(row: dict[str, str]) -> trunkline.Problem:
    if "arguments" in row:
        return listed_problem(row)
    return streets(int(row["case"].removeprefix("streets:")))


def streets(nodes: int) -> trunkline.Problem:
    """Low voltage for 20 kVA at one node in seven, with transformers, a reach and a drop of 5%.

    Candidates lie on a grid, and at each site that has none within half the reach.
    """
    town = street_town(nodes, nodes // 7, seed=0)
    cells = np.column_stack([town.x, town.y]) // _GRID_METRES
    spread = np.unique(cells, axis=0, return_index=True)[1].astype(np.int32)
    graph = build_graph(nodes, town.tail, town.head, np.ones(len(town.tail), np.bool_))
    distance = shortest_paths(graph, town.length, spread).distance
    candidates = np.append(spread, town.sites[distance[town.sites] > _REACH / 2])
    return trunkline.Problem.from_arrays(
        town.tail,
        town.head,
        town.length,
        demands=dict.fromkeys(town.sites.tolist(), 20),
        sources=dict.fromkeys(candidates.tolist(), 1000),
        source_sizes=_TRANSFORMERS,
        catalogue=_CABLES,
        dig_price=50,
        voltage=400,
        max_parallel=3,
        max_drop=5,
        reach=_REACH,
    )


def run_trunkline(row: dict[str, str], options: dict[str, Any]) -> Run:
    """Solve a small town first, which loads the kernels."""
    trunkline.solve(streets(200), time_limit=0.5, threads=1)
    problem, began = load(row), time.perf_counter()
    try:
        plan = trunkline.solve(problem, **options)
    except trunkline.NoPlanError as error:
        result = Result(math.inf, None, time.perf_counter() - began, peak_mebibytes())
        return Run(result, [str(error)])
    result = Result(plan.objective, plan.lower_bound, plan.seconds, peak_mebibytes())
    return Run(result, _faults(row, problem, plan.to_dict()))


def run_mip(row: dict[str, str], seconds: float) -> Run:
    result, faults = Result(*LimitedMip(data_of(load(row))).solve(seconds), peak_mebibytes()), []
    if result.cost < float(row.get("lower") or 0) * (1 - 1e-6):
        faults.append(f"its objective of {result.cost} is below the known bound")
    if result.bound > float(row.get("upper") or "inf") * (1 + 1e-6):
        faults.append(f"its bound of {result.bound} is above a known plan")
    return Run(result, faults)


def run_stepwise(row: dict[str, str]) -> Run | None:
    """`None` for a case that is not of its kind."""
    from benchmarks.limits.stepwise import can_plan, stepwise_plan

    if not can_plan(data_of(problem := load(row))):
        return None
    began, plan = time.perf_counter(), stepwise_plan(data_of(problem))
    cost = math.inf if plan is None else plan["objective"]
    result = Result(cost, None, time.perf_counter() - began, peak_mebibytes())
    return Run(result, [] if plan is None else _faults(row, problem, plan))


def _faults(row: dict[str, str], problem: trunkline.Problem, document: dict[str, Any]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(text := json.dumps(document), "utf-8")
        faults = trunkline.verify(problem, trunkline.read_plan(path))
    if "arguments" in row and (checker := checker_beside_data("check_limits")):
        faults += checker.faults(checker.load_case(row), json.loads(text))
    return faults
