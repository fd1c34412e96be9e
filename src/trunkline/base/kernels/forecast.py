"""Which kernels each kind of run calls, in order, and with what types.

`make forecast` records this from real runs. It only steers what is compiled ahead of need, so a
stale entry costs time and changes no result.
"""

import importlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import types

from trunkline.base.kernels.cache import Signature
from trunkline.base.kernels.compiling import Compiler

RECORDED = Path(__file__).with_name("forecast.json")


class Forecast:
    """A type is written as `int64`, as `float32[2]` for two axes, or as a named tuple's name.

    An array that is stored by columns is written as `float32[2F]`.
    """

    def __init__(self, path: Path) -> None:
        recorded = json.loads(path.read_bytes())
        self.runs: dict[str, list[str]] = recorded["runs"]
        # Of each kernel's parameters, and of each named tuple's fields.
        self.types: dict[str, dict[str, str]] = recorded["types"]
        self._tried: set[str] = set()

    def lacking(self, run: str) -> Iterator[tuple[str, Compiler, Signature]]:
        """The kernels of this run that are still to be compiled."""
        for name in self.runs[run]:
            if name not in self._tried:
                try:
                    compiler, signature = named(name).compile, self.signature(name)
                except (ImportError, AttributeError, KeyError):
                    continue
                if compiler.lacks(signature):
                    yield name, compiler, signature

    def compile_next(self, run: str) -> bool:
        """Compile the first kernel that nobody is at. Return whether there was one."""
        for name, compiler, signature in self.lacking(run):
            with suppress(Exception):  # stale types; a true fault shows when the kernel is called
                if not compiler.compile_unless_claimed(signature):
                    continue
            self._tried.add(name)
            return True
        return False

    def signature(self, name: str) -> Signature:
        return tuple(map(self._type, self.types[name].values()))

    def _type(self, text: str) -> Any:
        if text in self.types:
            return types.BaseTuple.from_types(self.signature(text), named(text))
        number, _, axes = text.removesuffix("]").partition("[")
        kind = types.boolean if number == "bool" else getattr(types, number)
        return types.Array(kind, int(axes[0]), axes[1:] or "C") if axes else kind


def named(name: str) -> Any:
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module), member)
