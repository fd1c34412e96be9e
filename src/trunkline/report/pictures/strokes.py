"""How links are drawn, in the report and in pictures alike: colour, dashes and width."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Ints
from trunkline.model.network import Network
from trunkline.model.plan import PlanData, contents_of
from trunkline.report.pictures.colours import BUILT, DISTRIBUTION, FEEDER, LEASED, shades
from trunkline.report.usage import Kind, Usage
from trunkline.report.wording import legible

GRADES = 8
FEW_SOURCES = 12  # more are drawn smaller


class Pen(NamedTuple):
    """Every kind differs from the others in pattern as well as in colour."""

    name: str
    colour: str
    widths: tuple[float, float]  # in pixels, at no flow and at the greatest
    dashed: bool = False
    casing: str | None = None  # the colour of a wider line beneath
    feeder: bool = False  # drawn first and wide, so that it shows beside what shares its trench


PENS = {
    Kind.RENTED: Pen("Rented", "#d9660b", (1.3, 6.0), dashed=True),
    Kind.OWNED: Pen("Already owned", "#ffffff", (0.8, 5.0), casing="#0b7a5b"),
    Kind.BOUGHT: Pen("Bought", "#1456b8", (1.8, 7.0)),
    Kind.ALWAYS: Pen("Bought at every ratio", "#0a2550", (1.8, 7.0), casing="#ffc933"),
    Kind.POINT: Pen("No length", "#00000000", (1.0, 1.0)),
    Kind.KEPT: Pen("Kept", "#ffffff", (0.8, 5.0), casing="#566270"),
}
_FEEDER_WIDTHS, _DISTRIBUTION_WIDTHS = (5.0, 9.0), (1.5, 3.4)


def pens_of(usage: Usage) -> list[Pen]:
    """One for each `Kind`, and then one for each size in use."""
    upper, lower = usage.catalogue[: usage.feeder_sizes], usage.catalogue[usage.feeder_sizes :]
    leases, ramp = sum(size.is_lease for size in lower), DISTRIBUTION if upper else BUILT
    colours = [*shades(FEEDER, len(upper)), *shades(LEASED, leases)]
    colours += shades(ramp, len(lower) - leases)
    sized = []
    for at, (size, colour) in enumerate(zip(usage.catalogue, colours, strict=True)):
        pen = PENS[Kind.RENTED if size.is_lease else Kind.BOUGHT]
        pen = pen._replace(name=legible(size.name), colour=colour)
        if at < len(upper):
            pen = pen._replace(name=f"Feeder {pen.name}", widths=_FEEDER_WIDTHS, feeder=True)
        elif upper:
            pen = pen._replace(widths=_DISTRIBUTION_WIDTHS)
        sized.append(pen)
    always = PENS[Kind.ALWAYS]._replace(name=f"Bought at every {usage.swept}")
    return [*(PENS | {Kind.ALWAYS: always}).values(), *sized]


def pen_numbers(usage: Usage) -> Ints:
    """Each link's place in `pens_of`."""
    sized = (usage.size >= 0) & (usage.kind != Kind.KEPT)
    return np.where(sized, len(PENS) + usage.size, usage.kind).astype(np.int32)


def pens_shown(usages: Sequence[Usage]) -> list[int]:
    """What a legend must explain."""
    numbers = {number for usage in usages for number in pen_numbers(usage).tolist()}
    return sorted(numbers - {Kind.POINT}, reverse=True)


def node_names(plan: PlanData) -> dict[str, str]:
    """What a legend calls each role of a node."""
    contents = contents_of(plan)
    choices = None if contents.problem is None else contents.problem.choices
    optional = choices is not None and choices.revenue is not None
    return {
        "served": "Served" if optional else "Site" if contents.unit == "site" else "End of a pair",
        "declined": "Left out by choice",
        "unreachable": "Unreachable" if optional else "Left out",
        "closed": "Not opened",
        "facility": "Facility",
        "source": "Source",
    }


def grades(usage: Usage, usages: Sequence[Usage]) -> Ints:
    """Width grows with the root of flow, in a few steps so that links can share a stroke.

    Each tier has one scale for all of `usages`.
    """
    greatest = np.where(usage.feeder, greatest_flow(usages, feeder=True), greatest_flow(usages))
    share = usage.flow / np.where(greatest > 0, greatest, 1.0)
    return np.asarray(np.rint(np.sqrt(share) * (GRADES - 1)), np.int32)


def greatest_flow(usages: Sequence[Usage], *, feeder: bool = False) -> float:
    return max(float(usage.flow[usage.feeder == feeder].max(initial=0)) for usage in usages)


def width(pen: Pen, grade: int) -> float:
    least, most = pen.widths
    return least + (most - least) * grade / (GRADES - 1)


def trails(network: Network, usage: Usage, grade: Ints) -> list[list[int]]:
    """Runs of links that look the same, in the order of drawing.

    Dashes start afresh with each stroke, so short links drawn one by one would look solid. An entry
    is a position in `usage`, or its complement `~position` for a link taken from head to tail.
    """
    style = (pen_numbers(usage) * GRADES + grade).tolist()
    tail, head = network.tail[usage.links].tolist(), network.head[usage.links].tolist()
    # Connectors come last at each node, so that a trail follows the street.
    order = np.lexsort((usage.connector, style)).tolist()
    leaving = defaultdict(list)
    for link in reversed(order):
        leaving[style[link], tail[link]].append(link)
        leaving[style[link], head[link]].append(~link)
    drawn = set[int]()

    def onwards(look: int, node: int) -> list[int]:
        steps = []
        while waiting := leaving[look, node]:
            step = waiting.pop()
            if (link := max(step, ~step)) not in drawn:
                drawn.add(link)
                steps.append(step)
                node = head[link] if step >= 0 else tail[link]
        return steps

    found = []
    for link in order:
        if link not in drawn:
            drawn.add(link)
            after, before = onwards(style[link], head[link]), onwards(style[link], tail[link])
            found.append([*(~step for step in reversed(before)), link, *after])
    return found
