"""Puts a problem together from its files, frames or graph."""

from dataclasses import replace

from trunkline.base.errors import InputError, quoted, warn
from trunkline.model.labels import source_labels
from trunkline.model.pairs import checked_pairs
from trunkline.model.problem import ProblemData
from trunkline.model.record import Record, SiteRows, given_options
from trunkline.options.problem import ProblemOptions
from trunkline.read.choices.refusals import refuse_for_pairs
from trunkline.read.choices.sites import chosen_sites, revenue_of
from trunkline.read.demands import GIVE_SOURCE, check_kind
from trunkline.read.files.limits import within_memory
from trunkline.read.formats import read_network, require_maps
from trunkline.read.limits.assembly import limits_of
from trunkline.read.limits.spacing import with_spaced_candidates
from trunkline.read.places import read_demand, read_offers
from trunkline.read.prices.tariff import tariff_of
from trunkline.read.request import Reading, Request, Wanted
from trunkline.read.spelling import Names
from trunkline.read.tables.currency import one_currency
from trunkline.read.tables.demands import Demands, Traffic
from trunkline.read.tables.positions import Places, read_nodes, source_places


@within_memory()
@one_currency()
def problem_from_files(options: ProblemOptions) -> ProblemData:
    given = check_kind(options)
    spots = None if options.source_at is None else source_places(options.source_at)
    request = _request(options)
    reading = read_network(options.network, request)
    if reading.streets and request.nodes and request.nodes.crs is None:
        request = replace(request, nodes=replace(request.nodes, crs=request.crs))
    if options.spacing is not None and reading.streets is None:
        raise InputError(
            f"{reading.name} is no map of streets, which `spacing` needs. List the candidates as "
            f"`{'sources' if options.feeder_catalogue is None else 'facilities'}` instead."
        )
    wanted = _wanted(options, given, reading, request, spots)
    has_places = isinstance(wanted.demand, Places) or any(each.places for each in wanted.offers)
    if has_places or spots or (request.nodes and reading.streets):
        require_maps("Joining positions to a network")
        from trunkline.read.maps.joining import joined

        reading, wanted = joined(reading, wanted, request, options.skip_unreachable)
    if options.spacing is not None:
        wanted = with_spaced_candidates(options, reading, wanted, request.notes)
    for note in request.notes:
        warn(note)
    return _found(options, reading, wanted, request)


def _request(options: ProblemOptions) -> Request:
    mark, revenue_column = options.decimal_mark, options.revenue_column
    for name in "revenue_column", "consumers_column":
        if not isinstance(value := getattr(options, name), str | None):
            raise InputError(f"`{name}` must be a column's name, not {quoted(value)}.")
    chosen = [] if options.source is None else source_labels(options.source)
    request = Request(
        tariff=tariff_of(options),
        cost_column=options.cost_column,
        demand_column=options.demand_column,
        layer=options.layer,
        nodes=None if options.nodes is None else read_nodes(options.nodes, mark, chosen),
        wants_demand=all(x is None for x in (options.demands, options.pairs, options.demand_layer)),
        notes=[],
        decimal_mark=mark,
        sources=chosen,
        revenue_column=revenue_column,
        consumers_column=options.consumers_column,
        is_simultaneous=options.simultaneity is not None,
        snap=options.snap,
        per_metre=options.per_metre,
    )
    if options.crs is not None:
        require_maps("`crs`")
        from trunkline.read.layers.crs import given_crs

        request = replace(request, crs=given_crs(options.crs))
    if options.area is not None:
        require_maps("`area`")
        from trunkline.read.maps.area import Area

        request = replace(request, area=Area(options.area, request).holds)
    return request


def _wanted(
    options: ProblemOptions,
    given: list[str],
    reading: Reading,
    request: Request,
    spots: Places | None,
) -> Wanted:
    """`given` are the options that name a source."""
    demands, layer = options.demands, options.demand_layer
    if demands is None and options.pairs is None and (layer is not None or reading.has_buildings):
        demands = options.network
    demand = read_demand(reading, demands, options.pairs, layer, request)
    if not reading.network.labels:
        raise InputError(f"{reading.name} has no nodes. Give it at least one link.")
    if isinstance(demand, Traffic):
        if given:
            raise InputError(
                f"{reading.name} lists pairs, which have no source. Leave out `{given[0]}`, "
                "or give `demands` too."
            )
        refuse_for_pairs(options, f"the pairs of {reading.name}")
        return Wanted(demand, None, None)
    named = options.source if given or options.offers_sources else reading.root
    # Prizes with no root may be collected by a tree that lies anywhere.
    has_prizes = demands is None and demand.revenue is not None and options.revenue_column is None
    if not (given or options.offers_sources or named is not None or has_prizes):
        at = "" if reading.geography is None else " `source_at` gives the source by its position."
        raise InputError(f"{reading.name} names no source. {GIVE_SOURCE}{at}")
    revenue = revenue_of(options, demand.weights, demand.revenue)
    if isinstance(demand, Places):
        demand = replace(demand, revenue=revenue)
    else:
        demand = demand._replace(revenue=revenue)
    sources = None if named is None else source_labels(named)
    return Wanted(demand, sources, spots, read_offers(options, reading, request))


def _found(
    options: ProblemOptions, reading: Reading, wanted: Wanted, request: Request
) -> ProblemData:
    """With the demand by the numbers of its nodes."""
    network, names = reading.network, Names(reading.network.labels, reading.aliases)
    notes = tuple(request.notes)
    geography = reading.geography and replace(reading.geography, notes=notes)
    record, demand = Record(given_options(options), reading.columns, None, notes), wanted.demand
    if isinstance(demand, Traffic):
        (one, other), place = (names.find(*end) for end in demand.ends), demand.ends[0][1]
        pairs = checked_pairs(network, one, other, demand.weights, place, options.skip_unreachable)
        return ProblemData(network, pairs, geography, record)
    assert isinstance(demand, Demands)
    roots = None if wanted.sources is None else names.find(wanted.sources, lambda _: "`source`")
    nodes = names.find(demand.labels, demand.place)
    sites = chosen_sites(network, options, roots, nodes, demand, wanted.offers, names, geography)
    if demand.columns:
        record = replace(record, sites=SiteRows(nodes, demand.columns))
    is_own = options.demands is None and options.demand_layer is None
    has_prizes = is_own and getattr(reading.demand, "revenue", None) is not None
    found = network, sites, (nodes, demand), wanted.offers, names
    limits = limits_of(options, request.tariff, *found, has_prizes=has_prizes)
    return ProblemData(network, sites, geography, record, limits)
