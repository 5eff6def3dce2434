"""What can be asked of designed regions."""

from dataclasses import dataclass

from studio.aggregation.region_settings import seed_setting
from studio.settings import Settings, setting

OBJECTIVES = {"equal-population": "Equal populations", "equal-area": "Equal areas", "flows": "Self-contained flows"}


@dataclass(frozen=True)
class DesignSettings(Settings):
    regions: int = setting(12, "Regions", "How many regions to design.", minimum=2)
    objective: str = setting(
        "equal-population",
        "Objective",
        "Regions of equal population, of equal area, or that keep the most moves inside them (flow modularity).",
        choices=OBJECTIVES,
    )
    min_population: float | None = setting(
        None, "Minimum population", "No region may have fewer people.", minimum=0, metavar="N", blank="None"
    )
    compactness: float | None = setting(
        None,
        "Compactness",
        "The weight of short borders against the objective: 0 lets regions straggle, 1 makes them about as compact as "
        "IRA-wave's, and more makes them rounder.",
        minimum=0,
        maximum=1000,
        metavar="W",
        blank="1, or 0 for flows",
    )
    seed: int = seed_setting()

    @property
    def border_weight(self) -> float:
        """Flows hold regions together by themselves, so they get no penalty on borders unless one is asked for."""
        if self.compactness is None:
            return 0.0 if self.objective == "flows" else 1.0
        return float(self.compactness)
