"""Flows estimated from the totals of many simulated zones, in processor time, and how that grows."""

import time

import studio
from tests.benchmarks.timing import Row

ZONES, MOST_GROWTH = 3_000, 18  # a third of the zones have a ninth of the pairs, and take fewer rounds


def _seconds(system, beta=None, like=None):
    began = time.process_time()
    studio.estimate_flows(system, studio.EstimateSettings(beta=beta), like=like)
    return time.process_time() - began


def measure(archives):
    whole, third = studio.sample_country(ZONES), studio.sample_country(ZONES // 3)
    _seconds(third)  # loads SciPy
    for beta in (1.5, 4):
        seconds, base = _seconds(whole, beta), _seconds(third, beta)
        measured = f"{seconds:.1f} s: {seconds / base:.1f} times as long as a third of them"
        yield Row(
            f"Estimate: {ZONES:,} zones, β = {beta}", measured, f"{MOST_GROWTH} times", seconds < MOST_GROWTH * base
        )
    seconds = _seconds(whole, like=studio.in_group(whole, "age=15-29"))
    yield Row(f"Estimate: {ZONES:,} zones, on the pattern of one age", f"{seconds:.1f} s")
