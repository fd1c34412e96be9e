"""Output files: checked before the work starts, and replaced in one step after it."""

import errno
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.model.plan import PlanData
from trunkline.model.problem import ProblemData
from trunkline.options.tasks import checked_currency
from trunkline.report.drafts import clear_drafts, new_draft, put_in_place
from trunkline.report.graphs import plan_graphml
from trunkline.report.layers.files import plan_geojson, plan_geopackage
from trunkline.report.layers.frames import geography_of
from trunkline.report.page.plan import plan_page
from trunkline.report.pictures.picture import plan_picture
from trunkline.report.tables.plan import plan_csv, plan_json
from trunkline.report.workbook.plan import plan_workbook

_FORMATS: dict[str, Callable[[PlanData, str, str], str | bytes]] = {
    ".json": lambda plan, *_: plan_json(plan),
    ".csv": lambda plan, *_: plan_csv(plan),
    ".html": plan_page,
    ".xlsx": plan_workbook,
    ".gpkg": lambda plan, *_: plan_geopackage(plan),
    ".geojson": lambda plan, *_: plan_geojson(plan),
    ".graphml": lambda plan, *_: plan_graphml(plan),
    ".png": lambda plan, title, currency: plan_picture(plan, "png", title, currency),
    ".svg": lambda plan, title, currency: plan_picture(plan, "svg", title, currency),
}
_GIS, _PLOT = ["geopandas", "pyogrio"], ["matplotlib"]
_LIBRARIES = {
    ".gpkg": _GIS,
    ".geojson": _GIS,
    ".png": _PLOT,
    ".svg": _PLOT,
    ".xlsx": ["xlsxwriter"],
}


def write_plan(
    plan: PlanData, path: str | os.PathLike[str], *, title: str = "", currency: str = ""
) -> None:
    """Save a plan in the format that the extension names, replacing the file in one step.

    `.json` is the whole plan, which `read_plan` loads, and `.csv` and `.graphml` hold its links.
    `.gpkg` and `.geojson` are map layers. `.html` is a report, `.xlsx` a bill of quantities, and
    `.png` and `.svg` are pictures: these four show the `title` and the `currency`.

    Raises:
        InputError: The extension is unknown, the format needs an extra or coordinates that are
            missing, or the file cannot be written.
    """
    check_output(Path(path))
    write_outputs(plan, [Path(path)], title, checked_currency(currency))


def check_output(
    path: Path, inputs: Iterable[Path] = (), kinds: Collection[str] = _FORMATS
) -> None:
    if path.suffix.lower() not in kinds:
        *others, last = kinds
        raise InputError(
            f"{path}: unknown kind of output. End the name in {', '.join(others)} or {last}."
        )
    for library in _LIBRARIES.get(path.suffix.lower(), ()):
        require(library, f"Writing {path}")
    check_place(path, inputs)


def check_coordinates(paths: Iterable[Path], problem: ProblemData) -> None:
    """For use before solving, so that no plan is lost to a map layer that cannot be made."""
    for path in paths:
        if (kind := path.suffix.lower()) in (".gpkg", ".geojson"):
            try:
                geography_of(problem, on_earth=kind == ".geojson")
            except InputError as error:
                raise InputError(f"{path}: {error}") from None


def check_place(path: Path, inputs: Iterable[Path] = ()) -> None:
    with _writing(path):
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path}: this is not an ordinary file. Choose another name.")
            if any(other.exists() and path.samefile(other) for other in inputs):
                raise InputError(
                    f"{path}: this is an input, and would be lost. Choose another name."
                )
            if not os.access(path, os.W_OK):
                raise InputError(f"{path}: the file is read-only. Choose another name.")
        _check_no_journal(path)
        folder = _real(path).parent
        if not folder.is_dir():
            raise InputError(f"{path}: there is no folder {folder}. Create it first.")
        tempfile.TemporaryFile(dir=folder).close()


def _check_no_journal(path: Path) -> None:
    """SQLite would apply the old GeoPackage's unsaved changes to the new one, and ruin it."""
    if path.suffix.lower() == ".gpkg":
        for journal in (Path(f"{_real(path)}-{kind}") for kind in ("wal", "journal")):
            if journal.is_file() and journal.stat().st_size:
                raise InputError(
                    f"{path}: another program is editing this file, as {journal.name} shows. "
                    "Close it there, or choose another name."
                )


def title_of(network: Path) -> str:
    """What a report calls its input. A name such as links.csv says little without its folder."""
    common = network.stem.lower() in ("links", "edges", "network", "streets")
    return "/".join(network.parts[-2:]).lstrip("/") if common else network.name


def write_outputs(
    plan: PlanData, paths: Sequence[Path], title: str = "", currency: str = ""
) -> None:
    replace_files(paths, lambda path: _FORMATS[path.suffix.lower()](plan, title, currency))


def replace_files(paths: Sequence[Path], content: Callable[[Path], str | bytes]) -> None:
    """All files are written in full before the first takes its place."""
    contents = [content(path) for path in paths]  # first, so that a kill seldom leaves a draft
    for folder in {_real(path).parent for path in paths}:
        clear_drafts(folder)
    with ExitStack() as stack:
        drafts = []
        for path, data in zip(paths, contents, strict=True):
            if isinstance(data, str):
                data = data.encode(errors="backslashreplace")
            with _writing(path):
                draft, file = stack.enter_context(new_draft(_real(path).parent))
                with suppress(OSError):  # there may be no older file, or no modes on this disk
                    shutil.copymode(path, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            drafts.append((draft, file))
        for path, (draft, file) in zip(paths, drafts, strict=True):
            with _writing(path):
                put_in_place(draft, file, _real(path))


def _real(path: Path) -> Path:
    """Writing to a symbolic link replaces the file that it points to."""
    return Path(os.path.realpath(path))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        remedy = "Free some space, or choose another place." if full else "Choose another place."
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}") from None
