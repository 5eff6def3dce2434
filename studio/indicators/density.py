"""Concentration or dispersal: the line of net migration rates on population density (Rees and others 2017)."""

import math
from dataclasses import dataclass

import numpy as np

from studio.distances import Floats, Indices
from studio.kernels import inner, lean_kernel, log
from studio.system import ZoneSystem

# Densities whose logarithms vary by less than this are equal but for rounding.
_LEAST_VARIANCE = 1e-20
_PER_CENT_PER_TENFOLD = 100 * math.log(10)


@lean_kernel
def density_slope(inflow: Floats, outflow: Floats, population: Floats, area: Floats) -> float:
    return slope_on_density(inflow, outflow, population, area)


@inner
def slope_on_density(inflow: Floats, outflow: Floats, population: Floats, area: Floats) -> float:
    """The slope alone, as a sweep needs it. NaN unless the places with people and area differ in density."""
    people, sum_x, sum_xx, sum_y, sum_xy, origin = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for place in range(len(population)):
        if population[place] > 0 and area[place] > 0:
            x = log(population[place] / area[place])
            origin = origin if people else x  # measured from the first place, the squares don't cancel
            x, net = x - origin, inflow[place] - outflow[place]  # a rate times its weight is the count
            people, sum_y, sum_xy = people + population[place], sum_y + net, sum_xy + net * x
            sum_x, sum_xx = sum_x + population[place] * x, sum_xx + population[place] * x * x
    spread = sum_xx - sum_x * sum_x / people
    if not spread > _LEAST_VARIANCE * people:
        return np.nan
    return _PER_CENT_PER_TENFOLD * (sum_xy - sum_x * sum_y / people) / spread


@dataclass(frozen=True, eq=False)
class DensityLine:
    """net_rate = intercept + slope · log10(density), over the positions `places`. `se` is the slope's, by HC1."""

    places: Indices
    density: Floats
    net_rate: Floats
    intercept: float = math.nan
    slope: float = math.nan
    se: float = math.nan
    r2: float = math.nan

    @property
    def interval(self) -> tuple[float, float]:
        """The slope's 95% interval, by Student's t."""
        from scipy.special import stdtrit

        margin = float(stdtrit(len(self.places) - 2, 0.975)) * self.se
        return self.slope - margin, self.slope + margin


def density_line(system: ZoneSystem) -> DensityLine:
    """Least squares weighted by population. Two places give a line, but no error or r²."""
    places = np.flatnonzero((system.population > 0) & (system.area > 0))
    people = system.population[places]
    density, rate = people / system.area[places], 100 * system.net[places] / people
    slope = density_slope(
        np.array(system.net), np.zeros(len(system)), np.array(system.population), np.array(system.area)
    )
    if math.isnan(slope):
        return DensityLine(places, density, rate)
    mean_x, mean_y = (float(np.average(values, weights=people)) for values in (np.log10(density), rate))
    x, y, count = np.log10(density) - mean_x, rate - mean_y, len(places)
    se = r2 = math.nan
    if count > 2:
        residuals = y - slope * x
        se = math.sqrt(np.sum((people * x * residuals) ** 2) * count / (count - 2)) / float(people @ x**2)
        r2 = float(1 - people @ residuals**2 / (people @ y**2)) if y.any() else math.nan
    return DensityLine(places, density, rate, mean_y - slope * mean_x, slope, se, r2)
