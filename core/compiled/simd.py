"""SIMD vectors of four float64 numbers (lanes), for compiled code.

Four variables can so share a pass over the mesh: a row of a (node, 4) array loads as `Lanes`, and
arithmetic on it reads, and costs, like arithmetic on one number. `load` and `store` also take
one-dimensional arrays, so one kernel can serve both. No index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula

WIDTH = 4
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_Emit = Callable[[Any, Any, Any], Any]


class _LanesType(types.Type):
    """numba's type for a SIMD vector."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """The storage of that type: one LLVM vector."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a pointer to row `arguments[1]` of the array `arguments[0]`."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    has_lanes = signature.args[0].ndim == 2
    return builder.gep(
        builder.bitcast(array.data, _VECTOR.as_pointer()) if has_lanes else array.data, [row]
    )


def _element_type(array: Any) -> Any:
    if array.layout != "C" or array.dtype != types.float64:
        raise TypeError("lanes live in contiguous float64 arrays")
    return _LANES if array.ndim == 2 else types.float64


def _broadcast(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
    """Emit a vector with a plain number in every lane. A vector stays as it is."""
    if value_type == _LANES:
        return value
    number, vector = context.cast(builder, value, value_type, types.float64), _VECTOR(ir.Undefined)
    for place in range(WIDTH):
        vector = builder.insert_element(vector, number, cgutils.int32_t(place))
    return vector


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Return `array[row]`: lanes from a (row, 4) array, or a number from a (row,) one."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _element_type(array)(array, row), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Set `array[row]`. In a (row, 4) array, a plain number fills every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        stored = arguments[2]
        if _element_type(array) == _LANES:
            stored = _broadcast(context, builder, stored, value)
        builder.store(stored, _address(context, builder, signature, arguments), align=8)

    return types.none(array, row, value), emit


def _slice_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_address(context, builder, signature, arguments), _VECTOR.as_pointer())


@intrinsic
def load_slice(typing: Any, vector: Any, start: Any) -> Any:
    """Return `vector[start : start + 4]` as lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_slice_address(context, builder, signature, arguments), align=8)

    return _LANES(vector, start), emit


@intrinsic
def store_slice(typing: Any, vector: Any, start: Any, value: Any) -> Any:
    """Set `vector[start : start + 4]` from lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _slice_address(context, builder, signature, arguments), align=8)

    return types.none(vector, start, _LANES), emit


@intrinsic
def lanes(typing: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """Pack four numbers into a vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for place, number in enumerate(arguments):
            vector = builder.insert_element(vector, number, cgutils.int32_t(place))
        return vector

    return _LANES(*[types.float64] * WIDTH), emit


@intrinsic
def to_tuple(typing: Any, value: Any) -> Any:
    """Return a vector's four numbers as a tuple."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = map(cgutils.int32_t, range(WIDTH))
        numbers = [builder.extract_element(arguments[0], place) for place in places]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, WIDTH)(_LANES), emit


@intrinsic
def max_abs(typing: Any, value: Any) -> Any:
    """Return the largest absolute value among the lanes."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sizes = _greater(builder, arguments[0], builder.fneg(arguments[0]))
        largest = builder.extract_element(sizes, cgutils.int32_t(0))
        for place in range(1, WIDTH):
            size = builder.extract_element(sizes, cgutils.int32_t(place))
            largest = _greater(builder, largest, size)
        return largest

    return types.float64(_LANES), emit


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _elementwise(instruction: _Emit) -> Any:
    """Make a lane-by-lane function of two values, either of which may be a plain number."""

    @intrinsic
    def function(typing: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pair = zip(arguments, signature.args, strict=True)
            return instruction(builder, *(_broadcast(context, builder, *each) for each in pair))

        return _LANES(a, b), emit

    return function


def _overload_operator(symbol: Any, instruction: str) -> None:
    """Let an arithmetic operator take lanes, by the LLVM instruction of that name."""
    function = _elementwise(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])
    )

    @overload(symbol, jit_options={"forceinline": True})
    def implementation(a, b):  # type: ignore[no-untyped-def]  # numba compares the signatures
        return (lambda a, b: function(a, b)) if _LANES in (a, b) else None


lane_max = _elementwise(_greater)
lane_min = _elementwise(_lesser)
_overload_operator(operator.add, "fadd")
_overload_operator(operator.sub, "fsub")
_overload_operator(operator.mul, "fmul")


@formula
def add(array: Floats, row: int, amount: Lanes) -> None:
    """Add `amount` to `array[row]`."""
    store(array, row, load(array, row) + amount)


@formula
def lane(array: Floats, row: int, which: int) -> float:
    """Return `array[row, which]`, with a stride that the compiler knows."""
    return float(array.flat[np.uint64(row * WIDTH + which)])


@formula
def set_lane(array: Floats, row: int, which: int, value: float) -> None:
    """Set `array[row, which]`, with a stride that the compiler knows."""
    array.flat[np.uint64(row * WIDTH + which)] = value


def aligned_zeros(count: int) -> Floats:
    """Return zeros of shape (count, 4), aligned so that each pair of rows fills one cache line."""
    padded = np.zeros((count + 2) * WIDTH)
    start = -padded.ctypes.data // padded.itemsize % (2 * WIDTH)
    return padded[start : start + count * WIDTH].reshape(count, WIDTH)
