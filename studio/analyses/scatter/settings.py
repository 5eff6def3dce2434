"""What is plotted against what."""

from dataclasses import dataclass

from studio.settings import Settings, setting

_EITHER = "A local indicator or a field of numbers; field:NAME where a field has an indicator's name."
_LOG = "The line is then fitted to the logarithms. Values of zero or less are left out."


@dataclass(frozen=True, kw_only=True)
class ScatterSettings(Settings):
    y: str = setting("net_rate", "Vertical axis", _EITHER, metavar="NAME")
    log_y: bool = setting(False, "Logarithmic vertical axis", _LOG)
    x: str = setting("turnover_rate", "Horizontal axis", _EITHER, metavar="NAME")
    log_x: bool = setting(False, "Logarithmic horizontal axis", _LOG)
    fields_as: str = setting(
        "mean",
        "A region's field is its zones'",
        "The mean suits rates and prices, and is weighted by population if that is known. The sum suits counts.",
        choices={"mean": "Mean", "sum": "Sum"},
    )
