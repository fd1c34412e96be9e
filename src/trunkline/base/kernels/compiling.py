"""What happens when a kernel is called and the cache lacks it.

The clocks stop, and the log says why. The kernel is then compiled here, unless another process is
at it already.
"""

import functools
import logging
import time
from typing import Any, Protocol

from numba.core.compiler_lock import global_compiler_lock

from trunkline.base.clock import off_the_clock
from trunkline.base.kernels.cache import KernelCache, Signature, writable_folder
from trunkline.base.kernels.claims import claiming

_POLL_SECONDS = 0.02  # a tenth of the shortest compile
_PATIENCE_SECONDS = 30.0  # six times the longest compile: its process has been suspended


class Planner(Protocol):
    """Knows which kernels a run will need next."""

    def missed(self, kernel: str) -> None:
        """The run has come to this kernel, which is not compiled."""

    def compile_next(self) -> bool:
        """Use a wait to compile another kernel. Return whether there was one."""


planners: list[Planner] = []  # of the runs under way, on any thread


class Compiler:
    """Stands in for the method `compile` of a kernel, which Numba calls for each new signature."""

    def __init__(self, kernel: Any) -> None:
        self._overloads, self._load_or_compile = kernel.overloads, kernel.compile
        self.cache = kernel._cache = KernelCache(kernel.py_func, kernel.targetctx)

    def __call__(self, signature: Signature) -> Any:
        if signature not in self._overloads and not self.cache.fetch(signature):
            with off_the_clock():
                _announce()
                self._obtain(signature)
        return self._load_or_compile(signature)

    def lacks(self, signature: Signature) -> bool:
        return signature not in self._overloads and not self.cache.holds(signature)

    def compile_unless_claimed(self, signature: Signature) -> bool:
        # The lock comes first: its holder may need this kernel for its own, and wait for the claim.
        with global_compiler_lock:
            with claiming(writable_folder(), self.cache.file_name(signature)) as is_ours:
                if is_ours:
                    self.cache.fetch(signature)  # the last holder may have just left it there
                    self._load_or_compile(signature)
            return is_ours

    def _obtain(self, signature: Signature) -> None:
        # Numba cannot begin another kernel while it compiles one that calls this.
        asked = [] if global_compiler_lock.is_locked() else planners[-1:]
        for planner in asked:
            planner.missed(self.cache.name)
        waited = 0.0
        while waited < _PATIENCE_SECONDS and not self.compile_unless_claimed(signature):
            if not any(planner.compile_next() for planner in asked):
                time.sleep(_POLL_SECONDS)
                waited += _POLL_SECONDS
        self._load_or_compile(signature)


@functools.cache
def _announce() -> None:
    """Once in a process. Python shows this level unasked, and no filter makes an error of it."""
    when = "once" if writable_folder() else "as in every run until NUMBA_CACHE_DIR can keep them"
    logging.getLogger("trunkline").warning(
        "Compiling kernels for this machine, %s. This can take up to a minute, which does not "
        "count towards a time limit.",
        when,
    )
