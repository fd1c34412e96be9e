"""One measurement, made in a process of its own so that its peak memory is its own."""

import math
import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import trunkline
from benchmarks.cases import Case, find_cases
from trunkline.api.problem import data_of
from trunkline.routing.sites.instance import common_ratio
from trunkline.translate.instances import instance_of, with_source


class Result(NamedTuple):
    cost: float
    bound: float | None
    seconds: float
    mebibytes: float
    guarantee: float | None = None


def in_new_process(task: Callable[..., Any], *arguments: Any, cap: float | None) -> Any:
    """`None` if the task is still running after `cap` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(task, arguments).get(cap)
        except multiprocessing.TimeoutError:
            return None


def run_trunkline(case: Case, options: dict[str, Any]) -> Result:
    """Solve a small town first, which loads the kernels. Then solve the case and check its plan."""
    trunkline.solve(find_cases("streets:600:150", 5)[0].load(), method=options["method"])
    if options["method"] != "sample":
        import highspy  # noqa: F401
    problem = case.load()
    plan = trunkline.solve(problem, **options)
    result = Result(plan.cost, plan.lower_bound, plan.seconds, peak_mebibytes(), plan.guarantee)
    _check(case, problem, plan)
    return result


def run_peer(case: Case, peer: str, seconds: float) -> Result:
    from benchmarks import peers

    instance = instance_of(data_of(case.load()))
    graph = peers.networkx_graph(instance) if peer == "networkx" else None
    start = time.perf_counter()
    if graph is None:
        cost, bound = peers.flow_mip(instance, seconds)
    else:
        cost, bound = peers.networkx_sample(graph, instance, common_ratio(instance))
    return Result(cost, bound, min(time.perf_counter() - start, seconds), peak_mebibytes())


def _check(case: Case, problem: trunkline.Problem, plan: trunkline.Plan) -> None:
    """Price the plan again with NetworkX, and hold it against what is known of the optimum."""
    import networkx as nx

    data = data_of(problem)
    if data.demand.any_source:
        source = list(data.network.labels).index(plan.details["source"])
        data = with_source(data.network, data.demand, source)
    instance = instance_of(data)
    length, bought = (
        instance.rent.copy(),
        [link.index for link in plan.links if link.action == "buy"],
    )
    length[bought] = 0.0
    graph = nx.Graph()
    for link in (-length).argsort().tolist():
        graph.add_edge(int(instance.tail[link]), int(instance.head[link]), weight=length[link])
    distance = nx.single_source_dijkstra_path_length(graph, instance.root)
    rents = (weight * distance[site] for site, weight in enumerate(instance.demand) if weight)
    price = instance.buy[bought].sum() + math.fsum(rents)
    assert math.isclose(plan.cost, price, rel_tol=1e-9), f"{case.name}: {plan.cost} != {price}"
    assert plan.cost >= (case.lower or 0) * (1 - 1e-9), f"{case.name}: cheaper than is possible"
    known = min(plan.cost, case.upper or math.inf)
    assert (plan.lower_bound or 0) <= known * (1 + 1e-9), f"{case.name}: the bound is false"


def peak_mebibytes() -> float:
    """Of this process alone, on Linux. `getrusage` would count its parent's peak too."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
