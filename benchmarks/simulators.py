"""Holds plans against a real load flow in pandapower, and a pipe flow in pandapipes.

Run from the project's root, after `make test-simulators`:
build/simulators/bin/python -m benchmarks.simulators
"""

import argparse
from typing import Any, NamedTuple

import pandapipes
import pandapower

import trunkline
from benchmarks.cases import DATA
from benchmarks.tables import line

PIPES = "examples/catalogues/pipes.csv"
KERBER = {"simultaneity": 0.07, "simultaneity_exponent": 0.75, "consumers_column": "homes"}


class PowerFlow(NamedTuple):
    drops: dict[str, float]  # of each site, in percent
    loading: float  # of the fullest cable, in percent


class PipeFlow(NamedTuple):
    drops: dict[str, float]  # of each site, in bar
    gradient: float  # of the steepest pipe, in Pa/m


def power_flow(net: Any) -> PowerFlow:
    pandapower.runpp(net, numba=False)  # compiling takes longer than a town's load flow
    drops = 100 * (1 - net.res_bus.vm_pu[net.load.bus].to_numpy())
    loading = max(net.res_line.loading_percent, default=0.0)
    return PowerFlow(dict(zip(net.load.name, drops.tolist(), strict=True)), loading)


def pipe_flow(net: Any) -> PipeFlow:
    pandapipes.pipeflow(net, use_numba=False)
    across = net.res_heat_consumer.p_from_bar - net.res_heat_consumer.p_to_bar
    drops = net.circ_pump_pressure.plift_bar.max() - across
    gradients = (net.res_pipe.p_from_bar - net.res_pipe.p_to_bar) * 100 / net.pipe.length_km
    return PipeFlow(dict(zip(net.heat_consumer.name, drops, strict=True)), gradients.max())


def _krems(demands: str, **options: Any) -> trunkline.Problem:
    town = DATA / "utilities/krems"
    return trunkline.read_problem(
        town / "links.csv",
        demands=town / demands,
        sources=town / "stations.csv",
        source_sizes=DATA / "catalogues/transformers.csv",
        catalogue=DATA / "catalogues/nayy.csv",
        dig_column="dig",
        max_parallel=3,
        voltage=400,
        max_drop=5,
        **options,
    )


def _district(**options: Any) -> trunkline.Problem:
    district = DATA / "heat/district-959"
    return trunkline.read_problem(
        district / "links.csv",
        demands=district / "demands.csv",
        source="n979",
        catalogue=PIPES,
        upkeep_column="heat_loss",
        years=20,
        temperatures=(80, 50),
        max_parallel=1,
        **options,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--threads", type=int)
    given = vars(parser.parse_args())
    if not DATA.is_dir():
        raise SystemExit(f"There is no {DATA}. Set TRUNKLINE_DATA to its folder.")
    columns = "case", "limit", "our worst drop", "simulated", "fullest link"
    print(line(columns), line(["---"] * len(columns)), sep="\n")
    for name, demands, options in (
        ("krems", "power.csv", {}),
        ("krems, Kerber", "peaks.csv", KERBER),
    ):
        plan = trunkline.solve(_krems(demands, **options), **given)
        drops, loading = power_flow(plan.to_pandapower())
        worst = (f"{each:.3f}%" for each in (_worst(plan), max(drops.values())))
        print(line((name, "5%", *worst, f"{loading:.1f}%")), flush=True)
    for bar, share in (8, None), (4, None), (2, None), (1, None), (4, 0.62):
        plan = trunkline.solve(_district(max_drop=bar, simultaneity=share), **given)
        drops, gradient = pipe_flow(plan.to_pandapipes())
        name = "district-959" + ("" if share is None else f", simultaneity {share}")
        worst = (f"{each:.3f} bar" for each in (_worst(plan), max(drops.values())))
        print(line((name, f"{bar} bar", *worst, f"{gradient:.0f} Pa/m")), flush=True)


def _worst(plan: trunkline.Plan) -> float:
    return max(site.drop for site in plan.sites)


if __name__ == "__main__":
    main()
