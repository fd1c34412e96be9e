"""The units of loads, routes and drops, as far as a problem states them."""

from typing import NamedTuple

import numpy as np

from trunkline.model.problem import ProblemData
from trunkline.model.stated import priced_length
from trunkline.report.wording import legible


class Units(NamedTuple):
    """Each is "" where the input does not say."""

    load: str = ""
    route: str = ""
    drop: str = ""


def units_of(problem: ProblemData | None) -> Units:
    if problem is None or problem.limits is None:
        return Units()
    given = problem.record.options
    route = legible(given.get("reach_column") or "m" * (length_unit(problem) == "m"))
    return Units(problem.limits.physics.load_unit, route, problem.limits.physics.drop_unit)


def length_unit(problem: ProblemData) -> str:
    """Prices are for a metre, unless a column of the input stands in for the length."""
    length, geography = priced_length(problem), problem.geography
    if length is None:
        return "link"
    paid = (length > 0) & np.isfinite(length)
    if geography is not None and np.allclose(length[paid], geography.length[paid], rtol=1e-6):
        return "m"
    return "unit"


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def with_unit(figure: str, unit: str) -> str:
    return figure + "\N{NO-BREAK SPACE}" * (unit not in ("", "%")) + unit
