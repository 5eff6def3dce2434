"""What the benchmarks share. A benchmark is a module beside this one with `measure(archives)`, which yields Rows."""

import compileall
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

MAIN = Path(__file__).parents[2] / "main.py"


@dataclass(frozen=True)
class Row:
    case: str
    measured: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    messages: str


class Unavailable(Exception):
    """A benchmark lacks its data or a library."""


def archive(archives, name):
    if archives is None or not (path := archives / f"{name}.zip").is_file():
        raise Unavailable(f"needs {name}.zip: get it with `migration-studio repository {name}`, and give --archives")
    return path


def run_command(*words):
    """The time on the clock and the peak memory of a whole command, in a new process."""
    import psutil

    with tempfile.TemporaryFile() as messages:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, MAIN, *map(str, words)], stdout=subprocess.DEVNULL, stderr=messages)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - began
        messages.seek(0)
        text = messages.read().decode(errors="replace")
    if process.returncode:
        raise RuntimeError(text)
    return Usage(seconds, peak / 1e6, text)


def compile_kernels():
    """And the source, as installing does."""
    compileall.compile_dir(MAIN.parent / "studio", quiet=1)
    run_command("sweep", "sample", "--scales", "50", "--configurations", "1")
