"""The table and the settings of the histories."""

from dataclasses import dataclass

from studio.data.group_settings import GroupSettings, table_file
from studio.problems import InputError
from studio.settings import Settings, Texts, setting


@dataclass(frozen=True)
class HistoryFiles(Settings):
    table: str | None = table_file(
        "Residences", "The place at each of three dates, and a count unless each row is one person.", positional=True
    )


@dataclass(frozen=True)
class HistorySettings(GroupSettings):
    dates: Texts = setting(
        (),
        "Columns of places",
        "The three columns of places, the earliest first, with commas between them.",
        metavar="FIRST,SECOND,THIRD",
        blank="Found by their names",
    )
    count: str | None = setting(
        None, "Count column", "The column of people, or of weights.", metavar="COLUMN", blank="Found by its name"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dates and not len(self.dates) == len(set(self.dates)) == 3:
            raise InputError(f"Name three different columns of places, not “{','.join(self.dates)}”.", "dates")
