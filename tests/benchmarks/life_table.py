"""A life table of 20 regions, 20 birthplaces and 100 ages, from files with every cell written out."""

import tempfile
from pathlib import Path

import numpy as np

from studio.demography.counts import long_table
from tests.benchmarks.timing import Row, quickest
from tests.demography.registers import saved


def measure(archives):
    random, regions, ages = np.random.default_rng(0), [f"Region {number}" for number in range(20)], np.arange(100)
    people = random.poisson(np.where(np.eye(20), 20_000, 300)[..., None], (20, 20, 100))
    who, deaths = {"birthplace": regions, "age": ages}, random.poisson(people * (3e-4 + 2e-5 * np.exp(0.1 * ages)))
    population = long_table({"region": regions} | who, population=people, deaths=deaths)
    flows = random.poisson(people[:, None] * 4e-4, (20, 20, 20, 100))
    moves = long_table({"origin": regions, "destination": regions} | who, flow=flows).query("origin != destination")
    with tempfile.TemporaryDirectory() as folder:
        usage = quickest(2, "lifetable", *saved(Path(folder), population=population, moves=moves))
    measured = f"{usage.seconds:.1f} s, {usage.megabytes:,.0f} MB"
    yield Row("Life table, 20 regions × 20 birthplaces × 100 ages", measured, "10 s", usage.seconds < 10)
