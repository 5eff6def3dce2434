"""From what a pane shows to a piece of the report."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from studio.charts.chart import Chart
from studio.charts.maps import Map
from studio.display import Listing
from studio.problems import InputError
from studio.project.composing.blocks import block_of, data_of
from studio.project.composing.pieces import Copy, Piece
from studio.project.composing.viewing import views_of
from studio.project.kept_run import REGIONS
from studio.project.project import Project
from studio.project.together import indicators_of
from studio.reports.document import MOST_ROWS_IN_TEXT
from studio.reports.paper import DPI, figure_size

FIRST_ROWS = 20  # of a long table, until the user asks for more
_GLANCE_DPI = 40


def piece_for(project: Project, shown: Chart | Map | Listing, owners: Sequence[str]) -> Piece:
    """A view of one of the `owners` if that makes just what is `shown`, or else a copy. The first has its edits."""
    block = shown.chart() if isinstance(shown, Map) else shown
    piece = Piece("figure", title=block.title, key=block.key, edited_in=owners[0] if owners else "")
    if isinstance(block, Listing):
        piece = replace(piece, kind="table", rows=FIRST_ROWS if len(block.frame) > MOST_ROWS_IN_TEXT else None)
    elif block.made_with and block.made_with["owner"] in project:
        return replace(piece, owner=block.made_with["owner"], options=block.made_with)
    for owner in dict.fromkeys(owners):
        for options in _options(project, owner):
            with suppress(InputError):
                for key in _keys(project, owner, block, options):
                    tried = replace(piece, owner=owner, key=key, options=options)
                    if _look_alike(block_of(project, tried), block):
                        return tried
    piece = replace(piece, owner=piece.edited_in)
    return replace(piece, copy=_copy(block, "".join(one.system.fingerprint for one in data_of(project, piece))))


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


def _keys(project: Project, owner: str, block: Chart | Listing, options: Mapping[str, Any]) -> list[str]:
    """Some pages make a table without its view, and so without a key."""
    views = views_of(project, owner, block.key, options)
    if block.key in views:
        return [block.key]
    return [view.key for view in views.only("table")] if isinstance(block, Listing) and not block.key else []


def _look_alike(one: Chart | Listing, other: Chart | Listing) -> bool:
    if isinstance(one, Listing) and isinstance(other, Listing):
        return one.frame.equals(other.frame)
    if isinstance(one, Chart) and isinstance(other, Chart) and (one.title, one.subtitle) == (other.title, other.subtitle):
        return one.image(_GLANCE_DPI).tobytes() == other.image(_GLANCE_DPI).tobytes()
    return False


def _copy(block: Chart | Listing, fingerprint: str) -> Copy:
    if isinstance(block, Listing):
        table = {field.name: getattr(block, field.name) for field in fields(Listing)}
        return Copy(table=table | {"frame": block.frame.reset_index(drop=True)}, fingerprint=fingerprint)
    chart = replace(block, size=(block.size[0], figure_size(block)[0]))
    chart.image(DPI).save(png := io.BytesIO(), "png")
    pdf = chart.to_bytes("pdf", DPI, titled=False)
    words = chart.subtitle, chart.explanation, chart.style.source
    return Copy(*words, chart.size, pdf, png.getvalue(), fingerprint=fingerprint)
