"""Sites and pairs from the caller's mappings and lists."""

from collections.abc import Hashable, Iterable
from typing import Any

from trunkline.base.errors import InputError, listing, quoted
from trunkline.model.amounts import checked_demands
from trunkline.model.geography import column_of
from trunkline.model.labels import NodeFinder, source_labels
from trunkline.model.limits import Limits
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs, checked_pairs
from trunkline.model.sites import Sites
from trunkline.options.problem import ProblemOptions
from trunkline.read.arrays import as_list, check_length, length_of
from trunkline.read.choices.refusals import check_combination
from trunkline.read.choices.sites import chosen_sites, revenue_of
from trunkline.read.limits.assembly import limits_of
from trunkline.read.limits.loads import consumer_counts
from trunkline.read.places import read_offers
from trunkline.read.prices.tariff import Tariff
from trunkline.read.request import Reading
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands, checked_revenues
from trunkline.read.tables.origins import column_table
from trunkline.read.tables.table import Table

GIVE_SOURCE = (
    "Give `source`, the node that serves the sites, or `any_source` to have the best one chosen, "
    "or a table of candidates as `sources`."
)
_PAIR_FORMS = "as in {('a', 'b'): 12} or [('a', 'b', 12)]"
_SITE_VALUES = {
    "revenue_column": "each optional site to its revenue, as in {'a': 900}",
    "consumers_column": "sites to their numbers of consumers, as in {'a': 8}",
}


def check_kind(options: ProblemOptions, sites: Any = None) -> list[str]:
    """Refuse options that describe different kinds of demand. Return those that name a source."""
    values = {"demands": options.demands, "sites": sites, "source": options.source}
    values |= {"source_at": options.source_at, "any_source": options.any_source or None}
    given = [name for name, value in values.items() if value is not None]
    if options.pairs is not None and given:
        raise InputError(
            f"`pairs` names both ends of all traffic, so it does not go with `{given[0]}`. "
            "Leave one of them out."
        )
    if len(ways := [name for name in given if "source" in name]) > 1:
        raise InputError(f"Give either `{ways[0]}` or `{ways[1]}`, but not both.")
    check_combination(options)
    return ways


def given_demand(
    network: Network, tariff: Tariff, options: ProblemOptions, sites: Any = None
) -> tuple[Sites | Pairs, Limits | None]:
    """The options of the sites' columns map sites to values, or are arrays beside `sites`."""
    source, any_source, pairs = options.source, options.any_source, options.pairs
    skip_unreachable = options.skip_unreachable
    if not network.labels:
        raise InputError("The network has no nodes. Give it at least one link.")
    if pairs is not None:
        return _pairs(network, _pair_rows(pairs), skip_unreachable), None
    labels, amounts = _site_columns(options.demands, sites)
    if source is None and not any_source and options.sources is None:
        raise InputError(f"The sites have no source. {GIVE_SOURCE}")
    finder = NodeFinder(network.labels)
    sources = None if source is None else finder.find(source_labels(source), lambda _: "`source`")
    nodes = finder.find(labels, lambda _: "The sites")
    weights = checked_demands(amounts, lambda site: f"The demand of {quoted(labels[site])}")
    own = consumers = None
    if options.revenue_column is not None:
        table = _site_table("revenue_column", options.revenue_column, labels, sites is not None)
        own = checked_revenues(table.numbers(0, gaps=[0])[0], table.place(0))
    if options.consumers_column is not None:
        table = _site_table("consumers_column", options.consumers_column, labels, sites is not None)
        consumers = consumer_counts(table, weights, "consumers_column", True)
    revenue = revenue_of(options, weights, own)
    rows = Demands(labels, weights, lambda _: "The sites", revenue, consumers=consumers)
    offers, names = (
        read_offers(options, Reading("The network", network), None),
        Names(network.labels),
    )
    found = chosen_sites(network, options, sources, nodes, rows, offers, names)
    return found, limits_of(options, tariff, network, found, (nodes, rows), offers, names)


def _site_table(option: str, given: Any, labels: list[Hashable], is_beside: bool) -> Table:
    if hasattr(given, "items"):
        by_site = dict(given.items())
        if strangers := [site for known in [set(labels)] for site in by_site if site not in known]:
            raise InputError(
                f"`{option}` names {listing(strangers)}, with no demand. Give each a demand."
            )
        values = [by_site.get(label) for label in labels]
    elif is_beside:
        check_length(option, given, "sites", len(labels))
        values = as_list(given)
    else:
        raise InputError(f"`{option}` must map {_SITE_VALUES[option]}, not {quoted(given)}.")
    return column_table("The sites", {option: column_of(values)}, list(map(quoted, labels)), "site")


def _site_columns(demands: Any, sites: Any) -> tuple[list[Hashable], Any]:
    if sites is not None:
        count = length_of("sites", sites)
        amounts = [1.0] * count if demands is None else demands
        check_length("demands", amounts, "sites", count)
        return as_list(sites), amounts
    if not hasattr(demands, "items"):
        raise InputError(
            f"`demands` must map each site to its demand, as in {{'a': 12}}, not {quoted(demands)}."
            " For traffic between nodes, give `pairs` in its place."
        )
    items = list(demands.items())
    return [site for site, _ in items], [amount for _, amount in items]


def _pair_rows(pairs: Any) -> list[tuple[Any, ...]]:
    """Each pair as its two ends and its amount."""
    if hasattr(pairs, "items"):
        return [(*_entry(ends, (2,)), amount) for ends, amount in pairs.items()]
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise InputError(
            f"`pairs` must be a mapping or a list, {_PAIR_FORMS}, not {quoted(pairs)}."
        )
    return [(*_entry(row, (2, 3)), 1.0)[:3] for row in as_list(pairs)]


def _entry(row: Any, lengths: tuple[int, ...]) -> tuple[Any, ...]:
    if not isinstance(row, tuple | list) or len(row) not in lengths:
        raise InputError(f"`pairs` holds {quoted(row)}. Give each pair two ends, {_PAIR_FORMS}.")
    return tuple(row)


def _pairs(network: Network, rows: list[tuple[Any, ...]], skip_unreachable: bool) -> Pairs:
    def place(row: int) -> str:
        return f"The pair {quoted(rows[row][:2])}"

    finder = NodeFinder(network.labels)
    one, other = (finder.find([row[end] for row in rows], place) for end in (0, 1))
    weights = checked_demands([row[2] for row in rows], place)
    return checked_pairs(network, one, other, weights, lambda _: "`pairs`", skip_unreachable)
