import numba
import numpy as np
import pytest

from studio import kernels


@numba.njit
def exp_and_log(exponents, numbers):
    for place in range(len(numbers)):
        exponents[place], numbers[place] = kernels.exp(exponents[place]), kernels.log(numbers[place])


@pytest.mark.parametrize(("real", "tolerance"), [(np.float32, 4e-6), (np.float64, 2e-14)])
def test_exp_and_log_agree_with_numpy(real, tolerance):
    exponents = np.r_[np.linspace(-70, 70, 9999), -1e6, 1e6].astype(real)
    numbers = np.r_[np.geomspace(1e-30, 1e30, 10_000), 1].astype(real)
    expected = kernels.exp(exponents.astype(float)), kernels.log(numbers.astype(float))
    exp_and_log(exponents, numbers)
    np.testing.assert_allclose(exponents, expected[0], rtol=tolerance)
    np.testing.assert_allclose(numbers, expected[1], rtol=tolerance)


def test_the_stream_is_splitmix64():
    stream = np.array([1234567], dtype=np.uint64)
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [kernels.random_below(2**62, stream) for _ in published] == [number % 2**62 for number in published]


def test_a_kernel_works_where_nothing_can_be_cached():
    in_no_file = eval("lambda x: x + 1")
    assert kernels.kernel(in_no_file)(1) == 2
