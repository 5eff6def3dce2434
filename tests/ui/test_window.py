import sys

import pytest
from PySide6.QtCore import QEvent, QObject, Qt, qInstallMessageHandler
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from studio.indicators.catalogue import LOCAL, SWEPT
from tests.ui.using import press, settle
from ui.crashes import ErrorDialog, catch_unexpected_errors
from ui.help import HelpWindow, show_help
from ui.settings_dialog import SettingsDialog
from ui.startup import start_up
from ui.tabs import TABS
from ui.widgets.pages import Pages
from ui.window import Window


def every_page(qtbot, window):
    for name in TABS:
        tab = window.show_tab(name)
        for position in range(tab.bar.count() if isinstance(tab, Pages) else 1):
            if position:
                tab.bar.setCurrentIndex(position)
            settle(qtbot, window)
            yield tab


def test_started_on_the_sample_it_sweeps(qtbot, preferences):
    window = Window(preferences)
    window.show()
    start_up(window, ["sample"])
    qtbot.waitUntil(lambda: window.session.result("sweep") is not None, timeout=180_000)
    assert window.current_name == "aggregation" and "simulated" in window.windowTitle()
    window.session.tasks.shut_down(60)
    window.hide()
    window.deleteLater()


def test_the_launchers_sample_does_not_hide_lost_work(qtbot, window, monkeypatch):
    monkeypatch.setattr(window.projects, "offer_recovery", lambda: True)
    window.start(["sample"])
    settle(qtbot, window)
    assert window.session.system is None


@pytest.mark.parametrize("files", [[], ["sample"]])
def test_every_page_fits_a_small_screen_names_its_controls_and_bears_run(qtbot, window, files):
    if files:
        window.open_files(files)
    for tab in every_page(qtbot, window):
        assert window.minimumSizeHint().width() <= 1280 and window.minimumSizeHint().height() <= 680
        for widget in tab.findChildren(QWidget):
            if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
                assert widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text()), widget
        if window.page and not files:
            window.page.submit()
    assert not window.session.project.results


def test_no_stray_window_flashes_up_as_pages_are_built(qtbot, window):
    shown = []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and isinstance(watched, QWidget) and watched.isWindow():
                shown.append(type(watched))
            return False

    QApplication.instance().installEventFilter(watcher := Watcher())
    list(every_page(qtbot, window))
    QApplication.instance().removeEventFilter(watcher)
    assert not shown


def test_there_is_help_for_every_tab_and_every_indicator(window):
    for name, title in TABS.items():
        show_help(window, name)
        assert window.findChild(HelpWindow).text.toPlainText().startswith(title)
    show_help(window, "glossary")
    glossary = window.findChild(HelpWindow).text.toPlainText()
    assert all(each.formula in glossary for each in (*SWEPT.values(), *LOCAL.values()))
    show_help(window, "about")
    assert "How to cite" in window.findChild(HelpWindow).text.toPlainText()


def test_settings_are_checked_and_remembered(window):
    dialog = SettingsDialog(window.session, window)
    dialog.show()
    dialog.workers.editors["workers"].setText("0")
    dialog.accept()
    assert "at least 1" in dialog.workers.error.text and dialog.isVisible()
    dialog.workers.editors["workers"].setText("3")
    dialog.theme.set_value("dark")
    dialog.accept()
    assert window.session.workers().workers == 3 and window.session.theme.dark


def test_a_message_shows_its_zones(qtbot, window):
    window.show_tab("indicators")
    window.open_files(["sample"])
    settle(qtbot, window)
    press(qtbot, window.messages, "Show")
    assert window.current_name == "data"


def test_an_unexpected_error_offers_to_save_and_to_copy(qtbot, window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    catch_unexpected_errors(window)
    qInstallMessageHandler(None)
    for _ in range(2):
        sys.excepthook(KeyError, KeyError("lost key"), None)
    (dialog,) = window.findChildren(ErrorDialog)
    press(qtbot, dialog, "Copy the details")
    assert "lost key" in QApplication.clipboard().text() and dialog.save_button.isEnabled() and window.isVisible()


def test_the_window_remembers_its_size(qtbot, window, preferences):
    window.resize(780, 640)
    size = window.size()
    assert window.close()
    again = Window(preferences)
    assert again.height() == size.height()
    again.deleteLater()
