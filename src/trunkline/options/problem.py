"""The options that state a problem: the parameters of `read_problem`."""

from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Any

from trunkline.options.checks import capped, decimal_mark, number
from trunkline.options.option import option, switch

_RATE = number("a number, 0 or more", lambda x: capped(x) >= 0)


@dataclass(frozen=True)
class ProblemOptions:
    """Where a flag names a file, the library also takes frames, graphs or plain values."""

    network: Any = option(
        Path,
        "NETWORK",
        "A table of links (from,to,cost or from,to,rent,buy), a map (GeoPackage, Shapefile, "
        "GeoJSON, OpenStreetMap), or a GraphML, GML, SNDlib or STP file.",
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

    @property
    def files(self) -> dict[str, Path]:
        return {name: value for name, value in vars(self).items() if isinstance(value, Path)}
