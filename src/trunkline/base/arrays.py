"""The array types of the whole package. Kernels are compiled for these and no others."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Rows: TypeAlias = NDArray[np.uint32]  # unsigned, which spares Numba a test for a negative index

NONE = -1
"""Stands for a missing node, link or position in an integer array."""


def indices(mask: Bools) -> Ints:
    """The positions at which `mask` is true."""
    return np.flatnonzero(mask).astype(np.int32)


def distinct(keys: Longs) -> Longs:
    """`np.unique` of keys that are not negative, which is several times slower."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def position(keys: Longs, wanted: Longs) -> Ints:
    """In sorted `keys`, or `NONE`."""
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, found, NONE).astype(np.int32)
