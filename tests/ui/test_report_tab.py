from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from studio.aggregation.merging import aggregate
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.system import Zonation
from tests.made import grid_country
from tests.reports.reading import text_of
from tests.ui.using import answer_file_dialogs, press, settle
from ui.tabs.report import tab as report_tab


@pytest.fixture
def tab(qtbot, session, monkeypatch):
    monkeypatch.setattr(report_tab, "MILLISECONDS_AFTER_TYPING", 0)
    monkeypatch.setattr("studio.analyses.overview.views.is_mapped", lambda _: False)  # fewer maps to draw
    tab = report_tab.Tab(session)
    qtbot.addWidget(tab)
    tab.resize(1366, 640)
    tab.show()
    return tab


def previewed(qtbot, tab):
    qtbot.wait(10)
    settle(qtbot, tab)
    return tab.preview.toPlainText() if tab.preview.isVisible() else None


def test_the_preview_follows_the_title_notes_ticks_and_data(qtbot, session, tab):
    assert previewed(qtbot, tab) is None
    assert not tab.save_buttons[0].isEnabled()
    system = grid_country()
    session.set_system(system, None)
    assert "Internal migration: Grid (simulated)" in previewed(qtbot, tab)
    assert [tick.text() for tick in tab.sections.ticks.values()] == ["The data"]

    qtbot.keyClicks(tab.title, "<b>Mine")
    qtbot.keyClicks(tab.notes, "=1+1")
    session.set_result("regions", aggregate(system, Zonation.numbered(np.arange(30) // 10)))
    data, regions = tab.sections.ticks.values()
    data.setCheckState(Qt.CheckState.Unchecked)
    text = previewed(qtbot, tab)
    assert session.project.report == ReportSettings("<b>Mine", "=1+1", (session.project.current,))
    assert text.startswith("<b>Mine")
    assert "=1+1" in text
    assert "between the 3 regions" in text and "This is the short report" in text
    assert "The data" not in text

    session.set_system(grid_country(seed=1), None)
    assert "(out of date)" in previewed(qtbot, tab)
    assert "(out of date)" in regions.text()
    regions.setCheckState(Qt.CheckState.Unchecked)
    assert previewed(qtbot, tab) is None
    assert not tab.save_buttons[0].isEnabled()

    while session.undo_stack.undoText() != "add Grid (simulated)":
        session.undo_stack.undo()
    assert "The data" in previewed(qtbot, tab) and not tab.title.text() and not tab.notes.toPlainText()


def test_an_opened_project_is_saved_in_each_format(qtbot, session, tab, tmp_path, monkeypatch):
    system = replace(grid_country(2, 2), names=("Łódź", "B", "C", "D"))
    session.open(Project(system, report=ReportSettings("Kept", "Words", ("sweep",)), file="my work.mstudio"))
    assert "Words" in previewed(qtbot, tab)
    assert (tab.title.text(), session.unsaved) == ("Kept", False)
    answer_file_dialogs(monkeypatch, tmp_path / "report")
    for text, ending in zip(report_tab.FORMATS, ("pdf", "docx", "html", "xlsx"), strict=True):
        press(qtbot, tab, text)
        settle(qtbot, tab)
        assert all(words in text_of(tmp_path / f"report.{ending}") for words in ("Kept", "Łódź"))
    press(qtbot, tab, "Copy as command")
    assert (
        QApplication.clipboard().text().replace('"', "'")
        == "migration-studio report 'my work.mstudio' --short -o report.pdf"
    )

    answer_file_dialogs(monkeypatch, tmp_path / "gone" / "report")
    press(qtbot, tab, "Excel")
    settle(qtbot, tab)
    assert "folder does not exist" in tab.error.text
