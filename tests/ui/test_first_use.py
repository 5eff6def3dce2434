"""What a new user meets: a small screen, the keyboard alone, data with gaps, and things done in the wrong order."""

import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QWidget

from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.project.project import Project
from tests.ui.using import answer_file_dialogs, press, settle
from ui.dialogs import PICTURES, choose_new_file, take_files
from ui.tasks import TaskSlot
from ui.window import Window


@pytest.fixture
def loaded(qtbot, window):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    window.open_files(["sample"])
    settle(qtbot, window)
    return window


def test_on_a_small_screen_the_first_window_is_maximised(qtbot, preferences):
    window = Window(preferences)
    qtbot.addWidget(window)
    window.appear()
    assert window.isMaximized() == (window.screen().availableSize().height() < 1000)


def test_tab_goes_in_the_order_of_reading(qtbot, loaded):
    loaded.show_tab("aggregation")
    settle(qtbot, loaded)
    loaded.tabs.setFocus()
    stops = []
    for _ in range(16):
        qtbot.keyClick(loaded.focusWidget(), Qt.Key.Key_Tab)
        stops.append(loaded.focusWidget().accessibleName() or loaded.focusWidget().text())
    assert stops[:3] == ["Make regions", "Scales", "Zonations at each scale"]
    assert stops[-5:] == ["Criterion", "Run", "Run the sweep", "▸ Messages (2)", "Show"]


def test_settings_wait_for_data_and_the_checklist_leads_on(qtbot, window):
    tab = window.show_tab("aggregation")
    assert not tab.current.run_button.isEnabled()
    tab.open("Designed regions")
    window.show_tab("data").open_sample()
    settle(qtbot, window)
    press(qtbot, window, "Next: sweep the scales")
    assert window.page is tab.open_sweep() and window.page.run_button.isEnabled()


def test_without_populations_no_page_opens_on_a_rate(qtbot, window):
    country, tab = sample_country(), window.show_tab("indicators")
    window.session.set_system(replace(country, population=np.full(len(country), np.nan)), None)
    assert tab.current.indicator.value == "mei"
    page = tab.open("Local, on the map")
    settle(qtbot, window)
    assert page.indicator.value == "net" and not page.table.view.frame.isna().all().any()
    window.session.set_system(country, None)
    assert page.indicator.value == "net_rate"


def test_data_is_renamed_without_its_files(qtbot, window):
    window.session.open(Project(system=sample_country(), data=DataSettings("gone.zip")))
    settle(qtbot, window)
    title = window.tab("data").files.title
    qtbot.keyClicks(title, "Utopia")
    qtbot.keyClick(title, Qt.Key.Key_Return)
    assert window.session.system.name == title.text() == "Utopia"


def test_undo_in_the_search_field_undoes_the_link(qtbot, loaded):
    editor, before = loaded.tab("data").pages.open("Neighbours and islands"), loaded.session.system
    settle(qtbot, loaded)
    editor.toggle_link(0, 200)
    editor.finder.setFocus()
    qtbot.keyClick(editor.finder, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert loaded.session.system is before


def test_a_copied_map_is_fit_for_a_document(qtbot, loaded):
    loaded.tab("data").files.map.copy()
    settle(qtbot, loaded)
    assert QApplication.clipboard().image().width() > 1000
    QApplication.clipboard().clear()


def test_the_messages_open_for_an_error_and_fold_after_it(window):
    window.session.say("It went wrong.", "error")
    assert window.messages.panel.isVisible()
    window.session.say("Saved")
    assert not window.messages.panel.isVisible()


def test_a_drop_never_moves_the_files_and_its_folder_is_remembered(session, tmp_path):
    data, action = QMimeData(), Qt.DropAction
    data.setUrls([QUrl.fromLocalFile(tmp_path / "flows.csv")])
    shift = Qt.KeyboardModifier.ShiftModifier
    event = QDropEvent(QPointF(), action.CopyAction | action.MoveAction, data, Qt.MouseButton.LeftButton, shift)
    assert take_files(session, event) == [str(tmp_path / "flows.csv")]
    assert event.dropAction() == action.CopyAction and session.preferences.folder == tmp_path


@pytest.mark.parametrize(("answer", "chosen"), [(0, "map 1.2.png"), (1, None)])
def test_a_file_is_not_replaced_unasked_when_its_ending_is_added(qtbot, session, tmp_path, monkeypatch, answer, chosen):
    (tmp_path / "map 1.2.png").touch()
    answer_file_dialogs(monkeypatch, tmp_path / "map 1.2")
    monkeypatch.setattr("ui.dialogs.ask", lambda *_: answer)
    qtbot.addWidget(parent := QWidget())
    assert choose_new_file(session, parent, "Save", "map", PICTURES) == (chosen and tmp_path / chosen)


def test_closing_lets_a_file_be_finished(session, tmp_path):
    def write(progress):
        time.sleep(0.2)
        progress.check()
        (tmp_path / "report.pdf").touch()

    TaskSlot(session.tasks, session).start(write, bool, text="Saving", saves=True)
    session.tasks.shut_down(0)
    assert (tmp_path / "report.pdf").exists()
