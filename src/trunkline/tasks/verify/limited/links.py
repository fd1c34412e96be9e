"""Prices each link at the size and count that the plan lists, and holds it to its limits."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from trunkline.base.errors import quoted
from trunkline.model.catalogue import Size
from trunkline.model.limits import Limits
from trunkline.model.network import Network
from trunkline.model.plan import Link
from trunkline.tasks.verify.figures import BrokenError, differ, disagreement, link_name
from trunkline.tasks.verify.limited.findings import Findings, exceeds
from trunkline.tasks.verify.limited.tiers import Tier


class Laid(NamedTuple):
    """What one tier has in a link, with its true flow and load."""

    link: Link
    size: Size
    offered: Sequence[Size]
    length: float  # what the sizes' prices multiply
    flow: float
    load: float
    exponent: int  # of the drop; 0 on the feeder, which has none

    def material(self, size: Size, count: int, action: str) -> float:
        each = size.upkeep + (0.0 if action == "keep" else size.fixed)
        return self.length * (each * count + size.per_unit * self.flow)

    def drop_with(self, size: Size, count: int) -> float:
        if not (self.exponent and self.length and size.resistance):
            return 0.0
        return self.length * size.resistance * (self.load / count) ** self.exponent

    @property
    def drop(self) -> float:
        return self.drop_with(self.size, self.link.count)

    @property
    def cost(self) -> float:
        """Without digging."""
        return self.material(self.size, self.link.count, self.link.action)


def laid_in(network: Network, limits: Limits, tier: Tier, found: Findings) -> list[Laid]:
    """Beside the tier's steps."""
    laid = []
    for link, upper, lower in tier.steps:
        name, (length, offered) = link_name(link), _offers(network, limits, link)
        exponent = limits.drop_exponent if link.tier == "distribution" else 0
        size = _size(network, link, offered)
        each = Laid(link, size, offered, length, tier.flow[lower], tier.load[lower], exponent)
        laid.append(each)
        found.broken += _limit_faults(network, limits, each)
        if link.tail not in (network.labels[upper], str(network.labels[upper])):
            found.misstated.append(f"{name} is listed from its end that is further downstream.")
        found.misstated += disagreement(f"{name}: its flow", link.flow, each.flow)
        found.misstated += disagreement(f"{name}: its load", link.load or 0.0, each.load)
        if _has_sizes(network, link):
            found.misstated += disagreement(f"{name}: its length", link.length or 0.0, length)
        if differ(link.drop or 0.0, each.drop) and _drops_as_another(each):
            found.resized[f"link {link.index}"] = None
        else:
            found.misstated += disagreement(f"{name}: its drop", link.drop or 0.0, each.drop)
    return laid


def _has_sizes(network: Network, link: Link) -> bool:
    return link.tier == "feeder" or network.catalogue is not None


def _offers(network: Network, limits: Limits, link: Link) -> tuple[float, Sequence[Size]]:
    """Without a catalogue, the link's two prices are two sizes for a length of 1."""
    if _has_sizes(network, link):
        assert network.length is not None
        feeder = limits.feeder if link.tier == "feeder" else None
        return float(network.length[link.index]), (feeder or network).catalogue or ()
    buy, rent = float(network.buy[link.index]), float(network.rent[link.index])
    fixed = buy - _dig(network, link.index) if buy < math.inf else buy
    return 1.0, [Size("buy", math.inf, fixed, 0.0), Size("rent", math.inf, 0.0, rent)]


def _dig(network: Network, index: int) -> float:
    return 0.0 if network.dig is None else float(network.dig[index])


def _size(network: Network, link: Link, offered: Sequence[Size]) -> Size:
    name = link_name(link)
    if (size := next((each for each in offered if each.name == link.size), None)) is None:
        raise BrokenError(f"{name} has the size {quoted(link.size)}, which is not on offer.")
    has_sizes = _has_sizes(network, link)
    if link.count < 1 or (link.count > 1 and not has_sizes):
        least = "1 or more" if has_sizes else "1"
        raise BrokenError(f"{name} has a count of {link.count}, which must be {least}.")
    action = ("rent" if size.is_lease else "buy") if has_sizes else size.name
    if link.action == "keep":
        lying = _existing(network, link)
        if lying != size or link.count != 1:
            there = "nothing" if lying is None else f"one {quoted(lying.name)}"
            raise BrokenError(
                f"{name} keeps {link.count} of {quoted(size.name)}, but {there} lies there. "
                f"To lay them anew, make its action {action}."
            )
    elif link.action != action:
        raise BrokenError(f"{name} has the action {link.action}, but its size is one to {action}.")
    prices = [size.fixed, size.per_unit, _dig(network, link.index) if link.action == "buy" else 0]
    if math.inf in prices or (
        network.length is not None and network.length[link.index] == math.inf
    ):
        raise BrokenError(f"{name} has the action {link.action}, which the input does not allow.")
    return size


def _existing(network: Network, link: Link) -> Size | None:
    if link.tier == "feeder" or network.existing is None or network.catalogue is None:
        return None
    entry = int(network.existing[link.index])
    return network.catalogue[entry] if entry >= 0 else None


def _limit_faults(network: Network, limits: Limits, laid: Laid) -> Iterator[str]:
    link, name = laid.link, link_name(laid.link)
    if laid.flow == 0:
        yield f"{name} leads to no demand. A link in use carries some."
    if network.owned is not None and network.owned[link.index]:
        return
    if exceeds(laid.load, held := laid.size.capacity * link.count):
        yield (
            f"{name} has a load of {laid.load:.12g}, but with {link.count} of {quoted(link.size)} "
            f"it holds {held:.12g}."
        )
    if link.tier == "distribution" and link.count > limits.max_parallel:
        yield f"{name} has {link.count} side by side, but at most {limits.max_parallel:g} may be."


def price_links(network: Network, laid: Sequence[Laid], found: Findings) -> None:
    """The tiers in one link share its trench, and either may list the digging."""
    tiers_in = defaultdict(list)
    for each in laid:
        tiers_in[each.link.index].append(each)
    for index, both in tiers_in.items():
        trench = _dig(network, index)
        dig = trench if any(each.link.action == "buy" for each in both) else 0.0
        found.costs += [dig, *(each.cost for each in both)]
        faults = min((list(_cost_faults(both, payer, dig)) for payer in both), key=len)
        if faults and _were_resized(network, both, trench):
            found.resized[f"link {index}"] = None
        else:
            found.misstated += faults


def _cost_faults(both: list[Laid], payer: Laid, dig: float) -> Iterator[str]:
    for each in both:
        link, share = each.link, dig if each is payer else 0.0
        yield from disagreement(f"{link_name(link)}: its cost", link.cost, each.cost + share)
        if not math.isnan(link.dig_cost):
            yield from disagreement(f"{link_name(link)}: its dig_cost", link.dig_cost, share)


def _were_resized(network: Network, both: list[Laid], trench: float) -> bool:
    """Whether each entry has the cost of some size that holds its load, and one of another."""
    changed = []
    for each in both:
        link = each.link
        fitting = {
            (size.name, count, action)
            for size, action in _ways(network, each)
            for dig in ((0.0,) if action != "buy" else (trench, 0.0)[: len(both)])
            if (count := _count_costing(each, size, action, dig))
        }
        if not fitting:
            return False
        changed.append((link.size, link.count, link.action) not in fitting)
    return any(changed)


def _ways(network: Network, laid: Laid) -> Iterator[tuple[Size, str]]:
    if not _has_sizes(network, laid.link):
        yield laid.size, laid.link.action
        return
    yield from ((size, "rent" if size.is_lease else "buy") for size in laid.offered)
    if (lying := _existing(network, laid.link)) is not None:
        yield lying, "keep"


def _count_costing(laid: Laid, size: Size, action: str, dig: float) -> int | None:
    """How many of this size would cost what the entry states."""
    base = dig + laid.material(size, 0, action)
    each = laid.material(size, 1, action) - laid.material(size, 0, action)
    if action == "keep" or not each:
        count = 1 if action == "keep" else laid.link.count
    elif math.isfinite(exact := (laid.link.cost - base) / each):
        count = round(exact)
    else:
        return None
    is_stated = not differ(laid.link.cost, dig + laid.material(size, count, action))
    holds = not each or not exceeds(laid.load, size.capacity * count)
    return count if count >= 1 and is_stated and holds else None


def _drops_as_another(laid: Laid) -> bool:
    """Whether the stated drop is that of some size and count that hold the load."""
    stated = laid.link.drop or 0.0
    for size in laid.offered:
        single = laid.drop_with(size, 1)
        if single == stated == 0:
            return True
        if single > 0 and stated > 0 and math.isfinite(single / stated):
            count = max(1, round((single / stated) ** (1 / laid.exponent)))
            holds = not exceeds(laid.load, size.capacity * count)
            if holds and not differ(stated, laid.drop_with(size, count)):
                return True
    return False
