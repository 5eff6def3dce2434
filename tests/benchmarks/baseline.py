"""A whole sweep command against the same formulas in plain NumPy."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from studio.data.image.archive import read_archive
from studio.sweeps.settings import parse_scales
from tests import plain
from tests.benchmarks.timing import Row, compile_kernels, run_command


def against_baseline(path, scales, configurations, baseline_configurations, times, megabytes):
    compile_kernels()
    sweep = "sweep", path, "--scales", scales, "--configurations", configurations
    # The best of three each, taken in turn, so that a busy spell on the machine does not fall on one of them alone.
    rounds = [(plain_rates(path, scales, baseline_configurations), run_command(*sweep)) for _ in range(3)]
    baselines = {name: max(rates[name] for rates, _ in rounds) for name in rounds[0][0]}
    usage = min((usage for _, usage in rounds), key=lambda usage: usage.seconds)
    zonations = len(parse_scales(scales)) * configurations
    rate, case = zonations / usage.seconds, f"{path.stem}, {zonations:,} zonations"
    ratios = ", ".join(f"{rate / own:.1f} times {name}'s {own:.2f}" for name, own in baselines.items())
    met = rate >= times * max(baselines.values()) and "blank" not in usage.messages
    yield Row(case, f"{usage.seconds:.1f} s, {rate:,.0f} a second: {ratios}", f"{times} times, no failed fit", met)
    yield Row(
        f"{path.stem}, memory", f"{usage.megabytes:,.0f} MB", f"under {megabytes:,} MB", usage.megabytes < megabytes
    )


def plain_rates(path, scales, configurations):
    """Zonations a second, with no time counted for starting or reading: tests/plain.py's, and a second opinion's."""
    system, began = read_archive(path), time.perf_counter()
    rates = {"plain.py": len(plain.sweep(system, parse_scales(scales), configurations)) / (time.perf_counter() - began)}
    data = os.environ.get("MIGRATION_STUDIO_DATA")
    if data and (script := Path(data) / "reference" / "plain_sweep.py").is_file():
        words = [sys.executable, script, path, "--scales", scales, "--configurations", str(configurations)]
        printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
        rates[script.name] = float(re.search(r"([\d.]+) per second", printed)[1])
    return rates
