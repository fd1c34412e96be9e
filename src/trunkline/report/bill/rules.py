"""The limits that a problem states, for the assumptions of a report."""

import math
from collections.abc import Iterator

import numpy as np

from trunkline.base.errors import counted
from trunkline.model.choices import Candidates
from trunkline.model.limits import Limits, Stations
from trunkline.model.physics import Heat, Physics, Power
from trunkline.model.problem import ProblemData
from trunkline.report.bill.listing import Cell, Column, Listing
from trunkline.report.loads.units import Units, headed, units_of, with_unit
from trunkline.report.wording import legible, price, quantity


def stated_limits(problem: ProblemData, currency: str, swept: str | None) -> Iterator[list[Cell]]:
    if (limits := problem.limits) is None:
        return
    given, units = problem.record.options, units_of(problem)
    yield from _capacities(problem, limits, units)
    yield from _physics(limits.physics)
    lower = " on the distribution tier" * (limits.feeder is not None)
    if math.isfinite(limits.max_parallel):
        yield ["Parallels", f"At most {limits.max_parallel:,.0f} side by side in a link{lower}."]
    if math.isfinite(limits.reach):
        reach, column = quantity(limits.reach), given.get("reach_column")
        most = (
            f"{reach}, by the column {legible(column)}" if column else with_unit(reach, units.route)
        )
        yield ["Reach", f"Each site's route from its station is at most {most}."]
    if math.isfinite(limits.max_drop):
        most = with_unit(quantity(limits.max_drop), units.drop)
        grows = "its load" if limits.drop_exponent == 1 else "the square of its load"
        yield [
            "Drop",
            f"At most {most} from a station to a site. A link's drop grows with {grows}.",
        ]
    if (share := limits.simultaneity.share) < 1:
        column = given.get("consumers_column")
        each = f"The column {legible(column)} counts them." if column else "Each site is one."
        factor = f"{share:.6g} + {1 - share:.6g} / n" + f"^{limits.simultaneity.exponent:.6g}" * (
            limits.simultaneity.exponent != 1
        )
        yield ["Simultaneity", f"The load of n equal consumers is {factor} of their demand. {each}"]
    if swept == "budgets":
        yield ["Budget", "Swept: the most that the plan may cost."]
    elif math.isfinite(limits.budget):
        aim = " The plan serves as much demand as it can." * limits.maximises_demand
        yield ["Budget", f"At most {price(limits.budget, currency)}.{aim}"]
    if limits.site_cost:
        yield ["A site's own cost", f"{price(limits.site_cost, currency)} for each site served."]
    if (existing := problem.network.existing) is not None:
        count = counted(int((existing >= 0).sum()), "link")
        words = "One can be kept, with no digging. Any other choice replaces it at the full price."
        yield ["Existing", f"The input names a size in {count}. {words}"]
    if limits.feeder is not None and (split := limits.feeder.split):
        words = f"A facility needs one splitter, and one unit of feeder, for each {quantity(split)}"
        yield ["Split", f"{words} of its load or part of that."]
    if (spacing := given.get("spacing")) is not None:
        near = f"{quantity(float(spacing))} m"
        yield ["Spacing", f"Candidates are put on the streets, to be within {near} of the sites."]


def _physics(physics: Physics) -> Iterator[list[Cell]]:
    if isinstance(medium := physics.medium, Power):
        words = f"{quantity(medium.voltage)} V at each station, in three balanced phases"
        yield ["Power", f"{words}, with a power factor of {medium.power_factor:g}."]
    elif isinstance(medium, Heat):
        words = f"Supply at {medium.supply:g} °C and return at {medium.back:g} °C."
        words += " A drop is that of both pipes."
        if math.isfinite(medium.max_gradient):
            words += f" A pipe loses at most {quantity(medium.max_gradient)} Pa/m."
        yield ["Heat", words]
    if physics.spare:
        yield ["Spare", f"{physics.spare * 100:.6g}% of every capacity is kept free."]
    if words := derating(physics):
        yield ["Capacities", words]


def derating(physics: Physics) -> str:
    """Why a capacity in a report is below that on the nameplate, if it is."""
    if physics.usable >= 1:
        return ""
    reasons = ["the spare share"] * (physics.spare > 0)
    if not math.isclose(physics.usable, 1 - physics.spare):
        reasons.append("the higher current at the lowest voltage")
    return f"Capacities are what is left to use, after {' and '.join(reasons)}."


def station_sizes(problem: ProblemData) -> list[Listing]:
    if (limits := problem.limits) is None:
        return []
    offers = {"sources": limits.sources}
    if limits.feeder is not None:
        offers["facilities"] = limits.feeder.facilities
    capacity = Column(headed("Capacity", units_of(problem).load), "measure")
    return [
        Listing(
            f"sizes-of-{name}",
            f"Sizes of {name}",
            [Column("Size"), capacity, Column("Price", "price")],
            [[legible(s.name), capacity_cell(s.capacity), s.cost] for s in offer.sizes],
        )
        for name, offer in offers.items()
    ]


def capacity_cell(capacity: float) -> Cell:
    return capacity if math.isfinite(capacity) else "unlimited"


def _capacities(problem: ProblemData, limits: Limits, units: Units) -> Iterator[list[Cell]]:
    choices, given = problem.choices, getattr(problem.demand, "sources", ())
    offers: list[tuple[str, Stations, Candidates | None]] = [
        ("Sources", limits.sources, choices.sources if choices else None)
    ]
    if limits.feeder is not None and choices is not None:
        offers.append(("Facilities", limits.feeder.facilities, choices.facilities))
    for name, offer, candidates in offers:
        nodes = [*(given if name == "Sources" else ()), *(candidates.nodes if candidates else ())]
        words = ["Each takes the cheapest size that holds its load."] * bool(offer.sizes)
        if offer.capacity is not None:
            own = offer.capacity[nodes] if nodes else offer.capacity
            if len(finite := own[np.isfinite(own)]):
                span = " to ".join(dict.fromkeys(map(quantity, (finite.min(), finite.max()))))
                others = ", and some have none" * (len(finite) < len(own))
                words.insert(0, f"A capacity of {with_unit(span, units.load)}{others}.")
        if words:
            yield [name, " ".join(words)]
