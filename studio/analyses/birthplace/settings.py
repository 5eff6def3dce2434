"""The tables and the settings of the population by birthplace."""

import re
from dataclasses import dataclass

from studio.data.group_settings import GroupSettings, table_file
from studio.problems import InputError
from studio.settings import Settings, setting


@dataclass(frozen=True)
class BirthplaceFiles(Settings):
    census: str | None = table_file(
        "Census", "Year (the 1 January that it stands for), region, birthplace, sex, age and population."
    )
    official: str | None = table_file("Official population", "Year, region, sex, age and population, each 1 January.")
    births: str | None = table_file("Births", "Year, region, birthplace, sex and births.")
    deaths: str | None = table_file("Deaths", "Year, region, birthplace, sex, cohort (year of birth) and deaths.")
    moves: str | None = table_file("Moves", "Year, origin, destination, birthplace, sex, cohort and flow.")
    official_events: str | None = table_file(
        "Official events", "Year, region, sex, births and deaths: totals to scale the events to.", blank="None"
    )


@dataclass(frozen=True)
class BirthplaceSettings(GroupSettings):
    period: str | None = setting(
        None,
        "Period",
        "The first and the last year whose events give the rates of moving and the life table, such as 2011:2013. "
        "Several of one length, as in 2008:2010,2011:2013, give life tables to compare; the rates are the last one's.",
        metavar="FIRST:LAST",
        blank="The last three years",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.periods()

    def years(self) -> range | None:
        """The years of the period, or of the last of several."""
        return max(self.periods(), key=lambda years: years.start, default=None)

    def periods(self) -> list[range]:
        """In order of time."""
        if self.period is None:
            return []
        periods = sorted(set(map(_years, re.split("[,;]", self.period))), key=lambda years: years.start)
        if len(set(map(len, periods))) > 1:
            raise InputError(f"The periods “{self.period}” must be of one length, to share a life table.", "period")
        return periods


def _years(period: str) -> range:
    ends = re.fullmatch(r"\s*(\d{1,4})\s*(?:[:–-]\s*(\d{1,4})\s*)?", period)
    if not ends or not (years := range(int(ends[1]), int(ends[2] or ends[1]) + 1)):
        raise InputError(f"“{period}” should be a first and a last year, such as 2011:2013.", "period")
    return years
