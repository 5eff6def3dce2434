"""The two tables of a life table, as they are picked: people with their deaths, and moves."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from studio.analyses.common.counts import MEASURES
from studio.data.group_settings import GroupSettings
from studio.data.groups import Input, Inputs, Source, column_of, lengthened, read_inputs
from studio.data.tables.reading import read_table
from studio.data.tables.survey import NoRows
from studio.problems import Note
from studio.settings import Settings


def read_life_tables(
    files: type[Settings], settings: GroupSettings, population: Source | None, moves: Source | None
) -> Inputs:
    try:
        inputs = read_inputs(files, settings, population=population, moves=moves)
    except NoRows as error:
        if error.setting != "moves":
            raise
        inputs = read_inputs(files, settings, population=population, moves=_no_moves(moves, str(error)))
    return lengthened(inputs, MEASURES)


def unsplit_moves(inputs: Inputs, by: str | None, groups: int) -> list[Note]:
    """Everybody's moves over one group's people would give rates that are too high."""
    if not by or groups < 2 or "moves" not in inputs:
        return []
    moves = inputs["moves"].table
    if not len(moves) or column_of(moves, by):
        return []
    text = f"{moves.name} has no column “{by}”, so each of the {groups} groups was given all of its moves."
    return [Note(f"{text} If they are the moves of all groups together, the rates of moving are too high.")]


def _no_moves(source: Source | None, reason: str) -> Input:
    """A table that is only a header says that nobody moves."""
    header = read_table(pd.DataFrame(0, [0], ["origin", "destination", "age", "flow"])).take(slice(0))
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    return Input(replace(header, name=Path(path or "no moves").name, notes=(Note(f"{reason} Nobody moves."),)), path)
