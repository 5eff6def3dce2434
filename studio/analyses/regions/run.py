"""A set of regions as a result: designed, read from a table or a field, or picked from a sweep."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from studio.aggregation.design import optimise
from studio.aggregation.design_settings import DesignSettings
from studio.aggregation.merging import aggregate, aggregate_like
from studio.data.matching.zonations import chosen_column, is_of_zones, read_zonation
from studio.problems import InputError, counted, first_few
from studio.progress import Progress
from studio.settings import Run
from studio.sweeps.settings import ZonationSettings
from studio.sweeps.zonations import one_zonation
from studio.system import Zonation, ZoneSystem


def designed_regions(system: ZoneSystem, settings: DesignSettings, progress: Progress | None) -> ZoneSystem:
    return aggregate(system, optimise(system, settings, progress))


def cut_again(regions: ZoneSystem, scale: int) -> ZoneSystem:
    """Another number of regions from the tree that Intramax's were cut from."""
    assert regions.merged_from
    zones, zonation = regions.merged_from
    design = DesignSettings.of(zonation)
    assert design
    return aggregate_like(zones, optimise(zones, replace(design, regions=scale)), regions)


def again(regions: ZoneSystem, system: ZoneSystem, progress: Progress | None, workers: object) -> ZoneSystem:
    """Regions made of `system` in the way that these were made of their own zones."""
    assert regions.merged_from
    zones, zonation = regions.merged_from
    source = zonation.source
    made_with = source.settings[0] if isinstance(source, Run) else None
    if isinstance(made_with, DesignSettings):
        zonation = optimise(system, made_with, progress)
    elif isinstance(made_with, ZonationSettings):
        zonation = one_zonation(system, made_with)
    elif isinstance(source, str) and (is_of_zones(source, system) or Path(source).is_file()):
        zonation = read_zonation(source, system, column=chosen_column(zonation))
    else:
        zonation = _by_code(zonation, zones, system)
    return aggregate_like(system, zonation, regions)


def _by_code(zonation: Zonation, zones: ZoneSystem, system: ZoneSystem) -> Zonation:
    """Each zone in the region that held the zone of its code, for regions whose table is no longer there."""
    places = pd.Index(zones.codes).get_indexer(system.codes)
    if new := [code for code, place in zip(system.codes, places, strict=True) if place < 0]:
        raise InputError(
            f"These regions have no place for {counted(len(new), 'new zone')}: {first_few(new)}. "
            "Load a table of regions that covers every zone.",
            "zonation",
        )
    used, labels = np.unique(zonation.labels[places], return_inverse=True)
    return replace(zonation, labels=labels, regions=tuple(zonation.regions[region] for region in used))
