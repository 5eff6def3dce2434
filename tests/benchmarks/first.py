"""The first sweep of the sample, with nothing compiled, against the second."""

import os
import tempfile
from unittest import mock

from tests.benchmarks.timing import Row, compile_kernels, run_command

MOST = 5


def measure(archives):
    compile_kernels()
    rounds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
            rounds.append([run_command("sweep", "sample").seconds for _ in range(2)])
    first, second = map(min, zip(*rounds, strict=True))
    measured = f"{first / second:.1f} times: {first:.1f} s against {second:.1f} s"
    yield Row("The first sweep against the second", measured, f"{MOST} times", first <= MOST * second)
