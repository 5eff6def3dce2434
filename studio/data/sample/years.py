"""The simulated country over twenty years, by age and sex.

Its story: people move less, partly because they grow older and partly because short moves become rarer at every age.
The cities gain migrants at first, and in the end lose them. Young women leave for the cities sooner than young men.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from studio.data.sample.country import SAMPLE_BETA, SAMPLE_NAME, settled_land
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy
from studio.system import ZoneSystem

_YEARS, _SEXES = ("2000", "2005", "2010", "2015", "2020"), ("female", "male")
_AGES = (*(f"{first}-{first + 4}" for first in range(0, 80, 5)), "80+")
_MIDDLES = np.arange(len(_AGES)) * 5 + 2.5
_MOST_ZONES = 500  # every pair has a cell for each year, age and sex
_PEOPLE = 6e6
# By year: how readily people of a given age move, against the first year, and the pull of the cities.
_READINESS, _CITY_PULL = (1.0, 0.98, 0.93, 0.89, 0.87), (0.2, 0.22, 0.13, 0.02, -0.1)


def sample_years(zones: int = 120, seed: int = 0) -> ZoneSystem:
    """The simulated country in five years from 2000 to 2020, with flows and populations by year, age and sex.

    Migration falls, partly through ageing, and the cities turn from gaining migrants to losing them.

    >>> country = studio.sample_years(20)
    >>> country.title, country.groupings
    ('Meridia 2000-2020 (simulated)', ('year', 'age', 'sex'))
    """
    from studio.data.geometry.contiguity import with_contiguity
    from studio.data.grouped import flow_matrix

    if zones > _MOST_ZONES:
        raise InputError(f"The sample over the years can have from 4 to {_MOST_ZONES} zones, not {zones:,}.")
    land, urban, random = settled_land(zones, seed)
    km, size = land.distance_matrix(), land.population / land.population.sum()
    east, north = (land.distances.centres - land.distances.centres.mean(axis=0)).T
    setting = 0.03 * east - 0.05 * north + random.normal(0, 0.02, zones)
    urban = urban - size @ urban
    reach = ((km**-SAMPLE_BETA * (1 - np.eye(zones))) @ size) ** -0.45  # as in the plain sample
    flows, people = [], []
    for year, age, sex in product(range(len(_YEARS)), range(len(_AGES)), range(len(_SEXES))):
        own = np.ceil(_PEOPLE * _population(size, urban, year, sex)[age])
        appeal = np.exp(setting + urban * (_CITY_PULL[year] + _townward(_MIDDLES[age], sex)))
        pairs = np.outer(own * reach / appeal, size * reach * appeal) * km**-SAMPLE_BETA * (1 - np.eye(zones))
        rate = _schedule(_MIDDLES[age], sex)
        # Short moves bear most of the fall.
        kept = _READINESS[year] ** (2 / (1 + km / 90))
        counts = random.poisson(kept * (rate * own.sum() * pairs / pairs.sum() + np.diag(1.3 * rate * own)))
        origins, destinations = np.nonzero(counts)
        levels = np.array([year, age, sex])
        flows.append(np.column_stack([origins, destinations, counts[counts > 0], np.tile(levels, (len(origins), 1))]))
        people.append(np.column_stack([np.arange(zones), own, np.tile(levels, (zones, 1))]).astype(np.int64))
    moves, counted = _frame(flows, "origin", "destination", "flow"), _frame(people, "zone", "population")
    text = f"{SAMPLE_NAME} is imaginary. Its flows and populations are simulated, by year, age and sex."
    picks = tuple(Remedy(f"Only year {year}", "where", f"year={year}") for year in (_YEARS[-1], _YEARS[0]))
    system = replace(
        land,
        name=f"{SAMPLE_NAME} {_YEARS[0]}-{_YEARS[-1]}",
        flows=flow_matrix(moves["origin"].to_numpy(), moves["destination"].to_numpy(), moves["flow"].to_numpy(), zones),
        population=np.bincount(counted["zone"], counted["population"]) / len(_YEARS),
        grouped_flows=moves,
        grouped_population=counted,
        notes=(Note(text, "info"), Note("The flows of five years are added up, until one is chosen.", remedies=picks)),
    )
    return with_contiguity(system)


def _population(size: Floats, urban: Floats, year: int, sex: int) -> Floats:
    """Ages × zones, as shares of the first year's people. The country ages, and its cities are young."""

    def pyramid(own: int) -> Floats:
        return np.exp((-0.011 + 0.0036 * year) * _MIDDLES) / (1 + np.exp((_MIDDLES - 76 - year + 4 * own) / 6))

    young = np.exp(np.outer(np.exp(-(((_MIDDLES - 27) / 12) ** 2)), 0.3 * urban))
    cells = size * np.exp(0.05 * sum(_CITY_PULL[:year]) * urban) * young
    return (1 + 0.015 * year) * pyramid(sex)[:, None] * cells / ((pyramid(0) + pyramid(1)) @ cells).sum()


def _schedule(age: float, sex: int) -> float:
    """The share who move to another zone in a year: a Rogers-Castro curve, which peaks earlier for women."""
    since = age - (19.5, 21.5)[sex]
    return float(0.008 + 0.05 * np.exp(-0.1 * age) + 0.2 * np.exp(-0.1 * since - np.exp(-0.35 * since)))


def _townward(age: float, sex: int) -> float:
    return float((0.4, 0.26)[sex] * np.exp(-(((age - 22) / 7) ** 2)) - 0.1 - 0.15 * (age > 55))


def _frame(parts: Sequence[Indices], *columns: str) -> pd.DataFrame:
    """Positions and a count, then the year, age and sex."""
    cells = np.concatenate(parts)
    frame = pd.DataFrame(cells[:, : len(columns)], columns=columns).astype({columns[-1]: float})
    for name, levels, codes in zip(("year", "age", "sex"), (_YEARS, _AGES, _SEXES), cells[:, -3:].T, strict=True):
        frame[name] = pd.Categorical.from_codes(codes, levels)
    return frame
