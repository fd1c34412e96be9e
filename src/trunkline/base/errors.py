"""The errors and warnings that Trunkline raises.

Messages write an option as its keyword in backticks, which the command line turns into its flag.
"""

import sys
import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias

_OURS = ("trunkline", "contextlib")  # the second runs our decorators

Place: TypeAlias = Callable[[int], str]
"""Says where the item at a position came from, such as "links.csv, row 7, column 'cost'"."""


class InputError(ValueError):
    """The input cannot be used. The message names the place and the remedy."""


class UnreachableError(InputError):
    """Some demand has no route. `sites` holds all those sites' labels, or pairs of labels."""

    def __init__(self, message: str, sites: Sequence[Hashable] = ()) -> None:
        super().__init__(message)
        self.sites = tuple(sites)


class NoPlanError(Exception):
    """No plan was found that keeps the limits.

    Attributes:
        proved: Whether none exists. If not, the search ran out of time or was stopped.
        limit: The keyword of the limit at fault, where one is known.
        sites: The labels of the sites concerned.
        value: A value of that limit with which a plan exists, where one is known.
    """

    def __init__(
        self,
        message: str,
        proved: bool = False,
        limit: str | None = None,
        sites: Sequence[Hashable] = (),
        value: float | None = None,
    ) -> None:
        super().__init__(message)
        self.proved, self.limit, self.sites, self.value = proved, limit, tuple(sites), value


class InputWarning(UserWarning):
    """The input was used under an assumption that deserves a look."""


def quoted(value: object) -> str:
    """A user's value in a message: short, and with control characters made harmless."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listing(values: Sequence[object], most: int = 10) -> str:
    shown = ", ".join(quoted(value) for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    """Give an `InputWarning` that points at the line which called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
