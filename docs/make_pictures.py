"""Take the manual's screenshots, in the real window on the simulated sample: python docs/make_pictures.py"""

import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1]))

from studio import DataSettings, load
from studio.project.composing.pieces import Piece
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


def edit_the_map(window: Window) -> None:
    pane = window.show_tab("indicators").open("Local, on the map").map
    take(window, "local")
    pane.edit()
    pane.editor.fields["title"].setText("Where Meridia gains people")
    pane.editor.apply()
    settle(window)
    pane.editor.parts.setCurrentIndex(1)
    for name, value in {"classes": "natural", "labels": "names"}.items():
        pane.editor.map_editor.form.set_value(name, value)
        settle(window)
    take(window, "map-editing")
    pane.editor.finish()
    pane.reporting.button.click()
    settle(window)


def compare_two_sweeps(window: Window) -> None:
    sweep = window.show_tab("aggregation").open_sweep()
    settle(window)
    sweep.keep()
    sweep.chart.reporting.button.click()
    settle(window)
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


def write_reports(window: Window) -> None:
    tab = window.show_tab("report")
    settle(window)
    tab.form.setCurrentIndex(0)
    tab.title.setText("Migration in Meridia")
    take(window, "report")
    tab.form.setCurrentIndex(2)
    settle(window)
    tab.composer.list.setCurrentRow(0)
    tab.composer.add(Piece("paragraph"))
    tab.composer.text.insertPlainText("In this simulated country the cities gain, and the countryside loses.")
    take(window, "composed")


def follow_the_tutorial(window: Window) -> None:
    window.start(["sample"])
    take(window, "sweep")
    window.show_tab("data")
    take(window, "data")
    edit_the_map(window)
    flows = window.show_tab("indicators").open("Flows")
    settle(window)
    flows.geography.set_value("picked")
    flows.form.set_value("kind", "net")
    flows.submit()
    take(window, "flows")
    model = window.show_tab("interaction").current
    settle(window)
    model.submit()
    take(window, "model")
    compare_two_sweeps(window)
    write_reports(window)


def show_other_data(window: Window, folder: Path) -> None:
    window.session.open(Project())
    window.open_files(["sample-years"])
    settle(window)
    change = window.show_tab("indicators").open("Change")
    settle(window)
    change.run_by_scale()
    take(window, "change")

    window.session.open(Project())
    projection = window.show_tab("demography").open("Population projection")
    projection.load_example()
    settle(window)
    projection.chart_pane.picker.set_value("Pyramids by scenario")
    take(window, "projection")

    window.session.open(Project())
    data = window.show_tab("data")
    data.source.change(DataSettings(flows=str(published_table(folder)), where=("year=2020",)))
    settle(window)
    data.pages.open("Layout")
    take(window, "layout")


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
        follow_the_tutorial(window)
        show_other_data(window, Path(folder))
        window.session.tasks.shut_down(5)
    application.quit()


if __name__ == "__main__":
    main()
