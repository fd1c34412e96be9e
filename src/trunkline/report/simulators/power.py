"""A plan's cables as a pandapower network."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

from trunkline.base.extras import require
from trunkline.model.physics import Power
from trunkline.model.plan import PlanData
from trunkline.report.simulators.circuit import Circuit, circuit_of, medium_of

_LOWEST = 0.5  # of the voltage; below it a load flow has no solution
_REMEDY = "`voltage`, and a catalogue of r_ohm_per_km, x_ohm_per_km and max_i_ka"


def power_network(plan: PlanData) -> Any:
    power = medium_of(plan, Power, "to_pandapower", _REMEDY)
    pandapower, circuit = require("pandapower", "A load flow"), circuit_of(plan)
    net = pandapower.create_empty_network()
    bus = {node: at for at, node in enumerate(circuit.parents)}
    # Its usual start divides by each reactance, which a catalogue may give as 0.
    pandapower.set_user_pf_options(net, init="flat")
    if not bus:
        return net
    names = list(map(str, bus))
    geodata = [circuit.positions[node] for node in bus] if circuit.positions else None
    pandapower.create_buses(net, len(bus), power.voltage / 1000, name=names, geodata=geodata)
    for station in circuit.stations:
        pandapower.create_ext_grid(net, bus[station], vm_pu=1.0, name=str(station))
    if branches := circuit.branches:
        links, cables = [each.link for each in branches], [power.cables[b.size] for b in branches]
        pandapower.create_lines_from_parameters(
            net,
            [bus[link.tail] for link in links],
            [bus[link.head] for link in links],
            length_km=[branch.metres / 1000 for branch in branches],
            r_ohm_per_km=[cable.r_ohm_per_km for cable in cables],
            x_ohm_per_km=[cable.x_ohm_per_km for cable in cables],
            c_nf_per_km=0.0,
            max_i_ka=[cable.max_i_ka for cable in cables],
            parallel=[link.count for link in links],
            name=[link.size for link in links],
            index=[link.index for link in links],
        )
    if joints := circuit.joints:
        ends = [bus[link.tail] for link in joints], [bus[link.head] for link in joints]
        pandapower.create_switches(net, *ends, "b", index=[link.index for link in joints])

    def add(create: Any, kva: Mapping[Hashable, float], name: str) -> None:
        if kva:
            reactive = math.sqrt(1 - power.power_factor**2)
            create(
                net,
                [bus[node] for node in kva],
                p_mw=[each * power.power_factor / 1000 for each in kva.values()],
                q_mvar=[each * reactive / 1000 for each in kva.values()],
                name=[f"{name}{node}" for node in kva],
            )

    add(pandapower.create_loads, circuit.sites, "")
    add(pandapower.create_sgens, _with_losses(circuit), "diversity at ")
    return net


def _with_losses(circuit: Circuit) -> dict[Hashable, float]:
    """The diversity at each node, with its share of the losses behind that node.

    Peaks that do not coincide have losses that do not either. So a junction passes on the same
    share of its branches' currents as of their loads.
    """
    load, current = dict.fromkeys(circuit.parents, 0.0), dict.fromkeys(circuit.parents, 0.0)
    fed = {}
    for node, parent in reversed(circuit.parents.items()):
        voltage = max(1 - circuit.drops[node] / 100, _LOWEST)
        load[node] += (own := circuit.sites.get(node, 0.0))
        current[node] += own / voltage
        if excess := circuit.diversity.get(node, 0.0):
            spared = current[node] * excess / load[node]
            fed[node] = spared * voltage
            load[node], current[node] = load[node] - excess, current[node] - spared
        if parent is not None:
            load[parent] += load[node]
            current[parent] += current[node]
    return fed
