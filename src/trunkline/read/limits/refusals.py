"""The limits that need another option, or exclude one, each with what to use."""

from trunkline.base.errors import InputError
from trunkline.options.problem import ProblemOptions

_SIZES = "a table of name,capacity,fixed,per_unit"
_FEEDER = "the sizes of the cable or pipe that feeds the facilities"
_NEEDS = {  # an option, those of which it needs one, and what the first of those is
    "split": (("feeder_catalogue",), _FEEDER),
    "facility_sizes": (("feeder_catalogue",), _FEEDER),
    "feeder_catalogue": (("facilities", "spacing"), "the candidate cabinets or transformers"),
    "max_parallel": (("catalogue",), _SIZES),
    "max_drop": (("catalogue",), f"{_SIZES},resistance"),
    "existing_column": (("catalogue",), _SIZES),
    "voltage": (("catalogue",), "a table of name,fixed,r_ohm_per_km,x_ohm_per_km,max_i_ka"),
    "temperatures": (("catalogue",), "a table of name,fixed,inner_diameter_mm"),
    "upkeep_column": (("catalogue", "feeder_catalogue"), "the table that has this column"),
    "capacity_column": (("sources", "facilities"), "the table that has this column"),
    "reach_column": (("reach",), "the most that this column may add up to on a route"),
    "drop_exponent": (("max_drop",), "the greatest drop on a route"),
    "simultaneity_exponent": (("simultaneity",), "the share of their peaks that very many draw"),
    "consumers_column": (("simultaneity",), "the share of their peaks that very many draw"),
    "power_factor": (("voltage",), "the volts between phases, such as 400"),
    "max_gradient": (("temperatures",), "those of supply and return, such as 80,50"),
    "spare": (
        ("catalogue", "feeder_catalogue", "source_capacity", "source_sizes", "capacity_column"),
        "which has the capacities",
    ),
}
_DEEPEST_SAG = 30  # percent; from about 50 on, a load flow has no solution


def check_limits(options: ProblemOptions) -> None:
    for name, (others, meaning) in _NEEDS.items():
        if name in options.limits and all(getattr(options, each) is None for each in others):
            alternatives = "".join(f", or `{each}`" for each in others[1:])
            raise InputError(
                f"`{name}` has no meaning without `{others[0]}`, {meaning}{alternatives}. "
                f"Give that too, or leave out `{name}`."
            )
    if options.limits and options.facilities is not None and options.feeder_catalogue is None:
        raise InputError(
            f"`{options.limits[0]}` does not go with `facilities` that are reached by renting. "
            f"Give `feeder_catalogue` too, {_FEEDER}; or list the candidates as `sources`, which "
            "need no feeder."
        )
    _check_medium(options)
    if options.spacing is not None:
        _check_spacing(options)


def _check_medium(options: ProblemOptions) -> None:
    if options.voltage is not None and options.temperatures is not None:
        raise InputError("`voltage` is for cables, and `temperatures` for pipes. Leave one out.")
    for name, exponent in ("voltage", 1), ("temperatures", 2):
        if name in options.limits and options.drop_exponent not in (None, exponent):
            raise InputError(
                f"With `{name}`, the drop's exponent is {exponent}. Leave out `drop_exponent`."
            )
    if options.voltage is not None and (options.max_drop or 0) > _DEEPEST_SAG:
        raise InputError(
            f"With `voltage`, `max_drop` is a percentage, and {options.max_drop:g} is too much for "
            f"a stable supply. Give at most {_DEEPEST_SAG}, such as 5."
        )


def _check_spacing(options: ProblemOptions) -> None:
    has_feeder = options.feeder_catalogue is not None
    sizes = "facility_sizes" if has_feeder else "source_sizes"
    if getattr(options, sizes) is None:
        raise InputError(
            f"The candidates of `spacing` would cost nothing. Give `{sizes}` too, a table of "
            "name,capacity,cost."
        )
    if options.any_source and not has_feeder:
        raise InputError(
            "`spacing` makes candidate sources, and `any_source` allows one at any node. "
            "Leave one of them out."
        )
