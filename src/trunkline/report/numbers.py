"""Numbers as text. What was proved is rounded to its safe side, so that no word claims more."""

import math
from collections.abc import Collection, Sequence
from decimal import Decimal


def amount(value: float, decimals: int | None = None) -> str:
    """A cost, by default with the decimals that its own size calls for."""
    if value != 0 and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.{decimals_for([value]) if decimals is None else decimals}f}"


def gap_percent(gap: float) -> str:
    """A gap, rounded up."""
    hundredths = math.ceil(round(gap * 10_000, 9))
    return f"{max(hundredths, gap > 0) / 100:.2f}%"


def bound_amount(value: float) -> str:
    """A lower bound, rounded down."""
    if abs(value) >= 1e15:
        return amount(value)
    decimals = decimals_for([value])
    step = Decimal(1).scaleb(-decimals)
    return amount(float(Decimal(repr(value)) // step * step), decimals)


def round_amount(value: float) -> str:
    """For a headline, where the cents of a large sum are clutter."""
    return amount(value, 0 if abs(value) >= 10_000 else None)


def most_amount(value: float) -> str:
    """What is at most at stake, rounded up."""
    if not 1e-4 <= value < 1e15:
        return amount(value)
    decimals = decimals_for([value])
    return amount(math.ceil(round(value * 10**decimals, 6)) / 10**decimals, decimals)


def times_optimum(guarantee: float) -> str:
    """A proven factor, rounded up."""
    return f"{math.ceil(round(guarantee * 100, 9)) / 100:g} times the optimum"


def decimals_for(values: list[float]) -> int:
    """How many decimals to show in a column of these costs."""
    if all(value == round(value) for value in values):
        return 0
    return max(2, 3 - math.floor(math.log10(max(map(abs, values)))))


def aligned(rows: Sequence[Sequence[str]], text_columns: Collection[int], gap: str = "  ") -> str:
    """Text is set to the left of its column, and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        gap.join(
            cell.ljust(width) if at in text_columns else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def cost_cell(cost: float | None) -> str:
    return "-" if cost is None else amount(cost)


def gap_cell(gap: float | None) -> str:
    return "-" if gap is None else gap_percent(gap)
