"""What can be asked of a model age schedule."""

import math
import re
from dataclasses import KW_ONLY, dataclass

from studio.data.group_settings import GroupSettings, table_file
from studio.limits import OLDEST
from studio.problems import InputError
from studio.settings import Converted, Settings, setting


@dataclass(frozen=True)
class ScheduleFiles(Settings):
    rates: str | None = table_file(
        "Rates by age", "Age, and a rate or migrants and population.", positional=True, metavar="[TABLE]", blank="None"
    )
    given: str | None = table_file(
        "Or given parameters", "Instead of a fit: the parameters of a schedule, as name and value.", blank="None"
    )


@dataclass(frozen=True)
class ScheduleSettings(GroupSettings):
    ages: str | None = setting(
        None,
        "Ages",
        "The first and last age, as in 5:85. Given parameters are otherwise read from 0 to 100.",
        metavar="FIRST:LAST",
        blank="From the first with migrants",
    )
    parameters: Converted[str, str | int] = setting(
        "auto",
        "Model",
        "The number of parameters: 9 add a rise in old age, 11 a retirement peak, 13 both. auto takes the lowest BIC, "
        "and tries 13 only in a weighted fit.",
        choices={
            "auto": "Best by BIC",
            "7": "7 parameters",
            "9": "9: rise in old age",
            "11": "11: retirement peak",
            "13": "13: both",
        },
    )
    interval: float = setting(
        1.0, "Interval (years)", "The years over which moves were counted; rates are divided by it.", metavar="YEARS"
    )
    standardise: bool = setting(False, "Standardise", "First scale the rates to one move in a lifetime.")
    _: KW_ONLY
    weighted: bool = setting(
        False,
        "Weight by population",
        "Fit by Poisson likelihood, so that ages with few people count for little. It needs the population by age.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.interval <= 0:
            raise InputError(f"The interval must be above zero, not {self.interval:g}.", "interval")
        first, last = self.age_range
        if first >= min(last, OLDEST) or OLDEST < last < math.inf:
            raise InputError(f"The ages must run upwards, to {OLDEST} at most, not “{self.ages}”.", "ages")

    @property
    def age_range(self) -> tuple[int, float]:
        """Both ends count; either may be left open."""
        match = re.fullmatch(r"\s*([0-9]{0,4})\s*[:–-]\s*([0-9]{0,4})\s*", self.ages or ":")
        if not match:
            raise InputError(f"Give the first and last age, as in 5:85, not “{self.ages}”.", "ages")
        return int(match[1] or 0), int(match[2]) if match[2] else math.inf
