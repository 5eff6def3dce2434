"""From what a pane shows to a piece of the report."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from studio.analyses.view import Views
from studio.charts.chart import Chart
from studio.charts.maps import Map
from studio.charts.style import styled
from studio.display import Listing
from studio.problems import InputError
from studio.project.composing.blocks import data_of
from studio.project.composing.pieces import Copy, Piece
from studio.project.composing.viewing import views_of
from studio.project.kept_run import REGIONS
from studio.project.map_styles import styles_in
from studio.project.project import Project
from studio.project.together import indicators_of
from studio.reports.document import MOST_ROWS_IN_TEXT
from studio.reports.paper import DPI, figure_size

FIRST_ROWS, FIRST_COLUMNS = 20, 7  # of a long table, until the user asks for more
_GLANCE_DPI = 40


def piece_for(project: Project, shown: Chart | Map | Listing, owner: str, others: Sequence[str] = ()) -> Piece:
    """A view of the `owner`, or of one of the `others`, if that makes just what is `shown`; or else a copy.

    What is `shown` has none of the user's edits. The owner keeps those, and may be "" if there is none.
    """
    block = shown.chart() if isinstance(shown, Map) else shown
    edited = styled(block, styles_in(project, owner)) if owner else block
    piece = Piece("figure", title=edited.title or block.title, owner=owner, key=block.key, edited=(owner, block.key))
    if isinstance(block, Listing):
        piece = _as_table(piece, block)
    elif block.made_with.get("owner") in project:
        return replace(piece, owner=block.made_with["owner"], options=block.made_with)
    for candidate in filter(None, dict.fromkeys((owner, *others))):
        for options in _options(project, candidate):
            with suppress(InputError):
                if key := _key_of(block, views_of(project, candidate, block.key, options)):
                    return replace(piece, owner=candidate, key=key, options=options)
    fingerprint = "".join(one.system.fingerprint for one in data_of(project, piece))
    copy = replace(_copy(edited), fingerprint=fingerprint, subject=(block.title, block.subtitle))
    return replace(piece, title=edited.title or block.title, copy=copy)


def _as_table(piece: Piece, listing: Listing) -> Piece:
    """A table of many rows is cut to what a page holds: its first rows, and its first columns that have values."""
    frame, is_long = listing.frame, len(listing.frame) > MOST_ROWS_IN_TEXT
    columns = [name for name in frame if frame[name].notna().any()][:FIRST_COLUMNS] if is_long else list(frame)
    headings = {name: listing.heading(name) for name in frame}
    return replace(piece, kind="table", rows=FIRST_ROWS if is_long else None, columns=tuple(columns), headings=headings)


def _options(project: Project, owner: str) -> Iterator[dict[str, Any]]:
    """The ways in which its views may have been made."""
    if owner not in project:
        runs = tuple(owner.split("+"))
        for order in (runs, runs[::-1]):
            yield from ({"runs": order, "indicator": name} for name in indicators_of(project, runs) or [None])
    elif project.is_data_set(owner):
        yield {"group": project.data_set(owner).group}
    elif (run := project.run(owner)).analysis == REGIONS and run.data:
        yield {"group": project.data_set(run.data).group}
    else:
        yield from ({"part": part} for part in getattr(run.result, "parts", [""]))


def _key_of(block: Chart | Listing, views: Views) -> str | None:
    """Some pages make a figure or a table without its view, and so without its key."""
    kind = views.only("table") if isinstance(block, Listing) else views.only("chart", "map")
    candidates = [views[block.key]] if block.key in views else kind
    return next((view.key for view in candidates if _look_alike(view.block(), block)), None)


def _look_alike(one: Chart | Listing, other: Chart | Listing) -> bool:
    if isinstance(one, Listing) and isinstance(other, Listing):
        return set(other.frame) <= set(one.frame) and one.frame[list(other.frame)].equals(other.frame)
    if (
        isinstance(one, Chart)
        and isinstance(other, Chart)
        and (one.title, one.subtitle) == (other.title, other.subtitle)
    ):
        return one.image(_GLANCE_DPI).tobytes() == other.image(_GLANCE_DPI).tobytes()
    return False


def _copy(block: Chart | Listing) -> Copy:
    if isinstance(block, Listing):
        table = {field.name: getattr(block, field.name) for field in fields(Listing)}
        return Copy(table=table | {"frame": block.frame.reset_index(drop=True)})
    chart = replace(block, draw=block.draw_unmarked or block.draw, size=(block.size[0], figure_size(block)[0]))
    chart.image(DPI).save(png := io.BytesIO(), "png")
    pdf = chart.to_bytes("pdf", DPI, titled=False)
    words = chart.subtitle, chart.explanation, chart.style.source
    return Copy(*words, chart.size, pdf, png.getvalue())
