"""A line through the places, by least squares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.analysis import Result
from studio.analyses.common.zone_notes import note_on
from studio.analyses.scatter.settings import ScatterSettings
from studio.analyses.scatter.variables import heading_of, values_of
from studio.distances import Floats
from studio.indicators.local import local_indicators
from studio.output import name_value_table
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers
from studio.wording import fixed, number

FEWEST_PLACES = 3
_ROUNDING = 1e-12  # values that differ by a smaller share of their size are equal


@dataclass(frozen=True, eq=False, repr=False)
class ScatterResult(Result):
    """On a logarithmic axis the line, `r` and the residuals are of log₁₀ of the values. `rank_r` is Spearman's."""

    system: ZoneSystem
    settings: ScatterSettings
    table: pd.DataFrame
    slope: float
    intercept: float
    r: float
    rank_r: float
    notes: tuple[Note, ...] = ()

    @property
    def n(self) -> int:
        return int(self.table["residual"].count())

    def _frames(self) -> FrameMakers:
        line = {name: getattr(self, name) for name in ("slope", "intercept", "r", "rank_r", "n")}
        return {"table": lambda: self.table, "line": lambda: name_value_table(line)}

    def _in_brief(self) -> str:
        return f"{self.system.caption()}: {self.settings.y} against {self.settings.x}, r {fixed(self.r, 2)}"

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "scatter", self.settings)


def scatter(
    system: ZoneSystem, settings: ScatterSettings | None = None, progress: Progress | None = None
) -> ScatterResult:
    """One local indicator or field against another, with a line in which all places count alike.

    >>> line = studio.scatter(studio.sample_country(40), studio.ScatterSettings(x="inflow", y="outflow"))
    >>> line.n, line.r > 0.9
    (40, True)
    """
    settings, local = settings or ScatterSettings(), local_indicators(system)
    x, y = (values_of(system, local, getattr(settings, axis), settings.fields_as, axis) for axis in "xy")
    across, up = _scaled(x, settings.log_x), _scaled(y, settings.log_y)
    known = np.isfinite(across + up)
    if known.sum() < FEWEST_PLACES:
        logs = ", above zero on a logarithmic axis" if settings.log_x or settings.log_y else ""
        raise InputError(
            f"A line needs {FEWEST_PLACES} {system.unit}s with both values{logs}, and there are {known.sum()}."
        )
    for axis, values in (("x", x[known]), ("y", y[known])):
        if np.ptp(values) <= _ROUNDING * np.abs(values).max():
            heading = heading_of(system, getattr(settings, axis), settings.fields_as)
            raise InputError(f"{heading} is {number(values[0])} in every {system.unit}. Choose another.", axis)
    pairs = pd.DataFrame({"x": across[known], "y": up[known]})
    r, rank_r = (float(np.corrcoef(each["x"], each["y"])[0, 1]) for each in (pairs, pairs.rank()))
    slope = float(r * pairs["y"].std() / pairs["x"].std())
    intercept = float(pairs["y"].mean() - slope * pairs["x"].mean())
    line = np.where(known, intercept + slope * across, np.nan)
    fit = {"fitted": 10**line if settings.log_y else line, "residual": up - line}
    table = pd.DataFrame({"zone": system.codes, "name": system.names, "x": x, "y": y, **fit})
    return ScatterResult(system, settings, table, slope, intercept, r, rank_r, _notes(system, np.isnan(x + y), known))


def _scaled(values: Floats, log: bool) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan)) if log else values


def _notes(system: ZoneSystem, blank: np.ndarray, known: np.ndarray) -> tuple[Note, ...]:
    notes = note_on(system, blank, "Left out, for want of a value or of any flows:", level="info")
    notes += note_on(system, ~blank & ~known, "Left out, as a logarithmic axis has no place for zero or less:")
    if system.is_sample:
        notes.append(Note("The flows are a sample. The line takes each value as exact."))
    return tuple(notes)
