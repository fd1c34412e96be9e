"""Problems for the tests of reports, pictures and layers."""

from dataclasses import replace

import numpy as np
import shapely

import trunkline
from trunkline import Problem
from trunkline.generate import street_town
from trunkline.model.geography import Bends, Geography, SiteFeatures

UTM = "EPSG:32633"
CORNER = np.array([500_000.0, 5_300_000.0])
AWKWARD = [
    "</script><script>window.broken=1</script>",
    '<img src="x" onerror="window.broken=1">',
    "<!-- $x^{$ & ]]>",
    "Mühle\x01\ud800",
]


def village(crs=UTM, **changes):
    """A map as a reader makes it. Its best plan costs 1,140 and is plain to see.

    hub =owned= a ==bought, with a bend== b -bought connector- school (5)
                 `--rented-- c -rented connector- farm (1)       b ..unused.. c       island (2)
    """
    labels = ["hub", "a", "b", "school", "c", "farm", "island", "shore"]
    tail, head = ["hub", "a", "b", "a", "c", "b", "island"], [*labels[1:6], "c", "shore"]
    metres = np.array([100.0, 300, 20, 160, 20, 328, 50])
    problem = trunkline.Problem.from_arrays(
        tail,
        head,
        rent=metres,
        buy=[0, *3 * metres[1:]],
        source="hub",
        demands={"school": 5, "farm": 1, "island": 2},
        skip_unreachable=True,
    )
    xy = [(0, 0), (100, 0), (300, 100), (320, 100), (100, -160), (100, -180), (0, 90), (50, 90)]
    at = dict(zip(labels, CORNER + xy, strict=True))
    order, sites = list(problem._data.network.labels), ["school", "farm", "island"]
    geography = Geography(
        crs,
        np.array([at[label] for label in order]),
        Bends(np.array([0, 0, 1, 1, 1, 1, 1, 1]), CORNER + np.array([(300, 0)])),
        metres,
        np.array([False, False, True, False, True, False, False]),
        np.array([0, 0, -1, 1, -1, 2, 2], np.int32),
        {
            "name": np.array(["High <b>Street</b>", "Farm Lane", None], object),
            "Cost": np.array([7.5, 8.5, np.nan]),
            "fid": np.array([2**60 + 1, 2, 3]),
            "laid": np.array(["2020-01-02", "2021-03-04", "2022-05-06"], "M8[ns]"),
            "ways": np.array([[1, 2], 3, None], object),
        },
        SiteFeatures(
            np.array([order.index(site) for site in sites], np.int32),
            np.array([5.0, 1.0, 2.0]),
            shapely.to_wkb([shapely.Point(at[site]).buffer(4, 1) for site in sites]),
            {
                "use": np.array(["school", "barn", None], object),
                "Name": np.array([None, "Old Mill", None], object),
            },
        ),
        osm_credit=True,
        notes=("Joined 2 ends <i>within</i> 1 m.",),
    )
    return Problem(problem._data._replace(geography=replace(geography, **changes)))


def placed(problem, xy, crs):
    """The problem with a position for each node, as a table of nodes gives them."""
    links = len(problem._data.network.tail)
    blank = np.full(links, np.nan), np.zeros(links, bool), np.arange(links, dtype=np.int32)
    geography = Geography(crs, np.array(xy, float), Bends.straight(links), *blank)
    return Problem(problem._data._replace(geography=geography))


def streets(nodes, sites):
    town = street_town(nodes, sites, seed=0)
    problem = trunkline.Problem.from_arrays(
        town.tail, town.head, town.length, source=town.source, sites=town.sites, M=8
    )
    return problem, np.column_stack((town.x, town.y))


def awkward():
    """A path whose labels would do harm as markup."""
    return trunkline.Problem.from_arrays(
        AWKWARD[:-1], AWKWARD[1:], [1, 1, 1], source=AWKWARD[0], sites=AWKWARD[1:], M=2
    )


def solved(problem):
    return trunkline.solve(problem, threads=1)
