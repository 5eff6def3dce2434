"""Maps as values. The window's map widget and `map_drawing` both draw from these."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import sparse

from studio.charts.arrows import Arrows
from studio.charts.chart import Chart
from studio.charts.classes import Classes, classify
from studio.charts.map_style import AUTOMATIC, UNEDITED, MapStyle
from studio.charts.outlined import Outlined, outline_fields, outlined_in
from studio.charts.ramps import CENTRE, GREYS, class_colours, is_dark, lightness
from studio.charts.shapes import Bounds, Shapes, shapes_of
from studio.charts.style import TWO_COLUMNS, FigureStyle
from studio.charts.theme import Theme
from studio.data.needs import lacking
from studio.distances import Floats, Indices, Mask
from studio.problems import counted
from studio.system import ZoneSystem
from studio.tabular import one_line
from studio.wording import number

# Paul Tol's light scheme: regions need only differ from their neighbours.
REGION_COLOURS = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#ee8866", "#c3b1e1")
NO_DATA, WITHIN_CHANCE = "No data", "Could be chance"
HATCH = "#39424b"  # the fills are the same in both themes
_GREY_ARROWS = {"accent": "text", "highlight": "#999999"}
_WHY_CHANCE = "net migration is within 1.96 standard errors of zero"
_WHY_NO_DATA = "no flow in or out, which the source may have suppressed"


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines between zones, with widths in points."""

    origins: Indices
    destinations: Indices
    widths: Floats
    colour: str


@dataclass(frozen=True)
class Key:
    """One entry of a legend."""

    label: str
    colour: str
    kind: Literal["area", "line", "ring", "hatch"] = "area"
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Shading:
    """A choropleth's values, and its own rule for classes, which a style may overrule.

    Its classes are its `breaks`, or else quantiles: of the `pool`, where it shares them with other maps. Zones that are
    `withheld` count towards the classes but get no colour. Those and zones with no value are called `blank`.
    """

    heading: str
    values: Floats
    centre: float | None
    no_data: Mask
    breaks: tuple[float, ...] = ()
    pool: tuple[Floats, ...] = ()
    withheld: Mask | None = None
    blank: str = "No value"

    def classes(self, style: MapStyle) -> Classes:
        pool = getattr(style, "pool", ()) or self.pool
        if self.breaks and style.classes == AUTOMATIC and not style.class_count:
            return replace(classify(self.values, self.centre, replace(style, breaks=self.breaks)), way="Fixed classes")
        return classify(self.values, self.centre, style, pool)


@dataclass(frozen=True, eq=False, repr=False)
class Map:
    """A map of zones or regions. Its `chart` can be saved.

    Each of the `fills` is a hex code or the name of a `Theme` role. `describe` gives the tooltip of a zone's value.

    With a `shading`, the `fills` and the areas of the `legend` follow from that and from the `style`.
    """

    title: str
    system: ZoneSystem
    shapes: Shapes
    fills: Sequence[str]
    describe: Callable[[int], str]
    legend: tuple[Key, ...] = ()
    lines: tuple[Lines, ...] = ()
    ringed: tuple[int, ...] = ()
    inner: Shapes | None = None  # the zones inside regions
    named: tuple[int, ...] = ()  # on paper, where no tooltip says which zone is which
    key: str = ""  # of the `View` that made it
    split_by: str | None = None  # the grouping of which it shows one level, which its title names
    hatched: tuple[int, ...] = ()  # the zones whose values may be chance
    style: MapStyle = UNEDITED
    shading: Shading | None = None
    classes: Classes | None = None  # as the style makes them of the shading
    arrows: Arrows | None = None
    outlined: Outlined | None = None  # the larger regions that the style asks for

    def styled(self, style: FigureStyle) -> "Map":
        """The map with a user's edits. Its `title` and `subtitle` stay its own, and its chart has the edited ones."""
        own = MapStyle.like(style)
        shown = replace(self, style=own, outlined=outlined_in(self.system, own))
        if own.insets != self.style.insets:
            inner = self.inner and self.system.merged_from and shapes_of(self.system.merged_from[0], own.insets)
            shown = replace(shown, shapes=shapes_of(self.system, own.insets), inner=inner or None)
        if self.arrows:
            shown = _thinned(shown, self.arrows, _arrow_scale(own) / _arrow_scale(self.style))
        return _shaded(shown)

    def prepare(self) -> None:
        """Do now what the window would otherwise wait for."""
        self.shapes.prepare()
        _ = self.system.labels, outline_fields(self.system), self.extent, self._greys

    @cached_property
    def extent(self) -> Bounds | None:
        """The style's, unless it was taken on other land."""
        box: Any = self.style.extent
        return box if box and len(self.shapes.zones_in(box)) else None

    @property
    def legend_title(self) -> str:
        return self.classes.way if self.classes else ""

    @property
    def quantity(self) -> str:
        """What the colours or the arrows stand for, such as "The 30 largest flows", where her title may not say it."""
        if self.style.title_for(self.title) == self.title:
            return ""
        if self.shading:
            return self.shading.heading
        return self.title if self.arrows or any(key.kind == "area" for key in self.legend) else ""

    def legend_heading(self, letters: int) -> str:
        way = self.legend_title.replace("around ", "around\xa0")  # no line of "0" alone
        lines = [line for words in (self.quantity, way) for line in textwrap.wrap(words, letters)]
        return "\n".join(lines).replace("\xa0", " ")

    def colour(self, colour: str, theme: Theme) -> str:
        """As a hex code."""
        if self.arrows and self.style.is_grey:
            colour = _GREY_ARROWS.get(colour, colour)
        own = self._greys.get(colour) or colour_of(colour, theme)
        return "#" + f"{round(lightness(own)):02x}" * 3 if self.style.is_grey else own

    def arrow_colours(self, theme: Theme) -> Floats:
        """In greyscale only lightness tells two kinds apart, so thin arrows are then no paler."""
        assert self.arrows
        inks = self.colour("accent", theme), self.colour("highlight", theme)
        return self.arrows.colours(*inks, theme.background, not (self.style.is_grey and self.arrows.second.any()))

    @cached_property
    def _greys(self) -> dict[str, str]:
        """Kinds of place may have colours that are equally light, so in greyscale they are spread from dark to pale."""
        kinds = [key.colour for key in self.legend if key.kind == "area" and key.colour[0] == "#"]
        if self.shading or not self.style.is_grey or not (kinds := [kind for kind in kinds if kind != CENTRE]):
            return {}
        greys = class_colours(GREYS, len(kinds) + 1, False, 0, reverse=True)
        return {**dict(zip(kinds, greys, strict=False)), "blank": "#ffffff"}

    @cached_property
    def subtitle(self) -> str:
        caveat = " · approximate outlines: cells around the centres" if self.shapes.approximate else ""
        zones, zonation = self.system.merged_from or (self.system, None)
        subject = zones if zonation and self.title == _name_of(self.system) else self.system
        return subject.caption([self.split_by]) + caveat

    def __repr__(self) -> str:
        return one_line(self, f"{self.title}: {self.subtitle}")

    def _repr_png_(self) -> bytes:
        return self.chart()._repr_png_()

    def tooltip(self, zone: int) -> str:
        name, code = self.system.labels[zone], self.system.codes[zone]
        return f"{name if name.rstrip(')').endswith(code) else f'{name} ({code})'}\n{self.describe(zone)}".strip()

    def borders(self, theme: Theme) -> tuple[str, float]:
        """Colour and width in points of the borders: the more zones, the thinner."""
        width = float(np.clip(9 / np.sqrt(len(self.system)), 0.08, 0.7))
        if self.arrows:
            return theme.blank, width
        if self.outlined and len(self.system) > 4 * len(self.outlined.names):
            width *= 0.7
        if self.inner:
            return "#2f3942", 1.5 * width
        return (theme.muted, width) if {"land", "accent"} & set(self.fills) else ("#66717d", width)

    def hatch_colour(self, zone: int) -> str:
        """Light on a dark fill, and dark on a light one."""
        return "#ffffff" if is_dark(self.fills[zone]) else HATCH

    def chart(self, explanation: str = "") -> Chart:
        """The map for a file or a report."""
        from studio.charts.map_drawing import map_chart

        drawn = replace(map_chart(self), explanation=self.explained(explanation), key=self.key).styled(self.style)
        return replace(drawn, restyle=lambda style: self.styled(style).chart())

    def explained(self, explanation: str) -> str:
        """With what a reader needs to know of its legend and its insets."""
        sentences = [explanation]
        if any(key.label == NO_DATA for key in self.legend):
            sentences.append(f"“{NO_DATA}” is {_WHY_NO_DATA}")
        if self.hatched:
            sentences.append(f"Hatched where {_WHY_CHANCE}")
        if self.shapes.insets and not self.extent:
            sentences.append("Framed parts lie further off than they are drawn")
        return ". ".join(filter(None, sentences))


def colour_of(colour: str, theme: Theme) -> str:
    return colour if colour.startswith("#") else getattr(theme, colour)


def _arrow_scale(style: FigureStyle) -> float:
    """On a narrow figure, arrows of the usual width would hide the land."""
    return min((style.width or TWO_COLUMNS) / TWO_COLUMNS, 1) ** 0.6


def _thinned(shown: Map, arrows: Arrows, share: float) -> Map:
    keys = (replace(key, width=share * key.width) if key.kind == "line" else key for key in shown.legend)
    return replace(shown, arrows=replace(arrows, widths=share * arrows.widths), legend=tuple(keys))


def without_flows(system: ZoneSystem) -> Mask:
    """The zones that nobody leaves or reaches. Their zeros are more likely suppressed than true."""
    return system.inflow + system.outflow == 0


def choropleth(
    system: ZoneSystem,
    values: Floats,
    heading: str,
    centre: float | None = None,
    no_data: Mask | None = None,
    **rule: Any,
) -> Map:
    """A value for each zone. With a `centre` (0 for gains and losses) the colours diverge from it.

    The values of zones with `no_data` are not shown. By default those are the zones `without_flows`. `rule` has the
    further fields of a `Shading`.
    """
    lacks = without_flows(system) if no_data is None else no_data
    values = np.where(lacks, np.nan, np.asarray(values, dtype=float))

    def describe(zone: int) -> str:
        return f"{NO_DATA}: {_WHY_NO_DATA}" if lacks[zone] else f"{heading}: {number(values[zone]) or 'no value'}"

    shading = Shading(heading, values, centre, lacks, **rule)
    return _shaded(Map(heading, system, shapes_of(system), (), describe, shading=shading))


def sharing_classes(maps: Sequence[Map]) -> list[Map]:
    """Choropleths with one set of classes, which is made from the values of them all."""
    pool = tuple(one.shading.values for one in maps if one.shading)
    return [_shaded(replace(one, shading=one.shading and replace(one.shading, pool=pool))) for one in maps]


def _shaded(shown: Map) -> Map:
    if not (shading := shown.shading):
        return shown
    classes = shading.classes(shown.style)
    members = classes.members if shading.withheld is None else np.where(shading.withheld, -1, classes.members)
    lacking = "#ffffff" if shown.style.is_grey else "blank"  # any grey would be taken for a class
    blank = "muted" if shading.no_data.any() and not shown.style.is_grey else lacking
    colours = np.where(shading.no_data, lacking, np.array([*classes.colours, blank])[members])
    legend = [Key(label, colour) for label, colour in zip(classes.labels, classes.colours, strict=True)][::-1]
    if (members[~shading.no_data] < 0).any():
        legend.append(Key(shading.blank, blank))
    if shading.no_data.any():
        legend.append(Key(NO_DATA, lacking))
    others = (key for key in shown.legend if key.kind != "area")
    return replace(shown, fills=colours.tolist(), legend=(*legend, *others), classes=classes)


def with_no_data(shown: Map, no_data: Mask) -> Map:
    if not no_data.any():
        return shown
    return replace(
        shown,
        fills=["blank" if lacks else fill for fill, lacks in zip(shown.fills, no_data, strict=True)],
        describe=lambda zone: f"{NO_DATA}: {_WHY_NO_DATA}" if no_data[zone] else shown.describe(zone),
        legend=(*shown.legend, Key(NO_DATA, "blank")),
    )


def with_hatching(shown: Map, doubtful: Mask) -> Map:
    """The map with lines over the zones whose net migration a sample can't tell from zero."""
    if not doubtful.any():
        return shown
    return replace(
        shown,
        hatched=tuple(np.flatnonzero(doubtful).tolist()),
        describe=lambda zone: shown.describe(zone) + (f"\n{WITHIN_CHANCE}: {_WHY_CHANCE}" if doubtful[zone] else ""),
        legend=(*shown.legend, Key(WITHIN_CHANCE, HATCH, "hatch")),
    )


def zonation_map(regions: ZoneSystem) -> Map:
    """Regions in colours that differ from their neighbours', over the zones that they are made of."""
    zones, zonation = regions.merged_from or (None, None)
    sizes = np.bincount(zonation.labels) if zonation else None

    def describe(region: int) -> str:
        people = regions.population[region]
        facts = [counted(sizes[region], "zone") if sizes is not None else ""]
        return ", ".join(filter(None, [*facts, "" if np.isnan(people) else counted(people, "person", "people")]))

    title = _name_of(regions)
    inner = shapes_of(zones) if zones else None
    return Map(title, regions, shapes_of(regions), region_colours(regions), describe, inner=inner)


def _name_of(regions: ZoneSystem) -> str:
    return (regions.merged_from and regions.own_heading) or counted(len(regions), regions.unit)


def region_colours(system: ZoneSystem) -> list[str]:
    """Each unlike its neighbours'."""
    starts, others = system.neighbours.indptr, system.neighbours.indices
    chosen = np.full(len(system), -1)
    uses = [0] * len(REGION_COLOURS)
    for zone in np.argsort(-np.diff(starts), kind="stable"):
        taken = set(chosen[others[starts[zone] : starts[zone + 1]]].tolist())
        chosen[zone] = min(range(len(uses)), key=lambda colour: (colour in taken, uses[colour]))
        uses[chosen[zone]] += 1
    return [REGION_COLOURS[colour] for colour in chosen]


def neighbour_map(system: ZoneSystem) -> Map:
    """Every link between neighbours. Links that were added stand out, and zones with no other link are ringed."""
    if "neighbours" in lacking(system):
        title, land = f"The {counted(len(system), system.unit)}", ["land"] * len(system)
        return Map(title, system, shapes_of(system), land, lambda _: "")
    pairs = sparse.triu(system.neighbours).tocoo()
    added = np.array(system.links_added, dtype=np.int64).reshape(-1, 2)
    counts = np.diff(system.neighbours.indptr)
    islands = np.flatnonzero(counts <= np.bincount(added.ravel(), minlength=len(system)))
    width = float(np.clip(12 / np.sqrt(len(system)), 0.2, 1.0))
    lines = [Lines(pairs.row, pairs.col, np.full(pairs.nnz, width), "accent")]
    legend = [Key("Neighbours", "accent", "line", 1)]
    added = np.vstack([added, *(link[:2] for link in system.links_edited if link[2])])
    if len(added):
        lines.append(Lines(added[:, 0], added[:, 1], np.full(len(added), 1.8), "highlight"))
        legend.append(Key("Added link", "highlight", "line", 1.8))
    if len(islands):
        legend.append(Key("Island", "highlight", "ring"))
    return Map(
        f"The {counted(len(system), system.unit)} and their neighbours",
        system,
        shapes_of(system),
        ["land"] * len(system),
        lambda zone: counted(counts[zone], "neighbour"),
        tuple(legend),
        tuple(lines),
        tuple(islands.tolist()),
    )
