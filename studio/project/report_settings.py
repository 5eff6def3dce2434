"""What a project's report is called, and what it holds."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from studio.project.composing.pieces import Piece
from studio.settings import Settings, setting


@dataclass(frozen=True)
class ReportSettings(Settings):
    """`left_out` names the sections that are not ticked, so that a new run is in by default.

    It holds ids of runs and data sets, and may hold an analysis's key or "data", which stand for all of that kind.
    `pieces` are the composed report. `on_view` is the form that the window shows; `save_report` is told its own.
    """

    title: str = setting("", "Title", "The report's title.")
    notes: str = setting("", "Notes", "The author's own words, at the start of the report.")
    left_out: tuple[str, ...] = setting((), "Left out", "The sections to leave out.", repeat=True)
    _: KW_ONLY
    pieces: tuple[Piece, ...] = ()
    with_methods: bool = False
    on_view: Literal["full", "short", "composed"] = "short"
