"""The folder of a batch: each scenario's files, and a record that lets a rerun skip it."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError, quoted
from trunkline.report.files import check_output, check_place, replace_files
from trunkline.tasks.batch.job import FIGURES, Solved
from trunkline.tasks.batch.scenario import digest

_SUMMARY = "summary.csv"
_RECORD = ".scenario.json"


class Folder:
    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        """None of the batch's `inputs` is ever replaced."""
        with _changing(path):
            path.mkdir(parents=True, exist_ok=True)
        self._path, self.summary = path, path / _SUMMARY
        self._inputs = {os.path.realpath(each): each for each in inputs}
        check_place(self.summary, self._same_file(self.summary))

    def prepare(self, name: str, outputs: Iterable[str]) -> None:
        """Make sure that the scenario's files can be saved, before it is solved."""
        home = self._path / name
        if name.casefold() == _SUMMARY:
            raise InputError(f"The name {quoted(name)} is the summary's. Choose another.")
        paths = [home / output for output in outputs]
        with _changing(home):
            for path in (home, home / _RECORD, *paths):
                if path.is_symlink():
                    raise InputError(f"{path}: this is a link to another place. Remove it.")
            home.mkdir(exist_ok=True)
        for path in paths:
            check_output(path, self._same_file(path))

    def finished(self, name: str, fingerprint: str) -> Solved | None:
        """What an earlier run saved for the same scenario, if its files are still as saved."""
        home = self._path / name
        record = _record(home)
        with suppress(KeyError, TypeError):
            if record["fingerprint"] == fingerprint and _intact(home) == set(record["files"]):
                # An older record has neither, as its plan served every site.
                saved = {"revenue": 0.0, "objective": record["figures"]["cost"]} | record["figures"]
                figures = {figure: saved[figure] for figure in FIGURES}
                if figures["status"] != "interrupted":
                    return Solved(figures, record["warnings"], {})
        return None

    def save(self, name: str, fingerprint: str, solved: Solved) -> None:
        """The record is written last, so a crash leaves a scenario that will be solved again."""
        home = self._path / name
        record = {
            "fingerprint": fingerprint,
            "figures": solved.figures,
            "warnings": solved.warnings,
            "files": {output: digest(data) for output, data in solved.files.items()},
        }
        self._remove_older(home, _intact(home) - set(solved.files))
        contents = {**solved.files, _RECORD: json.dumps(record, indent=2).encode()}
        replace_files([home / output for output in contents], lambda path: contents[path.name])

    def withdraw(self, name: str, fingerprint: str) -> None:
        """For a scenario with no plan. What an interrupted run of it saved still holds."""
        home = self._path / name
        if (saved := _intact(home)) and _record(home).get("fingerprint") != fingerprint:
            self._remove_older(home, [*saved, _RECORD])

    def _remove_older(self, home: Path, outputs: Iterable[str]) -> None:
        """They show an older plan, and would pass for this scenario's."""
        with _changing(home):
            for output in outputs:
                if not self._same_file(home / output):
                    (home / output).unlink()

    def _same_file(self, path: Path) -> list[Path]:
        found = self._inputs.get(os.path.realpath(path))
        return [] if found is None else [found]


def _record(home: Path) -> Any:
    try:
        return json.loads((home / _RECORD).read_bytes())
    except (OSError, ValueError):
        return {}


def _intact(home: Path) -> set[str]:
    """The files of the record that nobody has changed since."""
    try:
        saved = _record(home)["files"]
        present = [path for path in home.iterdir() if path.name in saved]
        return {path.name for path in present if digest(path.read_bytes()) == saved[path.name]}
    except (OSError, KeyError, TypeError):
        return set()


@contextmanager
def _changing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used as a folder ({error.strerror}). Choose another place."
        ) from None
