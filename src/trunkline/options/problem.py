"""The options that state a problem: the parameters of `read_problem`."""

from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Any

from trunkline.options.checks import (
    amount,
    box_of,
    capped,
    decimal_mark,
    number,
    positive,
    share,
    spare_share,
    supply_and_return,
    whole,
)
from trunkline.options.option import option, switch

_RATE = number("a number, 0 or more", lambda x: capped(x) >= 0)
_MOST_YEARS = 1000
WIDEST_SNAP = 50  # metres; more would join streets across a block
PRICES = "catalogue", "dig_column", "dig_prices", "dig_price"
CHOICES = "revenue", "revenue_column", "coverage", "sources", "facilities", "years"
LIMITS = (
    *("source_capacity", "capacity_column", "source_sizes", "max_parallel", "budget", "site_cost"),
    *("existing_column", "reach", "reach_column", "max_drop", "drop_exponent", "simultaneity"),
    *("simultaneity_exponent", "consumers_column", "voltage", "power_factor", "temperatures"),
    *("max_gradient", "upkeep_column", "spare", "spacing"),
)
TIERS = "feeder_catalogue", "facility_sizes", "split"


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
        amount,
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
        Path, "FILE", "Candidate facilities: a table (node,open_cost), or points on a map."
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
    source_capacity: float | None = option(float, "X", "The greatest load of a source.", positive)
    capacity_column: str | None = option(
        str, "NAME", "The column of each candidate source's or facility's own capacity."
    )
    source_sizes: Any = option(
        Path, "FILE", "The sizes of a source (name,capacity,cost). Each pays for one that holds it."
    )
    max_parallel: int | None = option(
        int, "N", "At most so many of a size lie side by side in a link.", whole(1, 10**9)
    )
    budget: float | None = option(
        float, "SUM", "The most to spend. With no revenue, serve as much demand as it can.", amount
    )
    site_cost: float | None = option(float, "P", "Paid once for each site that is served.", amount)
    existing_column: Any = option(
        str, "NAME", "The column of the size that lies in a link already, and may be kept."
    )
    reach: float | None = option(
        float, "X", "The longest route from a site to its source or facility.", amount
    )
    reach_column: Any = option(
        str, "NAME", "The column of what each link adds to a route, in place of its length."
    )
    max_drop: float | None = option(
        float,
        "X",
        "The greatest drop on a route, by the sizes' resistance: in percent with --voltage, and in "
        "bar for supply plus return with --temperatures.",
        positive,
    )
    drop_exponent: int | None = option(
        int, "1|2", "The drop grows with this power of the load: by default, 1.", whole(1, 2)
    )
    simultaneity: float | None = option(
        float,
        "G",
        "The share of their peaks that very many consumers draw at once.",
        number("a number from 0 to 1", lambda x: 0 <= x <= 1),
    )
    simultaneity_exponent: float | None = option(
        float,
        "E",
        "n equal consumers draw G + (1 - G) / n^E of their peaks. By default, E is 1.",
        number("a number from 0 to 1", lambda x: 0 <= x <= 1),
    )
    consumers_column: Any = option(
        str, "NAME", "The column of how many equal consumers share a site's demand."
    )
    voltage: float | None = option(
        float,
        "VOLTS",
        "Demands are in kVA, and the catalogue has r_ohm_per_km, x_ohm_per_km and max_i_ka.",
        number("the volts between phases, such as 400 or 20000", lambda x: 50 <= x <= 2e6),
    )
    power_factor: float | None = option(
        float,
        "COS",
        "Of every load, with --voltage: by default, 0.95.",
        number("a number from 0.5 to 1, such as 0.95", lambda x: 0.5 <= x <= 1),
    )
    temperatures: Any = option(
        str,
        "SUPPLY,RETURN",
        "In °C. Demands are in kW, and the catalogue has inner_diameter_mm.",
        supply_and_return,
    )
    max_gradient: float | None = option(
        float,
        "PA_PER_M",
        "The greatest loss of pressure in a metre of one pipe: by default, 250.",
        number("pascals for each metre, from 1 to 100,000", lambda x: 1 <= x <= 1e5),
    )
    upkeep_column: str | None = option(
        str, "NAME", "The catalogue's column of a yearly cost for each metre, such as heat lost."
    )
    spare: Any = option(
        str, "SHARE", "Keep this share of every capacity free, such as 0.2 or 20%.", spare_share
    )
    spacing: float | None = option(
        float,
        "METRES",
        "Put candidate sources, or facilities with a feeder, on a map's streets, this near to "
        "every site.",
        positive,
    )
    feeder_catalogue: Any = option(
        Path, "FILE", "The sizes that feed the facilities from a source, in a second tier."
    )
    facility_sizes: Any = option(Path, "FILE", "The sizes of a facility (name,capacity,cost).")
    split: float | None = option(
        float,
        "N",
        "A facility draws one unit from the feeder for each N of its load, or part of that.",
        number("a finite number, 1 or more", lambda x: 1 <= x <= 1e15),
    )

    @property
    def limits(self) -> list[str]:
        """Those of LIMITS and TIERS that are given."""
        return [name for name in (*LIMITS, *TIERS) if getattr(self, name) is not None]

    @property
    def offers_sources(self) -> bool:
        is_spaced = self.spacing is not None and self.feeder_catalogue is None
        return self.sources is not None or is_spaced

    @property
    def files(self) -> dict[str, Path]:
        paths = {name: value for name, value in vars(self).items() if isinstance(value, Path)}
        return {name: path for name, path in paths.items() if name != "area" or not box_of(path)}
