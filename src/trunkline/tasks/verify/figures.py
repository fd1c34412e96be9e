"""How `verify` compares figures, and names the link that they belong to."""

import math
from collections.abc import Iterator

from trunkline.base.errors import quoted
from trunkline.model.plan import Link

TOLERANCE = 1e-7  # relative; far above the rounding of a sum, and far below any real fault


class BrokenError(Exception):
    """The plan is no radial network of sizes on offer, so it has no figures to check."""


def differ(one: float, other: float) -> bool:
    return not math.isclose(one, other, rel_tol=TOLERANCE)


def disagreement(what: str, stated: float, true: float) -> Iterator[str]:
    if differ(stated, true):
        yield f"{what} is said to be {stated:.12g}, but is {true:.12g}."


def link_name(link: Link) -> str:
    noun = "Feeder link" if link.tier == "feeder" else "Link"
    return f"{noun} {link.index} ({quoted(link.tail)} to {quoted(link.head)})"
