"""Fewer, larger zonations: the 3,107 counties of the United States."""

from tests.benchmarks.baseline import against_baseline
from tests.benchmarks.timing import archive


def measure(archives):
    path = archive(archives, "US_2000_3107")
    return against_baseline(path, "100:3100:500", 50, baseline_configurations=1, times=35, megabytes=2000)
