"""What a sweep is asked to do, and where its work runs."""

import operator
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import islice, pairwise
from typing import Any

from studio.aggregation.region_settings import region_distance_setting, seed_setting
from studio.interaction.settings import criterion_setting, decay_setting
from studio.limits import MOST_ZONATIONS, MOST_ZONES
from studio.problems import InputError
from studio.settings import Converted, Settings, setting

METHODS = {"wave": "IRA-wave", "ira": "IRA"}
MEAN_BETA = "beta_mean_distances"  # the column of a sweep's runs that `also_mean` adds
EQUALISED = {"population": "Population", "area": "Area"}


_RANGE = re.compile(
    r"(\d+)(?:\s*(?::|–|\.\.|to)\s*|-| - )(\d+)(?:(?:\s*:|,?\s*(?:by|every|(?:in )?steps?(?: of)?))\s*(\d+))?",
    re.IGNORECASE,
)


def parse_scales(text: str) -> tuple[int, ...]:
    """Scales from FIRST:LAST:STEP, from a list such as 10,50,100, or from a list of both.

    A range may be in words: "10 to 200 by 10", or "10-200 in steps of 10".
    """
    scales: set[int] = set()
    bare = re.sub(r"\b(from|and)\b", " ", text, flags=re.IGNORECASE)
    ranges = _RANGE.sub(lambda found: ":".join(filter(None, found.groups())), bare)
    for part in re.split(r"[,;\s]+", ranges.strip(",; \t\n")):
        if not re.fullmatch(r"-?[0-9]{1,18}(:-?[0-9]{1,18}){0,2}", part):
            raise InputError(
                f"The scales must be a range, such as “10 to 400 by 10” or 10:400:10, or a list of whole numbers, "
                f"such as 10,50,100, not “{text}”.",
                "scales",
            )
        first, *rest = map(int, part.split(":"))
        last, step = (*rest, 1)[:2] if rest else (first, 1)
        if last < first or step < 1:
            raise InputError(f"The scales {part} must rise from FIRST to LAST, by a STEP of 1 or more.", "scales")
        scales.update(_checked(range(first, last + 1, step)))
    return tuple(sorted(scales))


def show_scales(scales: tuple[int, ...]) -> str:
    """The inverse of `parse_scales`."""
    steps = {higher - lower for lower, higher in pairwise(scales)}
    return (
        f"{scales[0]}:{scales[-1]}:{min(steps)}" if len(scales) > 3 and len(steps) == 1 else ",".join(map(str, scales))
    )


def _checked(scales: Iterable[Any]) -> tuple[int, ...]:
    whole = set()
    for scale in islice(scales, MOST_ZONATIONS):
        try:
            number = int(scale) if isinstance(scale, float) and scale.is_integer() else operator.index(scale)
        except TypeError:
            raise InputError(f"A scale is a whole number of regions, not “{scale}”.", "scales") from None
        if not 2 <= number <= MOST_ZONES:
            raise InputError(
                f"A scale of {number:,} is not possible: it must be from 2 to the number of zones"
                f"{f', and the limit on those is {MOST_ZONES:,}' if number > MOST_ZONES else ''}.",
                "scales",
            )
        whole.add(number)
    if not whole:
        raise InputError("A sweep needs at least one scale.", "scales")
    return tuple(sorted(whole))


def _method() -> Any:
    help = "How regions grow from their seeds: in waves, to compact shapes, or zone by zone, to irregular ones."
    return setting("wave", "Method", help, choices=METHODS)


def _equalise() -> Any:
    help = "Shift the borders of each zonation until its regions are about equal in population or in area."
    return setting(None, "Equalise", help, choices=EQUALISED, blank="No")


@dataclass(frozen=True)
class ZonationSettings(Settings):
    """One zonation of a sweep."""

    scale: int | None = setting(None, "Scale", "The number of regions.", minimum=2)
    configuration: int = setting(1, "Zonation", "Which zonation of that scale, counting from 1.", minimum=1)
    seed: int = seed_setting()
    method: str = _method()
    equalise: str | None = _equalise()


@dataclass(frozen=True)
class SweepSettings(Settings):
    """`scales` takes a number, any iterable of numbers or their text, and holds them in order, each once."""

    scales: Converted[tuple[int, ...] | None, Iterable[int] | int | str | None] = setting(
        None,
        "Scales",
        "The numbers of regions: a range such as “10 to 200 by 10” or 10:200:10, or a list such as 10,50,100. "
        "The zones themselves come last.",
        parse=parse_scales,
        show=show_scales,
        metavar="SCALES",
        blank="About 40 round steps",
    )
    configurations: int = setting(200, "Zonations at each scale", "How many random ones to make.", minimum=1)
    seed: int = seed_setting()
    method: str = _method()
    region_distance: str | None = region_distance_setting()
    equalise: str | None = _equalise()
    decay: str = decay_setting()
    criterion: str = criterion_setting()
    model: bool = setting(True, "Fit distance decay", "Whether to fit β, the distance decay, to every zonation.")
    by: str | None = setting(
        None, "Split by", "Use the same zonations for each group of the flows, such as each age.", metavar="COLUMN"
    )
    _: KW_ONLY
    also_mean: int | None = setting(
        None,
        "Also fit with mean distances",
        "With effective distances, how many zonations of each scale get a second β from mean distances. It is the "
        "second line of the β chart.",
        minimum=1,
        blank="No",
    )
    zones: bool = setting(True, "End with the zones", "Whether to measure the zones themselves, as the last scale.")

    def __post_init__(self) -> None:
        given: Any = self.scales
        if given is not None:
            many = given if isinstance(given, Iterable) else [given]
            object.__setattr__(self, "scales", parse_scales(given) if isinstance(given, str) else _checked(many))
        super().__post_init__()

    @property
    def has_two_betas(self) -> bool:
        return bool(self.also_mean) and self.model and self.region_distance == "effective"

    def of_zonation(self, scale: int, configuration: int) -> ZonationSettings:
        return ZonationSettings(scale, configuration, self.seed, self.method, self.equalise)


@dataclass(frozen=True)
class WorkerSettings(Settings):
    """Where the work runs, which does not change its results."""

    workers: int | None = setting(
        None, "Workers", "How many threads share the work.", minimum=1, maximum=1024, blank="All cores"
    )
    scheduler: str | None = setting(
        None,
        "Dask scheduler",
        "Run on a Dask cluster, whose scheduler has this address, such as tcp://server:8786.",
        metavar="ADDRESS",
        blank="This computer",
    )
