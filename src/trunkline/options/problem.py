"""The options that state a problem: the parameters of `read_problem`."""

import math
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Any

from trunkline.options.checks import box_of, capped, decimal_mark, number, share, whole
from trunkline.options.option import option, switch

_RATE = number("a number, 0 or more", lambda x: capped(x) >= 0)
_MOST_YEARS = 1000
WIDEST_SNAP = 50  # metres; more would join streets across a block
PRICES = "catalogue", "dig_column", "dig_prices", "dig_price"
CHOICES = "revenue", "revenue_column", "coverage", "sources", "facilities", "years"


@dataclass(frozen=True)
class ProblemOptions:
    """Where a flag names a file, the library also takes frames, graphs or plain values."""

    network: Any = option(
        Path,
        "NETWORK",
        "A table of links (from,to,cost or from,to,rent,buy), a map (GeoPackage, Shapefile, "
        "GeoJSON, KML, DXF, OpenStreetMap and more), or a GraphML, GML, SNDlib or STP file.",
        default=MISSING,
        flags=(),
    )
    demands: Any = option(
        Path,
        "FILE",
        "The sites: a table (node,demand or lon,lat,demand), or a map of points or outlines.",
    )
    pairs: Any = option(Path, "FILE", "A table of traffic between nodes (from,to,demand).")
    source: Any = option(
        str, "NODE", "The node that serves the sites. Repeat for several.", repeats=True
    )
    source_at: Any = option(
        str, "LON,LAT", "Where the source lies. Repeat for several.", repeats=True
    )
    any_source: bool = switch("Let the plan choose the best node as its source.")
    M: float | None = option(
        float,
        "RATIO",
        "Renting a link costs its cost per unit of demand; buying it, RATIO times its cost.",
        number("a number above 0", lambda x: capped(x) > 0),
    )
    rent_price: float | None = option(
        float, "P", "Rent per unit of cost and unit of demand.", _RATE
    )
    buy_price: float | None = option(float, "P", "Price of buying per unit of cost.", _RATE)
    cost_column: str | None = option(str, "NAME", "The column of the links' costs.")
    demand_column: str | None = option(str, "NAME", "The column of the demands.")
    layer: str | None = option(str, "NAME", "The layer or sheet of the network.")
    demand_layer: str | None = option(
        str, "NAME", "The layer or sheet of the sites, in either file."
    )
    nodes: Any = option(Path, "FILE", "A table of positions (node,lon,lat).")
    decimal_mark: str | None = option(
        str,
        "MARK",
        "point or comma: settles numbers such as 1,234 where a table does not show which.",
        decimal_mark,
    )
    skip_unreachable: bool = switch("Leave out, and list, sites or pairs with no route.")
    catalogue: Any = option(
        Path, "FILE", "The sizes on offer (name,capacity,fixed,per_unit), in place of -M."
    )
    dig_column: Any = option(
        str, "NAME", "The column of each link's own price of digging one unit of length."
    )
    dig_prices: Any = option(
        Path, "FILE", "Rules for the price of digging (column,value,price). The first to fit wins."
    )
    dig_price: float | None = option(
        float, "P", "The price of digging one unit of any other link, or of a connector.", _RATE
    )
    revenue: float | None = option(
        float,
        "P",
        "What each unit of demand earns. Any site may then be left unserved.",
        number("a finite number, 0 or more", lambda x: 0 <= capped(x) < math.inf),
    )
    revenue_column: Any = option(
        str, "NAME", "The column of what each site earns. A site with an empty cell must be served."
    )
    coverage: Any = option(
        str, "SHARE", "Serve at least this share of all demand, such as 0.9 or 90%.", share
    )
    sources: Any = option(
        Path, "FILE", "Candidate sources: a table (node,open_cost,unit_cost), or points on a map."
    )
    facilities: Any = option(
        Path, "FILE", "Candidate cabinets: a table (node,open_cost), or points on a map."
    )
    years: int | None = option(
        int,
        "N",
        "Rents, leases, unit costs and revenues recur for so many years.",
        whole(1, _MOST_YEARS),
    )
    discount_rate: float | None = option(
        float,
        "R",
        "Count what recurs at its present value: 0.05 for 5% a year.",
        number("a fraction from 0 to below 1 (0.05 for 5%)", lambda x: 0 <= x < 1),
    )
    area: Any = option(
        Path, "FILE|W,S,E,N", "Keep the sites inside these outlines, or this box in degrees."
    )
    snap: float | None = option(
        float,
        "METRES",
        "Join a street's end to another street that is so near: by default, 1 m.",
        number(f"a number of metres from 0 to {WIDEST_SNAP}", lambda x: 0 <= x <= WIDEST_SNAP),
    )
    crs: Any = option(str, "CODE", "The reference system of what states none, as in EPSG:25832.")
    per_metre: bool = switch("The columns of prices or costs are for a metre, not a whole link.")

    @property
    def files(self) -> dict[str, Path]:
        paths = {name: value for name, value in vars(self).items() if isinstance(value, Path)}
        return {name: path for name, path in paths.items() if name != "area" or not box_of(path)}
