"""The settings of an estimate, and its files."""

from dataclasses import KW_ONLY, dataclass

from studio.data.group_settings import GroupSettings, table_file
from studio.data.settings import Dialect, overruled
from studio.settings import Settings, Texts, options_of, setting


@dataclass(frozen=True)
class EstimateFiles(Settings):
    like: str | None = table_file(
        "Other flows", "Flows whose pattern the estimate is to have, such as an earlier year's.", metavar="FLOWS"
    )
    stocks: str | None = table_file(
        "Stocks",
        "Columns birthplace, residence, start and end, for the people at two dates; perhaps births and deaths.",
    )


@dataclass(frozen=True)
class EstimateSettings(GroupSettings):
    """`where` and `by` are for the table of stocks."""

    _: KW_ONLY
    beta: float | None = setting(
        None,
        "Distance decay β",
        "Take distance to the power -β as the pattern. The zones need boundaries, centres or distances.",
        minimum=0,
        maximum=10,
    )
    like_where: Texts = setting(
        (),
        "Only their rows where",
        "Keep the pattern's rows with this value, such as year=2019.",
        repeat=True,
        metavar="COLUMN=VALUE",
    )
    scale_totals: bool = setting(
        False, "Scale unequal totals", "If outflows and inflows have different sums, scale both to the mean of those."
    )


def dialect_of(settings: GroupSettings, table: str) -> Dialect:
    return Dialect(**overruled(settings.read_as, table, list(options_of(EstimateFiles))), table=table)
