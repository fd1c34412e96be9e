"""Puts sites, sources and choices together, by the numbers of their nodes."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.errors import InputError, counted, listing, quoted, warn
from trunkline.model.choices import Candidates, Choices, years_of
from trunkline.model.geography import Geography
from trunkline.model.network import Network
from trunkline.model.sites import Sites, checked_sites
from trunkline.options.problem import CHOICES, ProblemOptions
from trunkline.read.choices.offers import Offers
from trunkline.read.spelling import Names
from trunkline.read.tables.demands import Demands


def revenue_of(options: ProblemOptions, weights: Floats, own: Floats | None) -> Floats | None:
    """Each row's revenue as given, with NaN where it must be served. `own` is the input's."""
    if options.revenue is not None:
        return weights * options.revenue
    is_optional = options.coverage is not None or options.budget is not None
    return np.zeros(len(weights)) if own is None and is_optional else own


def chosen_sites(
    network: Network,
    options: ProblemOptions,
    sources: Ints | None,
    nodes: Ints,
    demands: Demands,
    offers: Sequence[Offers],
    names: Names,
    geography: Geography | None = None,
) -> Sites:
    """`nodes` are those of the `demands`, whose revenue is as `revenue_of` gives it."""
    choices, is_fed = None, options.feeder_catalogue is not None
    chooses = options.limits or any(getattr(options, each) is not None for each in CHOICES)
    if demands.revenue is not None or chooses:
        years = years_of(options)
        annuity = 1.0 if years is None else years.annuity
        revenue = None if demands.revenue is None else _by_node(network, nodes, demands) * annuity
        choices = Choices(revenue, options.coverage or 0.0, years=years)
        for each in offers:
            found = _candidates(network, each, names, annuity)
            if is_fed and each.option == "facilities":
                choices = replace(choices, facilities=found)
            else:
                sources, choices = _with_candidates(network, sources, choices, each, found)
    skip = options.skip_unreachable
    return checked_sites(
        network, sources, nodes, demands.weights, demands.place, skip, geography, choices, is_fed
    )


def _by_node(network: Network, nodes: Ints, demands: Demands) -> Floats:
    assert demands.revenue is not None
    revenue, counts = demands.revenue, demands.weights > 0
    if (idle := ~counts & (revenue > 0)).any():
        warn(
            f"{demands.place(int(idle.argmax()))}: {counted(int(idle.sum()), 'row')} with a "
            "revenue but no demand cannot be served, and cannot earn it. Give each a demand."
        )
    total = np.bincount(nodes[counts], revenue[counts], len(network.labels)).astype(np.float64)
    if (mixed := counts & (revenue > 0) & np.isnan(total[nodes])).any():
        warn(
            f"{demands.place(int(mixed.argmax()))}: another row at this node has no revenue, so "
            "the node must be served, and this row's revenue is not counted. Fill in both."
        )
    return total


def _candidates(network: Network, offers: Offers, names: Names, annuity: float) -> Candidates:
    nodes = names.find(offers.labels, offers.place)
    on_offer = np.isfinite(np.minimum(network.rent, network.buy))
    linked = np.isin(nodes, np.append(network.tail[on_offer], network.head[on_offer]))
    first: dict[int, int] = {}
    for row, node in enumerate(nodes.tolist()):
        label = quoted(network.labels[node])
        if not linked[row]:
            raise InputError(
                f"{offers.place(row)}: the {offers.noun} {label} is on no link that can be used. "
                "Add a link to it, or remove the row."
            )
        if first.setdefault(node, row) != row:
            raise InputError(
                f"{offers.place(row)}: there is a {offers.noun} at {label} already "
                f"({offers.place(first[node])}). Keep one row for each place."
            )
    return Candidates(nodes, offers.open_cost, offers.unit_cost * annuity)


def _with_candidates(
    network: Network, sources: Ints | None, choices: Choices, offers: Offers, found: Candidates
) -> tuple[Ints, Choices]:
    given = np.empty(0, np.int32) if sources is None else np.unique(sources)
    if offers.option == "sources":
        both: list[Hashable] = network.labels_of(np.intersect1d(given, found.nodes))
        if both:
            warn(
                f"{listing(both)}: given as `source` and among `sources`, whose costs hold. "
                "To make it free, remove its row there."
            )
        return np.setdiff1d(given, found.nodes), replace(choices, sources=found)
    if len(given) != 1:
        raise InputError(
            f"`facilities` are joined to one source, and there are {len(given)}. Name one with "
            "`source`, and plan once for each that you want to compare."
        )
    kept = found.nodes != given[0]  # the source serves as a facility for nothing
    return given, replace(choices, facilities=Candidates(*(each[kept] for each in found)))
