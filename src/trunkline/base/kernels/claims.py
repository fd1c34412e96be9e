"""Lets processes that share a cache agree on who does what.

A claim is the system's lock on a file, so it ends with its process, however that ends. Claims only
save work: where they fail, two processes compile the same kernel.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def claiming(folder: Path | None, name: str) -> Iterator[bool]:
    """Whether the work is ours. It is, unless another holds the claim. This never waits."""
    with ExitStack() as stack:
        is_ours = True
        if folder is not None:
            path = folder / f"{name}.claim"
            with suppress(OSError):  # such as a file system without locks
                file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
                try:
                    is_ours = _lock(file)
                finally:
                    if is_ours:
                        stack.callback(_remove, path)
                    stack.callback(os.close, file)  # first, since Windows removes no open file
        yield is_ours


def _lock(file: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
