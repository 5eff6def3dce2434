"""Choosing what goes in the report, seeing it, and saving it."""

from dataclasses import replace
from functools import partial, reduce
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QTabBar

from studio.problems import Note
from studio.progress import Progress
from studio.project.composing.pieces import Piece
from studio.project.project import Project
from studio.project.reporting import Made, default_title, report_of, save_with, ticked_in, topics_of
from studio.reports.document import Form
from studio.reports.web_page import preview
from studio.settings import Run

from ...dialogs import choose_new_file
from ...session import Session
from ...tasks import TaskSlot
from ...widgets.controls import button, column, label, labelled, row, spoken
from ...widgets.page import Page
from .composer import Composer
from .preview import TEXT_WIDTH, Preview
from .sections import SectionList

FORMATS = {
    "PDF": {"PDF document": ".pdf"},
    "Word": {"Word document": ".docx"},
    "Web": {"Web page": ".html .htm"},
    "Excel": {"Excel workbook": ".xlsx"},
}
FORMS: dict[Form, tuple[str, str]] = {
    "short": ("Short", "The main findings and figures: about a page for each section."),
    "full": ("Full", "Every finding, figure and table, with all the methods and settings."),
    "composed": ("My own", "The figures and tables that you pick, with your own words."),
}
MILLISECONDS_AFTER_TYPING = 400


class Tab(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session, run_text=None)
        self.form = spoken(QTabBar(), "Kind of report")
        self.form.setObjectName("pages")
        for name, _ in FORMS.values():
            self.form.addTab(name)
        self._purpose = label(role="muted")
        self.composer = Composer(session)
        self.title = QLineEdit()
        self.notes = QPlainTextEdit(tabChangesFocus=True, placeholderText="Your own words for the first page")
        self.notes.setFixedHeight(84)
        self.sections = SectionList(session)
        self.save_buttons = [
            button(text, partial(self.save, kinds), "" if place else "primary", f"Save as: {next(iter(kinds))}")
            for place, (text, kinds) in enumerate(FORMATS.items())
        ]
        for save_button in self.save_buttons:
            save_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click would hand the focus on, once it is disabled
        self.preview = Preview()
        self._drawing = TaskSlot(session.tasks, self)
        self._sections: Made = {}
        self._version = session.version
        self._pause = QTimer(self, singleShot=True, interval=MILLISECONDS_AFTER_TYPING)
        self._of_sections = (
            labelled("Notes", self.notes, "Each line becomes a paragraph."),
            labelled("Sections", self.sections, "Ticking a run also keeps it."),
        )
        self.add_settings(column(self.form, self._purpose, spacing=4), labelled("Title", self.title))
        self.add_settings(*self._of_sections, self.composer)
        self._settings.setStretchFactor(self.composer, 100)
        saving = column(label("Save as", "muted"), row(*self.save_buttons, spacing=4), spacing=4)
        saving.setContentsMargins(0, 0, 6, 0)
        self.add_below_settings(saving)
        self.form.currentChanged.connect(self._choose_form)
        self.composer.selected.connect(self.preview.go_to)
        self.set_panes([self.preview])
        for signal in (self.title.textChanged, self.notes.textChanged):
            signal.connect(self._edit)
        self._pause.timeout.connect(self.invalidate)
        self.slot.busy_changed.connect(self._enable_saving)
        self._drawing.busy_changed.connect(self._explain_wait)
        session.opened.connect(self.preview.clear)
        session.opened.connect(self._forget_sections)
        session.changed.connect(self._follow_work)

    def restore(self) -> None:
        report = self.session.project.report
        self._purpose.setText(FORMS[report.on_view][1])
        self._purpose.setVisible(not (report.on_view == "composed" and report.pieces))
        for widget in self._of_sections:
            widget.setVisible(report.on_view != "composed")
        self.composer.setVisible(report.on_view == "composed")
        self.composer.follow()
        with QSignalBlocker(self.title), QSignalBlocker(self.notes), QSignalBlocker(self.form):
            self.form.setCurrentIndex(list(FORMS).index(report.on_view))
            if self.title.text() != report.title:
                self.title.setText(report.title)
            if self.notes.toPlainText() != report.notes:
                self.notes.setPlainText(report.notes)

    def refresh(self) -> None:
        project = self.session.project
        topics = topics_of(project)
        self.title.setPlaceholderText(default_title(project, project.report.on_view))
        self.sections.follow()
        self._enable_saving()
        self._drawing.abandon()
        if not topics and not project.report.pieces:
            self.ask_for_data()
        elif project.report.on_view == "composed" and not project.report.pieces:
            text = "Press “Add to report” above any chart, map or table. Then order them here, and write between them."
            start = {"Start with a heading": partial(self.composer.add, Piece("heading"))}
            self.show_placeholder("A report of your own", text, start)
        elif not self._has_sections():
            self.show_placeholder("No sections are ticked", "Tick those that the report is to have.")
        else:
            self._draw()

    def repeat(self) -> Run | None:
        project = self.session.project
        flag = () if project.report.on_view == "full" else (f"--{project.report.on_view}",)
        words = (project.file or "PROJECT.mstudio", *flag, "-o", "report.pdf")
        return Run("report", further=words, on_data=False) if self._has_sections() else None

    def save(self, kinds: dict[str, str]) -> None:
        session, sections = self.session, dict(self._sections)
        project, form = session.project, session.project.report.on_view
        name = self.title.text() or default_title(project, form)
        if path := choose_new_file(session, self, "Save the report", name, kinds):

            def say(warnings: list[Note]) -> None:
                session.say(f"Saved {path}")
                self.error.say("\n\n".join(note.text for note in warnings[:2]), "warning")

            self.error.hide()
            if form != "composed":
                self._keep_reported()
            self.slot.start(
                lambda progress: save_with(project, path, progress, form, sections),
                say,
                self.show_error,
                "Saving the report",
                saves=True,
            )

    def _keep_reported(self) -> None:
        """A run that is in a report which has been sent on must not make way for the next."""
        project = self.session.project
        if passing := [run.id for run in project.runs if not run.kept and project.is_reported(run.id)]:
            self.session.change("keep the runs of the report", reduce(Project.keeping, passing, project))

    def _draw(self) -> None:
        project, sections = self.session.project, self._sections
        ratio = self.devicePixelRatioF()

        def work(progress: Progress) -> str:
            return preview(report_of(project, progress, sections, project.report.on_view), progress, TEXT_WIDTH, ratio)

        def show(html: str) -> None:
            self.preview.show_page(html)
            self.show_results()
            if self.composer.text.hasFocus():
                self.preview.go_to(self.composer.words)

        self._drawing.start(work, show, self.show_error, "Making the preview")

    def _explain_wait(self, drawing: bool) -> None:
        if not self.preview.document().isEmpty() or not self._has_sections():
            return
        if drawing:
            self.show_placeholder("Making the preview…", "You can save the report meanwhile.")
        else:
            self.show_placeholder("No preview", "It was stopped.", {"Make the preview": self.invalidate})

    def _edit(self, *_: Any) -> None:
        self.session.set_report(
            replace(self.session.project.report, title=self.title.text(), notes=self.notes.toPlainText())
        )

    def _choose_form(self, place: int) -> None:
        project, form = self.session.project, list(FORMS)[place]
        self.preview.clear()
        self.error.hide()
        self.session.change("choice of report", replace(project, report=replace(project.report, on_view=form)), "form")
        self.invalidate()

    def _follow_work(self) -> None:
        """Any change may show in the report, and Undo may take back what was typed."""
        if self.session.version is not self._version:
            self._version = self.session.version
            self.restore()
            self.sections.follow()
            self._enable_saving()
            self._pause.start()

    def _has_sections(self) -> bool:
        project = self.session.project
        return bool(project.report.pieces if project.report.on_view == "composed" else ticked_in(project))

    def _enable_saving(self) -> None:
        for save_button in self.save_buttons:
            save_button.setEnabled(self._has_sections() and not self.slot.busy)

    def _forget_sections(self) -> None:
        """Into a new dict, since a preview that is being abandoned may still add to the old one."""
        self._sections = {}
