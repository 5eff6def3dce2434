"""Editing figures by clicks and keys."""

from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt

import studio
from studio.charts.map_style import MapStyle
from studio.charts.style import FigureStyle
from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.project.project import owner_of
from studio.project.reporting import section_of
from tests.made import grid_country
from tests.reports.reading import text_of
from tests.ui.test_main_job import fill
from tests.ui.test_study import User
from tests.ui.using import answer_file_dialogs

SMALL = studio.SweepSettings(scales=(3, 6), configurations=4, model=False)


@pytest.fixture
def user(qtbot, window, tmp_path):
    project = studio.Project()
    for seed, name in enumerate(("North", "South")):
        country = replace(grid_country(seed=seed), name=name, simulated=False)
        project = project.with_data(country).with_run("sweep", studio.sweep(country, SMALL))
    window.session.open(project)
    return User(qtbot, window, tmp_path)


def edit(user, pane):
    user.wait()
    user.press("Edit", pane)
    assert pane.editor.isVisible()
    return pane.editor


def type_in(user, field, text):
    user.qtbot.keyClicks(field, text)
    user.qtbot.keyClick(field, Qt.Key.Key_Return)
    user.wait()


def choose(user, choice, words):
    assert choice.isVisible()
    user.qtbot.keyClicks(choice, words)
    user.wait()


def test_two_sweeps_in_greyscale_one_column_wide_as_a_pdf(user, monkeypatch):
    ids = [run.id for run in user.session.project.runs]
    user.window.panel.choose(ids)
    user.wait()
    pane = user.window.together.chart
    editor = edit(user, pane)
    for name in ("show_title", "show_subtitle"):
        user.qtbot.mouseClick(editor.fields[name], Qt.MouseButton.LeftButton, pos=QPoint(7, 8))
    choose(user, editor.size_choice, "One")
    choose(user, editor.fields["palette"], "Grey")
    assert pane.chart_view.picture.millimetres[0] == pytest.approx(85)
    answer_file_dialogs(monkeypatch, user.folder / "fig1.pdf")
    user.press("Save…", editor)
    (page,) = PdfReader(user.folder / "fig1.pdf").pages
    text = page.extract_text()
    assert float(page.mediabox.width) == pytest.approx(85 * 72 / 25.4)
    assert all(words in text for words in ("North", "South", "Number of regions")) and "by scale" not in text
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}
    assert not {b"rg", b"RG"} & {operator for _, operator in page.get_contents().operations}

    studio.save_project(user.session.project, user.folder / "a.mstudio")
    project = studio.open_project(user.folder / "a.mstudio")
    (style,) = project.figures_of(owner_of(ids[::-1])).values()
    assert style == FigureStyle(show_title=False, show_subtitle=False, palette="greyscale", width=85)
    assert all(run.kept for run in project.runs) and not project.without(ids[0]).overlays


def test_edits_are_undone_reported_and_outlast_the_next_run(user, monkeypatch):
    page, stack = user.turn_to("aggregation", "Random zonations"), user.session.undo_stack
    page.indicator.set_value("cmi")
    pane, editor = page.chart, edit(user, page.chart)
    for part in ("Her <b>", "$title"):
        type_in(user, editor.fields["title"], part)
    choose(user, editor.fields["palette"], "Muted")
    assert (stack.count(), pane.chart_view.chart.title) == (2, "Her <b>$title")
    for step, title in ((stack.undo, "Her <b>$title"), (stack.undo, ""), (stack.redo, "Her <b>$title")):
        step()
        user.wait()
        assert editor.fields["title"].text() == pane.figure.style.title == title
    type_in(user, editor.fields["width"], "8")
    assert "at least 40" in editor.error.text and pane.figure.style.width is None
    type_in(user, editor.fields["width"], "0")
    answer_file_dialogs(monkeypatch, user.folder / "fig1.tif")
    user.press("Save…", editor)
    assert [file.name for file in user.folder.glob("fig1*")] == ["fig1.tif"]

    edited = user.session.run("sweep")
    assert "Her <b>$title" in [
        getattr(block, "title", "") for block in section_of(user.session.project, edited.id).blocks
    ]

    user.press("Done", editor)
    fill(page.form, seed="5")
    user.press("Run")
    assert pane.owner != edited.id and pane.figure.style == FigureStyle(width=80)
    assert user.session.project.run(edited.id).figures == edited.figures
    user.press("Reset", edit(user, pane))
    assert not user.session.run("sweep").figures and not pane.chart_view.picture.millimetres


def test_a_map_of_no_run_is_edited_for_its_data_set(user):
    page = user.turn_to("indicators", "Local, on the map")
    editor = edit(user, page.map)
    type_in(user, editor.fields["title"], "Gains")
    choose(user, editor.size_choice, "Two")
    assert page.map.chart_view.isVisible() and page.map.chart_view.chart.title == "Gains"
    user.qtbot.keyClick(editor, Qt.Key.Key_Escape)
    assert page.map.map_view.isVisible() and page.indicator.isVisible()
    assert list(user.session.project.data_set().figures) == ["local/net_rate"]
    user.session.show_data("data-1")
    user.wait()
    assert not page.map.figure.style.title


def test_only_a_run_that_repeats_another_takes_her_words():
    country, style = grid_country(), FigureStyle(title="Hers", y_max=3, font_size=8)
    project = studio.Project(country, results={"sweep": studio.sweep(country, SMALL)})
    project = project.with_figure("run-2", "scale/cmi", style)
    for settings, wanted in ((SMALL, style), (replace(SMALL, seed=1), FigureStyle(font_size=8))):
        later = project.with_run("sweep", studio.sweep(country, settings))
        assert later.with_figures_like("run-3", project.run("run-2")).figures_of("run-3") == {"scale/cmi": wanted}


@pytest.mark.parametrize("ending", ["docx", "html", "pdf"])
def test_edits_outlast_running_again_and_show_in_reports(tmp_path, ending):
    project = studio.Project(results={"acmi": studio.fit_acmi([5, 31, 326], [1.6, 2.7, 4.2], 2e7)})
    project = project.with_figure("run-1", "line", FigureStyle(title="Her <b>$title", source="Census & co"))
    studio.save_report(
        project.with_rerun("run-1", studio.run_again(project, "run-1")), path := tmp_path / f"a.{ending}"
    )
    assert "Her <b>$title" in text_of(path) and "Census & co" in text_of(path)


def test_an_edited_map_of_the_sample_is_work_to_lose(session):
    session.set_system(sample_country(20), DataSettings("sample"))
    assert not session.unsaved
    session.change("edit", session.project.with_figure(session.project.current, "zones", MapStyle(title="Mine")))
    assert session.unsaved
