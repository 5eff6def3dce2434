"""Measure the program's speed and memory against its targets: python -m tests.benchmarks [NAME…]"""

import importlib
import os
import platform
import sys
from pathlib import Path

import click

from studio.sweeps.workers import core_count
from tests.benchmarks.timing import Row, Unavailable

NAMES = sorted(
    path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if "\ndef measure(" in path.read_text("utf-8")
)


def show(row):
    verdict = "" if row.met is None else "met" if row.met else "MISSED"
    print(f"| {row.case} | {row.measured} | {row.target} | {verdict} |", flush=True)


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--archives", type=click.Path(file_okay=False, path_type=Path), help="A folder of IMAGE archives.")
def main(names, archives):
    if not archives and (data := os.environ.get("MIGRATION_STUDIO_DATA")):
        archives = Path(data) / "data" / "image"
    print(f"{platform.system()} {platform.machine()}, {core_count()} cores, Python {platform.python_version()}\n")
    print("| Case | Measured | Target | |\n|---|---|---|---|")
    missed = False
    for name in names or NAMES:
        try:
            for row in importlib.import_module(f"tests.benchmarks.{name}").measure(archives):
                show(row)
                missed |= row.met is not None and not row.met
        except Unavailable as reason:
            show(Row(name, f"not run: {reason}"))
        except ModuleNotFoundError as error:
            show(Row(name, f"not run: needs {error.name}, from the extra “benchmark”"))
    sys.exit(missed)


if __name__ == "__main__":
    main()
