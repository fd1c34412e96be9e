"""Catches the warnings of a library while it reads a file, and lets other threads' pass."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trunkline.base.errors import InputWarning

# Python's warning filters serve the whole process, and are restored in the order they were set.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def remarks() -> Iterator[list[Warning]]:
    caught: list[Warning] = []
    reader = threading.get_ident()
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        show = warnings.showwarning

        def catch(message: Any, *more: Any, **named: Any) -> None:
            if threading.get_ident() == reader and not isinstance(message, InputWarning):
                caught.append(message)
            else:
                show(message, *more, **named)

        warnings.simplefilter("always", RuntimeWarning)  # as which GDAL's arrive
        warnings.filterwarnings("always", module="pyogrio|geopandas|networkx")
        warnings.showwarning = catch
        yield caught
