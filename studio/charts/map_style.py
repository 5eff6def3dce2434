"""A user's edits to a map."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from studio.charts.ramps import GREYS, RAMP_NAMES
from studio.charts.style import GREYSCALE, FigureStyle
from studio.problems import InputError
from studio.settings import exactly, setting

MOST_CLASSES = 12
AUTOMATIC, OWN = "auto", "own"
WAYS = {
    AUTOMATIC: "Automatic",
    "quantiles": "Quantiles",
    "equal": "Equal steps",
    "natural": "Natural breaks",
    "deviations": "Standard deviations",
    OWN: "Your own breaks",
}
ALONE, GROUPS, PROJECT = "alone", "groups", "project"
SHARINGS = {ALONE: "This map alone", GROUPS: "Every year or group", PROJECT: "Every data set and run"}
LABELS = {
    AUTOMATIC: "Automatic",
    "none": "None",
    "names": "Names",
    "codes": "Codes",
    "values": "Values",
    "both": "Names and values",
    "outlines": "Names of the outlined regions",
}
# What maps that share their classes have in common.
SHARED = ("classes", "class_count", "breaks", "colours", "reverse_colours", "sharing")

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+")
_PLAIN = re.compile(r"[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?")


def parse_breaks(text: str) -> tuple[float, ...]:
    """Numbers as people type them: "-1 0 1", "−0,5; 0; 0,5", "1,000, 5,000" or "0,10,20"."""
    tidy = re.sub(r"[−–—‐‑]\s*|-\s+", "-", re.sub(r"[%‰()\[\]]|(?<=\d)[’'\u202f](?=\d)", "", text))
    if ";" in tidy:
        tidy = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", tidy)
    words = [word for part in re.split(r"[;\s]+", tidy) if (word := part.strip(","))]
    if len(words) == 1 and (words[0].count(",") > 1 or "." in words[0] or ",-" in words[0]):
        words = words[0].split(",")
    decimal_commas = any(_DECIMAL_COMMA.fullmatch(word) and not _THOUSANDS.fullmatch(word) for word in words)
    numbers = []
    for word in words:
        if _THOUSANDS.fullmatch(word) and not decimal_commas:
            word = word.replace(",", "")
        elif _DECIMAL_COMMA.fullmatch(word):
            word = word.replace(".", "").replace(",", ".")
        if not _PLAIN.fullmatch(word):
            raise InputError(f"“{word}” is not a number. Type the breaks like this: −1; 0; 0.5; 1000", "breaks")
        numbers.append(float(word))
    return tuple(numbers)


def show_numbers(numbers: Iterable[float]) -> str:
    return "; ".join(map(exactly, numbers))


@dataclass(frozen=True, kw_only=True)
class MapStyle(FigureStyle):
    """How a map is to look. `outlines` is a field of the zones, or the id of a set of regions in the project.

    >>> style = studio.MapStyle(breaks=[-0.5, 0, 0.5], colours="brown-green", labels="names", width=175)
    >>> studio.local_map(studio.sample_country(40), "net_rate").styled(style).chart().save("net.tif")
    """

    classes: str = setting(AUTOMATIC, "Classes", "How the values are cut into classes.", choices=WAYS)
    class_count: int | None = setting(
        None,
        "Number of classes",
        "With many equal values there may be fewer.",
        minimum=2,
        maximum=MOST_CLASSES,
        blank="6",
    )
    breaks: tuple[float, ...] = setting(
        (),
        "Breaks",
        "The limits between the classes. A value at a limit is in the class above it.",
        parse=parse_breaks,
        show=show_numbers,
        blank="Such as −1; 0; 1",
    )
    colours: str = setting(
        AUTOMATIC, "Colours", "All suit colour-blind readers.", choices={AUTOMATIC: "Automatic", **RAMP_NAMES}
    )
    reverse_colours: bool = setting(False, "Reverse the colours", "Low values take the colours of high ones.")
    sharing: str = setting(
        ALONE,
        "The same classes for",
        "Shared classes are made from the values of all those maps, so that a colour means the same in each.",
        choices=SHARINGS,
    )
    outlines: str = setting("", "Outlines of", "Larger regions, drawn over the map.")
    labels: str = setting(AUTOMATIC, "Labels", "As many as there is room for, the most populous first.", choices=LABELS)
    insets: bool = setting(True, "Far-off parts in insets", "Insets change no distance and no value.")
    scale_bar: bool = setting(True, "Scale bar", "It is drawn where the map's projection is known.")
    extent: tuple[float, ...] = setting(
        (), "Extent", "Left, bottom, right and top, in metres on the map.", parse=parse_breaks, show=show_numbers
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "breaks", tuple(sorted(set(_numbers(self.breaks, "breaks")))))
        object.__setattr__(self, "extent", _numbers(self.extent, "extent"))
        if self.breaks and self.classes == AUTOMATIC:
            object.__setattr__(self, "classes", OWN)
        if len(self.breaks) >= MOST_CLASSES:
            raise InputError(f"Give at most {MOST_CLASSES - 1} breaks: more classes can't be told apart.", "breaks")
        box = self.extent
        if box and not (len(box) == 4 and box[0] < box[2] and box[1] < box[3]):
            raise InputError("An extent is four numbers: left, bottom, right and top.", "extent")

    @property
    def is_grey(self) -> bool:
        return self.colours == GREYS or self.palette == GREYSCALE

    def look(self) -> Self:
        return replace(super().look(), breaks=(), classes=AUTOMATIC if self.classes == OWN else self.classes)

    def own_fields(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(MapStyle)}

    def sharing_with(self, other: MapStyle) -> Self:
        return replace(self, **{name: getattr(other, name) for name in SHARED})


@dataclass(frozen=True, kw_only=True)
class ProjectMapStyle(MapStyle):
    """A style with what only its project can tell. It is never stored.

    `pool` has the values of each map that shares the classes, and `regions` is the set that `outlines` names.
    """

    pool: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    regions: Any = field(default=None, compare=False, repr=False)


def _numbers(given: Any, name: str) -> tuple[float, ...]:
    try:
        numbers = parse_breaks(given) if isinstance(given, str) else tuple(float(one) + 0.0 for one in given)
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"“{name}” must be a list of numbers, not {str(given)[:60]}.", name) from None
    if not all(abs(number) < 1e100 for number in numbers):
        raise InputError(f"“{name}” must be a list of finite numbers.", name)
    return numbers


UNEDITED = MapStyle()
