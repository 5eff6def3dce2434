"""Starting and ending the application."""

import logging
import os
import sys
from collections.abc import Sequence

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from studio.version import __version__

from .appearance import icon
from .crashes import catch_unexpected_errors, start_log
from .preferences import APPLICATION, Preferences
from .startup import share_the_interpreter, start_up
from .window import Window


class Application(QApplication):
    files_opened = Signal(list)

    def event(self, event: QEvent) -> bool:
        # How macOS hands over a file that was double-clicked.
        if isinstance(event, QFileOpenEvent) and event.file() not in sys.argv:
            self.files_opened.emit([event.file()])
        return super().event(event)


def make_window() -> tuple[Application, Window]:
    start_log()
    share_the_interpreter()
    application = Application(sys.argv[:1])
    application.setApplicationName(APPLICATION)
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("migration-studio")
    application.setWindowIcon(icon("studio"))
    window = Window(Preferences())
    catch_unexpected_errors(window)
    application.files_opened.connect(window.open_files)
    window.appear()
    return application, window


def open_window(files: Sequence[str]) -> int:
    """Run the window until it is closed. On the sample, it starts with a sweep running."""
    application, window = make_window()
    start_up(window, files)
    status = application.exec()
    if window.session.tasks.threads_alive:
        # Compiling or reading can't be interrupted, and Python must not be torn down under them. Saves have ended.
        logging.shutdown()
        os._exit(status)
    return status
