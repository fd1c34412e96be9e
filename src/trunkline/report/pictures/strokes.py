"""How links are drawn, in the report and in pictures alike: colour, dashes and width."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.model.network import Network
from trunkline.report.usage import Kind, Usage

GRADES = 8


class Pen(NamedTuple):
    """Every kind differs from the others in pattern as well as in colour."""

    name: str
    colour: str
    widths: tuple[float, float]  # in pixels, at no flow and at the greatest
    dashed: bool = False
    casing: str | None = None  # the colour of a wider line beneath


PENS = {
    Kind.RENTED: Pen("Rented", "#d9660b", (1.3, 6.0), dashed=True),
    Kind.OWNED: Pen("Already owned", "#ffffff", (0.8, 5.0), casing="#0b7a5b"),
    Kind.BOUGHT: Pen("Bought", "#1456b8", (1.8, 7.0)),
    Kind.ALWAYS: Pen("Bought at every ratio", "#0a2550", (1.8, 7.0), casing="#ffc933"),
    Kind.POINT: Pen("No length", "#00000000", (1.0, 1.0)),
}


def kinds_shown(usages: Sequence[Usage]) -> list[Kind]:
    """What a legend must explain."""
    kinds = {Kind(kind) for usage in usages for kind in set(usage.kind.tolist())}
    return sorted(kinds - {Kind.POINT}, reverse=True)


def grades(flow: Floats, greatest: float) -> Ints:
    """Width grows with the root of flow, in a few steps so that links can share a stroke."""
    return np.asarray(np.rint(np.sqrt(flow / (greatest or 1.0)) * (GRADES - 1)), np.int32)


def width(kind: Kind, grade: int) -> float:
    least, most = PENS[kind].widths
    return least + (most - least) * grade / (GRADES - 1)


def trails(network: Network, usage: Usage, grade: Ints) -> list[list[int]]:
    """Runs of links that look the same, in the order of drawing.

    Dashes start afresh with each stroke, so short links drawn one by one would look solid. An entry
    is a position in `usage`, or its complement `~position` for a link taken from head to tail.
    """
    style = (usage.kind * GRADES + grade).tolist()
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
