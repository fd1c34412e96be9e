"""Unpacks the maps in a zip, from any folder of it, and nothing else."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from trunkline.base.errors import InputError
from trunkline.read.files.kinds import LAYERS, another_format, side_endings
from trunkline.read.files.limits import MOST_MEMBERS, check_count, check_zip
from trunkline.read.files.scratch import Scratch

_Members = dict[PurePosixPath, zipfile.ZipInfo]
_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")  # of a File Geodatabase, which needs no more
_FAULTS = zipfile.BadZipFile, NotImplementedError, RuntimeError, UnicodeError, EOFError, zlib.error


def unpacked(path: Path, name: str, scratch: Scratch) -> dict[PurePosixPath, Path]:
    """Each map's copy, by its name in the archive. The copies have names of our own."""
    try:
        with zipfile.ZipFile(path) as archive:
            check_zip(path, archive, path.stat().st_size)
            check_count(name, len(archive.infolist()), MOST_MEMBERS, "files in it")
            copies = dict(_copies(archive, _members(archive), scratch))
    except _FAULTS:
        raise another_format(name) from None
    if not copies:
        raise InputError(
            f"{name}: there is no map in this archive, such as a Shapefile or a GeoPackage. "
            "Unpack it and name the file, or export it again."
        )
    return copies


def _members(archive: zipfile.ZipFile) -> _Members:
    """Without what macOS adds. Some programs on Windows write backslashes."""
    files = (each for each in archive.infolist() if not each.is_dir())
    named = {PurePosixPath(each.filename.replace("\\", "/")): each for each in files}
    return {
        name: each
        for name, each in named.items()
        if "__MACOSX" not in name.parts and not name.name.startswith("._")
    }


def _copies(
    archive: zipfile.ZipFile, members: _Members, scratch: Scratch
) -> Iterator[tuple[PurePosixPath, Path]]:
    def extract(member: PurePosixPath, copy: Path) -> None:
        with archive.open(members[member]) as packed, copy.open("wb") as file:
            shutil.copyfileobj(packed, file)

    folded, folders = {str(name).lower(): name for name in members}, dict[PurePosixPath, Path]()
    for name in members:
        suffix = name.suffix.lower()
        if name.parent.suffix.lower() == ".gdb":
            if name.parent not in folders:
                folders[name.parent] = scratch.new(".gdb")
                folders[name.parent].mkdir()
            if _TABLE.fullmatch(name.name.lower()):
                extract(name, folders[name.parent] / name.name.lower())
        elif suffix in LAYERS:
            extract(name, copy := scratch.new(suffix))
            for ending in side_endings(suffix):
                if side := folded.get(str(name.with_suffix(ending)).lower()):
                    extract(side, copy.with_suffix(ending))
            yield name, copy
    yield from folders.items()
