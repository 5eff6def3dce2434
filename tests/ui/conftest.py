from pathlib import Path

import matplotlib
import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QMessageBox

from tests.ui.using import settle
from ui.preferences import Preferences
from ui.session import Session
from ui.startup import share_the_interpreter
from ui.window import Window


@pytest.fixture(scope="session", autouse=True)
def letters(qapp):
    """With no screen, Qt finds no fonts on Windows, and would measure every letter as a wide box."""
    if not QFontDatabase.families():
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            QFontDatabase.addApplicationFont(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
        qapp.setFont(QFont("DejaVu Sans", 9))


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """Answers to press, in turn; each is replaced by the question that it answered. Any other question fails."""
    answers, asked = [], []

    def press(box):
        asked.append(box.text())
        if len(asked) <= len(answers):
            (button,) = (button for button in box.buttons() if button.text() == answers[len(asked) - 1])
            answers[len(asked) - 1] = box.text()
            button.click()

    monkeypatch.setattr(QMessageBox, "exec", press)
    yield answers
    assert asked == answers


@pytest.fixture
def preferences(tmp_path, monkeypatch):
    """Settings, log and autosaves in the test's own folder."""
    folder = tmp_path / "user"
    folder.mkdir()
    monkeypatch.setattr("ui.preferences.user_data_path", lambda *_, **__: folder)
    share_the_interpreter()
    return Preferences(folder / "settings.ini")


@pytest.fixture
def session(qtbot, preferences):
    """A session without the window, for one widget or tab."""
    session = Session(preferences)
    yield session
    _end(session, session)


@pytest.fixture
def window(qtbot, preferences):
    window = Window(preferences)
    window.resize(1366, 730)
    window.show()
    window.start()
    settle(qtbot, window)
    yield window
    window.hide()
    _end(window.session, window)


def _end(session, owner):
    session.tasks.shut_down(60)
    assert not session.tasks.threads_alive, "a thread was left running"
    owner.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
