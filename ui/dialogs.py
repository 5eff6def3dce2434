"""Choosing files, and saving to them on a worker thread."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from ui.session import Session
from ui.tasks import TaskSlot

# A kind of file, and its endings between spaces.
Kinds = Mapping[str, str]

TABLES_IN: Kinds = {"Tables": ".csv .tsv .txt .xlsx .xls .ods"}
TABLES_OUT: Kinds = {"CSV table": ".csv", "Excel workbook": ".xlsx"}
PICTURES: Kinds = {"PNG picture": ".png", "SVG drawing": ".svg", "PDF document": ".pdf"}


def choose_files(session: Session, parent: QWidget, title: str, kinds: Kinds, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setNameFilters([*_filters(kinds), "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _ask(session, dialog)


def choose_folder(session: Session, parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    return next(iter(_ask(session, dialog)), None)


def choose_new_file(session: Session, parent: QWidget, title: str, name: str, kinds: Kinds) -> Path | None:
    """`name` is a suggestion, and may be users' text. The path that comes back has one of the kinds' endings."""
    endings = dict(zip(_filters(kinds), (ending.split()[0] for ending in kinds.values()), strict=True))
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(endings))
    dialog.setDefaultSuffix(next(iter(endings.values())))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings.get(chosen, "")))
    dialog.selectFile(" ".join(re.sub(r"[^\w\-]+", " ", name).split())[:80] or "Untitled")
    ending = next(iter(endings.values()))
    for path in _ask(session, dialog):
        if path.suffix.lower() in " ".join(kinds.values()).split():
            return path
        return path.with_name(path.name + endings.get(dialog.selectedNameFilter(), ending))
    return None


def save_as(session: Session, parent: QWidget, name: str, kinds: Kinds, write: Callable[[Path], object]) -> None:
    """Ask for a file, call `write` with it on a worker thread, and say how that ended."""
    if path := choose_new_file(session, parent, "Save as", name, kinds):
        slot = TaskSlot(session.tasks, session)
        slot.start(lambda _: write(path), lambda _: session.say(f"Saved {path}"), text="Saving", essential=True)
        slot.busy_changed.connect(slot.deleteLater)


def _filters(kinds: Kinds) -> Sequence[str]:
    return [f"{kind} ({' '.join('*' + ending for ending in endings.split())})" for kind, endings in kinds.items()]


def _ask(session: Session, dialog: QFileDialog) -> list[Path]:
    paths = [Path(file) for file in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        session.preferences.set("folder", str(paths[0].parent))
    return paths
