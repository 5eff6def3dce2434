"""The zonations of a sweep, which are made afresh whenever they are wanted."""

import numpy as np

from studio.aggregation.growing import check_scale, pieces_of, random_labels
from studio.aggregation.region_settings import making_run
from studio.data.needs import require
from studio.distances import Indices
from studio.problems import InputError, counted
from studio.sweeps.settings import SweepSettings, ZonationSettings
from studio.system import Zonation, ZoneSystem


class Zonations:
    """Every zonation that a seed, a method and a choice of equalising give, by scale and configuration."""

    def __init__(self, system: ZoneSystem, settings: SweepSettings | ZonationSettings) -> None:
        if not isinstance(settings, SweepSettings) or settings.scales != (len(system),):
            require(system, "neighbours", "Merging zones at random")
        self._neighbours, self._settings = system.neighbours, settings
        self.pieces = pieces_of(system.neighbours)
        if settings.equalise:
            from studio.aggregation.design import sizes_to_equalise

            self._sizes = sizes_to_equalise(system, settings.equalise)

    def labels(self, scale: int, configuration: int) -> Indices:
        settings = self._settings
        labels = random_labels(self._neighbours, self.pieces, scale, configuration, settings.seed, settings.method)
        if not settings.equalise or scale == len(labels):
            return labels
        from studio.aggregation.design import equalise

        return np.asarray(equalise(labels, self._neighbours, self._sizes), dtype=np.int32)


def one_zonation(system: ZoneSystem, settings: ZonationSettings) -> Zonation:
    """The zonation that a sweep with these settings makes."""
    if settings.scale is None:
        raise InputError("A zonation needs a scale: its number of regions.", "scale")
    zonations = Zonations(system, settings)
    check_scale(settings.scale, zonations.pieces, "scale")
    return Zonation(
        zonations.labels(settings.scale, settings.configuration),
        tuple(str(region + 1) for region in range(settings.scale)),
        f"{counted(settings.scale, 'region')}, zonation {settings.configuration}",
        source=making_run(system, "zonation", settings),
        zones=system.codes,
    )
