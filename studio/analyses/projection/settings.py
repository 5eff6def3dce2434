"""The tables, the settings and the scenarios of a population projection."""

from dataclasses import dataclass
from typing import Any

from studio.data.group_settings import GroupSettings, table_file
from studio.settings import Settings, setting

FACTORS = ("migration", "fertility", "mortality")
MOST_SCENARIOS = 5  # beside the one with no migration
NO_MIGRATION = "No internal migration"


def _factor(label: str, rates: str) -> Any:
    return setting(1.0, label, f"Multiply the rates of {rates} by this.", minimum=0, maximum=100, metavar="FACTOR")


@dataclass(frozen=True)
class ProjectionFiles(Settings):
    population: str | None = table_file(
        "Population", "Region, age, population, deaths, and births by the mother's age; sex and net_abroad if known."
    )
    moves: str | None = table_file("Moves", "Origin, destination, age and flow; sex if known.", blank="None")


@dataclass(frozen=True)
class ProjectionScenario(Settings):
    """Factors for the three kinds of rate, and a name for them.

    >>> studio.ProjectionScenario(migration=2, fertility=0.9).title
    'Migration × 2, fertility × 0.9'
    """

    name: str = setting("", "Name", "What the charts and tables call it.")
    migration: float = _factor("Migration", "moving between regions")
    fertility: float = _factor("Fertility", "giving birth")
    mortality: float = _factor("Mortality", "dying")

    @property
    def factors(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in FACTORS}

    @property
    def description(self) -> str:
        changed = [
            NO_MIGRATION if (name, factor) == ("migration", 0) else f"{name} × {factor:g}"
            for name, factor in self.factors.items()
            if factor != 1
        ]
        return ", ".join(changed).capitalize() or "Present rates"

    @property
    def title(self) -> str:
        return " ".join(self.name.split()) or self.description


@dataclass(frozen=True)
class ProjectionSettings(GroupSettings):
    steps: int = setting(
        8, "Steps", "How far to project. A step is as long as an age group is wide.", minimum=1, maximum=1000
    )
    start: int | None = setting(
        None,
        "First year",
        "The year of the population. Without it: the table's year, or else 0.",
        metavar="YEAR",
        blank="The table's",
        minimum=0,
        maximum=9999,
    )
    years: float = setting(
        1.0, "Years of events", "How many years the births, deaths and moves cover.", minimum=0.01, maximum=100
    )
    open_group: str = setting(
        "pooled",
        "Oldest age group",
        "Pooled keeps the survivors of the open group; Rogers's form drops those who were already in it.",
        choices={"pooled": "Pooled: keeps its survivors", "rogers": "As in Rogers's book"},
    )
    migration: float = _factor("Migration", "moving between regions")
    fertility: float = _factor("Fertility", "giving birth")
    mortality: float = _factor("Mortality", "dying")
    smooth: bool = setting(
        False, "Smooth the moves by age", "Replace each region's rates of leaving by their Rogers-Castro schedule."
    )
    stable: bool = setting(
        False, "Stable population", "Give the growth in a step, and each region's share (%), in the very long run."
    )

    @property
    def scenario(self) -> ProjectionScenario:
        return ProjectionScenario("", self.migration, self.fertility, self.mortality)
