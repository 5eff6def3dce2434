"""What is read from a population by birthplace and its moves (Buonomo 2018, tables 1.3 and 1.4, chapters 3 and 4)."""

import numpy as np
import pandas as pd

from studio.analyses.birthplace.estimates import KINDS, Estimates
from studio.analyses.birthplace.records import Labels, Records
from studio.analyses.common.counts import long_table, summed
from studio.analyses.common.sexes import MEN, WOMEN, usual_sex
from studio.distances import Floats
from studio.indicators.local import ratio
from studio.problems import InputError, first_few

DIRECTIONS = ("leaving", "returning", "moving_on", "born_abroad")
RANKS = ("first", "second", "third")
EVERYONE, ALL_REGIONS = "all", "All regions"
ADULT = 15  # so few children live away from their birthplace that their rates are wild
_MOST_EMPTY_AGES = 0.1


def leading_birthplaces(estimates: Estimates) -> pd.DataFrame:
    """In the last year, the per cent of each region's people who were born elsewhere, and in which three regions."""
    regions = estimates.labels.regions
    people = estimates.population[-1].sum(axis=(2, 3))
    shares = 100 * ratio(people, people.sum(axis=1, keepdims=True))
    others = shares[:, : len(regions)] * (1 - np.eye(len(regions)))
    table = long_table(
        {"region": regions}, born_elsewhere=others.sum(axis=1), born_abroad=shares[:, len(regions) :].sum(axis=1)
    )
    for rank, born in zip(RANKS, np.argsort(-others, axis=1, kind="stable").T[:-1], strict=False):
        share = others[np.arange(len(regions)), born]
        table[rank] = np.where(share > 0, np.array(regions, dtype=object)[born], "")
        table[f"{rank}_share"] = np.where(share > 0, share, np.nan)
    return table


def first_age(labels: Labels) -> int:
    """Of the total emigration rate."""
    return ADULT if len(labels.ages) > ADULT + 1 else 0


def total_emigration(estimates: Estimates) -> pd.DataFrame:
    """By region, sex and birthplace: the sum of the adults' rates of leaving, per 1,000, and the rates' mean age.

    An age with nobody has no rate; where there are many such, the sum would mislead and is blank.
    """
    labels, period, first = estimates.labels, estimates.known_period(), first_age(estimates.labels)

    def with_everyone(counts: Floats) -> Floats:
        kinds = estimates.by_kind(counts)[..., first:]
        return np.concatenate([kinds.sum(axis=1, keepdims=True), kinds], axis=1).swapaxes(1, 2)

    moves = with_everyone(period.leaving)
    rates = ratio(moves, len(period.years) * with_everyone(period.population))
    total = np.where(np.isnan(rates).mean(axis=-1) > _MOST_EMPTY_AGES, np.nan, np.nansum(rates, axis=-1))
    mean_age = ratio(np.nan_to_num(rates) @ (np.arange(first, len(labels.ages)) + 0.5), total)
    axes = {"region": labels.regions, "sex": labels.sexes, "birthplace": (EVERYONE, *KINDS)}
    return long_table(axes, moves=moves.sum(axis=-1), ter=1000 * total, mean_age=mean_age)


def moves_by_direction(records: Records) -> Floats:
    """The moves between regions by year, birthplace and the first three `DIRECTIONS`."""
    year, origin, destination, born = (
        records.moves[key].to_numpy() for key in ("year", "origin", "destination", "birthplace")
    )
    direction = np.select([born == origin, born == destination], [0, 1], 2)
    years, _, birthplaces = records.labels.shape[:3]
    return summed(records.moves["flow"].to_numpy(), [year, born, direction], (years, birthplaces, 3))


def direction_rates(estimates: Estimates) -> pd.DataFrame:
    """By year and region of birth, moves for each 1,000 of those who could make them: at home, or living away."""
    labels, regions = estimates.labels, len(estimates.labels.regions)
    estimates.known_period()
    if estimates.directions is None:
        raise InputError("This run was saved without its yearly moves. Run it again.")
    at = np.flatnonzero(np.diff(labels.years) == 1)
    people = estimates.population.sum(axis=(3, 4))
    people, moves = (people[at] + people[at + 1]) / 2, estimates.directions[at]
    home, born = people.diagonal(axis1=1, axis2=2), people.sum(axis=1)
    away = born[:, :regions] - home

    def with_all(counts: Floats) -> Floats:
        return np.column_stack([counts.sum(axis=1), counts])

    rates = [
        ratio(with_all(moves[:, :regions, way]), with_all(at_risk)) for way, at_risk in enumerate((home, away, away))
    ]
    abroad = np.full_like(rates[0], np.nan)
    abroad[:, 0] = ratio(moves[:, regions:].sum(axis=(1, 2)), born[:, regions:].sum(axis=1))
    axes = {"year": np.take(labels.years, at), "birthplace": (ALL_REGIONS, *labels.regions)}
    return long_table(axes, **{name: 1000 * rate for name, rate in zip(DIRECTIONS, (*rates, abroad), strict=True)})


def males_and_females(labels: Labels) -> tuple[int, int] | None:
    """Their positions, if the labels say which is which."""
    sexes = [usual_sex(label) for label in labels.sexes]
    return (sexes.index(MEN), sexes.index(WOMEN)) if sexes.count(MEN) == sexes.count(WOMEN) == 1 else None


def sex_ratios(estimates: Estimates) -> pd.DataFrame:
    """The period's arrivals in each region and its departures, with their males per 100 females."""
    labels, moves = estimates.labels, estimates.known_period().moves
    if (sexes := males_and_females(labels)) is None:
        raise InputError(f"A sex ratio needs males and females, so named; the sexes are: {first_few(labels.sexes)}.")
    columns: dict[str, Floats] = {}
    shape = len(labels.regions), len(labels.sexes)
    for name, end in (("arrivals", "destination"), ("departures", "origin")):
        counts = summed(moves["flow"].to_numpy(), [moves[end].to_numpy(), moves["sex"].to_numpy()], shape)
        males, females = counts[:, sexes].T
        columns |= {name: males + females, f"{name}_ratio": 100 * ratio(males, females)}
    return long_table({"region": labels.regions}, **columns)
