"""The decorators that compile kernels.

Kernels work in arrays that the caller allocates. They are compiled without Numba's memory
manager, which spares every call its reference counting and shortens the compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from trunkline.base.kernels.compiling import Compiler

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile on the first call from Python, keep the result on disk and release the GIL."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled.compile = Compiler(compiled)
    return cast(_Function, compiled)


def subkernel(function: _Function) -> _Function:
    """A step of a kernel, compiled into its callers. Called from Python, it runs as Python."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """A `subkernel` so small and so hot that a call would cost more than its work."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))
