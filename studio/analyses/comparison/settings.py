"""How countries are compared."""

import math
import re
from dataclasses import KW_ONLY, dataclass

from studio.aggregation.region_settings import region_distance_setting, seed_setting
from studio.problems import InputError
from studio.settings import Settings, Texts, setting


@dataclass(frozen=True)
class ComparisonSettings(Settings):
    configurations: int = setting(100, "Zonations at each scale", "How many random zonations at each scale.", minimum=1)
    seed: int = seed_setting()
    model: bool = setting(True, "Fit distance decay", "Leaving out the fit of distance decay (β) is quicker.")
    benchmark: Texts = setting(
        (),
        "Benchmark",
        "The intensity slope and the effectiveness that the ratios are taken over, such as 3.85,26.15. With several "
        "intervals give one for each, its years in front: 5:3.85,26.15.",
        repeat=True,
        metavar="[YEARS:]SLOPE,MEI",
        blank="The countries' means",
    )
    beta_populations: Texts = setting(
        ("200000", "500000"),
        "β at populations",
        "The mean region populations at which distance decay is compared.",
        metavar="N[,N]",
    )
    _: KW_ONLY
    region_distance: str | None = region_distance_setting()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "beta_populations", tuple(map(str, self.populations)))
        object.__setattr__(self, "benchmark", tuple(_as_texts(self.benchmark)))
        if len(self.benchmarks) < len(self.benchmark):
            raise InputError("Give one benchmark for each interval, its years in front: 5:3.85,26.15.", "benchmark")

    @property
    def populations(self) -> list[int]:
        people = [_positive(str(text)) for text in self.beta_populations]
        if wrong := [text for text, count in zip(self.beta_populations, people, strict=True) if not count >= 1]:
            message = f"“{wrong[0]}” is not a population. Write them as in 200000,500000, with no thousands separators."
            raise InputError(message, "beta_populations")
        return sorted(set(map(round, people)))

    @property
    def benchmarks(self) -> dict[float | None, tuple[float, float]]:
        """The slope and the effectiveness by interval; under None, those that were given for no interval."""
        return dict(map(_benchmark, self.benchmark))

    def sweeps_alike(self, other: "ComparisonSettings") -> bool:
        """Whether a sweep made with these settings is the one that `other` would make."""
        names = "configurations", "seed", "model", "region_distance"
        return all(getattr(self, name) == getattr(other, name) for name in names)


def _as_texts(benchmarks: tuple[str, ...]) -> list[str]:
    """One text for each benchmark, from a pair of numbers or from texts that may each hold several."""
    if all(_positive(part) > 0 for part in benchmarks):
        benchmarks = (",".join(benchmarks),)
    return re.sub(r"\s*([,:])\s*", r"\1", " ".join(benchmarks).replace(";", " ")).split()


def _benchmark(text: str) -> tuple[float | None, tuple[float, float]]:
    years, _, pair = text.rpartition(":")
    numbers = [_positive(part) for part in pair.split(",")]
    interval = _positive(years) if years else None
    if len(numbers) != 2 or math.isnan(sum(numbers) + (interval or 0)):
        message = f"A benchmark is two numbers above zero, such as 3.85,26.15 or 5:3.85,26.15, not “{text}”."
        raise InputError(message, "benchmark")
    return interval, (numbers[0], numbers[1])


def _positive(text: str) -> float:
    """The number, or NaN if it is not a finite one above zero."""
    try:
        return value if 0 < (value := float(text)) < math.inf else math.nan
    except ValueError:
        return math.nan
