"""Populations with ages, sexes or years across the top."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from studio.data.matching.periods import period_order
from studio.data.matching.values import value_column
from studio.data.tables.levels import stacked_facets
from studio.data.tables.names import POPULATION_TIERS, is_total, mentions
from studio.data.tables.table import Table
from studio.distances import Indices
from studio.problems import InputError, Note, Remedy, first_few


def long_population(
    table: Table, code: Sequence[str], column: str | None, years: Sequence[str]
) -> tuple[Table, Indices, list[Note]]:
    """A row for each zone, age and sex, in the year that `column` names, and the row of `table` that each is from.

    The same table, if one column is the whole. A table that has all the `years` of the flows keeps them.
    """
    unchanged = table, np.arange(len(table)), list[Note]()
    long = stacked_facets(replace(table, row_numbers=np.arange(len(table))))
    made = [name for name in long.columns if name not in table.columns]
    has_years = bool(years) and not column and "year" in made and set(years) <= set(long.levels("year")[1])
    if "age" not in made and "sex" not in made and not has_years:
        return unchanged
    if "year" in made and not has_years:
        long = _one_year(long, column)
    elif column:
        return unchanged
    rows, long = long.row_numbers, replace(long, row_numbers=table.row_numbers[long.row_numbers])
    try:
        chosen = value_column(long, POPULATION_TIERS, code, "the population", "population_column")[0]
    except InputError:
        return unchanged
    lacking = _lacking_ages(long.levels("age")[1]) if "age" in made else None
    others = [name for name in long.columns if name not in (*made, *code) and long.is_numeric(name)]
    # Beside "0-14" and "65+", a column of any name may be the whole.
    if chosen not in made or (lacking and others):
        return unchanged
    return long, rows, [Note(f"{table.name} has no ages {lacking}, so their sum is not everyone.")] if lacking else []


def _one_year(long: Table, wanted: str | None) -> Table:
    years = sorted(long.levels("year")[1], key=period_order)
    if len(named := [year for year in years if wanted and (year == wanted or mentions(year, (wanted,)))]) != 1:
        raise InputError(
            f"{long.name} has populations for several years: {first_few(years, 60)}. Pick one.",
            "population_column",
            [Remedy(f"Use {year}", "population_column", year) for year in years[::-1][:4]],
        )
    return long.where([f"year={named[0]}"])


def _lacking_ages(labels: list[str]) -> str | None:
    found = {text: [int(age) for age in re.findall(r"\d+", text)] for text in labels}
    spans = sorted((ages, text) for text, ages in found.items() if ages)
    if not spans or any(map(is_total, labels)):
        return None
    for (ages, one), (later, other) in pairwise(spans):
        if len(ages) == 2 and later[0] > ages[1] + 1:
            return f"between {one} and {other}"
    (youngest, first), (oldest, last) = spans[0], spans[-1]
    if len(youngest) == 2 and youngest[0] > 1:
        return f"below {first}"
    return f"above {last}" if len(oldest) == 2 and oldest[1] < 99 else None
