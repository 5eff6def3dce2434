"""Choosing and dropping files, and saving to them on a worker thread."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtCore import Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox, QWidget

from studio.data.input_files import TABLE_ENDINGS, is_input
from studio.files import check_writable
from studio.project.input_files import sources_of

from .preferences import APPLICATION
from .session import Session
from .tasks import TaskSlot

# A kind of file, and its endings between spaces.
Kinds = Mapping[str, str]

TABLES_IN: Kinds = {"Tables": " ".join(TABLE_ENDINGS)}
TABLES_OUT: Kinds = {"CSV table": ".csv", "Excel workbook": ".xlsx"}
PLACES_OUT: Kinds = {**TABLES_OUT, "GeoPackage, with the boundaries": ".gpkg"}
PICTURES: Kinds = {
    "PNG picture": ".png",
    "SVG drawing": ".svg",
    "PDF document": ".pdf",
    "TIFF": ".tif .tiff",
    "EPS drawing": ".eps",
}

# What was chosen or dropped is an input even before a result, and so the project, holds it.
_GIVEN: WeakKeyDictionary[Session, set[str]] = WeakKeyDictionary()


def choose_files(session: Session, parent: QWidget, title: str, kinds: Kinds, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setNameFilters([*_filters(kinds), "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    paths = _ask(session, dialog)
    _GIVEN.setdefault(session, set()).update(map(str, paths))
    return paths


def choose_folder(session: Session, parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    return next(iter(_ask(session, dialog)), None)


def choose_new_folder(
    session: Session, parent: QWidget, title: str, files: Callable[[Path], Sequence[Path]]
) -> Path | None:
    """A folder in which none of the `files` that are to be written there is an input."""
    while folder := choose_folder(session, parent, title):
        clash = next((file for file in files(folder) if _is_input(session, file)), None)
        if clash is None:
            return folder
        if not _tries_again(parent, clash, "Choose another folder"):
            break
    return None


def choose_new_file(session: Session, parent: QWidget, title: str, name: str, kinds: Kinds) -> Path | None:
    """`name` is a suggestion, and may be users' text. The path that comes back has one of the kinds' endings.

    It is never one of the inputs.
    """
    while (path := _named_file(session, parent, title, name, kinds)) and _is_input(session, path):
        if not _tries_again(parent, path, "Choose another name"):
            return None
    return path


def _tries_again(parent: QWidget, file: Path, answer: str) -> bool:
    detail = "Saving would replace it, and input files are never changed."
    return ask(parent, f"{file.name} is one of your input files.", detail, (answer, "Cancel")) == 0


def _is_input(session: Session, path: Path) -> bool:
    project = session.project
    if project.file and path.resolve() == Path(project.file).resolve():
        return False
    given = [("path", file) for file in _GIVEN.get(session, ()) if not file.lower().endswith(".mstudio")]
    return is_input(path, [*sources_of(project), *given])


def _named_file(session: Session, parent: QWidget, title: str, name: str, kinds: Kinds) -> Path | None:
    endings = dict(zip(_filters(kinds), (ending.split()[0] for ending in kinds.values()), strict=True))
    first = next(iter(endings.values()))
    dialog = QFileDialog(parent, title, str(session.preferences.folder))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(endings))
    dialog.setDefaultSuffix(first)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings.get(chosen, "")))
    dialog.selectFile(" ".join(re.sub(r"[^\w\-'’]+", " ", name).split())[:80] or "Untitled")
    for path in _ask(session, dialog):
        if path.suffix.lower() in " ".join(kinds.values()).split():
            return path
        path = path.with_name(path.name + endings.get(dialog.selectedNameFilter(), first))
        # The dialog asked only about the name as it was typed, such as "Report 1.2".
        if (
            not path.exists()
            or ask(parent, f"Replace {path.name}?", "It is there already.", ("Replace", "Cancel")) == 0
        ):
            return path
    return None


def ask(parent: QWidget, question: str, detail: str, answers: Sequence[str]) -> int:
    """The position of the user's answer. The first is the default, and the last is Escape's."""
    role = QMessageBox.ButtonRole
    box = QMessageBox(QMessageBox.Icon.Warning, APPLICATION, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{detail}")
    roles = [role.AcceptRole, *[role.DestructiveRole] * (len(answers) - 2), role.RejectRole]
    buttons: list[QAbstractButton] = []
    for words, each in zip(answers, roles, strict=True):
        buttons.append(made := box.addButton(words, each))
        if each is role.AcceptRole:
            box.setDefaultButton(made)
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return buttons.index(box.clickedButton() or buttons[-1])


def accept_files(event: QDropEvent, kinds: Kinds | None = None) -> None:
    """Welcome a drag of files: of any, or only if all are of these kinds."""
    files, endings = _files_of(event), tuple(" ".join(kinds.values()).split()) if kinds else ""
    if files and all(file.lower().endswith(endings) for file in files):
        _copy(event)


def take_files(session: Session, event: QDropEvent) -> list[str]:
    """The dropped files. Their folder is where the next file dialog opens."""
    _copy(event)
    files = _files_of(event)
    _GIVEN.setdefault(session, set()).update(files)
    if files:
        session.preferences.set("folder", str(Path(files[0]).parent))
    return files


def _files_of(event: QDropEvent) -> list[str]:
    # Through Path, since Qt writes Windows's paths with forward slashes and a macOS folder with a last one.
    return [str(Path(url.toLocalFile())) for url in event.mimeData().urls() if url.isLocalFile()]


def _copy(event: QDropEvent) -> None:
    """Never the proposed action: with Shift held that is a move, after which the sender may delete the files."""
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()


def save_as(session: Session, parent: QWidget, name: str, kinds: Kinds, write: Callable[[Path], object]) -> None:
    """Ask for a file, call `write` with it on a worker thread, and say how that ended."""
    if path := choose_new_file(session, parent, "Save as", name, kinds):

        def save(_: object) -> None:
            from studio.output import for_spreadsheets

            check_writable(path)
            with for_spreadsheets():
                write(path)

        slot = TaskSlot(session.tasks, session)
        slot.start(save, lambda _: session.say(f"Saved {path}"), text="Saving", essential=True)
        slot.busy_changed.connect(slot.deleteLater)


def _filters(kinds: Kinds) -> Sequence[str]:
    return [f"{kind} ({' '.join('*' + ending for ending in endings.split())})" for kind, endings in kinds.items()]


def _ask(session: Session, dialog: QFileDialog) -> list[Path]:
    paths = [Path(file) for file in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        session.preferences.set("folder", str(paths[0].parent))
    return paths
