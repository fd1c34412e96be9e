"""A plan's pipes as a pandapipes network, with a supply side and a return side."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from trunkline.base.extras import require
from trunkline.base.graph.union_find import components
from trunkline.model.physics import KELVIN, Heat
from trunkline.model.plan import PlanData
from trunkline.report.simulators.circuit import Circuit, circuit_of, medium_of

_REMEDY = "`temperatures`, and a catalogue of inner_diameter_mm"
_RETURN_BAR = 3.0  # at each station; water's losses hardly depend on it
_CONSUMER_BAR = 1.0  # left across the worst site, for its valve and heat exchanger
_ITERATIONS = 100  # its own limit of 10 is too few for Colebrook's equation on a town


def heat_network(plan: PlanData) -> Any:
    heat = medium_of(plan, Heat, "to_pandapipes", _REMEDY)
    pandapipes, circuit = require("pandapipes", "A pipe flow"), circuit_of(plan)
    net = pandapipes.create_empty_network(fluid="water")
    pandapipes.set_user_pf_options(net, friction_model="colebrook", max_iter_hyd=_ITERATIONS)
    if not circuit.parents:
        return net
    supply, firsts = _junctions(circuit)
    back = {node: junction + len(firsts) for node, junction in supply.items()}
    lift = max(circuit.drops.values()) + _CONSUMER_BAR
    sides = ("supply", heat.supply, _RETURN_BAR + lift), ("return", heat.back, _RETURN_BAR)
    geodata = [circuit.positions[node] for node in firsts] if circuit.positions else None
    for side, celsius, bar in sides:
        names = [f"{node} {side}" for node in firsts]
        pandapipes.create_junctions(
            net, len(firsts), bar, celsius + KELVIN, name=names, geodata=geodata
        )
    for node in circuit.stations:
        pandapipes.create_circ_pump_const_pressure(
            net, back[node], supply[node], sides[0][2], lift, heat.supply + KELVIN, name=str(node)
        )
    if laid := [branch for branch in circuit.branches for _ in range(branch.link.count)]:
        links, pipes = [each.link for each in laid] * 2, [heat.pipes[b.size] for b in laid] * 2
        pandapipes.create_pipes_from_parameters(
            net,
            [supply[b.link.tail] for b in laid] + [back[b.link.head] for b in laid],
            [supply[b.link.head] for b in laid] + [back[b.link.tail] for b in laid],
            length_km=[branch.metres / 1000 for branch in laid] * 2,
            inner_diameter_mm=[pipe.inner_diameter_mm for pipe in pipes],
            k_mm=[pipe.roughness_mm for pipe in pipes],
            name=[link.size for link in links],
            link=[link.index for link in links],
        )
    if sites := circuit.sites:
        pandapipes.create_heat_consumers(
            net,
            [supply[node] for node in sites],
            [back[node] for node in sites],
            qext_w=[kw * 1000 for kw in sites.values()],
            controlled_mdot_kg_per_s=[kw / heat.kilojoules_per_kg for kw in sites.values()],
            name=list(map(str, sites)),
        )
    if diversity := circuit.diversity:
        mass_flows = [kw / heat.kilojoules_per_kg for kw in diversity.values()]
        names = [f"diversity at {node}" for node in diversity]
        pandapipes.create_sources(net, [supply[node] for node in diversity], mass_flows, name=names)
        pandapipes.create_sinks(net, [back[node] for node in diversity], mass_flows, name=names)
    return net


def _junctions(circuit: Circuit) -> tuple[dict[Hashable, int], list[Hashable]]:
    """Each node's junction, and each junction's first node. A joint's two ends share one."""
    nodes = list(circuit.parents)
    number = {node: at for at, node in enumerate(nodes)}
    tail = np.array([number[link.tail] for link in circuit.joints], np.int32)
    head = np.array([number[link.head] for link in circuit.joints], np.int32)
    parts = components(len(number), tail, head)
    _, first, junction = np.unique(parts, return_index=True, return_inverse=True)
    firsts = [nodes[at] for at in first.tolist()]
    return dict(zip(number, junction.tolist(), strict=True)), firsts
