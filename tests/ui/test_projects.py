import os
import shutil
import threading
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QWidget

from studio.data.settings import DataSettings
from studio.project import storage
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.project.storage import open_project, save_project
from tests.made import grid_country
from tests.ui.using import answer_file_dialogs, settle
from ui import autosave
from ui.preferences import data_folder
from ui.projects import Projects
from ui.session import Session


@pytest.fixture
def projects(qtbot, session, answers, monkeypatch):
    monkeypatch.setattr(autosave, "SECONDS_UNTIL_KEPT", 0)
    session.preferences.set("autosave", False)
    yield from projects_of(qtbot, session)


@pytest.fixture
def other(qtbot, preferences, answers):
    """The projects of a second window."""
    yield from projects_of(qtbot, Session(preferences))


def projects_of(qtbot, session):
    parent = QWidget()
    qtbot.addWidget(parent)
    projects = Projects(session, parent)
    projects.session, projects.said = session, []
    session.said.connect(lambda text, _: projects.said.append(text))
    yield projects
    session.tasks.shut_down(60)


def work(session, title="Work"):
    session.set_system(replace(grid_country(), name="<b>Łódź"), None)
    session.set_report(ReportSettings(title))


def copies():
    return list(data_folder().glob("autosave/*/project.mstudio"))


def test_save_asks_for_a_name_once_and_open_brings_it_back(qtbot, projects, session, tmp_path, monkeypatch):
    file = tmp_path / "work.mstudio"
    work(session)
    answer_file_dialogs(monkeypatch, tmp_path / "work")
    projects.save()
    settle(qtbot, projects)
    answer_file_dialogs(monkeypatch)
    work(session, "More")
    projects.save()
    projects.new()  # waits for the save, and then has nothing to ask
    settle(qtbot, projects)
    assert session.system is None
    answer_file_dialogs(monkeypatch, file)
    projects.choose()
    settle(qtbot, projects)
    assert (session.project.report.title, session.project.file, session.unsaved) == ("More", str(file), False)
    assert session.preferences.recent_files == [str(file)]


def test_an_empty_project_is_not_saved(projects):
    projects.save()
    assert "nothing to save" in projects.said[0]


@pytest.mark.parametrize(("answer", "goes_on", "saved"), [("Save", 1, 1), ("Don't save", 1, 0), ("Cancel", 0, 0)])
def test_unsaved_work_is_asked_about(qtbot, projects, session, answers, tmp_path, monkeypatch, answer, goes_on, saved):
    work(session)
    answers.append(answer)
    answer_file_dialogs(monkeypatch, tmp_path / "work.mstudio")
    projects.new()
    settle(qtbot, projects)
    assert "Save the changes to “<b>Łódź (simulated)”?" in answers[0]
    assert (session.system is None, (tmp_path / "work.mstudio").exists()) == (goes_on, saved)


def test_a_failed_save_keeps_the_work(qtbot, projects, session, answers, tmp_path, monkeypatch):
    work(session)
    answers += ["Save", "Cancel"]
    answer_file_dialogs(monkeypatch, tmp_path / "gone" / "work.mstudio")
    projects.new()
    settle(qtbot, projects)
    assert "not saved" in answers[1]
    assert "folder does not exist" in answers[1]
    assert (session.unsaved, session.project.file) == (True, None)


def test_a_refused_file_leaves_the_project_and_a_missing_one_is_forgotten(qtbot, projects, session, tmp_path):
    session.open(Project(grid_country()))
    (tmp_path / "cut.mstudio").write_bytes(b"PK")
    for name in ("cut.mstudio", "gone.mstudio"):
        session.preferences.remember_file(tmp_path / name)
        projects.open(tmp_path / name)
        settle(qtbot, projects)
    assert "damaged" in projects.said[0]
    assert session.preferences.recent_files == [str(tmp_path / "cut.mstudio")]
    assert len(session.system) == 30


def test_closing_in_mid_save_waits_for_the_file(qtbot, window, answers, tmp_path, monkeypatch):
    may_write = threading.Event()
    monkeypatch.setattr(storage, "save_project", lambda *what: may_write.wait(60) and save_project(*what))
    window.session.set_report(ReportSettings("Work"))
    answer_file_dialogs(monkeypatch, tmp_path / "work.mstudio")
    window.projects.save()
    window.close()
    assert window.isVisible()
    may_write.set()
    qtbot.waitUntil(window.isHidden, timeout=60_000)
    assert open_project(tmp_path / "work.mstudio").report.title == "Work"


def test_unsaved_work_has_a_copy_until_it_is_saved_or_given_up(qtbot, projects, session, tmp_path, monkeypatch):
    work(session)
    qtbot.wait(20)
    assert not copies()
    session.preferences.set("autosave", True)
    answer_file_dialogs(monkeypatch, tmp_path / "work.mstudio")
    for title, ending in (("First", projects.save), ("Second", projects.close)):
        work(session, title)
        qtbot.waitUntil(lambda: bool(copies()))
        settle(qtbot, projects)
        assert open_project(*copies()).report.title == title
        ending()
        settle(qtbot, projects)
        assert not list(data_folder().glob("autosave/*"))


@pytest.mark.parametrize(("answer", "title", "kept"), [("Recover", "Work", 1), ("Discard", "", 0), ("Later", "", 1)])
def test_work_is_offered_after_a_crash_only(qtbot, projects, session, other, answers, answer, title, kept):
    session.open(Project(file="/somewhere/Belgium.mstudio"))
    work(session)
    projects.autosave.keep()
    settle(qtbot, projects)
    other.offer_recovery()  # asks nothing, as the first window is still open
    (copy,) = copies()
    shutil.copytree(copy.parent, copy.parent.with_name("crashed"))
    projects.close()
    answers.append(answer)
    other.offer_recovery()
    settle(qtbot, other)
    assert "Recover the unsaved work on “Belgium”?" in answers[0]
    assert (other.session.project.report.title, len(copies())) == (title, kept)
    if title:
        assert (other.session.unsaved, other.session.project.file) == (True, "/somewhere/Belgium.mstudio")
        other.close()
        assert not copies()


def test_an_autosave_that_fails_says_so_once(qtbot, projects, session):
    (data_folder() / "autosave").touch()
    work(session)
    projects.autosave.keep()
    projects.autosave.keep()
    projects.offer_recovery()
    assert [text[:15] for text in projects.said] == ["Autosave failed"]


@pytest.mark.parametrize(("answer", "title"), [("Replace it", "Mine"), ("Cancel", "Theirs")])
def test_a_file_that_another_has_changed_is_not_replaced_unasked(
    qtbot, projects, session, answers, tmp_path, answer, title
):
    save_project(Project(grid_country()), file := tmp_path / "work.mstudio")
    projects.open(file)
    settle(qtbot, projects)
    for mine in ("First", "Second"):  # its own saves are no reason to ask
        work(session, mine)
        projects.save()
    settle(qtbot, projects)
    assert open_project(file).report.title == "Second"
    save_project(Project(report=ReportSettings("Theirs")), file)
    os.utime(file, (0, 0))
    work(session, "Mine")
    answers.append(answer)
    projects.save()
    settle(qtbot, projects)
    assert "has been changed" in answers[0] and open_project(file).report.title == title


def test_her_own_data_is_work_to_ask_about_but_the_sample_is_not(session):
    session.set_system(grid_country(), DataSettings("sample"))
    assert not session.unsaved
    session.set_system(grid_country(), DataSettings("grid.zip"))
    assert session.unsaved
