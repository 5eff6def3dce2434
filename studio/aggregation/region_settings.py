"""The regions that a command analyses in place of the zones."""

from dataclasses import dataclass
from typing import Any

from studio.settings import Settings, setting


def region_distance_setting() -> Any:
    return setting(
        None,
        "Distance between regions",
        "The mean over all pairs of their zones, or the distance between their population-weighted centres.",
        choices={"mean": "Mean over their zones", "centre": "Between their centres"},
        blank="Mean, or centre above 5,000 zones",
    )


@dataclass(frozen=True)
class RegionSettings(Settings):
    zonation: str | None = setting(
        None,
        "Regions",
        "Merge the zones into regions first: a table of zone and region, or a field of the boundaries.",
        metavar="FILE",
    )
    region_distance: str | None = region_distance_setting()
