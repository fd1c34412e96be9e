"""A folder for the copies of files that a library would misread under their own names."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from trunkline.base.errors import InputError

# pyogrio takes a path for a URI, GDAL has prefixes of its own, and both need it in UTF-8.
_ODD = re.compile(r"[!?;\x00-\x1f\ud800-\udfff]|^/vsi")


def is_plain(path: Path) -> bool:
    return _ODD.search(str(path)) is None


class Scratch:
    """The folder is made on first use, since most files need none."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._count = stack, 0
        self._home: Path | None = None

    def new(self, suffix: str) -> Path:
        """A plain path that is not yet in use, whatever its suffix is changed to."""
        if self._home is None:
            # Windows cannot delete a file that a virus scanner still holds open.
            folder = tempfile.TemporaryDirectory(
                prefix="trunkline-copy-", ignore_cleanup_errors=True
            )
            self._home = Path(self._stack.enter_context(folder)).resolve()
            if not is_plain(self._home):
                raise InputError(
                    f"GDAL cannot read files in the temporary folder {self._home.parent}. "
                    "Set TMPDIR to a folder with a plainer name."
                )
        self._count += 1
        return self._home / f"{self._count}{suffix}"

    def plain(self, path: Path, suffix: str, sides: dict[str, Path]) -> Path:
        """The file itself where its name and those of its side files are safe, or else a copy."""
        named = {suffix: path, **sides}
        if is_plain(path) and all(each == path.with_suffix(end) for end, each in named.items()):
            return path
        copy = self.new(suffix)
        for ending, each in named.items():
            _stand_in(each, copy.with_suffix(ending))
        return copy


def _stand_in(path: Path, copy: Path) -> None:
    try:
        os.symlink(path, copy, path.is_dir())
    except OSError:  # Windows lets few users make links
        if path.is_dir():
            shutil.copytree(path, copy)
        else:
            shutil.copyfile(path, copy)


@contextmanager
def scratch_folder() -> Iterator[Scratch]:
    with ExitStack() as stack:
        yield Scratch(stack)
