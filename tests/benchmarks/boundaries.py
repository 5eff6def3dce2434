"""From a boundary file to linked neighbours, at the limit of 50,000 zones."""

import tempfile
import time
from pathlib import Path

import shapely

from studio.data.loading import load
from studio.data.settings import DataSettings
from tests.benchmarks.timing import Row
from tests.geography import boundary_file, squares

# How far each square is shrunk, in degrees, and the rule.
CASES = {
    "50,000 zones, queen": (0, "queen"),
    "50,000 zones, rook": (0, "rook"),
    "50,000 zones with slivers between all, rook": (2e-6, "rook"),
    "50,000 islands": (1e-3, "queen"),
}


def measure(archives):
    with tempfile.TemporaryDirectory() as folder:
        flows = Path(folder) / "flows.csv"
        flows.write_text("origin,destination,flow\n" + "".join(f"{n},{n + 1},5\n" for n in range(1, 50_000)))
        for case, (shrunk, rule) in CASES.items():
            shapes = shapely.buffer(squares(250, 200, 0.01), -shrunk, join_style="mitre")
            boundaries = boundary_file(Path(folder) / "zones.shp", shapes)
            began = time.perf_counter()
            system = load(DataSettings(boundaries=boundaries, flows=flows, contiguity=rule))
            yield Row(case, f"{time.perf_counter() - began:.1f} s, {system.neighbours.nnz // 2:,} pairs")
