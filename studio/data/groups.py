"""The tables of an analysis: read, narrowed to some rows, and split into groups that each get a result."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from studio.data.group_settings import GroupSettings
from studio.data.settings import Dialect, overruled
from studio.data.tables import levels as wide
from studio.data.tables import names
from studio.data.tables.cells import loose
from studio.data.tables.facets import FACETS
from studio.data.tables.reading import TableSource, read_table
from studio.data.tables.table import Table, check_conditions
from studio.file_names import in_plain_words
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.progress import Progress
from studio.settings import Run, Settings, options_of
from studio.system import ZoneSystem, level_order

Part = TypeVar("Part")

_MOST_LEVELS, _MOST_NUMBERED_LEVELS = 1_000, 150


@dataclass(frozen=True, eq=False)
class Input:
    """A table as it was read, and the file that it came from, if any; or the `system` whose flows it holds."""

    table: Table
    path: str | None = None
    system: ZoneSystem | None = None


Source = TableSource | Input
Inputs = dict[str, Input]


def named_input(frame: pd.DataFrame, name: str) -> Input:
    """A table that the program made. Its name stands in messages and under charts."""
    return Input(replace(read_table(frame), name=name))


def read_inputs(files: type, settings: GroupSettings, **sources: Source | None) -> Inputs:
    """Read the tables that `files` declares with `table_file`. Optional ones that are None are left out."""
    inputs = {}
    for name, source in sources.items():
        option = options_of(files)[name]
        dialect = Dialect(**overruled(settings.read_as, name, list(sources)), table=name)
        if source is None:
            if not option.blank:
                raise InputError(f"The table “{option.label}” is needed. {option.help}", name)
            continue
        if not isinstance(source, Input):
            path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
            table = read_table(source, dialect, name)
            source = Input(replace(table, cells=table.cells[:]), path)  # a plain array, which a project can hold
        table = with_asked_columns(source.table, settings.where, settings.by)
        inputs[name] = replace(source, table=replace(table, setting=name))
    return inputs


def with_asked_columns(table: Table, where: Sequence[str], by: str | None = None) -> Table:
    """The years, sexes or ages that rows are to be picked or split by may stand across the top."""
    asked = [by or "", *(condition.partition("=")[0].strip() for condition in where)]
    lacking = [name for name in asked if name and not column_of(table, name)]
    long = wide.stacked_facets(table) if lacking else table
    return long if any(column_of(long, name) for name in lacking) else table


def lengthened(inputs: Inputs, measures: tuple[str, ...], *chosen: str) -> Inputs:
    """The tables, or those `chosen`, with years, sexes and ages across the top as columns.

    One that has a single column for one of the `measures` stays as it is: there, the others are only details.
    """
    made = dict(inputs)
    for name in chosen or inputs:
        if name in inputs and len(table := inputs[name].table):
            long = wide.stacked_facets(table)
            kept = [column for column in table.columns if column in long.columns and table.is_numeric(column)]
            if not any(names.mentions(column, measures) for column in kept):
                made[name] = replace(inputs[name], table=long)
    return made


def each_group(
    inputs: Inputs,
    settings: GroupSettings,
    analyse: Callable[[dict[str, Table]], tuple[Part, Iterable[Note]]],
    progress: Progress | None = None,
    partial: Collection[str] = (),
) -> tuple[dict[str, Part], tuple[Note, ...]]:
    """Analyse each group's rows, and gather the notes, the reader's too. Without `by`, the one group is called ''.

    The tables named in `partial` need not have rows for every group.
    """
    progress = progress or Progress()
    notes = [note for given in inputs.values() for note in given.table.notes]
    picked = _picked({name: given.table for name, given in inputs.items()}, settings)
    groups, left_out = _split(picked, settings.by, partial)
    parts: dict[str, Part] = {}
    noted: defaultdict[Note, list[str]] = defaultdict(list)
    for done, (group, tables) in enumerate(groups.items()):
        progress.check()
        if group:
            progress.report(f"{settings.by} {group}", done, len(groups))
        try:
            parts[group], own = analyse(tables)
        except InputError as error:
            whose = f"Where {settings.by} is {group}: " if group else ""
            raise InputError(f"{whose}{error}", error.setting, _offered(error.remedies, settings)) from error
        for note in dict.fromkeys(own):
            noted[note].append(group)
    for note, some in noted.items():
        whose = "" if len(some) == len(groups) else f"Where {settings.by} is {first_few(some)}: "
        notes.append(replace(note, text=whose + note.text, remedies=_offered(note.remedies, settings)))
    return parts, (*notes, *left_out)


def _offered(remedies: Iterable[Remedy], settings: GroupSettings) -> tuple[Remedy, ...]:
    """Not those for settings that only a country's data has. Rows that could be picked could also be split."""
    offered = [remedy for remedy in remedies if hasattr(settings, remedy.setting)]
    columns = [str(remedy.value).partition("=")[0] for remedy in offered if remedy.setting == "where" and remedy.value]
    splits = [Remedy(f"Split by {column}", "by", column) for column in columns[:1] if settings.by is None]
    return tuple(dict.fromkeys(splits + offered))


def stacked(by: str | None, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The groups' tables one below another, with the group as the first column if there are groups."""
    whole = pd.concat(frames.values(), ignore_index=True)
    if by is None:
        return whole
    groups = np.repeat(np.array(list(frames), dtype=object), [len(frame) for frame in frames.values()])
    if by in whole and (whole[by].astype(str) == groups).all():
        whole = whole.drop(columns=by)
    whole.insert(0, f"{by}_group" if by in whole else by, groups)
    return whole


def data_title(inputs: Inputs, settings: GroupSettings, group: str = "", by_files: bool = False) -> str:
    """Whose data a chart shows: 'Italy · sex = female'; or `by_files`, 'italy.csv · sex = female'."""
    named = (given.table.name if by_files else _heading(given) for given in inputs.values())
    files = ", ".join(filter(None, dict.fromkeys(named)))
    picked = [*settings.where, *([f"{settings.by}={group}"] if group else [])]
    return " · ".join(filter(None, [files, *(condition.replace("=", " = ", 1) for condition in picked)]))


def _heading(given: Input) -> str:
    if given.path:
        return in_plain_words(Path(given.path).stem)
    if (system := given.system) is None:
        return given.table.name
    count = counted(len(system), system.unit)
    return given.table.name.replace(system.title, system.heading, 1).replace(f"{count}, {count}", count)


def table_run(command: str, files: type[Settings], inputs: Inputs, settings: Settings) -> Run:
    """What repeats an analysis. A table that came from no file has a name in capitals in its place."""
    paths = {name: given.path or f"{name.upper()}.csv" for name, given in inputs.items()}
    return Run(command, (files(**paths), settings), on_data=False)


def column_of(table: Table, name: str) -> str | None:
    """The column that a user names; 'year' and 'period' stand for each other, as do 'age' and 'age_grp'."""
    same = next((usual[:3] for usual in (names.PERIOD, names.AGE) if names.words(name) in usual[:3]), ())
    return table.find(name, *same)


def label_levels(table: Table) -> dict[str, list[str]]:
    """The columns that rows could be picked or split by, each with its values."""
    counts = (*names.FLOW, *names.POPULATION)
    levels = {column: table.levels(column)[1] for column in table.columns[:200] if not names.is_named(column, counts)}
    long = wide.stacked_facets(table) if len(table) else table
    across = {name: long.levels(name)[1] for name in FACETS if name in long.columns and name not in table.columns}
    return across | {
        column: sorted(filter(None, texts), key=level_order)
        for column, texts in levels.items()
        if len(texts) <= (_MOST_NUMBERED_LEVELS if table.is_numeric(column) else _MOST_LEVELS)
        and (len(texts) < len(table) or not table.is_numeric(column))
    }


def _picked(tables: dict[str, Table], settings: GroupSettings) -> dict[str, Table]:
    for condition in settings.where:
        if not any(column_of(table, condition.partition("=")[0].strip()) for table in tables.values()):
            check_conditions([condition], *tables.values())
    return {name: table.where(_in_its_words(table, settings.where)) for name, table in tables.items()}


def _in_its_words(table: Table, conditions: Sequence[str]) -> list[str]:
    parts = (condition.partition("=") for condition in conditions)
    return [f"{column_of(table, name.strip()) or name}{equals}{value}" for name, equals, value in parts]


def _split(
    tables: dict[str, Table], by: str | None, partial: Collection[str]
) -> tuple[dict[str, dict[str, Table]], list[Note]]:
    if by is None:
        return {"": tables}, []
    levels = {name: table.levels(column) for name, table in tables.items() if (column := column_of(table, by))}
    if not levels:
        columns = first_few(dict.fromkeys(column for table in tables.values() for column in table.columns), 20)
        raise InputError(f"There is no column “{by}” to split by. There are: {columns}.", "by")
    typed: dict[str, str] = {}
    for _, texts in levels.values():
        for text in filter(None, texts):
            typed.setdefault(loose(text), text)
    if not typed:
        raise InputError(f"The column “{by}” is empty, so nothing can be split by it.", "by")
    groups = {group: dict(tables) for group in sorted(typed.values(), key=level_order)}
    notes = []
    for name, (positions, texts) in levels.items():
        table, spelt = tables[name], np.array([typed.get(loose(text), "") for text in texts], dtype=object)
        if blanks := (spelt == "")[positions].sum():
            notes.append(Note(f"Left out of {table.name}: {counted(blanks, 'row')} with nothing under “{by}”."))
        for group, own in groups.items():
            if group not in spelt and name not in partial:
                raise InputError(f"{table.name} has no rows where {by} is {group}, though another table has.", "by")
            own[name] = table.take((spelt == group)[positions])
    return groups, notes
