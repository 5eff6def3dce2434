"""Which groups the indicators are given for."""

from dataclasses import dataclass

from studio.analyses.common.by_setting import by_setting
from studio.settings import Settings


@dataclass(frozen=True)
class TrendSettings(Settings):
    """With no `by`, the groups are the years, or else those of the flows' first further column."""

    by: str | None = by_setting()
