"""Solves a generated problem of each kind, and writes down the kernels that it calls.

A first run compiles ahead from this record. Make it again after adding a kernel or changing what
one takes; `tests/base/kernels/test_forecast.py` says when.
"""

import ast
import inspect
import json
import multiprocessing
from pathlib import Path

import numpy as np
import pandas
from numba import types
from numba.core.compiler_lock import global_compiler_lock

import trunkline
from trunkline.base.kernels.compiling import Compiler
from trunkline.base.kernels.forecast import RECORDED, named
from trunkline.generate import street_town

_SIZES = [("small", 8, 1.6, 0), ("medium", 72, 4.5, 0), ("large", 576, 21, 0)]
_PIPE = [("pipe", None, 10, 0.2)]
_CABLES = pandas.DataFrame(
    {"name": ["thin", "thick"], "capacity": [20, 60], "fixed": [2, 5], "resistance": [0.4, 0.1]}
).assign(per_unit=0)


def town(nodes=3000, **options):
    streets = street_town(nodes, nodes // 6, seed=1)
    sites = streets.sites.tolist()
    given = {"source": streets.source, "sites": sites}
    for name in {"sources", "facilities"} & options.keys():
        options[name] = dict.fromkeys(sites[::20], options[name])
    if count := options.pop("pairs", 0):
        ends = np.random.default_rng(1).permutation(sites)[: 2 * count].reshape(count, 2)
        given = {"pairs": list(map(tuple, ends.tolist()))}
    if "any_source" in options:
        del given["source"]
    return trunkline.Problem.from_arrays(*streets[:3], **given, **options)


# The problem and the options of each run. `methods/choose.py` names the run that it expects. A
# kernel outside that one leads to the first run that has it, so the commoner kinds come first.
RUNS = {
    "sites": ({"M": 10}, {}),
    "core": ({"nodes": 1200, "catalogue": _SIZES, "dig_price": 45}, {}),
    "pairs": ({"nodes": 600, "M": 4, "pairs": 30}, {}),
    "any-source": ({"nodes": 1200, "M": 10, "any_source": True}, {}),
    "distant-pairs": ({"M": 4, "pairs": 200}, {"gap": 0.1}),
    "steiner": ({"M": 1}, {}),
    "large": ({"nodes": 100_000, "M": 20}, {"gap": 0.03}),
    "revenue": ({"nodes": 1200, "catalogue": _PIPE, "revenue": 1200}, {}),
    "coverage": ({"nodes": 600, "catalogue": _PIPE, "coverage": 0.8}, {}),
    "sources": ({"nodes": 1200, "catalogue": _PIPE, "sources": 3000}, {}),
    "facilities": ({"nodes": 1200, "M": 10, "facilities": 500}, {}),
    "limits": (
        {"nodes": 600, "catalogue": _CABLES, "sources": 3000, "max_drop": 200},
        {"gap": 0.01},
    ),
    "sample": ({"M": 10}, {"method": "sample"}),
    "derandomized": ({"nodes": 600, "M": 10}, {"method": "derandomized"}),
    "boosted": ({"nodes": 600, "M": 4, "pairs": 30}, {"method": "boosted"}),
    "limited-independence": ({"nodes": 60, "M": 4}, {"method": "limited-independence"}),
    "robins-zelikovsky": ({"M": 2}, {"method": "sample", "steiner": "robins-zelikovsky"}),
}


def recorded(run):
    """The kernels that Python calls, and their types. This needs a process that has called none."""
    kernels, layouts, compile_ = [], {}, Compiler.__call__

    def noting(compiler, signature):
        name = compiler.cache.name
        if not global_compiler_lock.is_locked() and name not in kernels:
            try:
                layouts[name] = layout(named(name).py_func, signature, layouts)
                kernels.append(name)
            except TypeError as error:
                print(f"{name} is left out: {error}")
        return compile_(compiler, signature)

    Compiler.__call__ = noting
    problem, options = RUNS[run]
    trunkline.solve(town(**problem), **options, threads=1)
    return kernels, layouts


def layout(maker, kinds, layouts):
    names = inspect.signature(maker).parameters
    return {name: written(kind, layouts) for name, kind in zip(names, kinds, strict=True)}


def written(kind, layouts):
    if isinstance(kind, types.BaseNamedTuple):
        maker = kind.instance_class
        name = f"{maker.__module__}.{maker.__qualname__}"
        fields = layout(maker, kind, layouts)
        if layouts.setdefault(name, fields) != fields:
            raise TypeError(f"{name} has fields of other types elsewhere")
        return name
    if isinstance(kind, types.Array) and kind.layout != "A" and kind.mutable:
        return f"{kind.dtype}[{kind.ndim}{kind.layout.strip('C')}]"
    if isinstance(kind, types.Number | types.Boolean):
        return str(kind)
    raise TypeError(f"the forecast has no words for {kind}")


def kernels_in_source():
    package = Path(trunkline.__file__).parent
    for path in package.rglob("*.py"):
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for node in ast.parse(path.read_bytes()).body:
            if "kernel" in map(ast.unparse, getattr(node, "decorator_list", [])):
                yield f"{module}.{node.name}"


def main():
    runs, layouts = {}, {}
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for run, (runs[run], found) in zip(RUNS, pool.imap(recorded, RUNS), strict=True):
            layouts = found | layouts
            print(f"{run}: {len(runs[run])} kernels", flush=True)
    uncalled = sorted(set(kernels_in_source()) - layouts.keys())
    record = {"runs": runs, "uncalled": uncalled, "types": dict(sorted(layouts.items()))}
    RECORDED.write_text(json.dumps(record, indent=1) + "\n", "utf-8")
    print("No run calls these from Python, so they are not compiled ahead:", *uncalled, sep="\n  ")


if __name__ == "__main__":
    main()
