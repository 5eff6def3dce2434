"""Many small zonations: the United Kingdom's 426 districts."""

from tests.benchmarks.baseline import against_baseline
from tests.benchmarks.timing import archive


def measure(archives):
    path = archive(archives, "UK_2001_426")
    return against_baseline(path, "10:420:10", 200, baseline_configurations=10, times=26, megabytes=500)
