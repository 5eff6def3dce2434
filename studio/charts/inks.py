"""A drawn chart for a press that has no colours, or for a format that has no transparency."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.collections import Collection, PathCollection, PolyCollection
from matplotlib.colorizer import ColorizingArtist
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Annotation, Text

from studio.charts.edits import plots
from studio.charts.theme import DASHES, MARKERS, Theme
from studio.distances import Floats

# By the rank of a series among those in the chart. 0 is black, and 1 is white.
_LINE_GREYS = (0.0, 0.4, 0.2, 0.5, 0.3)
_FILL_GREYS = (0.35, 0.8, 0.95, 0.6, 0.9)
_HATCHES = ("", "", "/////", "", ".....", "xxxx", "\\\\\\\\\\", "-----", "|||||", "oo")
_LUMINANCE = (0.299, 0.587, 0.114)
_BAND_ALPHA = 0.5  # a fill that is fainter is a band, with lines to be seen through it
_MOST_BANDS = 24
_INKED = Line2D, Patch, Collection, Text


def make_grey(figure: Figure, theme: Theme) -> None:
    """The theme's series differ by dashes, markers and hatching instead. Any other colour keeps its lightness."""
    _grey_scales(figure)
    artists, colours = _inked(figure), (*theme.series, *([theme.muted] if plots(figure) else []))
    series = {artist: _series_of(artist, colours if _is_solid_fill(artist) else theme.series) for artist in artists}
    used = sorted({one for own in series.values() for one in own if one >= 0})
    ranks = {colours[one]: rank for rank, one in enumerate(used)}
    line_ranks = {colour: rank for colour, rank in ranks.items() if colour != theme.muted}
    lines = [artist for artist in artists if isinstance(artist, Line2D) and artist.get_linestyle() != "None"]
    solid, broken = ({series[line][0] for line in lines if line.is_dashed() == way} - {-1} for way in (False, True))
    # Where each series has a solid part and a broken one, such as a projection, dashes mean something already.
    by_dashes = len(solid & broken) < 2
    for artist in artists:
        own = [used.index(one) if one >= 0 else -1 for one in series[artist]]
        known = ranks if _is_solid_fill(artist) else line_ranks
        if len(used) > 1 and max(own, default=-1) >= 0:
            if isinstance(artist, Line2D):
                leads = artist.is_dashed() != (series[artist][0] in solid)
                _tell_line(artist, own[0], leads and by_dashes, leads and (len(used) > len(DASHES) or not by_dashes))
            else:
                _tell_shapes(artist, own)
        _recolour(artist, partial(_greys, known))
    for text in figure.findobj(Text):  # white type stood on a colour, which may now be pale or hatched
        if text.axes and text in text.axes.texts and to_hex(text.get_color()) == theme.background:
            text.set(color="black", bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8})


def _grey_scales(figure: Figure) -> None:
    """From light to dark, since the two ends of a diverging scale are equally dark."""
    for mapped in figure.findobj(ColorizingArtist):
        if mapped.get_array() is None or not mapped.axes or mapped.axes.get_label() == "<colorbar>":
            continue
        axis = mapped.colorbar.long_axis if mapped.colorbar else None
        ticks = axis and (axis.get_major_locator(), axis.get_major_formatter())
        mapped.set_cmap(LinearSegmentedColormap.from_list("", ["#f7f7f7", "#222222"]))
        if axis and ticks:  # a colour bar forgets them
            axis.set(major_locator=ticks[0], major_formatter=ticks[1])
        for text in mapped.axes.texts:
            text.set_color("white")


def _inked(figure: Figure) -> list[Any]:
    artists: list[Any] = [one for one in dict.fromkeys(figure.findobj()) if isinstance(one, _INKED)]
    boxes = [one.get_bbox_patch() for one in artists if isinstance(one, Text)]
    leaders = [one.arrow_patch for one in artists if isinstance(one, Annotation)]
    return [*artists, *filter(None, [*boxes, *leaders])]


def _series_of(artist: Any, series: tuple[str, ...]) -> list[int]:
    """For each of its shapes, the position of its colour among the `series`, or -1."""
    if isinstance(artist, Text) or (isinstance(artist, Collection) and artist.get_array() is not None):
        return []
    if isinstance(artist, Line2D):
        colours = to_rgba_array(artist.get_color())
    else:
        colours = to_rgba_array(artist.get_facecolor())
        colours = colours if colours[:, 3].any() else to_rgba_array(artist.get_edgecolor())
    alike = _matches(colours, series)
    return np.where(alike.any(axis=1), alike.argmax(axis=1), -1).tolist()


def _matches(colours: Floats, wanted: Any) -> Any:
    return np.abs(colours[:, None, :3] - to_rgba_array(list(wanted))[:, :3]).max(axis=2) < 0.002


def _tell_line(line: Line2D, rank: int, by_dashes: bool, by_markers: bool) -> None:
    marker = MARKERS[rank % len(MARKERS)]
    if by_dashes and line.get_linestyle() != "None" and (rank % len(DASHES) or not line.is_dashed()):
        line.set_linestyle(DASHES[rank % len(DASHES)])
    if line.get_marker() == "o":
        line.set_marker(marker)
    elif by_markers and line.get_marker() in ("", "None"):
        step = max(1, len(np.asarray(line.get_xydata())) // 7)
        line.set(marker=marker, markersize=3.5, markevery=line.get_markevery() or (rank % step, step))


def _tell_shapes(artist: Any, ranks: list[int]) -> None:
    rank = max(ranks)
    dashes = DASHES[rank % len(DASHES)]
    if isinstance(artist, PathCollection):
        if len(artist.get_sizes()) and np.array_equal(artist.get_paths()[0].vertices, _shape("o").vertices):
            shapes = [_shape(marker) for marker in MARKERS]
            artist.set_paths([shapes[max(one, 0) % len(shapes)] for one in ranks])
            if rank:  # their fills are pale
                artist.set(edgecolor="black", linewidth=0.3)
    elif _is_band(artist):
        edge = to_rgba_array(artist.get_facecolor())[0, :3]
        artist.set(alpha=None, facecolor=(*edge, 0.2), edgecolor=(*edge, 0.9), linewidth=0.35, linestyle=dashes)
    elif isinstance(artist, Patch | PolyCollection) and len(set(ranks)) == 1:
        hatch = artist.get_hatch() or _HATCHES[rank % len(_HATCHES)]
        artist.set(edgecolor="#222222", linewidth=0.4, hatch=hatch, hatch_linewidth=0.4)


def _shape(marker: str) -> Path:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform())


def _is_solid_fill(artist: Any) -> bool:
    return isinstance(artist, Patch | PolyCollection) and bool(
        (to_rgba_array(artist.get_facecolor())[:, 3] >= _BAND_ALPHA).any()
    )


def _is_band(artist: Any) -> bool:
    if not isinstance(artist, Patch | PolyCollection):
        return False
    fills = to_rgba_array(artist.get_facecolor())
    return len(fills) == 1 and bool(0 < fills[0, 3] < _BAND_ALPHA)


def _greys(ranks: dict[str, int], colours: Floats, filled: bool) -> Floats:
    greys, tones = colours[:, :3] @ _LUMINANCE, _FILL_GREYS if filled else _LINE_GREYS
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
