"""Problems of format 2, small enough to price by hand, for the tests of plans and outputs."""

from functools import cache

import pandas

import trunkline
from trunkline import Problem

SIZES = [("small", 5, 1, 0), ("=big", 20, 3, 0)]
_LINKS = [
    ("hub", "a", 100, "High Street", "primary"),
    ("a", "b", 50, "High Street", "primary"),
    ("a", "c", 40, "Mill Lane", "residential"),
    ("c", "d", 200, "Far Track", "track"),
    ("x", "y", 10, None, "track"),
]
_SITES = [("b", 32, "1 High Street"), ("c", 4, "=1+1"), ("d", 1, "Hill Farm"), ("y", 2, None)]
_PLACES = {
    "hub": (0, 0),
    "a": (2, 0),
    "b": (3, 0),
    "c": (2, 1),
    "d": (2, 5),
    "x": (0, 3),
    "y": (0, 4),
}
_PATH = list("sabc"), list("abcd"), [10, 10, 1, 2]


def estate(**changes):
    """The best plan costs 2,600 and earns 10,800. d does not pay, and y has no route.

    hub -2 big, 1,600- a -2 big, 800- b (32)
                        `-1 small, 200- c (4) ..1,000.. d (1)          x ... y (2)
    """
    options = {
        "demands": pandas.DataFrame(_SITES, columns=["node", "demand", "address"]),
        "source": "hub",
        "catalogue": SIZES,
        "dig_prices": [("highway", "primary", 10), ("highway", "track", 4)],
        "dig_price": 4,
        "revenue": 300,
    }
    links = pandas.DataFrame(_LINKS, columns=["from", "to", "cost", "name", "highway"])
    return trunkline.read_problem(links, **options | changes)


def placed_estate(**changes):
    rows = [(node, x / 1000, y / 1000) for node, (x, y) in _PLACES.items()]
    return estate(nodes=pandas.DataFrame(rows, columns=["node", "lon", "lat"]), **changes)


def plants():
    """Two of three sources open, and a lease competes with a duct over 10 years."""
    return Problem.from_arrays(
        *_PATH,
        demands={"s": 30, "a": 0.5, "b": 8, "d": 0.25},
        catalogue=[("lease", None, 0, 0.1), ("duct", None, 3, 0.01)],
        dig_price=1,
        sources=[("s", 20, 0.1), ("c", 5, 0.5), ("b", 500, 0)],
        revenue=4,
        years=10,
        discount_rate=0.05,
    )


def cabinets():
    """The tree runs to the cabinet at c, and b rents its way there along a link of that tree."""
    demands = {"b": 1, "d": 20, "s": 2}
    return Problem.from_arrays(
        *_PATH, source="s", demands=demands, M=3, facilities={"c": 7, "a": 99}
    )


def _any_source():
    return Problem.from_arrays(*_PATH, any_source=True, demands={"s": 1, "d": 9}, M=4, dig_price=1)


def _coverage():
    demands = {"a": 5, "b": 4, "d": 1}
    return Problem.from_arrays(*_PATH, source="s", demands=demands, M=3, coverage=0.9)


DESIGNS = {
    "sizes": estate,
    "plants": plants,
    "cabinets": cabinets,
    "any-source": _any_source,
    "coverage": _coverage,
    "empty": lambda: estate(revenue=1),
    "skipped": lambda: estate(revenue=None, skip_unreachable=True),
}


@cache
def design(kind):
    return trunkline.solve(DESIGNS[kind](), method="exact", threads=1)
