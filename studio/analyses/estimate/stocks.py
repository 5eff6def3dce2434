"""The fewest moves that turn one date's population by birthplace into the next's (Abel, 2013)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.analyses.common.counts import Counts, first_cells, has_column, read_counts, summed
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.problems import Note, counted, first_few
from studio.wording import number

_ROUNDING = 1e-9
_TAKEN_OFF = {"start": "deaths", "end": "births"}


@dataclass(frozen=True, eq=False)
class Moves:
    """`people` are those who live in each place at the end. `birthplaces` has the accounts of each."""

    places: tuple[str, ...]
    flows: Floats
    people: Floats
    birthplaces: pd.DataFrame


def fewest_moves(table: Table) -> tuple[Moves, list[Note]]:
    events = [name for name in _TAKEN_OFF.values() if has_column(table, name)]
    counts = read_counts(table, ("birthplace", "residence"), (*_TAKEN_OFF, *events))
    born, places = counts.labels("birthplace"), counts.labels("residence")
    cells = counts.positions("birthplace", born), counts.positions("residence", places)
    stocks = {name: summed(values, cells, (len(born), len(places))) for name, values in counts.values.items()}
    start, end = (_survivors(counts, stocks, date, born, places) for date in _TAKEN_OFF)
    before, after = start.sum(axis=1), end.sum(axis=1)
    mean = np.where(before * after > 0, (before + after) / 2, 0)
    start, end = (stock * _shares(mean, stock.sum(axis=1)) for stock in (start, end))
    change = np.where(np.abs(end - start) > 1e-12 * start, end - start, 0)  # scaling leaves crumbs
    loss, gain = np.maximum(-change, 0), np.maximum(change, 0)
    flows = loss.T @ (gain * _shares(np.ones(len(born)), gain.sum(axis=1)))
    accounts = {name: stock.sum(axis=1) for name, stock in stocks.items()}
    birthplaces = pd.DataFrame({"birthplace": born, **accounts, "unexplained": after - before, "movers": loss.sum(1)})
    return Moves(places, flows, stocks["end"].sum(axis=0), birthplaces), [*counts.notes, *_notes(born, before, after)]


def _shares(wanted: Floats, present: Floats) -> Floats:
    return np.divide(wanted, present, out=np.zeros(len(wanted)), where=present > 0)[:, None]


def _survivors(counts: Counts, stocks: dict[str, Floats], date: str, *axes: tuple[str, ...]) -> Floats:
    """Those at one date who are alive at both."""
    left = stocks[date] - stocks.get(_TAKEN_OFF[date], 0)
    if (short := left < -_ROUNDING * stocks[date]).any():
        raise counts.error(
            f"{counts.table.name} has more {_TAKEN_OFF[date]} than people at the {date} among those "
            f"{first_cells(short, 'born in {} and living in {}', *axes)}. They are taken off that stock, so count "
            "only the deaths of people who were there at the start, and the births of those there at the end."
        )
    return np.maximum(left, 0)


def _notes(born: tuple[str, ...], before: Floats, after: Floats) -> list[Note]:
    notes, gaps = [], np.abs(after - before)
    differs, is_at_both = gaps > _ROUNDING * before, before * after > 0
    if len(scaled := np.flatnonzero(differs & is_at_both)):
        worst = scaled[gaps[scaled].argmax()]
        text = (
            f"The totals at the two dates differ for {counted(len(scaled), 'birthplace')}, by "
            f"{number(gaps[scaled].sum())} people in all, and were scaled to their mean. The largest gap is for "
            f"{born[worst]}: {number(before[worst])} at the start less any deaths, and {number(after[worst])} at the "
            "end less any births. Where births, deaths or moves abroad are missing and fall unevenly, they pass for "
            "moves between places."
        )
        notes.append(Note(text))
    if len(lone := np.flatnonzero(differs & ~is_at_both)):
        named = first_few(born[place] for place in lone)
        notes.append(Note(f"Left out, with people at only one of the two dates: those born in {named}."))
    return notes
