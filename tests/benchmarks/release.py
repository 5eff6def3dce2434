"""Running release 1.0.0 beside today's program."""

import io
import os
import subprocess
import sys
import time
import zipfile
from typing import NamedTuple

import pandas as pd

from tests.benchmarks.timing import MAIN, Unavailable

RELEASE = "f5aee9e"


class Ran(NamedTuple):
    seconds: float
    processor_seconds: float
    table: pd.DataFrame


def unpack_release(folder):
    try:
        packed = subprocess.run(
            ["git", "archive", "--format=zip", RELEASE], cwd=MAIN.parent, capture_output=True, check=True
        ).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable("needs git, and a clone that has release 1.0.0") from None
    with zipfile.ZipFile(io.BytesIO(packed)) as files:
        files.extractall(folder)
    return folder


def run_in(source, *words):
    """A whole command of the program in this folder."""
    command, own = [sys.executable, "main.py", *map(str, words)], os.environ | {"PYTHONPATH": str(source)}
    own.pop("PYTHONDONTWRITEBYTECODE", None)
    before, began = os.times(), time.perf_counter()
    printed = subprocess.run(command, cwd=source, env=own, capture_output=True, check=True).stdout
    seconds, after = time.perf_counter() - began, os.times()
    # Windows does not count the time of children, so there it is that on the clock.
    return Ran(seconds, sum(after[2:4]) - sum(before[2:4]) or seconds, pd.read_csv(io.BytesIO(printed)))
