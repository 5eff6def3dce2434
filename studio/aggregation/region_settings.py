"""The regions that a command analyses in place of the zones."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

from studio.interaction.settings import CRITERIA, DECAYS
from studio.limits import MOST_DENSE_ZONES, MOST_MODEL_REGIONS
from studio.settings import REGIONS_FILE, Run, Settings, setting

if TYPE_CHECKING:
    from studio.system import ZoneSystem

REGION_DISTANCES = {
    "effective": "Effective",
    "mean": "Mean, as in published tables",
    "centre": "Between their centres",
}


def seed_setting() -> Any:
    return setting(0, "Seed", "The same seed gives the same zonations.", minimum=0, maximum=2**64 - 1)


def region_distance_setting() -> Any:
    return setting(
        None,
        "Distance between regions",
        "Effective distances allow for most moves being short ones, so that merging zones does not by itself change β. "
        "The mean over all pairs of their zones is the way to match published tables. Centres are weighted by "
        "population. Left to itself, it takes the mean up to 5,000 zones, and centres above that.",
        choices=REGION_DISTANCES,
        blank="Automatic",
    )


@dataclass(frozen=True)
class RegionSettings(Settings):
    zonation: str | None = setting(
        None,
        "Regions",
        "Merge the zones into regions first: a table of zone and region, a field of the boundaries, or code:2 for "
        "the first two characters of the zones' codes. A second one merges the regions of the first.",
        metavar="FILE",
        further="further_zonations",
    )
    region_distance: str | None = region_distance_setting()
    zonation_column: str | None = setting(
        None, "Column of regions", "The column that holds the regions, in a table that has several.", metavar="NAME"
    )
    zonation_distance: str | None = setting(
        None,
        "Distance between regions to be merged",
        "As the distance between regions, for those that a sweep or a second zonation merges further.",
        choices=REGION_DISTANCES,
        blank="The same",
    )
    further_zonations: tuple[str, ...] = ()
    _: KW_ONLY
    effective_decay: str = setting(
        "power", "Decay for effective distances", "That of the zones' model, for effective distances.", choices=DECAYS
    )
    effective_criterion: str = setting(
        "likelihood", "Criterion for effective distances", "Likewise, how its β is chosen.", choices=CRITERIA
    )


# A command that has a decay and a criterion of its own uses those for effective distances too.
EFFECTIVE_MODEL = ("effective_decay", "effective_criterion")


def soundest_distance(system: "ZoneSystem") -> str | None:
    """The `region_distance` that new work in the window starts with."""
    from studio.data.needs import lacking

    fitted = not lacking(system) & {"distance", "flows"} and len(system) <= MOST_MODEL_REGIONS
    return "effective" if fitted else None


def measured_by(regions: "ZoneSystem") -> str:
    """The rule that these regions' distances do follow, which is not "effective" if their zones gave none."""
    distances = regions.distances
    return "effective" if distances.effective else "centre" if distances.table is None else "mean"


def measured_alike(one: "ZoneSystem", other: "ZoneSystem") -> bool:
    return (measured_by(one), one.distances.effective_for) == (measured_by(other), other.distances.effective_for)


def has_decay(settings: Settings | type[Settings] | None) -> bool:
    return hasattr(settings, "decay")


def chosen_distance(regions: "ZoneSystem") -> str | None:
    """The `region_distance` that these regions were merged with, unless they would have had it anyway."""
    return None if _distance_rule(regions) == _usual_rule(regions) else _distance_rule(regions)


def merges_further(settings: Settings | None) -> bool:
    """Whether an analysis makes regions of whatever it is given, as a sweep does."""
    return hasattr(settings, "region_distance")


def run_on(system: "ZoneSystem", command: str, *settings: Settings) -> Run:
    """What repeats a command on these zones or regions, with the distances between regions measured as they were."""
    if not (levels := _levels(system)):
        return Run(command, settings)
    from studio.data.matching.zonations import chosen_column

    merging = next(filter(merges_further, settings), None)
    last_rule = vars(merging)["region_distance"] if merging else chosen_distance(system)
    below = levels if merging else levels[:-1]
    differing = [_distance_rule(one) for one in below if _distance_rule(one) != (last_rule or _usual_rule(one))]
    zonations = [one.merged_from[1] for one in levels if one.merged_from]
    own = RegionSettings(None, None if merging else last_rule, chosen_column(zonations[0]), next(iter(differing), None))
    models = [one.distances.effective_for for one in levels if one.distances.effective_for]
    if models and not any(map(has_decay, settings)):
        own = replace(own, effective_decay=models[-1][0], effective_criterion=models[-1][1])
    # No flag picks a column of a later table, so a table of those regions alone has to stand in for it.
    *earlier, last = (
        REGIONS_FILE if place and chosen_column(zonation) else zonation.source or REGIONS_FILE
        for place, zonation in enumerate(zonations)
    )
    return Run(
        command, settings if own == RegionSettings() else (*settings, own), zonation=last, earlier=tuple(earlier)
    )


def making_run(system: "ZoneSystem", command: str, settings: Settings) -> Run:
    """What repeats a command that gives a zonation of these zones or regions, in which distances play no part."""
    run = run_on(system, command, settings)
    columns = (own.zonation_column for own in run.settings if isinstance(own, RegionSettings))
    return replace(run, settings=(settings, *(RegionSettings(zonation_column=column) for column in columns if column)))


def starting_from(system: "ZoneSystem", run: Run) -> Run:
    """The run for a command whose DATA is `system`. If that is regions already, no flag has to make them."""
    if not system.merged_from:
        return run

    def trimmed(run: Run) -> Run:
        steps = [trimmed(step) if isinstance(step, Run) else step for step in run.steps[len(_levels(system)) :]]
        settings = [each for each in run.settings if not isinstance(each, RegionSettings)]
        for own in (each for each in run.settings if steps and isinstance(each, RegionSettings)):
            merged_again = len(steps) > 1 or any(map(merges_further, settings))
            further = own.zonation_distance if merged_again else None
            settings.append(replace(own, zonation=None, zonation_column=None, zonation_distance=further))
        return replace(run, settings=tuple(settings), zonation=steps[-1] if steps else None, earlier=tuple(steps[:-1]))

    return trimmed(run)


def _levels(system: "ZoneSystem") -> list["ZoneSystem"]:
    """The sets of regions that lead from the zones to this one."""
    return [*_levels(system.merged_from[0]), system] if system.merged_from else []


def _usual_rule(regions: "ZoneSystem") -> str:
    assert regions.merged_from
    zones = regions.merged_from[0]
    return "centre" if len(zones) > MOST_DENSE_ZONES and zones.distances.table is None else "mean"


def _distance_rule(regions: "ZoneSystem") -> str:
    from studio.data.needs import lacking

    if "distance" in lacking(regions):
        return _usual_rule(regions)
    return "effective" if regions.distances.effective_for else measured_by(regions)
