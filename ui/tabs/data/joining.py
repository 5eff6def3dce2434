"""Whether files that arrive are other data, and the question of where they go."""

from collections.abc import Sequence
from enum import Enum, auto
from pathlib import Path

from PySide6.QtWidgets import QWidget

from studio.data.sample import SAMPLES

from ...dialogs import ask
from ...session import Session


class Place(Enum):
    JOIN = auto()  # a further data set of this project
    NEW_PROJECT = auto()
    CORRECT = auto()  # in place of files of the data set on view


def ask_place(parent: QWidget, session: Session, files: Sequence[str], replaced: Sequence[str] = ()) -> Place | None:
    """None if the user thinks better of it. `replaced` are the roles that the files could take in the data on view."""
    if session.data_set is None or session.is_trying_sample:
        return Place.JOIN
    name = session.data_set.name
    answers: dict[str, Place | None] = {"Add to this project": Place.JOIN, "Start a new project": Place.NEW_PROJECT}
    detail = f"Added to this project, it is a further data set beside “{name}”, and you can compare their runs."
    if replaced:
        answers[f"Replace the {' and '.join(replaced)}"] = Place.CORRECT
        detail += "" if "boundaries" in replaced else " Its other files are the same."
        detail += f"\n\nIf it corrects “{name}”, replace the {' and '.join(replaced)}: the runs so far go out of date."
    answers["Cancel"] = None
    return list(answers.values())[ask(parent, f"Where does {_named(files)} go?", detail, list(answers))]


def _named(files: Sequence[str]) -> str:
    if len(files) == 1 and files[0] in SAMPLES:
        return "the simulated sample"
    return Path(files[0]).name if len(files) == 1 else "this data"
