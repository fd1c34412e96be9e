"""What a reduction or a special path may need of an instance. It is skipped where that lacks."""

from enum import Flag, auto


class Property(Flag):
    ANY_ROUTE = auto()
    """A plan is judged link by link, each by its own flow. Nothing limits a whole route."""

    CONCAVE = auto()
    """No link on which flows meet has a capacity, so they can go on together at no loss."""

    TWO_PRICES = auto()
    """Each link has only a rent and a fixed price, takes any flow, and leads both ways."""
