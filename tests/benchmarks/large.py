"""How time and memory grow with the zones: a generated country of 32,000, read from files, against one of 3,200."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import Row, compile_kernels, run_command

FLOWS_PER_ZONE = 31.25


def measure(archives):
    compile_kernels()
    sweep = "--scales", "50,500", "--region-distance", "centre", "--no-model"
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            run_command("sweep", *write_country(Path(folder), *grid), *sweep) for grid in ((64, 50), (200, 160))
        )
    times = large.seconds / small.seconds
    measured = f"{times:.1f} times as long: {large.seconds:.1f} s against {small.seconds:.1f} s"
    yield Row("32,000 zones and a million flows, against a tenth", measured, "at most 15 times", times <= 15)
    yield Row("32,000 zones, memory", f"{large.megabytes:,.0f} MB", "under 2,000 MB", large.megabytes < 2000)


def write_country(folder, rows, columns):
    """Square zones, and simulated flows that thin out with distance. Returns the arguments that name the files."""
    import geopandas
    import shapely

    random, zones = np.random.default_rng(0), rows * columns
    row, column = np.divmod(np.arange(zones), columns)
    squares = shapely.box(column / 32, 45 + row / 32, (column + 1) / 32, 45 + (row + 1) / 32)
    fields = {"code": [f"Z{zone}" for zone in range(zones)], "people": random.integers(500, 5000, zones)}
    boundaries = geopandas.GeoDataFrame(fields, geometry=squares, crs=4326)
    boundaries.to_file(folder / f"{zones}.gpkg")
    origins = random.integers(zones, size=int(3 * FLOWS_PER_ZONE * zones))
    down, across = np.rint(5 * random.standard_cauchy((2, len(origins)))).astype(int)
    destinations = (row[origins] + down) % rows * columns + (column[origins] + across) % columns
    codes = boundaries["code"].to_numpy()
    flows = pd.DataFrame({"origin": codes[origins], "destination": codes[destinations]}).value_counts().rename("flow")
    flows.sample(int(FLOWS_PER_ZONE * zones), random_state=0).to_csv(folder / f"{zones}.csv")
    return "--boundaries", folder / f"{zones}.gpkg", "--flows", folder / f"{zones}.csv", "--population-column", "people"
