"""A projection of many regions by single ages, in processor time: from files to a file, and how its parts grow."""

import tempfile
import time
from pathlib import Path

import numpy as np

import studio
from studio.analyses.common.counts import long_table
from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.analyses.common.model_schedule import schedule_rates
from studio.data.groups import named_input
from tests.benchmarks.timing import Row

REGIONS, STEPS, AGES, MOST_SECONDS = 400, 50, np.arange(101), 60


def simulated(regions):
    """Each region has 150,000 people; the moves are a row for each pair and age that has any."""
    random, names = np.random.default_rng(0), np.array([f"Region {at + 1}" for at in range(regions)])
    people = np.outer(random.uniform(1000, 3000, regions), 1 / (1 + np.exp((AGES - 75) / 7))).round()
    population = long_table(
        {"region": names, "age": AGES},
        population=people,
        births=random.poisson(people * 0.07 * np.exp(-(((AGES - 30) / 7.5) ** 2)) * (AGES >= 15) * (AGES < 50)),
        deaths=random.poisson(people * 4e-5 * np.exp(0.09 * AGES)) + (AGES == 100),
    )
    pull = random.lognormal(0, 0.3, regions)[:, None] / regions
    flows = random.poisson(people[:, None] * pull * 4 * schedule_rates(STANDARD_SCHEDULE, AGES))
    origins, destinations, ages = cells = np.nonzero(flows)
    moves = population.iloc[:0, :0].assign(origin=names[origins], destination=names[destinations], age=ages)
    return population, moves.assign(flow=flows[cells])


def _seconds(tables, path=None, **settings):
    began = time.process_time()
    result = studio.population_projection(*tables, studio.ProjectionSettings(**settings))
    if path:
        result.save_frame(path)
    return time.process_time() - began


def measure(archives):
    tables = simulated(REGIONS)
    case = f"{REGIONS} regions × {len(AGES)} ages, {len(tables[1]):,} rows of moves"
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "population.csv"), Path(folder, "moves.csv")
        for table, file in zip(tables, files, strict=True):
            table.to_csv(file, index=False)
        for words, stable in ((f"{STEPS} steps", False), ("the same with the stable population", True)):
            seconds = _seconds(files, Path(folder, "result.csv"), steps=STEPS, stable=stable)
            yield Row(f"Projection: {case}, {words}", f"{seconds:.1f} s", f"{MOST_SECONDS} s", seconds < MOST_SECONDS)

    whole, half = ([named_input(table, "Simulated") for table in own] for own in (tables, simulated(REGIONS // 2)))
    base = _seconds(half, steps=STEPS)
    # Each age's matrix is inverted once, which takes the cube of the regions; a step takes their square.
    for words, seconds, most in (
        ("twice the regions", _seconds(whole, steps=STEPS), 8),
        ("four times the steps", _seconds(half, steps=4 * STEPS), 4),
    ):
        yield Row(f"Projection: {words}", f"{seconds / base:.1f} times as long", f"{most} times", seconds < most * base)
