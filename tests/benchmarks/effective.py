"""A sweep with effective distances, against release 1.0.0 with mean ones."""

import tempfile
from pathlib import Path

from tests.benchmarks.release import run_in, unpack_release
from tests.benchmarks.timing import MAIN, Row, archive

CASES = {"UK_2001_426": ("10:420:10", 200), "US_2000_3107": ("100:3100:500", 50)}
MOST = 1.2
EFFECTIVE = "--region-distance", "effective"


def measure(archives):
    paths = {name: archive(archives, name) for name in CASES}
    with tempfile.TemporaryDirectory() as folder:
        old, new = unpack_release(Path(folder)), MAIN.parent
        for name, (scales, configurations) in CASES.items():
            sweep = "sweep", paths[name].resolve(), "--scales", scales, "--configurations"
            # These also compile the kernels.
            before, now = (run_in(source, *sweep, 2).table.set_index(["indicator", "scale"]) for source in (old, new))
            run_in(new, "sweep", "sample", "--scales", 50, "--configurations", 1, *EFFECTIVE)
            gaps = ((now.loc[before.index] - before).abs() / before.abs())[["mean", "min", "max"]]
            beta, rest = gaps.loc["beta"].max().max(), gaps.drop("beta", level=0).max().max()
            measured = f"differ by {rest:.0e} of a value, and β by {beta:.0e}"
            yield Row(f"{name}, mean distances against 1.0.0", measured, "1e-9, 5e-5", rest < 1e-9 and beta < 5e-5)
            # The best of three each, taken in turn, so that a busy spell does not fall on one of them alone.
            sweep = *sweep, configurations
            rounds = [(run_in(old, *sweep), run_in(new, *sweep, *EFFECTIVE)) for _ in range(3)]
            mean, effective = (min(ran.processor_seconds for ran in own) for own in zip(*rounds, strict=True))
            measured = f"{effective / mean:.2f} times: {effective:.1f} s of processor time against {mean:.1f} s"
            yield Row(f"{name}, effective distances against 1.0.0", measured, f"{MOST} times", effective <= MOST * mean)
