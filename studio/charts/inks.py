"""A drawn chart for a press that has no colours, or for a format that has no transparency."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.collections import Collection, PathCollection, PolyCollection
from matplotlib.colorizer import ColorizingArtist
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Annotation, Text

from studio.charts.edits import legends, plots
from studio.charts.theme import DASHES, MARKERS, Theme
from studio.distances import Floats

# By the rank of a series among those in the chart. 0 is black, and 1 is white.
_LINE_GREYS = (0.0, 0.3, 0.15, 0.4, 0.25)
_FILL_GREYS = (0.35, 0.8, 0.95, 0.6, 0.9)
_HATCHES = ("", "", "/////", "", ".....", "xxxx", "\\\\\\\\\\", "-----", "|||||", "oo")
_LUMINANCE = (0.299, 0.587, 0.114)
_BAND_ALPHA = 0.5  # a fill that is fainter is a band, with lines to be seen through it
_MOST_BANDS = 24
_INKED = Line2D, Patch, Collection, Text


def make_grey(figure: Figure, theme: Theme) -> None:
    """The theme's series differ by dashes, markers and hatching instead. Any other colour keeps its lightness."""
    for mapped in figure.findobj(ColorizingArtist):
        if mapped.get_array() is not None:
            mapped.set_cmap("Greys")  # the two ends of a diverging scale are equally dark
    artists = _inked(figure)
    series = {artist: _series_of(artist, theme) for artist in artists}
    used = sorted({one for own in series.values() for one in own if one >= 0})
    ranks = {theme.series[one]: rank for rank, one in enumerate(used)}
    keys = {artist for legend in legends(figure) for artist in legend.findobj()}
    for artist in artists:
        own = [used.index(one) if one >= 0 else -1 for one in series[artist]]
        if len(used) > 1 and max(own, default=-1) >= 0:
            _tell_apart(artist, own, len(used), artist in keys)
        _recolour(artist, lambda colours, filled: _greys(colours, ranks, _FILL_GREYS if filled else _LINE_GREYS))
    for text in figure.findobj(Text):  # white type stood on a colour, which may now be pale or hatched
        if text.axes and text.get_text() and to_hex(text.get_color()) == theme.background:
            text.set(color="black", bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8})


def _inked(figure: Figure) -> list[Any]:
    artists: list[Any] = [one for one in dict.fromkeys(figure.findobj()) if isinstance(one, _INKED)]
    boxes = [one.get_bbox_patch() for one in artists if isinstance(one, Text)]
    leaders = [one.arrow_patch for one in artists if isinstance(one, Annotation)]
    return [*artists, *filter(None, [*boxes, *leaders])]


def _series_of(artist: Any, theme: Theme) -> list[int]:
    """For each of its shapes, the position of its colour among the theme's, or -1."""
    if isinstance(artist, Text) or (isinstance(artist, Collection) and artist.get_array() is not None):
        return []
    if isinstance(artist, Line2D):
        colours = to_rgba_array(artist.get_color())
    else:
        colours = to_rgba_array(artist.get_facecolor())
        colours = colours if colours[:, 3].any() else to_rgba_array(artist.get_edgecolor())
    alike = _matches(colours, theme.series)
    return np.where(alike.any(axis=1), alike.argmax(axis=1), -1).tolist()


def _matches(colours: Floats, wanted: Any) -> Any:
    return np.abs(colours[:, None, :3] - to_rgba_array(list(wanted))[:, :3]).max(axis=2) < 0.002


def _tell_apart(artist: Any, ranks: list[int], count: int, is_key: bool) -> None:
    rank = max(ranks)
    dashes, marker = DASHES[rank % len(DASHES)], MARKERS[rank % len(MARKERS)]
    if isinstance(artist, Line2D):
        if artist.get_linestyle() == "-":
            artist.set_linestyle(dashes)
        if artist.get_marker() == "o":
            artist.set_marker(marker)
        elif count > len(DASHES) and artist.get_marker() in ("", "None") and artist.get_linewidth() > 1:
            artist.set(marker=marker, **({} if is_key else {"markevery": (0.02 * rank, 0.16)}))
        if rank % 2 and artist.get_markerfacecolor() == artist.get_color() and artist.get_markeredgewidth():
            artist.set(markerfacecolor="white", markeredgecolor=artist.get_color())
    elif isinstance(artist, PathCollection):
        if len(artist.get_sizes()) and np.array_equal(artist.get_paths()[0].vertices, _shape("o").vertices):
            shapes = [_shape(marker) for marker in MARKERS]
            artist.set_paths([shapes[max(one, 0) % len(shapes)] for one in ranks])
            artist.set(edgecolor="black", linewidth=0.3)
    elif _is_band(artist):
        edge = to_rgba_array(artist.get_facecolor())[0, :3]
        artist.set(alpha=None, facecolor=(*edge, 0.2), edgecolor=(*edge, 1), linewidth=0.5, linestyle=dashes)
    elif isinstance(artist, Patch | PolyCollection) and len(set(ranks)) == 1:
        hatch = artist.get_hatch() or _HATCHES[rank % len(_HATCHES)]
        artist.set(edgecolor="#222222", linewidth=0.4, hatch=hatch, hatch_linewidth=0.4)


def _shape(marker: str) -> Path:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform())


def _is_band(artist: Any) -> bool:
    if not isinstance(artist, Patch | PolyCollection):
        return False
    fills = to_rgba_array(artist.get_facecolor())
    return len(fills) == 1 and bool(0 < fills[0, 3] < _BAND_ALPHA)


def _greys(colours: Floats, ranks: dict[str, int], tones: tuple[float, ...]) -> Floats:
    greys = colours[:, :3] @ _LUMINANCE
    for colour, rank in ranks.items():
        own = _matches(colours, [colour])[:, 0]
        greys[own] = np.where(colours[own, 3] < _BAND_ALPHA, 0.3, tones[rank % len(tones)])
    return np.column_stack([greys, greys, greys, colours[:, 3]])


def _recolour(artist: Any, change: Callable[[Floats, bool], Floats]) -> None:
    """`change` takes rows of RGBA, and whether they fill an area. The artist's own alpha moves into its colours."""
    if isinstance(artist, Collection) and artist.get_array() is not None:
        return
    names = ["facecolor", "edgecolor"]
    if isinstance(artist, Line2D | Text):
        names = ["color", "markerfacecolor", "markeredgecolor"] if isinstance(artist, Line2D) else ["color"]
    alpha = artist.get_alpha() if isinstance(artist, Line2D | Text) else None
    old = {name: to_rgba_array(getattr(artist, f"get_{name}")(), alpha) for name in names}
    artist.set_alpha(None)
    for name, colours in old.items():
        if colours[:, 3].any():
            new = np.clip(change(colours, name == "facecolor"), 0, 1)
            getattr(artist, f"set_{name}")(new if isinstance(artist, Collection) else tuple(new[0]))
        else:
            getattr(artist, f"set_{name}")("none")


def make_opaque(figure: Figure) -> None:
    """Each colour becomes what it looks like on white. Bands go to the back, and where two cross that is painted."""
    for axes in plots(figure):
        bands: list[Any] = [artist for artist in (*axes.collections, *axes.patches) if _is_band(artist)]
        shapes = [_outline(band) for band in bands]
        colours = [to_rgba_array(band.get_facecolor()) for band in bands]
        for place, band in enumerate(bands):
            band.set_zorder(0.2)
            for under in range(place if len(bands) <= _MOST_BANDS else 0):
                mixed = _over(colours[place], _over(colours[under], 1)[:, :3])[0]
                crossing = PathPatch(shapes[place][0], transform=shapes[place][1], color=tuple(mixed), lw=0, zorder=0.3)
                axes.add_artist(crossing).set_clip_path(*shapes[under])
                crossing.set(clip_box=axes.bbox, in_layout=False)
            edge, width = to_rgba_array(band.get_edgecolor()), np.max(band.get_linewidth())
            if width and edge[:, 3].any():
                rim = PathPatch(shapes[place][0], transform=shapes[place][1], fill=False, ec=tuple(edge[0]), lw=width)
                dashes = band.get_linestyle()
                if isinstance(band, Collection):  # it gives its dashes in points, and takes them in widths
                    dashes = (0, [length / width for length in dashes[0][1]]) if dashes[0][1] else "-"
                axes.add_artist(rim).set(linestyle=dashes, in_layout=False)
                band.set_edgecolor("none")
    for artist in _inked(figure):
        if artist.get_rasterized():
            artist.set_rasterized(False)  # its clear pixels would be white
        _recolour(artist, lambda colours, _: _over(colours, 1))


def _outline(band: Any) -> tuple[Path, Any]:
    paths = band.get_paths() if isinstance(band, Collection) else [band.get_path()]
    return Path.make_compound_path(*paths), band.get_transform()


def _over(colours: Floats, ground: Any) -> Floats:
    alpha = colours[:, 3:]
    return np.column_stack([alpha * colours[:, :3] + (1 - alpha) * ground, np.ceil(alpha)])
