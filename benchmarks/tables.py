"""The cells and lines of a Markdown table of results."""

from collections.abc import Sequence

from benchmarks.measure import Result


def gap_of(result: Result) -> float | None:
    return None if result.bound is None else max(0.0, 1 - result.bound / (result.cost or 1))


def share(value: float | None, sign: str = "") -> str:
    return "" if value is None or value == float("inf") else f"{round(value, 7) + 0.0:{sign}.3%}"


def line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"
