"""The window under load: how soon it is up, its longest stalls, and how soon Cancel answers.

It runs in a process of its own, started as a user starts it, on the display if there is one.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from main import has_display
from tests.benchmarks.timing import Row, archive

TICK_MILLISECONDS = 5


def counties_in(archives):
    counties = archives.parent / "us-counties" if archives else None
    return counties if counties and counties.is_dir() else archive(archives, "US_2000_3107")


def in_own_process(module, *arguments):
    """What the module prints, as JSON. It has settings of its own, and the display if there is one."""
    with tempfile.TemporaryDirectory() as home:
        environment = {**os.environ, "XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}
        environment |= {} if has_display() else {"QT_QPA_PLATFORM": "offscreen"}
        words = [sys.executable, "-m", module, *arguments]
        return json.loads(
            subprocess.run(words, env=environment, stdout=subprocess.PIPE, check=True, timeout=300).stdout
        )


def measure(archives):
    found = in_own_process(__name__, str(time.time()), archive(archives, "UK_2001_426"), counties_in(archives))
    up = f"{found['up']:.2f} s; start screen at {found['ready']:.1f} s"
    yield Row("The window is up", up, "about a second", found["up"] < 1.2)
    for case, key in (("during the UK sweep", "sweep"), (f"while panning {found['zones']:,} counties", "pan")):
        yield Row(f"Longest stall {case}", f"{1000 * found[key]:.0f} ms", "under 100 ms", found[key] < 0.1)
    restyled = f"{1000 * found['restyle']:.0f} ms; each edit shows in {found['edit']:.1f} s"
    yield Row("Longest stall while restyling the counties' map", restyled, "under 100 ms", found["restyle"] < 0.1)
    yield Row("Cancel", f"{found['cancel']:.2f} s", "within a second", found["cancel"] < 1)
    yield Row(
        "The counties, from files to a map", f"{found['load']:.1f} s; longest stall {1000 * found['load_stall']:.0f} ms"
    )


def run_until(condition, each_tick=lambda: None):
    """Run the event loop, and return the seconds that took and the longest gap between two ticks."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    loop, ticks = QEventLoop(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        each_tick()
        if condition():
            loop.quit()

    timer = QTimer(interval=TICK_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return ticks[-1] - ticks[0], max(later - earlier for earlier, later in pairwise(ticks))


def data_settings(path):
    from studio.data.settings import DataSettings

    if path.is_file():
        return DataSettings(path)
    return DataSettings(
        boundaries=path / "cb_2018_us_county_20m.zip",
        flows=path / "flows.csv",
        flow_column="persons",
        population=path / "population.csv",
        population_column="POPESTIMATE2017",
    )


def use_window(began, uk, counties):
    from ui.app import make_window
    from ui.startup import start_up

    application, window = make_window()
    window.resize(1366, 730)
    application.processEvents()
    found, session = {"up": time.time() - began}, window.session

    last_busy = time.perf_counter()

    def idle():
        """For several ticks: a page asks for its pictures just after a result has come."""
        nonlocal last_busy
        if session.tasks.running or any(pane.busy for pane in window.findChildren(Pane)):
            last_busy = time.perf_counter()
        return time.perf_counter() - last_busy > 0.1

    def map_on_view():
        drawn = (pane for pane in window.findChildren(Pane) if getattr(pane.view, "system", None) is session.system)
        return next((pane.map_view for pane in drawn if pane.map_view.isVisible()), None)

    def load(path):
        before = session.system
        source = window.show_tab("data").source
        source.joining = True
        source.change(data_settings(path))
        return run_until(lambda: idle() and session.system is not before and map_on_view())

    start_up(window, [])
    run_until(window.menuBar().isEnabled)
    found["ready"] = time.time() - began
    from ui.widgets.pane import Pane  # not sooner: the program imports this behind the window

    run_until(idle)

    load(uk)
    page = window.show_tab("aggregation").current
    page.form.editors["scales"].setText("10:420:10")
    run_until(idle)
    page.submit()
    found["sweep"] = run_until(lambda: idle() and session.result("sweep"))[1]
    page.submit()
    run_until(lambda: page.slot.step and page.slot.step.done > page.slot.step.total / 2)
    window.status.cancel_button.click()
    found["cancel"] = run_until(lambda: not page.slot.busy)[0]
    run_until(idle)

    found["load"], found["load_stall"] = load(counties)
    view, start = map_on_view(), time.perf_counter()

    def drag():
        # In strokes with pauses, so that the map is drawn afresh while the next stroke begins.
        stroke, part = divmod(time.perf_counter() - start, 0.4)
        if part < 0.3:
            view.pan(2 if stroke % 2 else -2, 1 if stroke % 2 else -1)

    found["pan"] = run_until(lambda: time.perf_counter() > start + 4, drag)[1]

    pane = window.show_tab("indicators").open("Local, on the map").map
    run_until(lambda: idle() and pane.map_view.map)
    pane.edit()
    pane.editor.parts.setCurrentIndex(1)
    run_until(idle)
    form = pane.editor.map_editor.form
    edits = [("classes", "natural"), ("class_count", 9), ("colours", "greys"), ("outlines", "STNAME")]
    edits += [("labels", "names"), ("insets", False), ("classes", "own")]

    def restyle(edit):
        nonlocal last_busy
        last_busy, waiting = time.perf_counter(), [edit]
        return run_until(idle, lambda: waiting and form.set_value(*waiting.pop()))

    seconds, stalls = zip(*map(restyle, edits), strict=True)
    found["edit"], found["restyle"] = sum(seconds) / len(edits) - 0.1, max(stalls)
    return found | {"zones": len(session.system)}


if __name__ == "__main__":
    print(json.dumps(use_window(float(sys.argv[1]), *map(Path, sys.argv[2:]))), flush=True)
    os._exit(0)
