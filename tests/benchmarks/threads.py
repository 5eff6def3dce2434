"""The United Kingdom's sweep on two threads and on one, start-up included."""

from studio.sweeps.workers import core_count
from tests.benchmarks.timing import Row, Unavailable, archive, compile_kernels, run_command


def measure(archives):
    if core_count() < 2:
        raise Unavailable("needs two cores")
    sweep = "sweep", archive(archives, "UK_2001_426"), "--scales", "10:420:10", "--configurations", 200
    compile_kernels()
    rounds = [[run_command(*sweep, "--workers", workers).seconds for workers in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*rounds, strict=True))
    yield Row(
        "Two threads against one",
        f"{one / two:.2f} times: {two:.1f} s against {one:.1f} s",
        "1.7 times",
        one >= 1.7 * two,
    )
