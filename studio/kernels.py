"""The kinds of compiled function, and what they share: random numbers, and an exp and a log that vectorise.

A kernel may call the kernels of its own file, and the `inner` functions that its file imports or defines.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numpy.typing import NDArray

from studio.compiling import FAST_MATH, KernelCompiler
from studio.compiling import inner as inner
from studio.kernel_cache import keep_compiled

EXP_RANGE = 60.0
intrinsic: Callable[..., Any] = extending.intrinsic

# A counter that starts at 0, then the keys that name the stream.
Stream = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)


def kernel(function: Callable[..., Any], makes_arrays: bool = True) -> Any:
    """Compile on first use, to run without the GIL, and keep the machine code on disk."""
    options: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": makes_arrays}
    compiled = numba.njit(function, fastmath=FAST_MATH, pipeline_class=KernelCompiler, **options)
    called = {each.__module__ for each in function.__globals__.values() if isinstance(each, type(exp))}
    keep_compiled(compiled, function, *sorted(called | {__name__, inner.__module__}))
    return compiled


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that makes no arrays, and so compiles in about half the time."""
    return kernel(function, makes_arrays=False)


@inner
def _mixed(x: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inner
def random_below(limit: int, stream: Stream) -> np.int64:
    """The next random number from 0 to limit - 1. No library's version can change the sequence."""
    if stream[0] == 0:
        for key in range(1, len(stream)):
            stream[0] = _mixed(stream[0] + stream[key] + _STEP)
    stream[0] += _STEP
    return np.int64(_mixed(stream[0]) % np.uint64(limit))


# What follows is written as instructions, for numba would compile a function of its own for each min, max and view.


def _chooser(comparison: str) -> Any:
    def choose(typing: Any, one: Any, other: Any) -> Any:
        kind = typing.unify_pairs(one, other)

        def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
            compare = code.icmp_signed if isinstance(kind, numba.types.Integer) else code.fcmp_ordered
            return code.select(compare(comparison, *values), *values)

        return kind(kind, kind), write

    return intrinsic(choose)


smaller, larger = _chooser("<"), _chooser(">")  # of two floats or signed integers; with a NaN, the second


@intrinsic
def bits_of(typing: Any, number: Any) -> Any:
    """A float64 read as an integer. Such integers sort as the numbers do, if none is negative."""
    return numba.int64(numba.float64), lambda context, code, signature, values: code.bitcast(*values, ir.IntType(64))


@intrinsic
def number_of(typing: Any, bits: Any) -> Any:
    return numba.float64(numba.int64), lambda context, code, signature, values: code.bitcast(*values, ir.DoubleType())


EXACT_ORDER = ("contract",)  # with flags of its own, an instruction does not get those of its kernel


def _horner(code: Any, x: Any, series: Sequence[Any]) -> Any:
    value = series[0]
    for coefficient in series[1:]:
        value = code.fadd(code.fmul(value, x, flags=EXACT_ORDER), coefficient, flags=EXACT_ORDER)
    return value


@intrinsic
def polynomial(typing: Any, x: Any, series: Any) -> Any:
    """Its coefficients are a tuple, the highest power's first."""

    def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
        return _horner(code, values[0], [code.extract_value(values[1], place) for place in range(len(series))])

    return x(x, series), write


def _layout(number: Any) -> tuple[Any, Any, int]:
    """A float type, the integer type of its width, and the bits of its mantissa."""
    return (ir.FloatType(), ir.IntType(32), 23) if number.bitwidth == 32 else (ir.DoubleType(), ir.IntType(64), 52)


def fused(code: Any, one: Any, other: Any, added: Any) -> Any:
    """The instruction for one times other, plus a third: of numbers, or of vectors."""
    kind = one.type
    name = f"v{kind.count}f32" if isinstance(kind, ir.VectorType) else kind.intrinsic_name
    function = cgutils.get_or_insert_function(code.module, ir.FunctionType(kind, [kind] * 3), f"llvm.fmuladd.{name}")
    return code.call(function, [one, other, added], fastmath=EXACT_ORDER)


def two_to(code: Any, degree: int, one: Any, other: Any) -> Any:
    """The instructions for two to the product of `one` and `other`: a power of two, times a series."""
    from numpy.polynomial import Chebyshev, Polynomial

    real = one.type
    _, integer, mantissa = _layout(numba.float64 if real == ir.DoubleType() else numba.float32)
    if isinstance(real, ir.VectorType):
        integer = ir.VectorType(integer, real.count)
    series = Chebyshev.interpolate(np.exp2, degree, [-0.5, 0.5]).convert(kind=Polynomial).coef[::-1].tolist()
    rounder = real(1.5 * 2**mantissa)  # so large that the last bits of a sum with it are the nearest whole number
    rounded = fused(code, one, other, rounder)
    rest = fused(code, one, other, code.fsub(rounder, rounded, flags=EXACT_ORDER))
    exponent = code.shl(code.bitcast(rounded, integer), integer(mantissa))
    value = _horner(code, rest, [real(each) for each in series])
    return code.bitcast(code.add(code.bitcast(value, integer), exponent), real)


@intrinsic
def exp(typing: Any, number: Any) -> Any:
    """e to a power, which is first clipped to ±EXP_RANGE: denormal numbers are slow. A float32 stays so."""

    def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
        x, real = values[0], values[0].type
        for comparison, limit in (("<", real(EXP_RANGE)), (">", real(-EXP_RANGE))):
            x = code.select(code.fcmp_ordered(comparison, x, limit), x, limit)
        return two_to(code, 5 if number.bitwidth == 32 else 11, x, real(1 / math.log(2)))

    return number(number), write


@intrinsic
def fetch(typing: Any, array: Any, place: Any) -> Any:
    """Have the processor bring this part of an array into its cache. It may lie past the end."""

    def write(context: Any, code: Any, signature: Any, values: Any) -> Any:
        start, word = context.make_array(array)(context, code, values[0]).data, ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        address = code.bitcast(code.gep(start, [values[1]]), cgutils.voidptr_t)
        to_read_soon = word(0), word(3), word(1)
        code.call(cgutils.get_or_insert_function(code.module, kind, "llvm.prefetch.p0"), [address, *to_read_soon])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), write


@intrinsic
def add_two(typing: Any, sums: Any, place: Any, values: Any, source: Any) -> Any:
    """Add `values[2 * source]` to `sums[2 * place]`, and likewise the next of each, at once. The sums are float64."""

    def write(context: Any, code: Any, signature: Any, given: Any) -> Any:
        def address(kind: Any, array: Any, index: Any) -> Any:
            start, two = context.make_array(kind)(context, code, array).data, ir.VectorType(_layout(kind.dtype)[0], 2)
            return code.bitcast(code.gep(start, [code.add(index, index)]), two.as_pointer())

        target = address(sums, *given[:2])
        before, added = code.load(target, align=8), code.load(address(values, *given[2:]), align=4)
        code.store(code.fadd(before, code.fpext(added, before.type)), target, align=8)
        return context.get_dummy_value()

    return numba.void(sums, numba.uint64, values, numba.uint64), write


@intrinsic
def log(typing: Any, number: Any) -> Any:
    """The natural logarithm of a positive, finite number. A float32 stays so."""
    real, integer, mantissa = _layout(number)
    series = [real(2 / k) for k in range(9 if mantissa == 23 else 19, 0, -2)]

    def exponent_plus_series(context: Any, code: Any, signature: Any, values: Any) -> Any:
        bits, root_half = code.bitcast(values[0], integer), code.bitcast(real(math.sqrt(0.5)), integer)
        exponent = code.ashr(code.sub(bits, root_half), integer(mantissa))
        rest = code.bitcast(code.sub(bits, code.shl(exponent, integer(mantissa))), real)  # between √½ and √2
        z = code.fdiv(*(way(rest, real(1), flags=EXACT_ORDER) for way in (code.fsub, code.fadd)), flags=EXACT_ORDER)
        twos = code.sitofp(code.trunc(exponent, ir.IntType(32)), real)
        value = _horner(code, code.fmul(z, z, flags=EXACT_ORDER), series)
        return _horner(code, z, [value, code.fmul(twos, real(math.log(2)), flags=EXACT_ORDER)])

    return number(number), exponent_plus_series
