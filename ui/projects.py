"""New, Open and Save, and the question that guards unsaved work."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from studio.problems import InputError
from studio.progress import Progress
from studio.project.project import Project

from .autosave import Autosave, Store, name_of, read_project, write_project
from .dialogs import ask, choose_files, choose_new_file
from .preferences import APPLICATION
from .session import Session
from .tasks import TaskSlot

PROJECTS = {f"{APPLICATION} project": ".mstudio"}


class Projects(QObject):
    """Files are read and written on a worker thread, one after another. A save is never cancelled."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self.autosave = Autosave(session, self)
        self._session, self._window = session, window
        self._slot = TaskSlot(session.tasks, self)
        self._written: float | None = None  # when the project's file was last written, as far as this window knows
        session.new_project_wanted.connect(self.new)

    def new(self, then: Callable[[], object] | None = None) -> None:
        def clear() -> None:
            self._session.open(Project())
            self._session.tab_wanted.emit("data")
            if then:
                then()

        self.when_saved(clear)

    def choose(self) -> None:
        for path in choose_files(self._session, self._window, "Open a project", PROJECTS):
            self.open(path)

    def open(self, path: str | Path) -> None:
        """If the file is refused, the present project stays."""
        session = self._session

        def opened(project: Project) -> None:
            session.preferences.remember_file(path)
            self._written = _written(path)
            session.open(project)
            session.say(f"Opened {path}")

        def refused(error: InputError) -> None:
            if not Path(path).exists():
                session.preferences.remember_file(path, keep=False)
            session.say(str(error), "error")

        self.when_saved(lambda: self._slot.start(lambda _: read_project(path), opened, refused, "Opening the project"))

    def save(self, then: Callable[[], object] | None = None) -> None:
        file = self._session.project.file
        if file is None:
            self.save_as(then)
        elif self._slot.busy:  # an earlier save may be changing the file just now
            self._slot.start(lambda _: None, lambda _: self.save(then), essential=True)
        elif _written(file) in (None, self._written):
            self._save_to(Path(file), then)
        else:
            answers = {"Save as…": partial(self.save_as, then), "Replace it": partial(self._save_to, Path(file), then)}
            self._ask(
                f"{Path(file).name} has been changed by another window or a command.",
                "Saving here would replace what that has added.",
                {**answers, "Cancel": None},
            )

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        project = self._session.project
        if not (project.data_sets or project.runs or self._session.unsaved):
            self._session.say("There is nothing to save yet: load some data first.", "info")
        elif path := choose_new_file(self._session, self._window, "Save the project", name_of(project), PROJECTS):
            self._save_to(path, then)

    def when_saved(self, then: Callable[[], object]) -> None:
        """Call `then` once no work can be lost: at once, after saving, or when the user has given the changes up."""
        if self._slot.busy:  # a save may yet fail, so the question waits for its end
            self._slot.start(lambda _: None, lambda _: self.when_saved(then))
        elif not self._session.unsaved:
            then()
        else:
            self._ask(
                f"Save the changes to “{name_of(self._session.project)}”?",
                "If you don't, they are lost.",
                {"Save": partial(self.save, then), "Don't save": then, "Cancel": None},
            )

    def offer_recovery(self) -> bool:
        """Offer the latest work of a window that never closed. Any older work is offered the next time."""
        if leftover := self.autosave.leftover():
            name = leftover.about().get("name", "Untitled")
            self._ask(
                f"Recover the unsaved work on “{name}”?",
                f"{APPLICATION} did not close as it should. It kept a copy on {leftover.time:%d %B %Y at %H:%M}.",
                {"Recover": partial(self._recover, leftover), "Discard": leftover.discard, "Later": leftover.release},
            )
        return leftover is not None

    def close(self) -> None:
        self.autosave.close()

    def _recover(self, leftover: Store) -> None:
        def read(_: Progress) -> Project:
            return replace(read_project(leftover.copy), file=leftover.about().get("file"))

        def recovered(project: Project) -> None:
            written = _written(project.file) if project.file else None
            self._written = written if written and written <= leftover.time.timestamp() else None
            self._session.open(project, saved=False)
            self.autosave.adopt(leftover)
            self._session.say("The work was recovered. Save the project to keep it.")

        self._slot.start(read, recovered, text="Recovering the project")

    def _save_to(self, path: Path, then: Callable[[], object] | None) -> None:
        session, project, version = self._session, self._session.project, self._session.version

        def saved(_: None) -> None:
            self._written = _written(path)
            session.mark_saved(version, str(path))
            session.preferences.remember_file(path)
            session.say(f"Saved {path}")
            if then:
                self.when_saved(then)  # a result may have come in meanwhile

        def failed(error: InputError) -> None:
            session.say(str(error), "warning")
            answers = {"Save as…": partial(self.save_as, then), "Cancel": None}
            self._ask("The project was not saved.", str(error), answers)

        self._slot.start(lambda _: write_project(project, path), saved, failed, "Saving the project", essential=True)

    def _ask(self, question: str, detail: str, answers: Mapping[str, Callable[[], object] | None]) -> None:
        if action := list(answers.values())[ask(self._window, question, detail, list(answers))]:
            action()


def _written(file: str | Path) -> float | None:
    with suppress(OSError):
        return Path(file).stat().st_mtime
    return None
