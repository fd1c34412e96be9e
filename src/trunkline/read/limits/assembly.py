"""Puts the limits together, once the network and the sites have their numbers."""

import math
from collections.abc import Sequence

from trunkline.base.arrays import Ints
from trunkline.model.limits import Feeder, Limits, Stations
from trunkline.model.network import Network
from trunkline.model.physics import Heat
from trunkline.model.sites import Sites
from trunkline.options.problem import ProblemOptions
from trunkline.read.choices.offers import Offers
from trunkline.read.limits.loads import simultaneity_of
from trunkline.read.limits.stations import read_station_sizes, stations_of
from trunkline.read.prices.tariff import Tariff
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands


def limits_of(
    options: ProblemOptions,
    tariff: Tariff,
    network: Network,
    sites: Sites,
    rows: tuple[Ints, Demands],
    offers: Sequence[Offers],
    names: Names,
    *,
    has_prizes: bool = False,
) -> Limits | None:
    """`rows` are the sites as they were listed, with their nodes."""
    if not options.limits:
        return None
    physics, (nodes, demands) = tariff.physics, rows

    def stations(option: str, sizes_option: str, usual: float | None) -> Stations:
        own = None
        for each in offers:
            if each.option == option and each.capacity is not None:
                own = names.find(each.labels, each.place), each.capacity
        origin = getattr(options, sizes_option)
        sizes = read_station_sizes(origin, sizes_option, options.decimal_mark)
        return stations_of(len(network.labels), usual, own, sizes, physics.usable)

    feeder = None
    if tariff.feeder is not None:
        feeder = Feeder(
            tariff.feeder, stations("facilities", "facility_sizes", None), options.split
        )
    earns = has_prizes or options.revenue is not None or options.revenue_column is not None
    return Limits(
        sources=stations("sources", "source_sizes", options.source_capacity),
        max_parallel=_or_none(options.max_parallel),
        reach=_or_none(options.reach),
        max_drop=_or_none(options.max_drop),
        drop_exponent=2 if isinstance(physics.medium, Heat) else options.drop_exponent or 1,
        simultaneity=simultaneity_of(
            options, sites.nodes, nodes, demands.weights, demands.consumers
        ),
        budget=_or_none(options.budget),
        maximises_demand=options.budget is not None and not earns,
        site_cost=options.site_cost or 0.0,
        feeder=feeder,
        physics=physics,
    )


def _or_none(limit: float | None) -> float:
    return math.inf if limit is None else limit
