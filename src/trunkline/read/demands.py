"""Sites and pairs from the caller's mappings and lists."""

from collections.abc import Hashable, Iterable
from typing import Any

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError, listing, quoted
from trunkline.model.amounts import checked_demands
from trunkline.model.geography import column_of
from trunkline.model.labels import NodeFinder, source_labels
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs, checked_pairs
from trunkline.model.sites import Sites
from trunkline.options.problem import ProblemOptions
from trunkline.read.arrays import as_list, check_length, length_of
from trunkline.read.choices.refusals import check_combination
from trunkline.read.choices.sites import chosen_sites, revenue_of
from trunkline.read.places import read_offers
from trunkline.read.request import Reading
from trunkline.read.tables.demands import Demands, checked_revenues
from trunkline.read.tables.origins import column_table

GIVE_SOURCE = (
    "Give `source`, the node that serves the sites, or `any_source` to have the best one chosen, "
    "or a table of candidates as `sources`."
)
_PAIR_FORMS = "as in {('a', 'b'): 12} or [('a', 'b', 12)]"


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
    network: Network, options: ProblemOptions, demands: Any, revenue: Any, sites: Any = None
) -> Sites | Pairs:
    """`revenue` maps sites to what they earn, or is an array beside `sites`."""
    source, any_source, pairs = options.source, options.any_source, options.pairs
    skip_unreachable = options.skip_unreachable
    if not network.labels:
        raise InputError("The network has no nodes. Give it at least one link.")
    if pairs is not None:
        return _pairs(network, _pair_rows(pairs), skip_unreachable)
    labels, amounts = _site_columns(demands, sites)
    if source is None and not any_source and options.sources is None:
        raise InputError(f"The sites have no source. {GIVE_SOURCE}")
    finder = NodeFinder(network.labels)
    sources = None if source is None else finder.find(source_labels(source), lambda _: "`source`")
    nodes = finder.find(labels, lambda _: "The sites")
    weights = checked_demands(amounts, lambda site: f"The demand of {quoted(labels[site])}")
    own = None if revenue is None else _revenue(revenue, labels, sites is not None)
    rows = Demands(labels, weights, lambda _: "The sites", revenue_of(options, weights, own))
    offers = read_offers(options, Reading("The network", network), None)
    return chosen_sites(network, options, sources, nodes, rows, offers)


def _revenue(given: Any, labels: list[Hashable], is_beside: bool) -> Floats:
    if hasattr(given, "items"):
        by_site = dict(given.items())
        if strangers := [site for known in [set(labels)] for site in by_site if site not in known]:
            raise InputError(
                f"`revenue_column` names {listing(strangers)}, with no demand. Give each a demand."
            )
        values = [by_site.get(label) for label in labels]
    elif is_beside:
        check_length("revenue_column", given, "sites", len(labels))
        values = as_list(given)
    else:
        raise InputError(
            "`revenue_column` must map each optional site to its revenue, as in {'a': 900}, "
            f"not {quoted(given)}."
        )
    columns = {"revenue_column": column_of(values)}
    table = column_table("The sites", columns, list(map(quoted, labels)), "site")
    return checked_revenues(table.numbers(0, gaps=[0])[0], table.place(0))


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
