"""Eight numbers that a kernel treats as one value, in vector registers.

Numba vectorises long loops, but not the rows of eight that the bounds gather. In a kernel,
`+`, `-` and `*` work on lanes. Tables are C-ordered arrays with `WIDTH` columns, of float32
unless they are typed `Floats`. The two precisions do not mix.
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

_INDEX = ir.IntType(32)
_LanesType = type("_LanesType", (types.Type,), {"__module__": __name__})
_LANES = {number: _LanesType(f"lanes of {number}") for number in (types.float32, types.float64)}
_NUMBER = {lanes: number for number, lanes in _LANES.items()}


def _vector(lanes: Any) -> Any:
    is_single = _NUMBER[lanes] == types.float32
    return ir.VectorType(ir.FloatType() if is_single else ir.DoubleType(), WIDTH)


register_model(_LanesType)(
    lambda manager, lanes: models.PrimitiveModel(manager, lanes, _vector(lanes))
)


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
    rows = builder.bitcast(table.data, _vector(_LANES[signature.args[0].dtype]).as_pointer())
    return builder.gep(rows, [row])


def _load(_: Any, table: Any, row: Any) -> Any:
    return _LANES[table.dtype](
        table, row
    ), lambda context, builder, signature, arguments: builder.load(
        _row(context, builder, signature, arguments), align=4
    )


def _store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=4)

    return types.void(table, row, _LANES[table.dtype]), emit


def _spread_as(lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = context.cast(builder, arguments[0], signature.args[0], _NUMBER[lanes])
        first = builder.insert_element(ir.Constant(_vector(lanes), None), number, _INDEX(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return intrinsic(lambda _, number: (lanes(number), emit))


def _converted(source: Any, target: Any, convert: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return convert(builder, arguments[0], _vector(target))

    return intrinsic(lambda _, value: (target(source), emit))


def _lanewise(emit: Callable[[Any, Any, Any], Any], result: Any = None) -> Any:
    def typed(_: Any, one: Any, other: Any) -> Any:
        return (result or one)(one, one), lambda _, builder, __, pair: emit(builder, *pair)

    return intrinsic(typed)


def _across(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def fold(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for reach in 4, 2, 1:
            swapped = _shuffle(builder, vector, [lane ^ reach for lane in range(WIDTH)])
            vector = emit(builder, vector, swapped)
        return builder.extract_element(vector, _INDEX(0))

    return intrinsic(lambda _, value: (_NUMBER[value](value), fold))


def _as_operator(symbol: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(symbol)(
        lambda _: lambda one, other: one if one == other and one in _NUMBER else None
    )
    lower_builtin(symbol, _LanesType, _LanesType)(lambda _, builder, __, pair: emit(builder, *pair))


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _smaller(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _exceeds(builder: Any, one: Any, other: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered(">", one, other), one.type)


def _any_exceeds(builder: Any, one: Any, other: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", one, other), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


_SINGLES, _DOUBLES = _LANES.values()
load = intrinsic(_load)  # (table, row) -> lanes
store = intrinsic(_store)  # (table, row, lanes)
spread, spread_double = _spread_as(_SINGLES), _spread_as(_DOUBLES)  # one number in every lane
as_double = _converted(_SINGLES, _DOUBLES, ir.IRBuilder.fpext)
as_single = _converted(_DOUBLES, _SINGLES, ir.IRBuilder.fptrunc)
larger, smaller = _lanewise(_larger), _lanewise(_smaller)
exceeds = _lanewise(_exceeds)  # 1 where the first is larger, else 0
any_exceeds = _lanewise(_any_exceeds, types.boolean)
total, largest = _across(ir.IRBuilder.fadd), _across(_larger)  # lanes -> number
_as_operator(operator.add, ir.IRBuilder.fadd)
_as_operator(operator.sub, ir.IRBuilder.fsub)
_as_operator(operator.mul, ir.IRBuilder.fmul)
