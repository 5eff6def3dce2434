"""The clusters of a local indicator among zones or regions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.analysis import Result
from studio.analyses.clusters.moran import PERMUTATIONS, discovery_limit, global_moran, local_moran, row_standardised
from studio.analyses.clusters.settings import ClusterSettings
from studio.analyses.common.zone_notes import note_on
from studio.analyses.common.zone_variables import shared_borders
from studio.analyses.overview.indicators import local_values
from studio.data.needs import require
from studio.distances import Floats
from studio.indicators.catalogue import LOCAL
from studio.problems import InputError, Note, Remedy, counted
from studio.progress import Progress
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers
from studio.wording import fixed, number

# esda's words: the place's own value, then its neighbours'.
HIGH, LOW, HIGH_OUTLIER, LOW_OUTLIER, INSIGNIFICANT = "High-High", "Low-Low", "High-Low", "Low-High", "Insignificant"
NO_NEIGHBOURS, NO_VALUE = "No neighbours", "No value"
FEWEST_PLACES = 3
_ROUNDING = 1e-12  # values that differ by a smaller share of their size are equal


@dataclass(frozen=True, eq=False, repr=False)
class ClusterResult(Result):
    """`moran` and `p` are of the whole map. A place stands out if its own p is at most `limit`."""

    system: ZoneSystem
    settings: ClusterSettings
    table: pd.DataFrame
    moran: float
    p: float
    limit: float
    notes: tuple[Note, ...] = ()

    @property
    def expected(self) -> float:
        """The mean of I over all permutations."""
        return -1 / (int(self.table["value"].count()) - 1)

    def _frames(self) -> FrameMakers:
        figures = {"moran": self.moran, "expected": self.expected, "p": self.p, "permutations": PERMUTATIONS}
        figures |= {"tested": self.table["p"].count(), "p_limit": self.limit}
        return {
            "table": lambda: self.table,
            "global": lambda: pd.DataFrame({"name": list(figures), "value": list(figures.values())}),
        }

    def _in_brief(self) -> str:
        return f"{self.system.caption()}: {LOCAL[self.settings.indicator].label}, Moran's I {fixed(self.moran, 3)}"

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "clusters", self.settings)


def clusters(
    system: ZoneSystem, settings: ClusterSettings | None = None, progress: Progress | None = None
) -> ClusterResult:
    """Where neighbours are alike in a local indicator, by Moran's I. The `cluster` column has esda's words.

    >>> found = studio.clusters(studio.sample_country(40), studio.ClusterSettings(indicator="net_rate"))
    >>> found.to_frame().columns.tolist()
    ['zone', 'name', 'value', 'lag', 'moran', 'p', 'cluster']
    """
    settings = settings or ClusterSettings()
    require(system, "neighbours", "A search for clusters")
    values = _values(system, settings.indicator)
    known = np.flatnonzero(~np.isnan(values))
    weights = row_standardised(shared_borders(system)[known][:, known])
    if not weights.nnz:
        raise InputError(f"No two {system.unit}s that have a value are neighbours, so there can be no clusters.")
    own, progress = values[known], progress or Progress()
    scores = (own - own.mean()) / own.std()
    moran, p = global_moran(scores, weights, settings.seed, progress)
    local, local_p = local_moran(scores, weights, settings.seed, progress)
    limit, alone = discovery_limit(local_p), np.isnan(local_p)
    high, among_high = scores > 0, weights @ scores > 0
    kinds = np.select(
        [alone, local_p > limit, high & among_high, high, among_high],
        [NO_NEIGHBOURS, INSIGNIFICANT, HIGH, HIGH_OUTLIER, LOW_OUTLIER],
        LOW,
    )
    tested = {"lag": np.where(alone, np.nan, weights @ own), "moran": local, "p": local_p, "cluster": kinds}
    table = pd.DataFrame({"zone": system.codes, "name": system.names, "value": values})
    table = table.join(pd.DataFrame(tested, known)).fillna({"cluster": NO_VALUE})
    return ClusterResult(system, settings, table, moran, p, limit, _notes(system, table))


def _values(system: ZoneSystem, name: str) -> Floats:
    remedies = [Remedy("Use net migration", "indicator", "net")] if name == "net_rate" else []
    indicator, values = LOCAL[name], local_values(system, name, "indicator", remedies=remedies)
    known = values[~np.isnan(values)]
    if len(known) < FEWEST_PLACES:
        raise InputError(
            f"{indicator.label} has a value in {counted(len(known), system.unit)}, and a search for clusters needs "
            f"at least {FEWEST_PLACES}.",
            "indicator",
        )
    if np.ptp(known) <= _ROUNDING * np.abs(known).max():
        raise InputError(
            f"{indicator.label} is {number(known[0])} in every {system.unit} that has a value, so it has no clusters. "
            "Choose another indicator.",
            "indicator",
        )
    return values


def _notes(system: ZoneSystem, table: pd.DataFrame) -> tuple[Note, ...]:
    reasons = {
        NO_VALUE: "Left out, and nobody's neighbour, for want of a value or of any flows",
        NO_NEIGHBOURS: "Not tested, for want of a bordering neighbour that has a value",
    }
    notes = []
    for kind, reason in reasons.items():
        notes += note_on(system, (table["cluster"] == kind).to_numpy(), f"{reason}:", level="info")
    if shared_borders(system).nnz < system.neighbours.nnz:
        notes.append(Note("The links that were added to join islands don't count as borders for clusters.", "info"))
    if system.is_sample:
        notes.append(Note("The flows are a sample. The tests of clusters take each value as exact."))
    return tuple(notes)
