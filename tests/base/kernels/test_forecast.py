"""Holds the record of kernels to the source. If this fails, run `make forecast`."""

import json
import runpy
import typing

import numpy as np
from numba import typeof

from problems import ROOT
from trunkline.base.graph.adjacency import build_graph
from trunkline.base.kernels.forecast import RECORDED, Forecast, named
from trunkline.options.methods import OPTIONS_OF_METHOD

RECORD = json.loads(RECORDED.read_bytes())
SCRIPT = runpy.run_path(ROOT / "scripts" / "record_forecast.py")


def fits(hint, written):
    """As far as a hint tells: it gives neither an array's axes nor a number's width."""
    if hasattr(hint, "_fields"):
        return written == f"{hint.__module__}.{hint.__qualname__}"
    is_array = typing.get_origin(hint) not in (None, typing.Union) and "[" in written
    if is_array:
        last = typing.get_args(hint)[-1]
        return written.startswith(f"{np.dtype((typing.get_args(last) or [last])[0])}[")
    return hint not in (int, float, bool) or written.lstrip("u").startswith(hint.__name__)


def test_every_kernel_is_on_record_and_no_other():
    listed = set(RECORD["uncalled"]).union(*RECORD["runs"].values())
    assert listed == set(SCRIPT["kernels_in_source"]()), __doc__


def test_parameters_and_fields_are_as_recorded():
    stale = []
    for name, written in RECORD["types"].items():
        hints = typing.get_type_hints(getattr(named(name), "py_func", named(name)))
        hints.pop("return", None)
        if list(hints) != list(written) or not all(map(fits, hints.values(), written.values())):
            stale.append(name)
    assert stale == [], __doc__


def test_every_method_has_a_run():
    assert list(RECORD["runs"]) == list(SCRIPT["RUNS"]), __doc__
    kinds = {"sites", "any-source", "pairs", "core", *OPTIONS_OF_METHOD} - {"auto", "exact"}
    assert kinds <= RECORD["runs"].keys()


def test_a_written_type_is_read_back_as_numbas_own():
    ends = np.zeros(1, np.int32)
    graph = build_graph(2, ends, ends + 1, np.ones(1, np.bool_))
    kinds = tuple(map(typeof, (graph, np.zeros((1, 8), np.float32), ends > 0, 1, 0.5, True)))
    forecast = Forecast(RECORDED)
    forecast.types = layouts = {}
    layouts["kernel"] = SCRIPT["layout"](lambda a, b, c, d, e, f: None, kinds, layouts)
    assert repr(forecast.signature("kernel")) == repr(kinds)  # which names an entry of the cache
