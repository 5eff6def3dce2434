"""What can be asked of the schedules by region."""

from dataclasses import dataclass

from studio.settings import Converted, Settings, setting


@dataclass(frozen=True)
class RegionalScheduleSettings(Settings):
    parameters: Converted[str, str | int] = setting(
        "7",
        "Model",
        "Every place gets the same model. The larger ones need many migrants and narrow age groups.",
        choices={"7": "7 parameters", "9": "9: rise in old age", "11": "11: retirement peak", "13": "13: both"},
    )
    interval: float = setting(
        1.0,
        "Interval (years)",
        "The years over which each period's moves were counted; rates are divided by it.",
        minimum=0.01,
        maximum=100,
        metavar="YEARS",
    )
