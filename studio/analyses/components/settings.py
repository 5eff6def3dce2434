"""What can be asked of the multiplicative components."""

import math
from dataclasses import KW_ONLY, dataclass

from studio.data.group_settings import GroupSettings, table_file
from studio.data.settings import rows_are_setting, swap_setting
from studio.problems import InputError
from studio.settings import Converted, Settings, Texts, setting

COMPONENTS = {
    "T": "Level",
    "O": "Origin",
    "D": "Destination",
    "A": "Age",
    "OD": "Origin × destination",
    "OA": "Origin × age",
    "DA": "Destination × age",
    "ODA": "Origin × destination × age",
}
ADJUSTABLE = ("O", "D", "A", "OD", "OA", "DA")
PROJECTION_SETTINGS = ("project", "adjust", "trend_from", "level", "balance")


@dataclass(frozen=True)
class ComponentFiles(Settings):
    flows: str | None = table_file(
        "Flows", "Origin, destination and flow; age and period too, if known.", positional=True, metavar="FLOWS"
    )
    own_values: str | None = table_file(
        "Own values",
        "Components to project by your own judgement: component, origin, destination, age and value.",
        flag_name="--set",
        metavar="FILE",
        blank="None",
    )
    _: KW_ONLY
    population: str | None = table_file(
        "Populations", "Region, period and population, to draw net migration over time as rates.", blank="None"
    )


@dataclass(frozen=True)
class ComponentSettings(GroupSettings):
    flow_column: str | None = setting(
        None, "Count column", "The column that counts the migrants.", metavar="NAME", blank="Found by its name"
    )
    ratio: str | None = setting(
        None, "Compare periods", "Two periods, as in 1995:2000: the later over the earlier.", metavar="FIRST:LAST"
    )
    project: int | None = setting(None, "Project to", "The year to project the flows to.", metavar="YEAR")
    adjust: Texts = setting(
        ("O", "D", "A"),
        "Follow the trend of",
        "The components that follow their straight line; the others stay as in the last period. Or none.",
        choices={name: COMPONENTS[name] for name in ADJUSTABLE},
        metavar="O,D,A,OD,OA,DA",
    )
    trend_from: int | None = setting(
        None, "Trends from", "The first period that the lines are fitted to.", metavar="YEAR", blank="The first period"
    )
    level: Converted[str, str | float] = setting(
        "last",
        "Level",
        "All migrants: as in the last period, by their trend, or a number.",
        metavar="last|trend|NUMBER",
    )
    balance: str = setting(
        "origins",
        "Balance to",
        "The shares that the projected flows have to add up to.",
        choices={"origins": "Origins' shares", "all": "All three sets of shares", "none": "Nothing"},
    )
    rows_are: str | None = rows_are_setting()
    swap_ends: bool = swap_setting()

    def __post_init__(self) -> None:
        super().__post_init__()
        named = {name.upper() for name in self.adjust} - {"NONE"}
        if unknown := sorted(named - set(ADJUSTABLE)):
            raise InputError(f"Trends can be followed for {', '.join(ADJUSTABLE)}, not for “{unknown[0]}”.", "adjust")
        object.__setattr__(self, "adjust", tuple(name for name in ADJUSTABLE if name in named))
        object.__setattr__(self, "level", str(self.level).strip().lower())
        if self.level not in ("last", "trend") and not _is_positive(self.level):
            raise InputError(f"The level must be last, trend or a number above zero, not “{self.level}”.", "level")
        if self.ratio is not None and [bool(part.strip()) for part in self.ratio.split(":")] != [True, True]:
            raise InputError(f"Name two periods to compare, as in 1995:2000, not “{self.ratio}”.", "ratio")


def _is_positive(text: str) -> bool:
    try:
        return 0 < float(text) < math.inf
    except ValueError:
        return False
