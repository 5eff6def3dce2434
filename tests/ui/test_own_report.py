"""Putting a report together by clicks."""

import shutil
import subprocess

import docx
import pytest
from PySide6.QtCore import Qt

import studio
from studio.charts.style import FigureStyle
from studio.project.project import Project
from tests.made import grid_country
from tests.reports.reading import pdf_pages
from tests.ui.using import answer_file_dialogs, choose_in_menu, press, settle

PARAGRAPH = "People moved to the towns & their <rings>, and the pattern holds at other scales. " * 9


def test_a_word_report_of_four_figures_and_her_own_paragraphs(qtbot, window, tmp_path, monkeypatch):
    system, session = grid_country(), window.session
    swept = studio.sweep(system, studio.SweepSettings(scales=(5, 10), configurations=3, model=False))
    session.open(Project(system).with_run("sweep", swept))

    def add(*panes):
        settle(qtbot, window)
        for pane in panes:
            qtbot.mouseClick(pane.reporting.button, Qt.MouseButton.LeftButton)
            settle(qtbot, window)

    local = window.show_tab("indicators").open("Local, on the map")
    add(local.map, local.chart, local.map)  # the second time adds nothing
    sweep = window.show_tab("aggregation").current
    sweep.axis.setCurrentIndex(1)
    add(sweep.chart, sweep.map)
    pieces = session.project.report.pieces
    assert [piece.copy is not None for piece in pieces] == [False, False, False, True]
    assert pieces[2].options["axis"] == (sweep.axis.value.measure, sweep.axis.value.log)
    assert session.project.runs[0].kept and window.minimumSizeHint().width() <= 1366
    session.change("edit", session.project.with_figure("data-1", "local/net_rate", FigureStyle(title="Who gained")))

    tab = window.show_tab("report")
    composer = tab.composer
    for after, kind in ((3, "Paragraph"), (2, "Paragraph"), (1, "Paragraph"), (0, "Paragraph"), (0, "Heading")):
        composer.list.setCurrentRow(after)
        press(qtbot, tab, "Add…")
        choose_in_menu(qtbot, window, composer.menu, kind)
        composer.menu.hide()
        composer.text.insertPlainText("=Winners" if kind == "Heading" else "\n".join([PARAGRAPH] * 4))
    press(qtbot, tab, "Up")
    press(qtbot, tab, "Remove")
    session.undo_stack.undo()
    assert composer.list.item(0).text() == "=Winners" and composer.list.count() == 9
    composer.list.moved.emit(3, 5)
    assert [piece.key for piece in session.project.report.pieces[4:6]] == [pieces[2].key, pieces[1].key]
    qtbot.waitUntil(lambda: "Figure 1. Who gained." in tab.preview.toPlainText(), timeout=60_000)

    answer_file_dialogs(monkeypatch, tmp_path / "own.docx")
    press(qtbot, tab, "Word")
    settle(qtbot, window)
    document = docx.Document(tmp_path / "own.docx")
    styled = [(each.style.name, each.text) for each in document.paragraphs]
    assert len(document.inline_shapes) == 4 and styled[2] == ("Heading 1", "=Winners")
    assert styled.count(("Normal", PARAGRAPH.strip())) == 16
    session.change("delete", session.project.without("run-2"))
    assert sum("Missing:" in composer.list.item(place).text() for place in range(9)) == 1

    if not (office := shutil.which("soffice")):
        pytest.skip("Counting the pages needs LibreOffice.")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    subprocess.run([office, profile, "--headless", "--convert-to", "pdf", "own.docx"], cwd=tmp_path, check=True)
    assert 5 <= len(pdf_pages(tmp_path / "own.pdf")) <= 7
