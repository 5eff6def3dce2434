"""Twenty years of 3,000 zones, read from files and compared, against five years of them."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.large import write_country
from tests.benchmarks.timing import Row, compile_kernels, run_command

COPIES = 3  # of the generated flows, each shifted: about 90 flows a zone, as between the counties of the US


def measure(archives):
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        boundaries, flows = write_country(folder, 60, 50)[1:4:2]
        (few, _), (many, rows) = (write_years(folder, pd.read_csv(flows), years) for years in (5, 20))
        for words in (("change", "--by", "year"), ("indicators", "--by", "year")):
            short, (seconds, megabytes) = (work(*words, "--boundaries", boundaries, *data) for data in (few, many))
            case, times = f"`{words[0]} --by year`, 20 years of 3,000 zones in {rows:,} rows", seconds / short[0]
            measured = f"{times:.1f} times the work of 5 years: {seconds:.1f} s against {short[0]:.1f} s"
            yield Row(case, measured, "at most 4.5 times", times <= 4.5)
            yield Row(f"{case}, memory", f"{megabytes:,.0f} MB", "under 1,000 MB", megabytes < 1000)
        scaled = "--scales", "30,100,300,1000", "--configurations", "20"
        seconds, megabytes = work("change", "--boundaries", boundaries, *many, *scaled)
        yield Row(
            "The change in 80 zonations", f"{seconds:.1f} s, {megabytes:,.0f} MB", "under 1,000 MB", megabytes < 1000
        )


def work(*words):
    """Processor time where the system tells it, and else the clock's; and the peak memory."""
    before = sum(os.times()[2:4])
    usage = run_command(*words)
    return sum(os.times()[2:4]) - before or usage.seconds, usage.megabytes


def write_years(folder, flows, count):
    """The arguments that name the files, and the number of flows."""
    random, codes = np.random.default_rng(0), np.array([f"Z{zone}" for zone in range(3000)])
    ends = flows["destination"].str[1:].astype(int).to_numpy()
    pairs = pd.concat(flows.assign(destination=codes[(ends + 7 * copy) % 3000]) for copy in range(COPIES))
    pairs = pairs.drop_duplicates(["origin", "destination"])
    years, paths = range(2000, 2000 + count), (folder / f"flows {count}.csv", folder / f"people {count}.csv")
    moves = pd.concat(pairs.assign(year=year, flow=1 + random.poisson(pairs["flow"])) for year in years)
    moves.to_csv(paths[0], index=False)
    people = (
        pd.DataFrame({"zone": codes, "year": year, "population": random.integers(9000, 9900, 3000)}) for year in years
    )
    pd.concat(people).to_csv(paths[1], index=False)
    return ("--flows", paths[0], "--population", paths[1]), len(moves)
