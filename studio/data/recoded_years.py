"""A zone that was split may have kept its code. In the years after that, its rows must not be shared out again."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.matching.periods import holds_periods, period_order
from studio.problems import Note, first_few


def in_their_years(
    rows: pd.DataFrame | None, weights: sparse.csr_array, kept: Mapping[int, tuple[int, str]], source: str
) -> tuple[pd.DataFrame | None, list[Note]]:
    """Grouped flows or populations in which a code is today's zone from the year that its new parts appear.

    `kept` has, by the position of each old zone whose code is still in use, today's zone and that code. The rows are
    None if nothing has changed.
    """
    if rows is None or not kept:
        return None, []
    places = ["zone"] if rows.columns[0] == "zone" else ["origin", "destination"]
    levels = {name: sorted(rows[name].unique(), key=period_order) for name in rows.columns[len(places) + 1 :]}
    column = next((name for name, own in levels.items() if holds_periods(name, own)), None)
    if column is None:
        return None, []
    years, counts = levels[column], rows.iloc[:, len(places)].to_numpy()
    year = pd.Categorical(rows[column], years).codes
    named = np.zeros((len(years), weights.shape[0]))
    for place in places:
        named[year[counts > 0], rows[place].to_numpy()[counts > 0]] = 1
    is_whole = np.diff(weights.indptr) == 1
    has_own_rows = (named * is_whole) @ weights > 0
    becomes = np.tile(np.arange(weights.shape[0]), (len(years), 1))
    dated, undated = [], []
    for old, (zone, code) in kept.items():
        parts = has_own_rows[:, np.setdiff1d(weights[[old]].indices, [zone])]
        is_later = np.maximum.accumulate(parts[:, ~parts[0]].any(axis=1))
        becomes[is_later, old] = zone
        if is_later.any():
            dated.append(f"{code} from {years[is_later.argmax()]}")
        elif parts.any() and named[:, old].sum() > 1:
            undated.append(code)
    notes = []
    if dated:
        text = f"In {source}, these codes stand for today's zones once their new parts appear, and are not shared out"
        notes.append(Note(f"{text}: {first_few(dated)}.", "info"))
    if undated:
        notes.append(
            Note(
                f"In {source}, the shares of {first_few(undated)} were applied in every {column}. If later ones are "
                "in today's zones already, give the old zone a code of its own in the earlier ones."
            )
        )
    return (rows.assign(**{place: becomes[year, rows[place]] for place in places}) if dated else None), notes
