"""Keeps compiled kernels on disk, in place of Numba's own cache.

Numba's notices edits only to a kernel's own file, fails on a full disk or a damaged entry, and
numbers its entries in an index that two first runs can write at once. Here an entry is one file,
named after all that its code depends on, and one that cannot be used is compiled again.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, runtime, serialize

_PACKAGE = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from trunkline\.([\w.]+) import", re.MULTILINE)
_TOOLS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
_DIGEST_BYTES = hashlib.sha256().digest_size

Signature = tuple[Any, ...]  # Numba's type for each argument


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Numba calls `load_overload` and `save_overload`, under its compiler lock."""

    def __init__(self, function: Callable[..., Any], context: Any) -> None:
        self.name, self._context = f"{function.__module__}.{function.__qualname__}", context
        # Taken on import, since the files may be replaced while this process runs.
        self._source = _fingerprint(function.__module__.removeprefix("trunkline."))
        self._fetched: dict[Signature, bytes] = {}

    def holds(self, signature: Signature) -> bool:
        """A quick look, which does not notice damage."""
        name = self.file_name(signature)
        return any(os.path.exists(folder / name) for folder in _folders()[0])

    def fetch(self, signature: Signature) -> bool:
        """Read an entry for `load_overload`. Return whether there is a sound one."""
        name = self.file_name(signature)
        for folder in _folders()[0]:
            if (data := _read(folder / name)) is not None:
                self._fetched[signature] = data
                return True
        return False

    def load_overload(self, signature: Signature, context: Any) -> Any:
        if (data := self._fetched.pop(signature, None)) is None:
            return None
        # Loading needs Numba's runtime, but not the many modules that compiling imports.
        runtime.rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        # Dynamic globals are addresses that hold in this process only.
        if (folder := writable_folder()) and not compiled.library.has_dynamic_globals:
            _write(folder / self.file_name(signature), serialize.dumps(compiled._reduce()))

    def file_name(self, signature: Signature) -> str:
        settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        key = self._source, signature, self._context.codegen().magic_tuple(), _TOOLS, settings
        return f"{self.name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}"


def writable_folder() -> Path | None:
    return _folders()[1]


def _read(path: Path) -> bytes | None:
    try:
        entry = path.read_bytes()
    except OSError:
        return None
    digest, data = entry[:_DIGEST_BYTES], entry[_DIGEST_BYTES:]
    return data if hashlib.sha256(data).digest() == digest else None


def _write(path: Path, data: bytes) -> None:
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        with suppress(OSError):
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@functools.cache
def _fingerprint(module: str) -> str:
    """A digest of a module's source and of all that it imports from this package."""
    path = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = "".join(_fingerprint(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:16]


@functools.cache
def _folders() -> tuple[list[Path], Path | None]:
    """Those to read, and the first that takes a file. A read-only install may come with kernels."""
    folders = []
    for folder in _candidate_folders():
        folders.append(folder)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folders, folder
    return folders, None


def _candidate_folders() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "trunkline")
    yield _PACKAGE / "__pycache__" / "kernels"
    with suppress(RuntimeError):  # there may be no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "trunkline")
    if sys.platform != "win32":
        with suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"trunkline-kernels-{os.getuid()}")
            folder.mkdir(0o700, exist_ok=True)
            # An entry is code, so nobody else may have been able to put one there.
            found = folder.lstat()
            if found.st_uid == os.getuid() and not found.st_mode & 0o077:
                yield folder
