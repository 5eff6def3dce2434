"""A whole study in the window: several data sets, kept runs, groups, and undo."""

import threading
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from studio.data.image.export import export_archive
from studio.project.project import Project
from studio.project.storage import open_project, save_project
from tests.geography import boundary_file, squares
from tests.made import grid_country
from tests.reports.reading import text_of
from tests.ui.test_main_job import fill
from tests.ui.test_window import every_page
from tests.ui.using import answer_file_dialogs, choose_group, choose_in_menu, press, settle
from ui.preferences import data_folder
from ui.tabs.aggregation import sweep as page_module
from ui.widgets.pane import Pane

ADD, NEW = "Add to this project", "Start a new project"
CONTROL = Qt.KeyboardModifier.ControlModifier


class User:
    def __init__(self, qtbot, window, folder):
        self.qtbot, self.window, self.session, self.folder = qtbot, window, window.session, folder
        self.tree = window.panel.tree

    def wait(self):
        settle(self.qtbot, self.window)

    def open(self, *files):
        self.window.open_files(list(map(str, files)))
        self.wait()

    def open_country(self, name, seed=0):
        export_archive(replace(grid_country(seed=seed), name=name, simulated=False), self.folder / name)
        self.open(self.folder / name)

    def press(self, text, within=None):
        press(self.qtbot, within or self.window.page, text)
        self.wait()

    def turn_to(self, tab, page):
        page = self.window.show_tab(tab).open(page)
        self.wait()
        return page

    def sweep(self, seed=0):
        page = self.turn_to("aggregation", "Random zonations")
        fill(page.form, scales="3,6", configurations="4", seed=str(seed))
        self.press("Run")
        return page

    def fit(self, decay="power"):
        page = self.turn_to("interaction", "Distance decay")
        page.form.set_value("decay", decay)
        self.press("Fit")
        return page

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def click(self, *names):
        """In the panel: the first by itself, and the others with Ctrl held."""
        self.window.panel_action.setChecked(True)
        for place, name in enumerate(names):
            (item,) = (item for item in self.tree.items.values() if item.text(0) == name)
            self.tree.scrollToItem(item)
            keys = CONTROL if place else Qt.KeyboardModifier.NoModifier
            where = self.tree.visualItemRect(item).center()
            self.qtbot.mouseClick(self.tree.viewport(), Qt.MouseButton.LeftButton, keys, where)
        self.wait()

    def edit(self, text):
        choose_in_menu(self.qtbot, self.window, self.window.panel.menu, text)

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.wait()

    @property
    def listed(self):
        return [entry.name for entry in self.tree.entries.values()]

    @property
    def outdated(self):
        return [entry.name for entry in self.tree.entries.values() if entry.warning]


@pytest.fixture
def she(qtbot, window, tmp_path):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    return User(qtbot, window, tmp_path)


@pytest.fixture
def years(tmp_path):
    """Nine zones with flows for two years, the second's ten times as large."""
    codes = [f"Z{number}" for number in range(9)]
    pairs = [(one, other) for one in range(9) for other in range(9) if one != other]
    rows = [
        (codes[one], codes[other], year, size * (1 + (one + 40) // (abs(one - other) + 1)))
        for year, size in ((2020, 1), (2021, 10))
        for one, other in pairs
    ]
    pd.DataFrame(rows, columns=["origin", "destination", "year", "flow"]).to_csv(tmp_path / "flows.csv", index=False)
    pd.DataFrame({"code": codes, "population": range(50_000, 95_000, 5_000)}).to_csv(
        tmp_path / "population.csv", index=False
    )
    zones = boundary_file(tmp_path / "zones.gpkg", squares(3, 3), fields={"code": codes})
    return zones, tmp_path / "flows.csv", tmp_path / "population.csv"


def test_two_countries_are_studied_saved_and_reported(she, answers, monkeypatch, tmp_path):
    window, session = she.window, she.session
    answers += [ADD, "Delete"]
    for seed, name in enumerate(("North", "South")):
        she.open_country(name, seed)
        for number in (1, 2):
            she.type(she.sweep(number).run_bar.name, f"{name} sweep {number}")
        for decay in ("power", "exponential"):
            she.type(she.fit(decay).run_bar.name, f"{name} {decay}")
    session.system.members().assign(region=lambda zones: zones.index // 10).to_csv(tmp_path / "shires.csv", index=False)
    session.zonation_wanted.emit(str(tmp_path / "shires.csv"))
    she.wait()
    fill(she.turn_to("aggregation", "Designed regions").form, regions="4")
    she.press("Design")
    everything = she.listed
    assert [len(run.result) for run in session.project.regions_of(session.project.current)] == [3, 4]
    assert len(everything) == 12 and window.panel.isVisible() and window.minimumSizeHint().width() <= 1366

    she.click("North sweep 1", "South sweep 2")
    drawn = window.together.chart.view.to_bytes("svg").decode()
    assert all(name in drawn for name in ("North sweep 1", "South sweep 2")) and "North sweep 2" not in drawn
    she.click("North power", "North exponential", "South power")
    table = window.together.table.view
    headings = " ".join(map(table.heading, table.frame))
    assert all(name in headings for name in ("North power", "North exponential", "South power"))

    she.click("North sweep 2")
    assert (session.system.name, window.page.form.settings().seed, window.tabs.count()) == ("North", 2, 7)
    she.key(Qt.Key.Key_Delete)
    assert "North sweep 2" in answers[1] and "North sweep 2" not in she.listed and window.page.form.settings().seed == 1
    she.key(Qt.Key.Key_Z, CONTROL)
    assert she.listed == everything and window.page.form.settings().seed == 2

    answer_file_dialogs(monkeypatch, tmp_path / "study.mstudio")
    she.key(Qt.Key.Key_S, CONTROL)
    she.key(Qt.Key.Key_N, CONTROL)
    assert not she.listed and not window.panel.isVisible()
    she.open(tmp_path / "study.mstudio")
    assert she.listed == everything and not she.outdated
    she.click("South exponential")
    assert window.page.form.settings().decay == "exponential" and "South" in window.page.chart.view.subtitle
    assert not window.page.banner.text and not session.unsaved

    report = window.show_tab("report")
    answer_file_dialogs(monkeypatch, tmp_path / "report.xlsx")
    press(she.qtbot, report, "Excel")
    report._drawing.abandon()  # the preview of twelve sections has its own test
    she.wait()
    ticks, text = " ".join(tick.text() for tick in report.sections.ticks.values()), text_of(tmp_path / "report.xlsx")
    assert all(name in ticks and name in text for name in everything)


@pytest.mark.parametrize("way", ["keep", "name", "name then Ctrl+R", "note", "tick", "report", None])
def test_run_replaces_only_a_run_that_was_not_made_to_stay(she, way, monkeypatch, tmp_path):
    she.open_country("North")
    page, window = she.fit(), she.window
    first = she.session.result("model")
    assert not window.panel.isVisible()
    if way == "keep":
        she.press("Keep")
    elif way == "name":
        she.type(page.run_bar.name, "<b>Mine")
    elif way == "name then Ctrl+R":
        page.run_bar.name.setFocus()
        she.qtbot.keyClicks(page.run_bar.name, "Mine")
        she.key(Qt.Key.Key_R, CONTROL)
    elif way == "note":
        she.click("Interaction model")
        she.qtbot.keyClicks(window.panel.note, "For the paper")
    elif way:
        report = window.tab("report")
        report.sections.follow()
        if way == "tick":
            for state in (Qt.CheckState.Unchecked, Qt.CheckState.Checked):
                report.sections.item(1).setCheckState(state)
        else:
            answer_file_dialogs(monkeypatch, tmp_path / "report.xlsx")
            report.save({"Excel workbook": ".xlsx"})
    she.fit("exponential")
    assert [run.result is first for run in she.session.project.runs] == ([True, False] if way else [False])
    assert window.panel.isVisible() == bool(way)


def test_the_panel_by_keyboard_and_every_change_undone(she, answers):
    she.open_country("North")
    she.fit()
    session, stack = she.session, she.session.undo_stack
    states = [(stack.index(), she.listed)]

    def note(*names):
        assert she.listed == list(names)
        states.append((stack.index(), she.listed))

    she.key(Qt.Key.Key_0, CONTROL)
    she.key(Qt.Key.Key_F2)
    she.type(QApplication.focusWidget(), "A & B")
    note("North", "A & B")
    she.edit("Duplicate")
    note("North", "A & B", "A & B (2)")
    she.edit("Rename")
    she.type(QApplication.focusWidget(), "a & b")
    assert "in use" in she.window.messages.latest._text.text() and she.listed[-1] == "A & B (2)"
    she.key(Qt.Key.Key_Up, Qt.KeyboardModifier.ShiftModifier)
    assert she.window.together.isVisible()
    she.key(Qt.Key.Key_Home)
    she.edit("Duplicate")
    note("North", "A & B", "A & B (2)", "North (2)")
    she.qtbot.keyClicks(she.window.panel.note, "A copy")
    assert session.data_set.note == "A copy" and stack.index() == states[-1][0] + 1
    answers += ["Cancel", "Delete"]
    she.click("North")
    for _ in answers:
        she.key(Qt.Key.Key_Delete)
    assert "also deletes 2 runs" in answers[0]
    note("North (2)")

    for index, listed in [*states[::-1], *states]:
        stack.setIndex(index)
        assert she.listed == listed
    stack.setIndex(0)
    she.wait()
    assert session.system is None and not session.unsaved


def test_undo_reaches_back_past_a_save_and_looking_is_no_change(she, answers, monkeypatch, tmp_path):
    answers.append(ADD)
    she.open_country("North")
    she.open_country("South", 1)
    answer_file_dialogs(monkeypatch, file := tmp_path / "study.mstudio")
    she.key(Qt.Key.Key_S, CONTROL)
    choose_in_menu(she.qtbot, she.window, she.window.data_chooser.choices, "North")
    assert (she.session.system.name, she.session.unsaved) == ("North", False)
    she.session.undo_stack.undo()
    assert (she.listed, she.session.unsaved, she.session.project.file) == (["North"], True, str(file))
    she.session.undo_stack.redo()
    assert not she.session.unsaved


@pytest.mark.parametrize(
    ("given", "listed", "in_file"),
    [
        (["Cancel"], ["North", "Interaction model"], 1),
        ([NEW, "Cancel"], ["North", "Interaction model"], 1),
        ([NEW, "Don't save"], ["South"], 0),
        ([ADD], ["North", "Interaction model", "South"], 1),
    ],
)
def test_other_data_goes_where_she_says(she, answers, monkeypatch, tmp_path, given, listed, in_file):
    she.open_country("North")
    answer_file_dialogs(monkeypatch, tmp_path / "north.mstudio")
    she.key(Qt.Key.Key_S, CONTROL)
    she.fit()
    answers += given
    she.open_country("South", 1)
    answer_file_dialogs(monkeypatch, tmp_path / "south.mstudio")
    she.key(Qt.Key.Key_S, CONTROL)
    saved = open_project(tmp_path / "north.mstudio")
    assert (she.listed, saved.data_sets[0].name, len(saved.runs)) == (listed, "North", in_file)
    assert (tmp_path / "south.mstudio").exists() == (listed == ["South"])


def test_the_sample_is_asked_about_both_ways_once_there_is_work(she, answers):
    she.open("sample")
    she.session.rename(she.session.project.current, "Mine")
    answers += [ADD]
    she.open_country("North")
    she.open("sample")
    assert she.listed == ["Mine (simulated)", "North"] and she.session.system.simulated
    she.session.change("delete", she.session.project.without(she.session.project.current))
    answers += ["Cancel"]
    she.open("sample")
    assert she.listed == ["North"] and "simulated sample" in answers[1]


def test_other_flows_join_or_correct_and_outdated_runs_are_run_again(she, answers, years, tmp_path):
    she.open(*years[:2])
    she.open(years[2])  # fills a gap
    she.open(*years)  # is in use already
    session, migrants = she.session, she.session.system.migrants
    she.type(she.fit().run_bar.name, "Fit")
    she.type(she.sweep().run_bar.name, "Sweep")
    pd.read_csv(years[1]).eval("flow = 2 * flow").to_csv(doubled := tmp_path / "doubled.csv", index=False)
    answers += [ADD, "Replace the flows", "Run again", "Run again"]
    she.open(doubled)
    assert [one.system.migrants for one in session.project.data_sets] == [migrants, 2 * migrants] and not she.outdated
    assert session.system.name == "doubled"

    she.click("Fit")
    she.open(doubled)
    assert she.outdated == ["Fit", "Sweep"] and "2 runs are out of date" in she.window.panel.stale.text
    she.click("Fit")
    assert "data has changed" in she.window.page.banner.text
    she.edit("Run again")
    assert she.outdated == ["Sweep"] and session.result("model").system.migrants == 2 * migrants
    assert not she.window.page.banner.text
    session.undo_stack.undo()
    she.press("Run all again", she.window.panel)
    assert not she.outdated and len(session.project.runs) == 2


def test_a_run_that_ends_after_she_has_turned_away_goes_to_its_own_data(she, answers, monkeypatch):
    answers.append(ADD)
    she.open_country("North")
    she.open_country("South")  # with the very same flows, so that the result alone can't say where it belongs
    north, south = she.session.project.data_sets
    may_end, sweep = threading.Event(), page_module.sweep
    monkeypatch.setattr(page_module, "sweep", lambda *given: may_end.wait(60) and sweep(*given))
    page = she.turn_to("aggregation", "Random zonations")
    fill(page.form, scales="3", configurations="2")
    page.submit()
    she.session.show_data(north.id)
    may_end.set()
    she.wait()
    assert [run.data for run in she.session.project.runs] == [south.id] and page.placeholder.isVisible()
    assert she.session.data_set.id == north.id and "under South" in she.window.messages.latest.text

    she.window.projects.autosave.keep()
    she.wait()
    copy = open_project(*data_folder().glob("autosave/*/project.mstudio"))
    assert (len(copy.data_sets), [run.data for run in copy.runs]) == (2, [south.id])


def test_undo_passes_a_field_that_has_nothing_of_its_own_to_undo(she):
    she.open_country("North")
    field = she.fit().run_bar.name
    field.setFocus()
    she.type(field, "Mine")
    she.qtbot.keyClicks(field, "x")
    she.key(Qt.Key.Key_Z, CONTROL)
    assert she.listed == ["North", "Mine"] and field.text() == "Mine"
    she.key(Qt.Key.Key_Z, CONTROL)
    assert she.listed == ["North", "Interaction model"] and "Undone: rename" in she.window.messages.latest.text


def test_the_data_sets_of_a_saved_project_are_countries_to_compare(she, tmp_path):
    north, south = (replace(grid_country(seed=seed), name=name) for seed, name in enumerate(("North", "South")))
    save_project(Project(north).with_data(south), tmp_path / "two.mstudio")
    page = she.turn_to("compare", "Countries")
    page.add([tmp_path / "two.mstudio"])
    she.wait()
    assert [country.dataset for country in page.countries] == ["North", "South"]


def test_a_fit_comes_back_with_its_regions_even_once_they_are_deleted(she, answers):
    she.open_country("North")
    design = she.turn_to("aggregation", "Designed regions")
    for count in "344":
        fill(design.form, regions=count)
        she.press("Design")
    three, four = she.session.project.regions_of(she.session.project.current)
    page = she.turn_to("interaction", "Distance decay")
    page.geography.set_value(four.id)
    she.type(she.fit().run_bar.name, "On four")
    page.geography.set_value("zones")
    she.fit()
    she.click("On four")
    assert page.geography.value == four.id and not page.banner.text
    she.click(three.label)
    assert she.window.page is design and design.form.settings().regions == len(design.map.view.system) == 3
    answers.append("Delete")
    she.click(four.label)
    she.edit("Delete")
    she.click("On four")
    assert page.geography.currentText() == "The 4 regions of this run" and not page.banner.text


def test_the_warning_that_years_were_added_up_chooses_one_and_keeps_the_other(she, years):
    flows = pd.read_csv(years[1])
    pd.concat([flows.assign(sex="female"), flows.assign(sex="male", flow=flows["flow"] + 1)]).to_csv(
        years[1], index=False
    )
    she.open(*years)
    whole = she.session.project.system
    she.press("Only year 2021")
    assert she.session.group == (("year", "2021"),) and she.session.project.system is whole
    (warning,) = (note for note in she.session.notes() if "added up" in note.text)
    assert (warning.text, len(warning.remedies)) == ("The flows have all sexes added up.", 1)
    assert choose_group(she.qtbot, she.window, "sex = female").migrants == flows.query("year == 2021")["flow"].sum()
    assert she.window.group_chooser.text() == "year = 2021 · sex = female"
    assert not any("added up" in note.text for note in she.session.notes())


def test_every_run_of_a_project_from_the_first_release_comes_back_on_its_page(she):
    she.open(Path(__file__).parents[1] / "project" / "format-1.mstudio")
    for run in she.session.project.runs:
        she.window.panel.choose([run.id])
        she.wait()
        page = she.window.page
        assert page.makes == run.analysis and page.run_bar.name.text() == run.label
        assert not page.placeholder.isVisible() and not page.banner.text, run.analysis
        assert she.window.minimumSizeHint().width() <= 1366, run.analysis
    assert len(she.session.project.runs) > 10 and not she.session.unsaved


def test_with_two_years_every_page_and_title_says_which(she, years, monkeypatch, tmp_path):
    window, session = she.window, she.session
    she.open(*years)
    both = session.system.migrants
    fill(she.turn_to("aggregation", "Designed regions").form, regions="3")
    she.press("Design")
    assert "all years added up" in window.group_chooser.text() and "all years added up" in window.page.map.view.subtitle

    assert choose_group(she.qtbot, window, "year = 2020").migrants == both / 11
    assert window.page.map.view.system.flows.sum() == both / 11
    she.sweep()
    she.fit()
    she.turn_to("indicators", "Robust maps").submit()
    she.turn_to("interaction", "Gravity regression").use_loaded()
    she.wait()
    she.turn_to("demography", "Multiplicative components").use_loaded()
    she.wait()
    assert len(session.project.runs) == 6
    for name in ("aggregation", "indicators", "interaction", "demography"):
        window.tab(name).bar.setCurrentIndex(0)
    monkeypatch.setattr("tests.ui.test_window.TABS", ["data", "aggregation", "indicators", "interaction", "demography"])
    silent = []
    for tab in every_page(she.qtbot, window):
        for pane in (pane for pane in tab.findChildren(Pane) if pane.isVisible()):
            for place in range(pane.picker.count()):
                pane.picker.setCurrentIndex(place)
                she.qtbot.waitUntil(lambda pane=pane: not pane._slot.busy, timeout=60_000)
                if not isinstance(pane.view, str) and "year = 2020" not in pane.view.subtitle:
                    silent.append(pane.view.title)
    assert silent == ["flows.csv: the first 100 of 144 rows"]  # the file as it is

    choose_group(she.qtbot, window, "year = 2021")
    page = she.turn_to("interaction", "Distance decay")
    assert page.placeholder.isVisible() and not she.outdated
    she.fit()
    assert "year = 2021" in page.table.subtitle.text()
    she.click("Interaction model, year = 2020")
    assert window.group_chooser.text() == "year = 2020" and page.result.system.migrants == both / 11
    she.press("Copy as command")
    assert "--in-group year=2020" in QApplication.clipboard().text()
    answer_file_dialogs(monkeypatch, tmp_path / "figure.svg")
    she.press("Save…", page.chart)
    assert "year = 2020" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
