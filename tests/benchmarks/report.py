"""The PDF of a sweep, against the time that release 1.0.0 takes for its own. That release is taken from git."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.release import unpack_release
from tests.benchmarks.timing import MAIN, Row, archive

# Each version sweeps for itself. The first report, which loads libraries and compiles kernels, is not timed.
_TIMED = """
import sys, time, studio
system = studio.load(studio.DataSettings(sys.argv[1]))
seconds = []
for seed in range(3):
    settings = studio.SweepSettings(scales=tuple(range(10, 411, 20)), configurations=20, seed=seed)
    results = {"sweep": studio.sweep(system, settings)}
    project = studio.Project(system, results=results)
    began = time.process_time()
    studio.save_report(project, sys.argv[2])
    seconds.append(time.process_time() - began)
print(min(seconds[1:]))
"""


def measure(archives):
    import reportlab  # noqa: F401  (the release sets its PDF with it)

    path = archive(archives, "UK_2001_426").absolute()
    with tempfile.TemporaryDirectory() as folder:
        sources = unpack_release(Path(folder)), MAIN.parent
        old, new = (_timed(source, path, Path(folder, "r.pdf")) for source in sources)
    measured = f"{new[0] / old[0]:.2f} of release 1.0.0's: {new[0]:.1f} s against {old[0]:.1f} s"
    sizes = f"; {new[1]:.1f} MB against {old[1]:.1f} MB"
    yield Row("The PDF of a sweep, UK, 420 zonations", measured + sizes, "no longer", new[0] <= old[0])


def _timed(source, data, pdf):
    """Seconds of processor time, and the file's megabytes."""
    words, variables = [sys.executable, "-c", _TIMED, data, pdf], os.environ | {"PYTHONPATH": str(source)}
    seconds = subprocess.run(words, cwd=source, env=variables, stdout=subprocess.PIPE, check=True).stdout
    return float(seconds), pdf.stat().st_size / 1e6
