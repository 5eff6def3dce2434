"""Which flows to show."""

from dataclasses import dataclass

from studio.settings import Settings, setting

KINDS = {"gross": "Gross flows", "net": "Net flows", "main": "Each place's main destination"}


@dataclass(frozen=True, kw_only=True)
class FlowSettings(Settings):
    kind: str = setting(
        "gross",
        "Show",
        "A net flow is a flow less the one in return. A main destination takes a place's largest outflow.",
        choices=KINDS,
    )
    place: str | None = setting(
        None, "Into and out of", "The name or the code of one place.", blank="All places", metavar="PLACE"
    )
    largest: int | None = setting(
        None,
        "How many of the largest",
        "By default 30 to 100, by the number of places; but all main destinations, and all flows above a threshold.",
        minimum=1,
        blank="Automatic",
    )
    above: float | None = setting(
        None, "Only above (migrants)", "Leaves out flows of this size or less.", minimum=0, blank="Any size"
    )
    longer_than: float | None = setting(
        None,
        "Only longer than (km)",
        "Among many small places, the largest flows are too short to see.",
        minimum=0,
        blank="Any length",
        metavar="KM",
    )
