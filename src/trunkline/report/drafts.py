"""The file that an output is written to before it takes its place, and those that runs left."""

import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def new_draft(folder: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """It is locked while it is open, which ends with its process, however that ends."""
    while True:
        path = folder / f".trunkline-{secrets.token_hex(6)}.tmp"
        file = path.open("xb")
        try:
            with suppress(OSError):  # some disks have no locks
                _lock(file, wait=True)
            if path.exists():  # else another run cleared it before it was locked
                yield path, file
                return
        finally:
            with suppress(OSError):  # on a full disk, this fails as the writing did
                file.close()
            with suppress(OSError):
                path.unlink()


def clear_drafts(folder: Path) -> None:
    """Remove those of runs that were killed."""
    with suppress(OSError):
        for path in folder.glob(f".trunkline-{'[0-9a-f]' * 12}.tmp"):
            with suppress(OSError):
                if sys.platform == "win32":  # which refuses while the draft is open
                    path.unlink()
                elif path.is_file():
                    with path.open("rb+") as file:
                        _lock(file, wait=False)
                        path.unlink()


def put_in_place(draft: Path, file: BinaryIO, path: Path) -> None:
    if sys.platform == "win32":  # which moves no open file
        file.close()
    draft.replace(path)


def _lock(file: BinaryIO, *, wait: bool) -> None:
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
