"""Choosing what goes in the report, seeing it, and saving it."""

from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit

from studio.progress import Progress
from studio.project.project import ReportSettings
from studio.project.reporting import DRAWS_ON, TOPICS, default_title, report_of, ticked_in, topics_of
from studio.reports.blocks import Section
from studio.reports.web_page import preview
from studio.reports.writing import write_report
from studio.settings import Run
from ui.dialogs import choose_new_file
from ui.session import Session
from ui.tabs.report.preview import TEXT_WIDTH, Preview
from ui.tasks import TaskSlot
from ui.widgets.controls import button, column, label, labelled
from ui.widgets.page import Page

FORMATS = {
    "Save as PDF…": {"PDF document": ".pdf"},
    "Save as web page…": {"Web page": ".html .htm"},
    "Save as workbook…": {"Excel workbook": ".xlsx"},
}
MILLISECONDS_AFTER_TYPING = 400


class Tab(Page):
    watches = (*TOPICS, *DRAWS_ON.values())

    def __init__(self, session: Session) -> None:
        super().__init__(session, run_text=None)
        self.title = QLineEdit()
        self.notes = QPlainTextEdit(tabChangesFocus=True, placeholderText="Your own words for the first page")
        self.notes.setFixedHeight(84)
        self.ticks = {key: QCheckBox(name) for key, name in TOPICS.items()}
        self.save_buttons = [
            button(text, partial(self.save, kinds), "" if place else "primary")
            for place, (text, kinds) in enumerate(FORMATS.items())
        ]
        self.preview = Preview()
        self._drawing = TaskSlot(session.tasks, self)
        self._sections: dict[str, Section] = {}
        self._pause = QTimer(self, singleShot=True, interval=MILLISECONDS_AFTER_TYPING)
        self.add_settings(
            labelled("Title", self.title),
            labelled("Notes", self.notes, "Each line becomes a paragraph."),
            column(label("Sections", "muted"), *self.ticks.values(), spacing=3),
            column(*self.save_buttons),
        )
        self.set_panes([self.preview])
        for signal in (self.title.textChanged, self.notes.textChanged, *(tick.toggled for tick in self.ticks.values())):
            signal.connect(self._edit)
        self._pause.timeout.connect(self.invalidate)
        self.slot.busy_changed.connect(self._enable_saving)
        self._drawing.busy_changed.connect(self._explain_wait)
        session.opened.connect(self.preview.clear)
        session.system_changed.connect(self._forget_sections)
        session.result_changed.connect(self._forget_sections)

    def restore(self) -> None:
        report = self.session.project.report
        editors = (self.title, self.notes, *self.ticks.values())
        for editor in editors:
            editor.blockSignals(True)
        self.title.setText(report.title)
        self.notes.setPlainText(report.notes)
        for key, tick in self.ticks.items():
            tick.setChecked(key not in report.left_out)
        for editor in editors:
            editor.blockSignals(False)

    def refresh(self) -> None:
        project = self.session.project
        topics = topics_of(project)
        self.title.setPlaceholderText(default_title(project))
        for key, tick in self.ticks.items():
            stale = key in project.results and project.is_out_of_date(project.results[key])
            tick.setText(TOPICS[key] + " (out of date)" * stale)
            tick.setEnabled(key in topics)
            tick.setVisible(key in topics)
        self._enable_saving()
        self._drawing.abandon()
        if not topics:
            self.ask_for_data()
        elif not self._has_sections():
            self.show_placeholder("No sections are ticked", "Tick those that the report is to have.")
        else:
            self._draw()

    def repeat(self) -> Run | None:
        words = (self.session.project.file or "PROJECT.mstudio", "-o", "report.pdf")
        return Run("report", further=words, on_data=False) if self._has_sections() else None

    def save(self, kinds: dict[str, str]) -> None:
        session, sections = self.session, dict(self._sections)
        project = session.project
        if path := choose_new_file(
            session, self, "Save the report", self.title.text() or default_title(project), kinds
        ):
            self.error.hide()
            self.slot.start(
                lambda progress: write_report(report_of(project, progress, sections), path, progress),
                lambda _: session.say(f"Saved {path}"),
                self.show_error,
                "Saving the report",
                saves=True,
            )

    def _draw(self) -> None:
        project, sections = self.session.project, self._sections
        dpi = round(TEXT_WIDTH / 6.8 * self.devicePixelRatioF())

        def work(progress: Progress) -> str:
            return preview(report_of(project, progress, sections), progress, TEXT_WIDTH, dpi)

        def show(html: str) -> None:
            self.preview.show_page(html)
            self.show_results()

        self._drawing.start(work, show, self.show_error, "Making the preview")

    def _explain_wait(self, drawing: bool) -> None:
        if not self.preview.document().isEmpty() or not self._has_sections():
            return
        if drawing:
            self.show_placeholder("Making the preview…", "You can save the report meanwhile.")
        else:
            self.show_placeholder("No preview", "It was stopped.", {"Make the preview": self.invalidate})

    def _edit(self, *_: Any) -> None:
        left_out = tuple(key for key, tick in self.ticks.items() if not tick.isChecked())
        self.session.set_report(ReportSettings(self.title.text(), self.notes.toPlainText(), left_out))
        self._enable_saving()
        self._pause.start()

    def _has_sections(self) -> bool:
        return bool(ticked_in(self.session.project))

    def _enable_saving(self) -> None:
        for save_button in self.save_buttons:
            save_button.setEnabled(self._has_sections() and not self.slot.busy)

    def _forget_sections(self, changed: str = "") -> None:
        """Into a new dict, since a preview that is being abandoned may still add to the old one."""
        made = dict(self._sections) if changed else {}
        self._sections = {key: section for key, section in made.items() if changed not in (key, DRAWS_ON.get(key))}
