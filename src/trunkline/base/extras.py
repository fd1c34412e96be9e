"""Optional libraries. Each is imported on first use, and a missing one says how to get it."""

import importlib
from typing import Any

from trunkline.base.errors import InputError

_EXTRA_OF = {
    "dask": "dask",
    "distributed": "dask",
    "geopandas": "maps",
    "matplotlib": "plot",
    "osmium": "maps",
    "pandapipes": "pandapipes",
    "pandapower": "pandapower",
    "pandas": "maps",
    "pyarrow": "maps",
    "pyogrio": "maps",
    "pyproj": "maps",
    "python_calamine": "excel",
    "shapely": "maps",
    "xlrd": "excel",
    "xlsxwriter": "excel",
}


class MissingExtraError(InputError, ImportError):
    """The command line reports it as bad input, and a program can catch it as a failed import."""


def require(module: str, purpose: str) -> Any:
    """The module. `purpose` opens the error's sentence, as in "Reading a map"."""
    package = module.partition(".")[0]
    extra = _EXTRA_OF[package]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {package}, which cannot be imported ({error}). "
            f'In your clone of Trunkline, run: pip install ".[{extra}]"'
        ) from error
