"""The log file, and what happens on an error that nobody expected."""

from __future__ import annotations

import logging
import os
import platform
import sys
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, qInstallMessageHandler, qVersion
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit

from studio.version import __version__

from .preferences import APPLICATION, data_folder
from .widgets.controls import button, column, label, row, spoken

if TYPE_CHECKING:
    from .window import Window


def log_file() -> Path:
    return Path(os.environ.get("MIGRATION_STUDIO_LOG") or data_folder() / "migration-studio.log")


def versions() -> str:
    return f"{APPLICATION} {__version__}, Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"


def start_log() -> None:
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    handlers[0].setLevel(logging.ERROR)
    with suppress(OSError):  # a home folder that can't be written is no reason not to start
        handlers.append(RotatingFileHandler(log_file(), maxBytes=1_000_000, backupCount=1, encoding="utf-8"))
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s", handlers=handlers)
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    logging.captureWarnings(True)
    logging.info(versions())


def catch_unexpected_errors(window: Window) -> None:
    def handle(kind: type[BaseException], error: BaseException, _: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        logging.error("Unexpected error", exc_info=error)
        if not any(dialog.isVisible() for dialog in window.findChildren(ErrorDialog)):
            ErrorDialog(window, error).show()

    sys.excepthook = handle
    qInstallMessageHandler(lambda _kind, _context, text: logging.warning("Qt: %s", text))


class ErrorDialog(QDialog):
    def __init__(self, window: Window, error: BaseException) -> None:
        super().__init__(window)
        self.setWindowTitle("Something went wrong")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        details = f"{type(error).__name__}: {error}\n\n{versions()}\n\n{''.join(traceback.format_exception(error))}"
        text = spoken(QPlainTextEdit(details, readOnly=True), "Details of the error")
        text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._details = details
        self.save_button = button("Save the project as…", window.projects.save_as, "primary")
        self.copy_button = button("Copy the details", self._copy)
        layout = column(
            label(f"{APPLICATION} met an error that it did not expect.", "heading"),
            label("Your data and results are still here, and you can go on. To be safe, save the project first."),
            text,
            row(self.save_button, self.copy_button, None, button("Go on", self.close)),
            spacing=10,
        )
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)
        self.resize(720, 400)
        self.save_button.setFocus()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self._details)
        self.copy_button.setText("Copied")
