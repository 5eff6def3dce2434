"""A user's edits to a chart or a map. They are settings, so a project can keep them and a form can show them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from studio.problems import InputError
from studio.settings import Settings, setting

MM_PER_INCH = 25.4
ONE_COLUMN, TWO_COLUMNS = 85.0, 175.0  # mm, within what most journals allow
USUAL_POINTS = 9.0
GREYSCALE = "greyscale"

FORMATS = {"png": "PNG", "tif": "TIFF", "svg": "SVG", "pdf": "PDF", "eps": "EPS"}
PALETTES = {"standard": "Standard", "bright": "Bright", "muted": "Muted", GREYSCALE: "Greyscale"}
LEGEND_PLACES = {
    "auto": "Automatic",
    "below": "Below",
    "above": "Above",
    "right": "At the right",
    "upper left": "Inside, top left",
    "upper right": "Inside, top right",
    "lower left": "Inside, bottom left",
    "lower right": "Inside, bottom right",
    "none": "None",
}

_BETWEEN = " · "
_AUTOMATIC: dict[str, Any] = {"blank": "Automatic"}


@dataclass(frozen=True, kw_only=True)
class FigureStyle(Settings):
    """How a chart is to look. Whatever is left empty stays as the chart has it.

    >>> style = studio.FigureStyle(show_title=False, palette="greyscale", width=85)
    >>> studio.density_chart(studio.sample_country(40)).styled(style).save("figure-1.pdf")
    """

    title: str = setting("", "Title", "In a report, the title is the caption.")
    show_title: bool = setting(True, "Show the title", "Journals print a caption in its place.")
    subtitle: str = setting("", "Subtitle", "By default it says whose data this is.")
    show_subtitle: bool = setting(True, "Show the subtitle", "The line under the title.")
    source: str = setting("", "Source line", "A line at the foot, such as “Source: 2021 census”.", blank="None")
    show_notes: bool = setting(True, "Show the notes", "The figure's own notes on how to read it.")
    x_label: str = setting("", "Label of the horizontal axis", "With its units.", **_AUTOMATIC)
    show_x_label: bool = setting(True, "Label the horizontal axis", "Its numbers stay in any case.")
    x_min: float | None = setting(None, "From", "Where the horizontal axis starts.", **_AUTOMATIC)
    x_max: float | None = setting(None, "To", "Where the horizontal axis ends.", **_AUTOMATIC)
    y_label: str = setting("", "Label of the vertical axis", "With its units.", **_AUTOMATIC)
    show_y_label: bool = setting(True, "Label the vertical axis", "Its numbers stay in any case.")
    y_min: float | None = setting(None, "From", "Where the vertical axis starts.", **_AUTOMATIC)
    y_max: float | None = setting(None, "To", "Where the vertical axis ends.", **_AUTOMATIC)
    legend: str = setting("auto", "Legend", "Where the legend stands.", choices=LEGEND_PLACES)
    palette: str = setting(
        "standard", "Palette", "In greyscale, dashes, markers and hatching tell the series apart.", choices=PALETTES
    )
    font_size: float | None = setting(
        None, "Font size (pt)", "That of the axes' labels. Other text follows.", minimum=5, maximum=24, **_AUTOMATIC
    )
    width: float | None = setting(None, "Width (mm)", "Of the whole figure.", minimum=40, maximum=500, **_AUTOMATIC)
    height: float | None = setting(None, "Height (mm)", "Of the whole figure.", minimum=30, maximum=500, **_AUTOMATIC)
    format: str = setting("png", "Format", "SVG, PDF and EPS are sharp at any size, with real text.", choices=FORMATS)
    dpi: int | None = setting(
        None, "Resolution (dpi)", "By default 600 for a TIFF, or else 300.", minimum=50, maximum=1200, **_AUTOMATIC
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for low, high, name in ((self.x_min, self.x_max, "x_max"), (self.y_min, self.y_max, "y_max")):
            if low is not None and high is not None and low >= high:
                raise InputError(f"The axis must end above its start, {low:g}.", name)

    @classmethod
    def like(cls, other: Settings) -> Self:
        """With those of another style's settings that this kind of style has."""
        if isinstance(other, cls):
            return other
        return cls(**{one.name: getattr(other, one.name) for one in fields(cls) if hasattr(other, one.name)})

    @property
    def is_sized(self) -> bool:
        return self.width is not None or self.height is not None

    @property
    def points(self) -> float:
        """The size of the type. A figure that is one column wide has it smaller."""
        return self.font_size or (USUAL_POINTS if (self.width or TWO_COLUMNS) > 100 else 7.5)

    @property
    def text_scale(self) -> float:
        return self.points / USUAL_POINTS

    def dpi_for(self, format: str) -> int:
        return self.dpi or (600 if format.startswith("tif") else 300)  # what journals ask of lines and text

    def untitled(self) -> Self:
        """For the same figure of another group, of which her titles may not be true."""
        return replace(self, title="", subtitle="")

    def look(self) -> Self:
        """For the same figure of another run: nothing that speaks of what it shows."""
        return replace(self.untitled(), x_label="", y_label="", x_min=None, x_max=None, y_min=None, y_max=None)

    def title_for(self, own: str) -> str:
        return (self.title or own) if self.show_title else ""

    def subtitle_for(self, own: str) -> str:
        return (self.subtitle or own) if self.show_subtitle else ""

    def inches(self, own: tuple[float, float]) -> tuple[float, float]:
        """The size of a figure whose `own` is this. A narrower one loses less height than width: its text needs it."""
        width = self.width / MM_PER_INCH if self.width else own[0]
        share = width / own[0]
        height = max(own[1] * max(share, share**0.6), min(own[1], 2.5))
        return width, self.height / MM_PER_INCH if self.height else height


Styles = Mapping[str, Settings]  # by `style_key`


def style_key(figure: Any) -> str:
    """A view's key serves every group, so the group that the subtitle names is added: "local/net · year = 2020"."""
    return _BETWEEN.join([figure.key, *(part for part in figure.subtitle.split(_BETWEEN) if " = " in part)])


def variant_key(key: str, *choices: object) -> str:
    """The key of a figure whose content a page's controls have changed. Those left as usual are given as None or ""."""
    return _BETWEEN.join([key, *(str(choice) for choice in choices if choice not in (None, ""))])


def view_key(key: str) -> str:
    """A `style_key` without its variant and its group."""
    return key.partition(_BETWEEN)[0]


def relatives(figure: Any, styles: Styles) -> list[str]:
    """The keys under which this figure of other groups has a style, and then those of its other variants."""
    keys = (key for key in styles if key != style_key(figure) and view_key(key) == view_key(figure.key))
    return sorted(keys, key=lambda key: _ungrouped(key) != _ungrouped(figure.key))


def _ungrouped(key: str) -> list[str]:
    return [part for part in key.split(_BETWEEN) if " = " not in part]


def style_of(figure: Any, styles: Styles) -> FigureStyle | None:
    """A figure's own style; or else another group's without its titles, or only the look of another variant."""
    if isinstance(own := styles.get(style_key(figure)), FigureStyle):
        return own
    for key in relatives(figure, styles):
        if isinstance(style := styles[key], FigureStyle):
            return style.untitled() if _ungrouped(key) == _ungrouped(figure.key) else style.look()
    return None


def styled(block: Any, styles: Styles) -> Any:
    """A chart or a map with the style that is kept for it. Anything else is given back as it is."""
    style = style_of(block, styles) if styles and hasattr(block, "styled") else None
    return block.styled(style) if style else block
