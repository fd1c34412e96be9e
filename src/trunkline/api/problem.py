"""The public `Problem`, and the three ways to make one."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from trunkline.base.errors import InputError, counted
from trunkline.model.pairs import Pairs
from trunkline.model.problem import ProblemData
from trunkline.options.option import checked, picked
from trunkline.options.problem import ProblemOptions
from trunkline.read.objects import problem_from_arrays, problem_from_graph
from trunkline.read.problem import problem_from_files


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A network to plan. Make one with `from_networkx`, `from_arrays` or `read_problem`.

    All three price links in one of these ways:

    - by `M`: renting costs a link's cost per unit of flow, and buying `M` times its cost;
    - by `rent_price` and `buy_price`, each multiplied by a link's cost;
    - by a rent and a buy price on each link, where 0 is free (owned) and `inf` not on offer;
    - by a `catalogue` of sizes, as rows of `(name, capacity, fixed, per_unit)`.

    Digging adds a price for each unit of cost to whatever is built: a link's own (`dig_column`),
    or that of the first of the `dig_prices`, rows of `(column, value, price)`, or `dig_price`.

    Demand is of one of these kinds:

    - `demands` with `source`: a node, or a list of nodes of which any may serve a site;
    - `demands` with `any_source`, which lets the plan choose one node as its source;
    - `pairs`, as `{(a, b): amount}` or a list of `(a, b, amount)` or, for 1 each, of `(a, b)`.

    With sites, a plan may also choose:

    - whom to serve, by a `revenue` for each unit of demand or a `revenue_column` for each site,
      and at least what share of all demand (`coverage`);
    - which `sources` to open, from rows of `(node, open_cost, unit_cost)`;
    - which `facilities` to open, from rows of `(node, open_cost)`.

    A plan may have to keep limits:

    - on a source's load, by `source_capacity`, by a `capacity_column` of `sources` or `facilities`,
      or by `source_sizes`, rows of `(name, capacity, cost)`;
    - on a route, by `reach` and by `max_drop`, for which each size has a `resistance`;
    - on the sizes side by side (`max_parallel`), and on the cost (`budget`).

    Loads are below summed demands with `simultaneity`. `voltage` or `temperatures` work out
    capacities and resistances from the figures of cables or pipes, and `spare` keeps a share of
    each capacity free. With a `feeder_catalogue`, the `facilities` feed the sites and a source
    feeds them, in two tiers that share their trenches.

    With `years`, rents, leases, unit costs and revenues recur, discounted by `discount_rate`.
    Each table may be a file's path, a DataFrame, a list of rows or a mapping.

    Demand with no route raises `UnreachableError`, unless `skip_unreachable` is set.
    """

    _data: ProblemData

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        source: Hashable | list[Any] | None = None,
        any_source: bool = False,
        demands: Mapping[Any, float] | str | None = None,
        pairs: Mapping[Any, float] | Iterable[Any] | None = None,
        M: float | None = None,
        rent_price: float | None = None,
        buy_price: float | None = None,
        weight: str = "weight",
        rent: str = "rent",
        buy: str = "buy",
        skip_unreachable: bool = False,
        catalogue: Any = None,
        dig_column: str | None = None,
        dig_prices: Any = None,
        dig_price: float | None = None,
        revenue: float | None = None,
        revenue_column: Mapping[Any, float] | str | None = None,
        coverage: float | str | None = None,
        sources: Any = None,
        facilities: Any = None,
        years: int | None = None,
        discount_rate: float | None = None,
        source_capacity: float | None = None,
        capacity_column: str | None = None,
        source_sizes: Any = None,
        max_parallel: int | None = None,
        budget: float | None = None,
        site_cost: float | None = None,
        existing_column: str | None = None,
        reach: float | None = None,
        reach_column: str | None = None,
        max_drop: float | None = None,
        drop_exponent: int | None = None,
        simultaneity: float | None = None,
        simultaneity_exponent: float | None = None,
        consumers_column: Mapping[Any, float] | str | None = None,
        voltage: float | None = None,
        power_factor: float | None = None,
        temperatures: str | Sequence[float] | None = None,
        max_gradient: float | None = None,
        upkeep_column: str | None = None,
        spare: float | str | None = None,
        feeder_catalogue: Any = None,
        facility_sizes: Any = None,
        split: float | None = None,
    ) -> Self:
        """The problem on any kind of NetworkX graph. Direction is ignored, with a warning.

        `demands` maps sites to amounts, or names a node attribute. `weight` names the edge
        attribute that `M` or the two prices multiply; without those, the attributes named by
        `rent` and `buy` are the prices. An edge that lacks its attribute is an error.
        Positions, as in an OSMnx graph, are kept for drawing and export. `dig_column`,
        `reach_column` and `existing_column` name edge attributes. `revenue_column` and
        `consumers_column` name node attributes, or map sites to values.
        """
        options = _options(locals())
        return cls(problem_from_graph(graph, weight, rent, buy, options))

    @classmethod
    def from_arrays(
        cls,
        tail: ArrayLike | Sequence[Hashable],
        head: ArrayLike | Sequence[Hashable],
        cost: ArrayLike | None = None,
        *,
        source: Hashable | list[Any] | None = None,
        any_source: bool = False,
        demands: Mapping[Any, float] | ArrayLike | None = None,
        sites: ArrayLike | Sequence[Hashable] | None = None,
        pairs: Mapping[Any, float] | Iterable[Any] | None = None,
        M: float | None = None,
        rent_price: float | None = None,
        buy_price: float | None = None,
        rent: ArrayLike | None = None,
        buy: ArrayLike | None = None,
        skip_unreachable: bool = False,
        catalogue: Any = None,
        dig_column: ArrayLike | None = None,
        dig_price: float | None = None,
        revenue: float | None = None,
        revenue_column: Mapping[Any, float] | ArrayLike | None = None,
        coverage: float | str | None = None,
        sources: Any = None,
        facilities: Any = None,
        years: int | None = None,
        discount_rate: float | None = None,
        source_capacity: float | None = None,
        capacity_column: str | None = None,
        source_sizes: Any = None,
        max_parallel: int | None = None,
        budget: float | None = None,
        site_cost: float | None = None,
        existing_column: ArrayLike | Sequence[str | None] | None = None,
        reach: float | None = None,
        reach_column: ArrayLike | None = None,
        max_drop: float | None = None,
        drop_exponent: int | None = None,
        simultaneity: float | None = None,
        simultaneity_exponent: float | None = None,
        consumers_column: Mapping[Any, float] | ArrayLike | None = None,
        voltage: float | None = None,
        power_factor: float | None = None,
        temperatures: str | Sequence[float] | None = None,
        max_gradient: float | None = None,
        upkeep_column: str | None = None,
        spare: float | str | None = None,
        feeder_catalogue: Any = None,
        facility_sizes: Any = None,
        split: float | None = None,
    ) -> Self:
        """The problem in which link `i` joins the nodes labelled `tail[i]` and `head[i]`.

        Give `cost` with `M` or the two prices, or give `rent` and `buy`. `demands` maps sites to
        amounts, or is an array beside `sites`; `sites` alone have demand 1 each. Labels can be of
        any hashable type, and integer arrays are the fastest. `dig_column`, `reach_column` and
        `existing_column` are arrays beside `cost`. `revenue_column` and `consumers_column` are
        mappings, or arrays beside `sites`. A gap is NaN or `None`.
        """
        options = _options(locals())
        return cls(problem_from_arrays((tail, head, cost, rent, buy), sites, options))

    def __repr__(self) -> str:
        network, demand = self._data.network, self._data.demand
        sizes = [counted(len(network.labels), "node"), counted(len(network.tail), "link")]
        if isinstance(demand, Pairs):
            sizes.append(counted(len(demand.ends), "pair"))
        else:
            sources = "any source" if demand.any_source else counted(len(demand.sources), "source")
            if demand.choices and demand.choices.sources:
                count = len(demand.sources) + len(demand.choices.sources.nodes)
                sources = counted(count, "candidate source")
            sizes += sources, counted(len(demand.nodes), "site")
        return f"<Problem: {', '.join(sizes)}>"


def read_problem(
    network: Any,
    *,
    demands: Any = None,
    pairs: Any = None,
    source: Hashable | list[Any] | None = None,
    source_at: str | Sequence[Any] | None = None,
    any_source: bool = False,
    M: float | None = None,
    rent_price: float | None = None,
    buy_price: float | None = None,
    cost_column: str | None = None,
    demand_column: str | None = None,
    layer: str | None = None,
    demand_layer: str | None = None,
    nodes: Any = None,
    decimal_mark: str | None = None,
    skip_unreachable: bool = False,
    catalogue: Any = None,
    dig_column: str | None = None,
    dig_prices: Any = None,
    dig_price: float | None = None,
    revenue: float | None = None,
    revenue_column: str | None = None,
    coverage: float | str | None = None,
    sources: Any = None,
    facilities: Any = None,
    years: int | None = None,
    discount_rate: float | None = None,
    area: Any = None,
    snap: float | None = None,
    crs: Any = None,
    per_metre: bool = False,
    source_capacity: float | None = None,
    capacity_column: str | None = None,
    source_sizes: Any = None,
    max_parallel: int | None = None,
    budget: float | None = None,
    site_cost: float | None = None,
    existing_column: str | None = None,
    reach: float | None = None,
    reach_column: str | None = None,
    max_drop: float | None = None,
    drop_exponent: int | None = None,
    simultaneity: float | None = None,
    simultaneity_exponent: float | None = None,
    consumers_column: str | None = None,
    voltage: float | None = None,
    power_factor: float | None = None,
    temperatures: str | Sequence[float] | None = None,
    max_gradient: float | None = None,
    upkeep_column: str | None = None,
    spare: float | str | None = None,
    spacing: float | None = None,
    feeder_catalogue: Any = None,
    facility_sizes: Any = None,
    split: float | None = None,
) -> Problem:
    """Read a network and its demand, with the options of the command line.

    `network` is the path of a table of links, of a map (a GIS file or OpenStreetMap
    data), or of a GraphML, GML, SNDlib or STP file. A DataFrame may stand for any table,
    a GeoDataFrame for any layer, and a NetworkX or OSMnx graph for a graph's file.

    `demands` names sites by node, or gives their positions as `lon,lat` or as a layer of points
    or outlines. `source_at` is `(lon, lat)`, or a list of such. `nodes` is a table of
    `node,lon,lat`. These options replace any source and demand that the network's file brings.
    See `Problem` for the kinds of demand and the ways to price links. On a map, a link's cost is
    its length in metres. `decimal_mark`, "point" or "comma", settles numbers such as 1,234 in a
    table whose other values do not.

    `area` keeps the sites inside a layer of outlines, a Shapely shape or `(west, south, east,
    north)`. `snap` is the widest gap between streets to close, in metres. `crs` is the reference
    system of whatever states none. `per_metre` says that columns of prices are for one metre.
    `spacing` puts candidate sources, or facilities in two tiers, on the streets of a map.

    Whatever is repaired, dropped or assumed gives an `InputWarning`.

    Raises:
        InputError: An input cannot be used. The message names the file, the row and the remedy.
    """
    return Problem(problem_from_files(_options(locals())))


def data_of(problem: Problem) -> ProblemData:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not a {type(problem).__name__}. Make one with "
            "Problem.from_networkx, Problem.from_arrays or read_problem."
        )
    return problem._data


def _options(arguments: Mapping[str, Any]) -> ProblemOptions:
    return checked(picked(ProblemOptions, {"network": None, **arguments}))
