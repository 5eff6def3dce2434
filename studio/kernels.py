"""How the inner loops are compiled, and what they share: random numbers, and an exp and a log that vectorise.

A kernel may call kernels of its own file and the functions here, and no others: numba's cache misses their changes.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import overload
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

from studio.kernel_cache import keep_compiled

# Sums may be reordered, so that they vectorise, but NaN keeps its meaning. Without inlining, a kernel that was just
# compiled would call other machine code than one from the cache, and round differently.
_OPTIONS: Any = {
    "nogil": True,
    "forceinline": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "contract", "nsz"},
}
_INLINED: Any = {"error_model": "numpy", "forceinline": True, "fastmath": {"contract", "nnan", "nsz"}}

EXP_RANGE = 60.0

# A counter that starts at 0, then the keys that name the stream.
Stream = NDArray[np.uint64]
_STEP = np.uint64(0x9E3779B97F4A7C15)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, to run without the GIL, and keep the machine code on disk."""
    compiled = numba.njit(function, **_OPTIONS)
    keep_compiled(compiled, function, __name__)
    return compiled


@kernel
def _mixed(x: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@kernel
def random_below(limit: int, stream: Stream) -> int:
    """The next random number from 0 to limit - 1. No library's version can change the sequence."""
    if stream[0] == 0:
        for key in stream[1:]:
            stream[0] = _mixed(stream[0] + key + _STEP)
    stream[0] += _STEP
    return int(np.int64(_mixed(stream[0]) % np.uint64(limit)))


def exp(x: Any) -> Any:
    """e to the x, which is first clipped to ±EXP_RANGE: denormal numbers are slow. In a kernel, float32 stays so."""
    return np.exp(np.clip(x, -EXP_RANGE, EXP_RANGE))


def log(x: Any) -> Any:
    """The natural logarithm of a positive, finite number. In a kernel, float32 stays so."""
    return np.log(x)


def _layout(number: Any) -> tuple[Any, Any, int]:
    """A float type, the integer type of its width, and the bits of its mantissa."""
    return (np.float32, np.int32, 23) if number.bitwidth == 32 else (np.float64, np.int64, 52)


@overload(exp, jit_options=_INLINED, strict=False)
def _exp(x: Any) -> Callable[[Any], Any]:
    real, integer, mantissa = _layout(x)
    powers_of_two = Chebyshev.interpolate(np.exp2, 5 if real is np.float32 else 11, [-0.5, 0.5])
    series = tuple(map(real, powers_of_two.convert(kind=Polynomial).coef[::-1]))
    limit, log2_e, rounder = real(EXP_RANGE), real(1 / math.log(2)), real(1.5 * 2**mantissa)

    def power_of_two_times_series(x: Any) -> Any:
        x = max(min(x, limit), -limit)
        rounded = real(x * log2_e + rounder)  # so large that its last bits are the nearest whole number
        rest, value = x * log2_e - (rounded - rounder), series[0]
        for coefficient in series[1:]:
            value = value * rest + coefficient
        return integer(real(value).view(integer) + (rounded.view(integer) << mantissa)).view(real)

    return power_of_two_times_series


@overload(log, jit_options=_INLINED, strict=False)
def _log(x: Any) -> Callable[[Any], Any]:
    real, integer, mantissa = _layout(x)
    series = tuple(real(2 / k) for k in range(9 if real is np.float32 else 19, 0, -2))
    root_half, one, log_2 = int(real(math.sqrt(0.5)).view(integer)), real(1), real(math.log(2))

    def exponent_plus_series(x: Any) -> Any:
        bits = real(x).view(integer)
        exponent = integer(bits - root_half) >> mantissa
        rest = integer(bits - (exponent << mantissa)).view(real)  # between √½ and √2
        z = (rest - one) / (rest + one)
        value = series[0]
        for coefficient in series[1:]:
            value = value * (z * z) + coefficient
        return value * z + real(np.int32(exponent)) * log_2

    return exponent_plus_series
