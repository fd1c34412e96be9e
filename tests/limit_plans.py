"""Problems of format 3, small enough to price by hand, for the tests of outputs."""

import warnings
from functools import cache

import geopandas
import pandas
import shapely

import trunkline

_PLACES = {"ex": (0, 0), "a": (2, 0), "b": (3, 0), "c": (4, 0), "d": (2, 4), "e": (3, 4)}
_LINKS = [
    ("a", "ex", 100, "High Street", None),
    ("a", "b", 50, "High Street", None),
    ("b", "c", 40, "Mill <b>Lane</b>", "thin"),
    ("a", "d", 200, "Far Track", None),
    ("d", "e", 30, "Far Track", None),
]


def table(columns, *rows):
    return pandas.DataFrame(rows, columns=columns.split())


def _problem(**options):
    nodes = table("node lon lat", *((name, x / 2000, y / 2000) for name, (x, y) in _PLACES.items()))
    links = table("from to cost name laid", *_LINKS)
    links = links if "existing_column" in options else links.drop(columns="laid")
    return trunkline.read_problem(links, nodes=nodes, **{"source": "ex", "dig_price": 10} | options)


def fibre(**changes):
    """The best plan costs 6,209. The tiers share a - b, in opposite directions.

    ex ==100== a (10) ==50== [b] --40-- c (30)
               `==200== [d] --30-- e (20)
    """
    options = {
        "demands": {"a": 10, "c": 30, "e": 20},
        "catalogue": [("12F", 12, 1, 0), ("24F", 24, 1.4, 0)],
        "feeder_catalogue": [("24F", 24, 1.4, 0)],
        "facilities": table("node open_cost", ("b", 0), ("d", 0), ("c", 9000)),
        "facility_sizes": table("name capacity cost", ("=small", 32, 500), ("<i>large", 64, 800)),
        "split": 16,
        "reach": 52,
        "site_cost": 5,
    }
    return _problem(**options | changes)


def power(**changes):
    """The drop needs a thick cable in the first 100, and the thin one in b - c is kept.

    Digging is 1,500, cable 350, upkeep 280 and the transformer 700. The drop at c is 3.5.
    """
    options = {
        "demands": {"a": 10, "c": 30},
        "catalogue": table(
            "name capacity fixed resistance loss",
            ("thin", 50, 1, 0.001, 0.2),
            ("thick", 100, 3, 0.0002, 0.1),
        ),
        "source_sizes": table("name capacity cost", ("50 kVA", 50, 700), ("90 kVA", 90, 900)),
        "existing_column": "laid",
        "upkeep_column": "loss",
        "years": 10,
        "max_drop": 3.6,
        "max_parallel": 1,
    }
    return _problem(**options | changes)


def budget(**changes):
    """The money reaches a and c, for 2,090, and leaves the demand of e."""
    demands = {"a": 1000, "c": 3000, "e": 2500}
    options = {"demands": demands, "catalogue": [("duct", None, 1, 0)], "budget": 2100}
    return _problem(**options | changes)


def street():
    """A map with a building at each end of one street, too far apart for one station."""
    x, y = 500_000, 5_300_000
    line = shapely.LineString([(x, y), (x + 400, y)])
    streets = geopandas.GeoDataFrame({"name": ["Long Road"]}, geometry=[line], crs=32633)
    homes = [shapely.Point(x + along, y + 10) for along in (20, 60, 340, 380)]
    return trunkline.read_problem(
        streets,
        demands=geopandas.GeoDataFrame({"demand": [20] * 4}, geometry=homes, crs=32633),
        catalogue=table(
            "name fixed r_ohm_per_km x_ohm_per_km max_i_ka", ("4x50", 11, 0.642, 0.083, 0.142)
        ),
        source_sizes=table("name capacity cost", ("100 kVA", 100, 9000)),
        dig_price=50,
        spacing=60,
        voltage=400,
        max_drop=5,
        reach=100,
        spare="20%",
    )


PROBLEMS = {
    "fibre": fibre,
    "power": power,
    "budget": budget,
    "street": street,
    "no-budget": lambda: budget(budget=1),
    "at-source": lambda: fibre(source="b"),
    "two-prices": lambda: _problem(demands={"a": 1, "e": 9}, M=4, dig_price=1, reach=330),
    "leases": lambda: fibre(
        catalogue=[("lease", None, 0, 0.1), ("duct", 50, 1, 0.01)],
        facilities=table("node open_cost unit_cost", ("b", 7, 2), ("d", 9, 3)),
        source=None,
        sources=table("node open_cost unit_cost", ("ex", 20, 1)),
        revenue=900,
        years=5,
        discount_rate=0.05,
    ),
}


@cache
def limited(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", trunkline.InputWarning)  # a map says what it assumed
        return trunkline.solve(PROBLEMS[kind](), method="exact", threads=1)
