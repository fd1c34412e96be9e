"""Solves the scenarios that have no result yet, and saves each as it ends."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from trunkline.base.errors import InputError, NoPlanError
from trunkline.tasks.batch.folder import Folder
from trunkline.tasks.batch.job import Solved, solve_parcel
from trunkline.tasks.batch.scenario import Scenario, packed
from trunkline.tasks.runners.runner import Runner


class Ending(NamedTuple):
    """How a scenario ended. `messages` are its warnings, or first the reason why it has no plan."""

    run: Literal["solved", "unchanged", "no plan", "failed", "not run"]
    figures: dict[str, Any]
    messages: list[str]


def run_batch(
    scenarios: Sequence[tuple[str, Scenario | InputError]],
    folder: Folder,
    runner: Runner,
    report: Callable[[int, Ending], None],
) -> None:
    """`report` gets each scenario's position and its ending, once its files are safe."""

    def unsolved() -> Iterator[tuple[tuple[int, str], Callable[[], Solved]]]:
        for at, (name, scenario) in enumerate(scenarios):
            try:
                if isinstance(scenario, InputError):
                    raise scenario
                options = replace(scenario.options, threads=_threads(scenario, runner))
                parcel = packed(scenario._replace(options=options))
                folder.prepare(name, scenario.outputs)
            except InputError as error:
                report(at, _failure(error))
                continue
            fingerprint = parcel.fingerprint()
            if earlier := folder.finished(name, fingerprint):
                report(at, Ending("unchanged", earlier.figures, earlier.warnings))
            else:
                yield (at, fingerprint), partial(solve_parcel, parcel)

    def save(key: tuple[int, str], result: Solved | Exception) -> None:
        at, fingerprint = key
        if isinstance(result, NoPlanError):
            try:
                folder.withdraw(scenarios[at][0], fingerprint)
            except InputError as error:
                report(at, _failure(error))
            else:
                report(at, Ending("no plan", {}, [str(result), *getattr(result, "__notes__", ())]))
            return
        if isinstance(result, Exception):
            report(at, _failure(result))
            return
        try:
            folder.save(scenarios[at][0], fingerprint, result)
        except InputError as error:
            report(at, _failure(error))
        else:
            report(at, Ending("solved", result.figures, result.warnings))
        if result.figures["status"] == "interrupted":
            raise KeyboardInterrupt

    runner.run(unsolved(), save)


def _threads(scenario: Scenario, runner: Runner) -> int | None:
    return runner.threads if scenario.options.threads is None else scenario.options.threads


def _failure(error: Exception) -> Ending:
    if isinstance(error, InputError):
        return Ending("failed", {}, [str(error)])
    return Ending("failed", {}, [f"Unexpected {error!r}. Run it with solve to see the details."])
