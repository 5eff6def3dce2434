"""A copy of unsaved work, which outlives a crash.

Each window has a folder of its own, and holds a lock on it. A folder whose lock can be taken has no window any more.
"""

import json
import logging
import secrets
import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from studio.files import FilePath, replacing
from studio.problems import InputError
from studio.project.project import Project

from .preferences import data_folder
from .session import Session
from .tasks import TaskSlot

SECONDS_UNTIL_KEPT = 20


def read_project(path: FilePath) -> Project:
    from studio.project.storage import open_project  # loads pandas, which the window does not wait for

    project = open_project(path)
    for run in project.runs:
        project.out_of_date(run.id)  # the fingerprints are kept, and are not for the window's thread to work out
    return project


def write_project(project: Project, path: FilePath) -> None:
    from studio.project.storage import save_project

    save_project(project, path)


def name_of(project: Project) -> str:
    if project.file:
        return Path(project.file).stem
    names = [data_set.name for data_set in project.data_sets]
    return f"{names[0]} and {len(names) - 1} more" if len(names) > 2 else " and ".join(names) or "Untitled"


class Store:
    """One window's folder: the `copy` of its project, and a note of what that was called and where it belongs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copy, self._about = folder / "project.mstudio", folder / "about.json"
        self._lock = QLockFile(f"{folder}.lock")
        self._lock.setStaleLockTime(0)  # stale once its process has gone, however old it is

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, project: Project) -> None:
        write_project(project, self.copy)
        with replacing(self._about) as draft:
            draft.write_text(json.dumps({"name": name_of(project), "file": project.file}), encoding="utf-8")

    def about(self) -> dict[str, str]:
        with suppress(OSError, ValueError):
            return json.loads(self._about.read_text(encoding="utf-8"))
        return {}

    @property
    def time(self) -> datetime:
        return datetime.fromtimestamp(self.copy.stat().st_mtime)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.release()


class Autosave(QObject):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._store: Store | None = None
        self._warned = False
        self._slot = TaskSlot(session.tasks, self)
        self._timer = QTimer(self, singleShot=True, interval=1000 * SECONDS_UNTIL_KEPT)
        self._timer.timeout.connect(self.keep)
        session.changed.connect(self._follow)

    def keep(self) -> None:
        """Write the copy now."""
        self._timer.stop()
        project = self._session.project
        try:
            store = self._own_store()
        except OSError as error:
            self._warn(error)
            return
        self._slot.start(lambda _: store.write(project), lambda _: None, self._warn)

    def leftover(self) -> Store | None:
        """The latest copy that no window owns, claimed for this one."""
        found = []
        with suppress(OSError):
            for store in [Store(folder) for folder in _home().iterdir() if folder.is_dir()]:
                if store.claim() and store.copy.exists():
                    found.append(store)
                elif store.claim():
                    store.discard()
        found.sort(key=lambda store: store.time)
        for store in found[:-1]:
            store.release()
        return found[-1] if found else None

    def adopt(self, leftover: Store) -> None:
        """Make recovered work's copy this window's own, so that there is no moment without one."""
        self.close()
        self._store = leftover

    def close(self) -> None:
        self._timer.stop()
        if self._store:
            self._store.discard()
            self._store = None

    def _follow(self) -> None:
        if self._session.unsaved:
            if not self._timer.isActive() and self._session.preferences.get("autosave", True):
                self._timer.start()
            return
        self._timer.stop()
        if store := self._store:  # through the slot, so that a copy that is being written goes too
            self._store = None
            self._slot.start(lambda _: store.discard(), lambda _: None, essential=True)

    def _own_store(self) -> Store:
        if self._store is None:
            store = Store(_home() / secrets.token_hex(8))
            store.claim()  # before the folder is there, or another window would clear it away
            store.folder.mkdir()
            self._store = store
        return self._store

    def _warn(self, error: InputError | OSError) -> None:
        logging.warning("Autosave failed: %s", error)
        if not self._warned:
            self._warned = True
            self._session.say(f"Autosave failed, so save your work often. {error}", "warning")


def _home() -> Path:
    home = data_folder() / "autosave"
    home.mkdir(exist_ok=True)
    return home
