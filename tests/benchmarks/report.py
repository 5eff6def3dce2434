"""The PDF of a sweep, against the time that release 1.0.0 takes for its own. That release is taken from git."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.release import unpack_release
from tests.benchmarks.timing import MAIN, Row, archive

ROUNDS = 5

# Each version sweeps for itself, and saves a report whenever it is given a seed.
_TIMED = """
import sys, time, studio
system = studio.load(studio.DataSettings(sys.argv[1]))
for seed in sys.stdin:
    settings = studio.SweepSettings(scales=tuple(range(10, 411, 20)), configurations=20, seed=int(seed))
    results = {"sweep": studio.sweep(system, settings)}
    project = studio.Project(system, results=results)
    began = time.process_time()
    studio.save_report(project, sys.argv[2])
    print(time.process_time() - began, flush=True)
"""


def measure(archives):
    import reportlab  # noqa: F401  (the release sets its PDF with it)

    path = archive(archives, "UK_2001_426").absolute()
    with tempfile.TemporaryDirectory() as folder:
        files, release = (Path(folder, "old.pdf"), Path(folder, "new.pdf")), unpack_release(Path(folder))
        with _started(release, path, files[0]) as one, _started(MAIN.parent, path, files[1]) as two:
            # In turn, so that a busy spell falls on both. The first round loads libraries and compiles kernels.
            _, *rounds = ([_seconds(program, seed) for program in (one, two)] for seed in range(1 + ROUNDS))
        old, new = map(min, zip(*rounds, strict=True))
        sizes = "{1:.1f} MB against {0:.1f} MB".format(*(file.stat().st_size / 1e6 for file in files))
    measured = f"{new / old:.2f} of release 1.0.0's: {new:.1f} s against {old:.1f} s; {sizes}"
    yield Row("The PDF of a sweep, UK, 420 zonations", measured, "no longer", new <= old)


def _started(source, data, pdf):
    words, variables = [sys.executable, "-c", _TIMED, data, pdf], os.environ | {"PYTHONPATH": str(source)}
    return subprocess.Popen(words, cwd=source, env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _seconds(program, seed):
    """Of processor time."""
    print(seed, file=program.stdin, flush=True)
    return float(program.stdout.readline())
