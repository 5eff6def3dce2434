"""What the panel does to the entries that are selected, and the questions that guard kept work."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from studio.problems import counted
from studio.project.kept_run import REGIONS
from studio.project.project import Project

from ..dialogs import ask
from ..session import Session
from ..tasks import TaskSlot

if TYPE_CHECKING:
    from studio.project.again import Outcome

_UNDO = "Edit ▸ Undo brings {} back while the project is open."


def outdated(project: Project) -> list[str]:
    return [run.id for run in project.runs if project.out_of_date(run.id)]


class Changes(QObject):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._parent = session, parent
        self.again = TaskSlot(session.tasks, self)
        session.opened.connect(self.again.abandon)

    def keep(self, ids: Sequence[str]) -> None:
        self._session.change(f"keep {self._named(ids)}", reduce(Project.keeping, ids, self._session.project))

    def duplicate(self, id: str) -> str:
        """Gives the id of the copy."""
        project = self._session.project.duplicated(id)
        self._session.change(f"duplicate {self._named([id])}", project)
        return project.data_set().id if project.is_data_set(id) else project.runs[-1].id

    def annotate(self, id: str, note: str) -> None:
        self._session.change(f"note on {self._named([id])}", self._session.project.annotated(id, note), ("note", id))

    def delete(self, ids: Sequence[str]) -> None:
        """Asks, unless these are only runs that the next Run would have replaced anyway."""
        project, named = self._session.project, self._named(ids)
        if any(project.is_data_set(id) or project.run(id).kept for id in ids):
            along = [run for run in project.runs if run.data in ids and run.id not in ids]
            regions = sum(run.analysis == REGIONS for run in along)
            parts = [counted(len(along) - regions, "run")] if len(along) > regions else []
            parts += [f"{counted(regions, 'set')} of regions"] if regions else []
            detail = f"That also deletes {' and '.join(parts)}. " if parts else ""
            gone = {*ids, *(run.id for run in along)}
            if placed := sum(not piece.copy and not gone.isdisjoint(piece.ids) for piece in project.report.pieces):
                detail += f"Your own report would lose {counted(placed, 'piece')}. "
            detail += _UNDO.format("it" if len(ids) == 1 and not parts else "them")
            if ask(self._parent, f"Delete {named}?", detail, ("Delete", "Cancel")):
                return
        project = self._session.project  # a run may have ended during the question
        for id in ids:
            project = project.without(id) if id in project else project
        self._session.change(f"delete {named}", project)
        self._session.say(f"Deleted {named}.")

    def run_again(self, ids: Sequence[str]) -> None:
        """Each keeps its name and its settings, and gets the result that its data now gives."""
        from studio.project.again import all_again  # loads pandas, which the window does not wait for

        session, named = self._session, self._named(ids)
        if any(session.project.run(id).kept for id in ids):
            detail = f"The results that were kept are replaced. {_UNDO.format('them')}"
            if ask(self._parent, f"Run {named} again, on the data as it is now?", detail, ("Run again", "Cancel")):
                return
        work = partial(
            all_again, session.project, workers=session.workers(), ids=[id for id in ids if id in session.project]
        )
        self.again.start(work, partial(self._take, named), text="Running again")

    def _take(self, named: str, outcome: Outcome) -> None:
        session = self._session
        if (project := outcome.applied_to(session.project)) is not session.project:
            session.change(f"run {named} again", project)
            session.say(f"Made {counted(len(outcome.results), 'run')} again.")
        for id, problem in outcome.problems.items():
            session.say(f"“{outcome.replaces[id].label}” could not be run again. {problem}", "error")

    def _named(self, ids: Sequence[str]) -> str:
        project = self._session.project
        if len(ids) > 1:
            return counted(len(ids), "item" if any(project.is_data_set(id) for id in ids) else "run")
        return f"“{project.data_set(ids[0]).name if project.is_data_set(ids[0]) else project.run(ids[0]).label}”"
