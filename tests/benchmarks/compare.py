"""`compare` on all the archives in the folder, against release 1.0.0."""

import tempfile
from pathlib import Path

from tests.benchmarks.release import run_in, unpack_release
from tests.benchmarks.timing import MAIN, Row, archive

MOST = 0.6


def measure(archives):
    small, paths = archive(archives, "GER_2009_412").resolve(), sorted(archives.resolve().glob("*.zip"))
    with tempfile.TemporaryDirectory() as folder:
        sources = unpack_release(Path(folder)), MAIN.parent
        for source in sources:  # to compile the kernels
            run_in(source, "compare", small, "--configurations", 1)
        old, new = (run_in(source, "compare", *paths) for source in sources)
    measured = f"{new.seconds / old.seconds:.2f} of the time: {new.seconds:.0f} s against {old.seconds:.0f} s"
    yield Row(f"{len(paths)} countries against 1.0.0", measured, f"{MOST}", new.seconds <= MOST * old.seconds)
    before = old.table.select_dtypes("number")
    gaps, now = ((new.table[before.columns] - before).abs() / before.abs()).max(), new.table[before.columns]
    is_beta = gaps.index.str.startswith("beta")
    beta, rest = gaps[is_beta].max(), gaps[~is_beta].max()
    alike = rest < 1e-9 and beta < 5e-5 and now.isna().equals(before.isna())
    yield Row("Their measures", f"differ by {rest:.0e} of a value, and β by {beta:.0e}", "1e-9, 5e-5", alike)
