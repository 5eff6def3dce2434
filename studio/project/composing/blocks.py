"""From the pieces of a composed report to the blocks that the writers set."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from studio.charts.chart import Chart
from studio.charts.style import MM_PER_INCH, FigureStyle, styled
from studio.display import Listing
from studio.problems import InputError, Note
from studio.project.composing.pieces import Copy, Piece
from studio.project.composing.viewing import views_of
from studio.project.data_set import DataSet
from studio.project.map_styles import styles_in
from studio.project.project import Project
from studio.reports.blocks import Block, Entry, Finding, Heading, Section
from studio.reports.document import in_prose, sentence

if TYPE_CHECKING:
    from PIL.Image import Image


def blocks_of(
    project: Project, piece: Piece, section_of: Callable[[str], Section], made: dict[Any, Any]
) -> Iterator[Block]:
    """What has gone leaves a warning in its place, since the user's words may speak of it. `made` is a cache."""
    lines = [line.strip() for line in piece.text.splitlines() if line.strip()]
    if piece.kind == "paragraph":
        yield from lines
    elif piece.kind in ("heading", "subheading"):
        yield from [Heading(" ".join(lines), 1 if piece.kind == "heading" else 2)] if lines else []
    elif is_deleted(project, piece):
        yield _missing(piece, "What it was made from has been deleted from the project.")
    else:
        try:
            if piece.kind == "findings":
                yield from _findings(section_of(piece.owner))
            else:
                yield _captioned(block_of(project, piece, made), piece, " ".join(lines))
        except InputError as error:
            yield _missing(piece, str(error))
            return
        if is_out_of_date(project, piece):
            yield Note(f"“{piece.title}” is out of date: the data has changed since it was made, or its regions have.")


def block_of(project: Project, piece: Piece, made: dict[Any, Any]) -> Chart | Listing:
    """With the user's edits. Given the same `made` each time, it makes again only what has changed."""
    if piece.copy:
        return made.setdefault(piece.copy, _copied(piece.copy, piece.title))
    owner, key = piece.edited or (piece.owner, piece.key)
    # Runs and data sets are compared by identity. Any of them may lend a map its classes or its outlines.
    name, state = (piece.owner, piece.key, repr(piece.options)), (project.data_sets, project.runs, project.overlays)
    if name not in made or made[name][0] != state:
        block = replace(_viewed(project, piece), key=key)
        made[name] = state, styled(block, styles_in(project, owner)) if project.has_owner(owner) else block
    return made[name][1]


def _viewed(project: Project, piece: Piece) -> Chart | Listing:
    views = views_of(project, piece.owner, piece.key, piece.options)
    if piece.key not in views:
        raise InputError("What it was made from has changed, and no longer gives it.")
    return views[piece.key].block()


def is_deleted(project: Project, piece: Piece) -> bool:
    return piece.copy is None and not all(id in project for id in piece.ids)


def is_out_of_date(project: Project, piece: Piece) -> bool:
    if any(project.out_of_date(id) for id in piece.ids if _is_run(project, id)):
        return True
    if piece.copy is None or not all(id in project for id in piece.ids):
        return False
    return piece.copy.fingerprint != "".join(one.system.fingerprint for one in data_of(project, piece))


def data_of(project: Project, piece: Piece) -> list[DataSet]:
    ids = (project.run(id).data if _is_run(project, id) else id for id in piece.ids)
    return [project.data_set(id) for id in ids if id in project]


def _is_run(project: Project, id: str) -> bool:
    return id in project and not project.is_data_set(id)


def _missing(piece: Piece, why: str) -> Note:
    return Note(f"“{piece.text.strip() or piece.title}” is missing here. {why}")


def _findings(section: Section) -> Iterator[Block]:
    if section.subject:
        yield Entry("Data:", sentence(in_prose(section.subject)))
    yield from map(Finding, section.findings)


def _captioned(block: Chart | Listing, piece: Piece, caption: str) -> Chart | Listing:
    """A table stands here without its section, so it has to say whose data it is."""
    if isinstance(block, Chart):
        return replace(block, title=caption, explanation="") if caption else block
    frame, words = block.frame, [caption or block.title, in_prose(block.subtitle)]
    if piece.order in frame:
        frame = frame.iloc[block.order_by(piece.order, piece.descending)]
    if piece.rows and piece.rows < len(frame):
        heading = f", by “{block.heading(piece.order)}”" if piece.order in frame else ""
        words.append(f"The first {piece.rows:,} of {len(frame):,} rows{heading}")
    frame = frame[[name for name in piece.columns if name in frame] or list(frame)].iloc[: piece.rows]
    return replace(block, title=" ".join(map(sentence, filter(None, words))), frame=frame)


def _copied(copy: Copy, title: str) -> Chart | Listing:
    if copy.table:
        return Listing(**copy.table)
    width, height = copy.size
    style = FigureStyle(source=copy.source, width=max(40, min(500, width * MM_PER_INCH)))  # so that it is not reshaped
    return _Drawn(title, lambda *_: None, copy.subtitle, (width, height), copy.explanation, style=style, copy=copy)


@dataclass(frozen=True, eq=False, repr=False)
class _Drawn(Chart):
    """Gives the writers a copy's pictures, however they ask a chart for one."""

    copy: Copy = Copy()  # noqa: RUF009

    def add_to(self, pages: Any, dpi: int) -> bool:
        return False

    def to_bytes(self, format: str = "png", dpi: int = 200, *, titled: bool = True) -> bytes:
        return self.copy.pdf if format == "pdf" else self.copy.png

    def image(self, dpi: float, height: float | None = None) -> Image:
        from PIL import Image

        picture = Image.open(io.BytesIO(self.copy.png), formats=["PNG"])
        return picture.resize((round(self.size[0] * dpi), round(self.size[1] * dpi)), Image.Resampling.LANCZOS)
