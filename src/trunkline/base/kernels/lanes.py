"""Eight single-precision numbers that a kernel treats as one value, in one vector register.

Numba vectorises long loops, but not the rows of eight that the bounds gather. In a kernel,
`+`, `-` and `*` work on lanes. Tables are C-ordered float32 arrays with `WIDTH` columns.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8
Table = NDArray[np.float32]
Lanes = Any
Single = Any  # one such number, which the type checker would take for a double

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)
_LanesType = type("_LanesType", (types.Type,), {"__module__": __name__})
_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def new_table(rows: int) -> Table:
    """Zeros, placed so that no row straddles two cache lines."""
    memory = np.zeros((rows + 1) * WIDTH, np.float32)
    skipped = -memory.ctypes.data % (4 * WIDTH) // 4
    return memory[skipped : skipped + rows * WIDTH].reshape(rows, WIDTH)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(table.data, _VECTOR.as_pointer()), [row])


def _load(_: Any, table: Any, row: Any) -> Any:
    return _LANES(table, row), lambda context, builder, signature, arguments: builder.load(
        _row(context, builder, signature, arguments), align=4
    )


def _store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=4)

    return types.void(table, row, _LANES), emit


def _spread(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = context.cast(builder, arguments[0], signature.args[0], types.float32)
        first = builder.insert_element(ir.Constant(_VECTOR, None), single, _INDEX(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _LANES(number), emit


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, one: Any, other: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _, builder, __, pair: emit(builder, *pair)

    return intrinsic(typed)


def _across(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def fold(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for reach in 4, 2, 1:
            swapped = _shuffle(builder, vector, [lane ^ reach for lane in range(WIDTH)])
            vector = emit(builder, vector, swapped)
        return builder.extract_element(vector, _INDEX(0))

    return intrinsic(lambda _, value: (types.float32(_LANES), fold))


def _as_operator(symbol: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(symbol)(lambda _: lambda one, other: _LANES if one == other == _LANES else None)
    lower_builtin(symbol, _LanesType, _LanesType)(lambda _, builder, __, pair: emit(builder, *pair))


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _smaller(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _exceeds(builder: Any, one: Any, other: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered(">", one, other), _VECTOR)


load = intrinsic(_load)  # (table, row) -> lanes
store = intrinsic(_store)  # (table, row, lanes)
spread = intrinsic(_spread)  # number -> that number in every lane
larger, smaller = _lanewise(_larger), _lanewise(_smaller)
exceeds = _lanewise(_exceeds)  # 1 where the first is larger, else 0
total, largest = _across(ir.IRBuilder.fadd), _across(_larger)  # lanes -> number
_as_operator(operator.add, ir.IRBuilder.fadd)
_as_operator(operator.sub, ir.IRBuilder.fsub)
_as_operator(operator.mul, ir.IRBuilder.fmul)
