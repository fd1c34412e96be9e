"""Price columns that are for a metre, and not for the whole link."""

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import InputError
from trunkline.model.amounts import scaled
from trunkline.read.prices.tariff import Costs

_LEAST_SPREAD = 0.05  # of the logarithm of length; links of one length show nothing
_SLOPE = 0.5  # of log price against log length, which is 1 for whole prices and 0 for a metre's


def for_whole_links(costs: Costs, metres: Floats) -> Costs:
    """With its own prices, a link's length is no price, and stays as it is."""
    if costs.own is not None:
        return costs._replace(own=(scaled(costs.own[0], metres), scaled(costs.own[1], metres)))
    assert costs.length is not None
    return costs._replace(length=scaled(costs.length, metres))


def note_flat_prices(costs: Costs, metres: Floats, column: str | None, notes: list[str]) -> None:
    named = (
        {column: costs.length}
        if costs.own is None
        else dict(zip(("rent", "buy"), costs.own, strict=True))
    )
    flat = [
        repr(name)
        for name, prices in named.items()
        if prices is not None and _is_flat(prices, metres)
    ]
    if flat:
        notes.append(
            f"The values of {' and '.join(flat)} do not grow with length, but were taken as for "
            "the whole link. If they are for one metre, give `per_metre`."
        )


def no_price_columns(name: object) -> InputError:
    return InputError(
        f"{name}: no column prices the links, so `per_metre` has no effect. Leave it out, or name "
        "the column of a metre's cost with `cost_column`."
    )


def _is_flat(prices: Floats, metres: Floats) -> bool:
    paid = (prices > 0) & np.isfinite(prices) & (metres > 0) & np.isfinite(metres)
    price, length = np.log(prices[paid]), np.log(metres[paid])
    if len(length) < 2 or length.std() < _LEAST_SPREAD:
        return False
    return bool(np.mean((length - length.mean()) * price) / length.var() < _SLOPE)
