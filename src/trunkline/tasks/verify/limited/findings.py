"""What a check of a plan finds."""

from dataclasses import dataclass, field

from trunkline.model.catalogue import FITS

_SUMMING = 1e-12  # relative: what adding up in another order than the solver's may change


@dataclass
class Findings:
    """A link or a station is resized if its figures are those of another size or count."""

    broken: list[str] = field(default_factory=list)  # limits, and what cannot be built
    misstated: list[str] = field(default_factory=list)  # figures
    resized: dict[str, None] = field(default_factory=dict)  # their names, in order
    costs: list[float] = field(default_factory=list)  # the true ones, of all parts
    worst_drop: str = ""  # in words, where drops are limited


def exceeds(value: float, limit: float) -> bool:
    return value > limit * (1 + FITS + _SUMMING)
