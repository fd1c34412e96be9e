"""The options that choose a method and steer it: the parameters of `solve`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from trunkline.base.errors import InputError
from trunkline.options.checks import number, one_of, whole
from trunkline.options.option import option, options_of

_SEARCH_OPTIONS = ("gap", "start", "callback")
_TREE_OPTIONS = ("q", "steiner", "component_size")
OPTIONS_OF_METHOD = {
    "auto": _SEARCH_OPTIONS,
    "exact": _SEARCH_OPTIONS,
    "derandomized": (*_TREE_OPTIONS, "callback"),
    "sample": (*_TREE_OPTIONS, "samples"),
    "boosted": ("samples",),
    "limited-independence": ("q", "independence"),
}


@dataclass(frozen=True)
class MethodOptions:
    method: str = option(
        str,
        "NAME",
        "auto (improves plan and bound), exact (until proven optimal), or in solve also: "
        "derandomized (the deterministic 3.28-approximation), limited-independence, and with no "
        "bound sample (quickest) or boosted (sampling for pairs).",
        one_of(OPTIONS_OF_METHOD),
        default="auto",
    )
    q: float | None = option(
        float,
        "Q",
        "Mark sites at the rate Q/M (derandomized, sample, limited-independence).",
        number("a number above 0, such as 0.636", lambda x: 0 < x < math.inf),
    )
    samples: int = option(int, "N", "Keep the best of N (sample, boosted).", whole(1, 10**9), 1)
    steiner: str | None = option(
        str,
        "NAME",
        "The tree on the marked sites: primal-dual (default), robins-zelikovsky or exact "
        "(derandomized, sample).",
        one_of(("primal-dual", "robins-zelikovsky", "exact")),
    )
    component_size: int | None = option(
        int, "K", "Terminals in a component of robins-zelikovsky: 3 or 4.", whole(3, 4)
    )
    independence: int | None = option(
        int, "T", "Any T sites' marks are independent (limited-independence).", whole(1, 10**6)
    )
    time_limit: float | None = option(
        float,
        "SECONDS",
        "Stop each search then, with its best plan so far.",
        number("a number of seconds, 0 or more", lambda x: x >= 0),
    )
    gap: float | None = option(
        float,
        "FRACTION",
        "Stop each search at this proven gap: 0.01 for 1% (auto, exact).",
        number("a fraction below 1 (0.01 for 1%)", lambda x: 0 <= x < 1),
    )
    seed: int = option(int, "N", "Fixes the random choices.", whole(0, 2**63 - 1), 0)
    threads: int | None = option(
        int, "N", "By default, one per core, or 1 on a cluster.", whole(1, 1024)
    )


def takes(method: str, keyword: str) -> bool:
    return keyword in OPTIONS_OF_METHOD.get(method, ())


def check_effect(options: MethodOptions, others: Iterable[str], fitting: Sequence[str]) -> None:
    """Refuse any option, or any of these `others`, that the method would ignore."""
    method, declared = options.method, options_of(options)
    given = [name for name, value in vars(options).items() if value != declared[name].default]
    for name in (*given, *others):
        if not takes(method, name) and any(takes(other, name) for other in OPTIONS_OF_METHOD):
            takers = " or ".join(other for other in fitting if takes(other, name))
            remedy = f"Leave it out, or choose `method` {takers}." if takers else "Leave it out."
            raise InputError(f"`{name}` has no effect on the method {method}. {remedy}")
    if options.component_size is not None and options.steiner != "robins-zelikovsky":
        raise InputError(
            "`component_size` has no effect on this tree. "
            "Leave it out, or choose `steiner` robins-zelikovsky."
        )
