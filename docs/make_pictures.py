"""Take the manual's screenshots, in the real window on the simulated sample: python docs/make_pictures.py"""

import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1]))

from studio import DataSettings, load
from studio.project.project import Project
from ui.preferences import Preferences
from ui.startup import share_the_interpreter
from ui.window import Window

PICTURES = Path(__file__).parent / "pictures"


def settle(window: Window) -> None:
    """Wait until nothing has been running for half a second."""
    quiet = 0
    while quiet < 10:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        quiet = 0 if window.session.tasks.running else quiet + 1


def take(window: Window, name: str) -> None:
    settle(window)
    window.grab().save(str(PICTURES / f"{name}.png"))


def published_table(folder: Path) -> Path:
    """Some of the sample's flows, set out as an office would."""
    sample = load(DataSettings("sample"))
    towns = sample.population.argsort()[::-1][:12]
    names, flows = [sample.names[town] for town in towns], sample.flows_between[towns][:, towns].toarray()
    rows = [["Table 3. Simulated moves between the largest towns"], [], ["", "Destination"]]
    rows += [["", *(cell for name in names for cell in (name, ""))], ["Origin", *("2015", "2020") * len(names)]]
    for name, counts in zip(names, flows, strict=True):
        rows.append([name, *(f"{count * share:.0f}" if count else "-" for count in counts for share in (1.2, 1))])
    path = folder / "simulated.csv"
    path.write_text("\n".join(map(",".join, [*rows, [], ["Source: simulated"]])), encoding="utf-8")
    return path


def main() -> None:
    application = QApplication([])
    share_the_interpreter()
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        preferences = Preferences(Path(folder) / "settings.ini")
        preferences.set("theme", "light")
        preferences.set("autosave", False)
        window = Window(preferences)
        window.resize(1366, 768)
        window.show()
        window.start(["sample"])
        take(window, "sweep")
        window.show_tab("data")
        take(window, "data")
        window.show_tab("indicators").open("Local, on the map")
        take(window, "local")
        flows = window.show_tab("indicators").open("Flows")
        settle(window)
        flows.submit()
        take(window, "flows")
        model = window.show_tab("interaction").current
        settle(window)
        model.submit()
        take(window, "model")
        sweep = window.show_tab("aggregation").open_sweep()
        settle(window)
        sweep.keep()
        sweep.form.set_value("method", "ira")
        sweep.submit()
        settle(window)
        window.panel.choose([run.id for run in window.session.project.runs if run.analysis == "sweep"])
        take(window, "together")
        window.together.chart.edit()
        editor = window.together.chart.editor
        editor.fields["show_title"].setChecked(False)
        editor.fields["palette"].set_value("greyscale")
        editor.size_choice.set_value(85)
        take(window, "editing")
        editor.reset()
        editor.finish()
        window.panel.choose([])
        window.show_tab("report")
        take(window, "report")
        window.session.open(Project())
        window.open_files(["sample-years"])
        settle(window)
        change = window.show_tab("indicators").open("Change")
        settle(window)
        change.run_by_scale()
        take(window, "change")
        window.session.open(Project())
        data = window.show_tab("data")
        data.source.change(DataSettings(flows=str(published_table(Path(folder))), where=("year=2020",)))
        settle(window)
        data.pages.open("Layout")
        take(window, "layout")
        window.session.tasks.shut_down(5)
    application.quit()


if __name__ == "__main__":
    main()
