"""The order in which a sweep solves its values, here or on a cluster.

Which plan starts which is fixed by the values alone, never by which finishes first, so any number
of workers gives the same plans.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol, Self, TypeVar

from trunkline.base.errors import InputError, NoPlanError, quoted
from trunkline.model.problem import ProblemData
from trunkline.model.record import Record
from trunkline.options.methods import MethodOptions
from trunkline.options.tasks import SWEPT
from trunkline.tasks.runners.cluster import runner_for


class _Result(Protocol):
    @property
    def status(self) -> str: ...


Found = TypeVar("Found", bound=_Result)
Start = TypeVar("Start")


class Sweep(NamedTuple):
    swept: str  # the keyword, such as "ratios"
    values: list[float]  # distinct and rising
    options: MethodOptions
    scheduler: str | None
    callback: Callable[[float], object] | None

    def about(self, value: float, message: object) -> str:
        return f"At the {SWEPT[self.swept].noun} {value:.12g}: {message}"


def searched(
    sweep: Sweep,
    order: Iterable[list[float]],
    search: Callable[[MethodOptions, float, Start | None], Found],
    start_for: Callable[[float, dict[float, Found]], Start],
) -> tuple[dict[float, Found], dict[float, NoPlanError]]:
    """What each value's search found, or why it found nothing. After Ctrl-C, some have neither."""
    found: dict[float, Found] = {}
    failed: dict[float, NoPlanError] = {}

    def keep(value: float, result: Found | Exception) -> None:
        if isinstance(result, InputError):
            raise InputError(sweep.about(value, result))
        if isinstance(result, NoPlanError):
            failed[value] = result
        elif isinstance(result, Exception):
            raise result
        else:
            found[value] = result
            if result.status == "interrupted":
                raise KeyboardInterrupt
        if sweep.callback:
            sweep.callback(value)

    try:
        with runner_for(sweep.scheduler) as runner:
            options = replace(sweep.options, threads=sweep.options.threads or runner.threads)
            for wave in order:
                starts = {value: start_for(value, found) for value in wave if found}
                runner.run([(v, partial(search, options, v, starts.get(v))) for v in wave], keep)
    except KeyboardInterrupt:
        if not found and not failed:
            raise
    return found, failed


def waves(values: list[float]) -> Iterator[list[float]]:
    """The middle value, then the middles of both halves, and so on: few waves, and wide ones."""
    spans = [values] if values else []
    while spans:
        yield [span[len(span) // 2] for span in spans]
        halves = [(span[: len(span) // 2], span[len(span) // 2 + 1 :]) for span in spans]
        spans = [half for both in halves for half in both if half]


def bare(problem: ProblemData) -> ProblemData:
    """Numbers for labels, and no geometry: small to send, whatever the labels are."""
    labels: Sequence[int] = range(len(problem.network.labels))
    if problem.limits is not None:  # where there is no plan, the message names sites
        labels = list(map(_Numbered, labels, map(quoted, problem.network.labels)))
    network = replace(problem.network, labels=labels, keys=None)
    return problem._replace(network=network, geography=None, record=Record(problem.record.options))


class _Numbered(int):
    """A node's number, which a message shows as its label."""

    _shown: str

    def __new__(cls, number: int, shown: str = "") -> Self:
        self = super().__new__(cls, number)
        self._shown = shown
        return self

    def __repr__(self) -> str:
        return self._shown
