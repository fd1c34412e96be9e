"""Prices each link of a format 2 plan from the catalogue, at the flow that the plan states."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from trunkline.base.errors import quoted
from trunkline.model.catalogue import FITS, ROUNDING, Size
from trunkline.model.network import Network
from trunkline.model.plan import Link
from trunkline.tasks.verify.figures import differ, disagreement, link_name


class _Offer(NamedTuple):
    action: str
    laid: int
    cost: float
    dig: float


def size_faults(network: Network, link: Link, *, must_be_cheapest: bool) -> Iterator[str]:
    name = link_name(link)
    if not link.flow > 0:
        yield f"{name} is listed with a flow of {link.flow:.12g}. A link in use carries demand."
        return
    offers = _offers(network, link)
    if (offer := offers.get(link.size or "")) is None:
        yield f"{name} has the size {quoted(link.size)}, which is not on offer."
        return
    if link.action != offer.action:
        yield f"{name} has the action {link.action}, but its size is one to {offer.action}."
    if link.count != offer.laid:
        yield f"{name} has {link.count} of {quoted(link.size)}, but its flow needs {offer.laid}."
    yield from disagreement(f"{name}: its cost", link.cost, offer.cost)
    if not math.isnan(link.dig_cost):
        yield from disagreement(f"{name}: its dig_cost", link.dig_cost, offer.dig)
    best = min(offers, key=lambda size: offers[size].cost)
    if must_be_cheapest and differ(offer.cost, offers[best].cost):
        yield (
            f"{name} has the size {quoted(link.size)}, but {quoted(best)} carries its flow for "
            f"only {offers[best].cost:.12g}."
        )


def _offers(network: Network, laid: Link) -> dict[str, _Offer]:
    link, flow = laid.index, laid.flow
    dig = 0.0 if network.dig is None else float(network.dig[link])
    if network.catalogue is None or network.length is None:
        return {
            "buy": _Offer("buy", 1, float(network.buy[link]), dig),
            "rent": _Offer("rent", 1, float(network.rent[link]) * flow, 0.0),
        }
    length, offers = float(network.length[link]), {}
    for size in network.catalogue:
        if math.isfinite(flow / size.capacity):
            action, dug = ("rent", 0.0) if size.is_lease else ("buy", dig)
            count = _count(size, flow, laid.count)
            material = length * (size.fixed * count + size.per_unit * flow) if length else 0.0
            offers[size.name] = _Offer(action, count, dug + material, dug)
    return offers


def _count(size: Size, flow: float, stated: int) -> int:
    """How many must lie side by side. Where that hangs on a rounding, the `stated` may be right."""
    fewest, most = (
        max(1, math.ceil(flow / size.capacity * share - FITS)) for share in (1 - 2 * ROUNDING, 1)
    )
    return stated if fewest <= stated <= most else most
