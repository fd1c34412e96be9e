"""The options that do not go together, each with what to use in their place."""

from trunkline.base.errors import InputError, warn
from trunkline.options.problem import CHOICES, LIMITS, PRICES, TIERS, ProblemOptions
from trunkline.read.limits.refusals import check_limits


def check_combination(options: ProblemOptions) -> None:
    if options.pairs is not None:
        refuse_for_pairs(options, "`pairs`")
    if options.revenue is not None and options.revenue_column is not None:
        raise InputError(
            "Give either `revenue`, for each unit of demand, or `revenue_column`, for each whole "
            "site, but not both."
        )
    if options.sources is not None and options.any_source:
        raise InputError(
            "`sources` lists where a source may be, and `any_source` allows every node. "
            "Leave one of them out."
        )
    check_limits(options)
    if options.facilities is None or options.feeder_catalogue is not None:
        return
    if options.catalogue is not None:
        raise InputError(
            "`facilities` are joined by a bought tree and reached by renting, so they do not go "
            "with `catalogue` alone. Give `feeder_catalogue` too, for cabinets or transformers; "
            "or `M`, or `rent_price` and `buy_price`, in its place; or list the candidates as "
            "`sources`, which need no tree between them."
        )
    if options.sources is not None or options.any_source:
        other = "any_source" if options.any_source else "sources"
        raise InputError(
            f"`facilities` are joined to one given source, so they do not go with `{other}`. "
            "Name it with `source`, and plan once for each that you want to compare."
        )
    if any(
        each is not None for each in (options.dig_column, options.dig_prices, options.dig_price)
    ):
        warn(
            "Sites reach `facilities` by renting, and what is rented is not dug, so nothing behind "
            "a facility pays for digging. For cabinets or transformers, give `catalogue` and "
            "`feeder_catalogue`."
        )


def refuse_for_pairs(options: ProblemOptions, pairs: str) -> None:
    for name in *PRICES, *CHOICES, *LIMITS, *TIERS, "area":
        if getattr(options, name) is not None:
            remedy = "Leave it out, and price the links with `M` or with their own rent and buy"
            raise InputError(
                f"`{name}` is for sites that a source serves, and does not go with {pairs}. "
                f"{remedy if name in PRICES else 'Leave it out'}, or give `demands` and `source`."
            )
