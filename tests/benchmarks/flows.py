"""The page of flows under load: its longest stall while one choice follows another. It runs in a process of its own."""

import json
import os
import sys
import time
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.timing import Row
from tests.benchmarks.window import counties_in, data_settings, in_own_process, run_until

MILLION = 1_000_000


def measure(archives):
    for case, (stall, own, slowest) in in_own_process(__name__, counties_in(archives)).items():
        measured = (
            f"{1000 * stall:.0f} ms ({1000 * own:.0f} ms of processor time); the slowest map takes {slowest:.1f} s"
        )
        yield Row(f"Longest stall while redrawing {case}", measured, "under 100 ms", stall < 0.1)


def with_a_million_flows(system):
    """Simulated ones, between the same places."""
    import numpy as np
    from scipy import sparse

    random = np.random.default_rng(0)
    ends = np.divmod(random.choice(len(system) ** 2, MILLION, replace=False), len(system))
    flows = sparse.csr_array((np.ceil(random.lognormal(1, 1.5, MILLION)), ends), shape=system.flows.shape)
    return replace(system, flows=flows, grouped_flows=None, simulated=True)


def use_page(counties):
    from ui.app import make_window
    from ui.startup import start_up

    _, window = make_window()
    window.resize(1366, 730)
    start_up(window, [])
    run_until(window.menuBar().isEnabled)
    import studio

    session, found, zones = window.session, {}, studio.load(data_settings(counties))

    def redraw(change):
        """The seconds until all is drawn, the longest stall, and the most processor time that any stall took."""
        clock, quiet = [time.thread_time()], [0]

        def tick():
            clock.append(time.thread_time())
            if len(clock) == 2:
                change()
            busy = session.tasks.running or any(pane.busy for pane in (page.map, page.chart, page.table))
            quiet[0] = 0 if busy or page.pause.isActive() else quiet[0] + 1

        seconds, stall = run_until(lambda: quiet[0] > 10, tick)
        return stall, max(later - earlier for earlier, later in pairwise(clock)), seconds

    for case, system in (("the counties' flows", zones), ("a million flows", with_a_million_flows(zones))):
        session.set_system(system, None)
        page = window.show_tab("indicators").open("Flows")
        redraw(lambda: None)
        redraw(page.submit)
        busiest = system.labels[system.inflow.argmax()]
        choices = [("kind", "net"), ("kind", "main"), ("kind", "gross"), ("place", busiest), ("place", None)]
        choices += [("largest", 1000), ("largest", None), ("above", 0), ("above", None)]
        times = [redraw(partial(page.form.set_value, *choice)) for choice in choices]
        found[case] = [max(column) for column in zip(*times, strict=True)]
    return found


if __name__ == "__main__":
    print(json.dumps(use_page(Path(sys.argv[1]))), flush=True)
    os._exit(0)
