"""Several float32 numbers as one value in a kernel, for a loop that the compiler would not vectorise well by itself.

Where a function takes lanes, a single number stands for that number in each.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import extending

from studio.kernels import EXACT_ORDER, fused, intrinsic, two_to

LANES = 8
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)


class _Lanes(numba.types.Type):
    pass


_lanes = _Lanes("lanes")
extending.register_model(_Lanes)(lambda models, kind: extending.models.PrimitiveModel(models, kind, _VECTOR))


def _shuffled(code: Any, lanes: Any, places: list[int]) -> Any:
    return code.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(_INDEX, LANES), places))


def _of_lanes(write: Callable[..., Any], *kinds: Any) -> Any:
    """What an intrinsic returns, where `write` makes lanes of lanes."""

    def spread(context: Any, code: Any, signature: Any, values: Any) -> Any:
        def as_lanes(value: Any) -> Any:
            return _shuffled(code, code.insert_element(_VECTOR(None), value, _INDEX(0)), [0] * LANES)

        return write(code, *(value if value.type == _VECTOR else as_lanes(value) for value in values))

    return _lanes(*(_lanes if kind == _lanes else numba.float32 for kind in kinds)), spread


def _address(context: Any, code: Any, signature: Any, values: Any) -> Any:
    start = context.make_array(signature.args[0])(context, code, values[0]).data
    return code.bitcast(code.gep(start, [values[1]]), _VECTOR.as_pointer())


@intrinsic
def lanes_of(typing: Any, number: Any) -> Any:
    return _of_lanes(lambda code, lanes: lanes, number)


@intrinsic
def lanes_at(typing: Any, row: Any, place: Any) -> Any:
    return _lanes(row, numba.int64), lambda context, code, *call: code.load(_address(context, code, *call), align=4)


@intrinsic
def put_lanes(typing: Any, row: Any, place: Any, lanes: Any) -> Any:
    def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
        code.store(values[2], _address(context, code, signature, values), align=4)
        return context.get_dummy_value()

    return numba.void(row, numba.int64, _lanes), write


@intrinsic
def times(typing: Any, one: Any, other: Any) -> Any:
    return _of_lanes(lambda code, *factors: code.fmul(*factors, flags=EXACT_ORDER), one, other)


@intrinsic
def times_plus(typing: Any, one: Any, other: Any, added: Any) -> Any:
    return _of_lanes(fused, one, other, added)


@intrinsic
def at_most(typing: Any, lanes: Any, limit: Any) -> Any:
    return _of_lanes(lambda code, *both: code.select(code.fcmp_ordered("<", *both), *both), lanes, limit)


@intrinsic
def rough_two_to(typing: Any, rate: Any, x: Any) -> Any:
    """Two to the power of rate times x, to 4e-6. The caller must keep that product within ±120."""
    return _of_lanes(lambda code, *factors: two_to(code, 4, *factors), rate, x)


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
        sums, half = values[0], LANES
        while half := half // 2:
            sums = code.fadd(sums, _shuffled(code, sums, [lane ^ half for lane in range(LANES)]), flags=EXACT_ORDER)
        return code.extract_element(sums, _INDEX(0))

    return numba.float32(_lanes), write
