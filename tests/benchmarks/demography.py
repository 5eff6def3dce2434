"""The demographic analyses at sizes that they should handle with ease, as whole commands on simulated files."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from studio import regional_schedules, sample_years
from studio.analyses import ANALYSES
from studio.analyses.schedule.run import age_schedule
from tests.benchmarks.timing import Row, run_command

MOST_SECONDS = 20


def measure(archives):
    yield _schedule()
    yield _regional_schedules()
    with tempfile.TemporaryDirectory() as name:
        folder, random = Path(name), np.random.default_rng(0)
        yield from _components(folder, random)
        yield _life_table(folder, random)


def _schedule():
    rates = ANALYSES["schedule"].example_tables()["rates"].query("sex == 'male'")
    age_schedule(rates)  # loads SciPy
    began = time.perf_counter()
    age_schedule(rates)
    seconds = time.perf_counter() - began
    return Row("Age schedule: 90 ages, all three models, the fit alone", f"{seconds:.2f} s", "1 s", seconds <= 1)


def _regional_schedules():
    seconds = {}
    for zones in (10, 75, 300):  # the first loads SciPy
        system = sample_years(zones)
        began = time.process_time()
        regional_schedules(system)
        seconds[zones] = time.process_time() - began
    growth = seconds[300] / seconds[75]
    measured = f"{seconds[300]:.1f} s, {growth:.1f} times that of 75"
    return Row("Schedules by region: 300 zones × 17 age groups", measured, "6 times", growth <= 6)


def _components(folder, random):
    regions, ages = [f"R{region}" for region in range(100)], [f"{age}-{age + 4}" for age in range(0, 100, 5)]
    flows = _cells(period=range(2011, 2021), origin=regions, destination=regions, age=ages)
    flows.assign(flow=random.poisson(20, len(flows))).to_csv(folder / "flows.csv", index=False)
    case = "Components: 100 regions × 20 ages × 10 periods"
    yield _timed(f"{case}, 2 million rows written", "components", folder / "flows.csv")
    projecting = "--project", 2030, "--adjust", "O,D,A,OD,OA,DA", "--balance", "all"
    yield _timed(f"{case}, projected and fully balanced", "components", folder / "flows.csv", *projecting)


def _life_table(folder, random):
    regions = [f"R{region}" for region in range(20)]
    people = _cells(region=regions, birthplace=regions, age=range(100))
    deaths = 10_000 * 1e-4 * np.exp(0.08 * people["age"])
    people.assign(population=10_000, deaths=deaths.round(2)).to_csv(folder / "population.csv", index=False)
    moves = _cells(origin=regions, destination=regions, birthplace=regions, age=range(100))
    moves.assign(flow=random.poisson(10, len(moves))).to_csv(folder / "moves.csv", index=False)
    tables = "--population", folder / "population.csv", "--moves", folder / "moves.csv"
    return _timed("Life table: 20 regions × 20 birthplaces × 100 ages", "lifetable", *tables)


def _cells(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def _timed(case, *words):
    usage = run_command(*words)
    measured = f"{usage.seconds:.1f} s, {usage.megabytes:,.0f} MB"
    return Row(case, measured, f"{MOST_SECONDS} s", usage.seconds <= MOST_SECONDS)
