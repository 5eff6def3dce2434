"""Which two groups are compared, and in which zonations."""

from dataclasses import dataclass, fields, replace

from studio.analyses.common.by_setting import by_setting
from studio.settings import options_of, setting
from studio.sweeps.settings import SweepSettings

# The settings that matter only for the change by scale.
OF_ZONATIONS = tuple(field.name for field in fields(SweepSettings) if field.name != "by")


@dataclass(frozen=True, kw_only=True)
class ChangeSettings(SweepSettings):
    """A sweep's settings serve `by_scale`, and giving `scales` turns that on. Here β is fitted only if `model` asks."""

    by: str | None = by_setting("The years")
    first: str | None = setting(
        None, "From", "The earlier group.", flag_name="--from", metavar="VALUE", blank="The first"
    )
    last: str | None = setting(None, "To", "The later group.", flag_name="--to", metavar="VALUE", blank="The last")
    standardise: str | None = setting(
        None,
        "Allow for",
        "Split the change in intensity into behaviour and the make-up of the population by this column, such as age.",
        metavar="COLUMN",
        blank="Nothing",
    )
    by_scale: bool = setting(False, "At every scale", "Measure the change in many random zonations at each scale.")
    model: bool = setting(False, "Fit distance decay", "By scale, also give the change in β, the distance decay.")

    def __post_init__(self) -> None:
        for name in ("first", "last"):  # a year may be given as a number
            if type(getattr(self, name)) is int:
                object.__setattr__(self, name, str(getattr(self, name)))
        super().__post_init__()
        if self.scales is not None:
            object.__setattr__(self, "by_scale", True)

    @property
    def of_sweep(self) -> SweepSettings:
        return SweepSettings(by=self.by, **{name: getattr(self, name) for name in OF_ZONATIONS})

    def like(self, sweep: SweepSettings) -> "ChangeSettings":
        """With the zonations of a sweep."""
        same = {name: getattr(sweep, name) for name in OF_ZONATIONS if name != "also_mean"}
        return replace(self, by_scale=True, **same)

    def in_words(self) -> list[tuple[str, str]]:
        """The groups first, and the zonations only if they were used."""
        of_zonations = {options_of(ChangeSettings)[name].label for name in OF_ZONATIONS}
        pairs = sorted(super().in_words(), key=lambda pair: pair[0] in of_zonations)
        return [pair for pair in pairs if self.by_scale or pair[0] not in of_zonations]
