"""From tables of people and moves to what a projection starts from. `s` is the axis of the sexes, women first."""

from dataclasses import dataclass, replace

import numpy as np

from studio.analyses.common.ages import AgeGroups
from studio.analyses.common.counts import HEADINGS, Counts, check_cells, first_cells, has_column, summed
from studio.analyses.common.life_rates import (
    Events,
    level_note,
    people_cells,
    period_column,
    rate,
    read_moves,
    read_people,
    resident_rates,
)
from studio.analyses.projection.settings import ProjectionSettings
from studio.analyses.projection.sexes import SHARES_OF_BIRTHS, bearing_sexes, sex_positions, sexes_of
from studio.analyses.projection.widths import evened
from studio.data.groups import Inputs
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, counted

_YOUNGEST_MOTHER = 10


@dataclass(frozen=True, eq=False)
class Base:
    """The people at the start, and their rates for each person and year."""

    regions: tuple[str, ...]
    ages: AgeGroups
    sexes: tuple[str, ...]
    year: int
    people: Floats  # [s, a, i]
    dying: Floats  # [s, a, i]
    moving: tuple[Floats, ...]  # [a, i, j] for each sex; one array, where the sexes share their rates
    bearing: Floats  # [a, i], of the first sex
    newborn: tuple[float, ...]  # each sex's share of those births
    abroad: Floats  # [s, a, i]: people in a step

    @property
    def width(self) -> int:
        return self.ages.bounds[1]


def read_base(inputs: Inputs, tables: dict[str, Table], settings: ProjectionSettings, notes: list[Note]) -> Base:
    """`tables` are the rows of the `inputs` that are to be projected."""
    table = tables["population"]
    keys, values = (["sex"] if has_column(table, "sex") else []), (["births"] if has_column(table, "births") else [])
    rows, regions, typed = read_people(table, keys, values, settings.years, notes)
    if year := period_column(rows):
        text = f"{table.name} has several values of “{year}”, so the projection starts from the sum of their people."
        notes.append(Note(f"{text} Pick one."))
    (ages, into), sexes = evened(typed, table.name), sexes_of(rows)
    notes += ages.notes
    shape = len(sexes), len(ages), len(regions)
    check_cells((*shape, len(regions)))

    sex = rows.positions("sex", sexes) if keys else np.zeros(len(rows.table), dtype=np.int64)
    age, region = people_cells(rows, regions, typed)
    if (absent := summed(np.ones(len(sex)), [sex, age, region], (len(sexes), len(typed), len(regions))) == 0).any():
        listed = first_cells(absent, "{}, age {}, in {}", sexes, typed.labels, regions)
        raise rows.error(f"{table.name} has no row for {listed}. Add the rows.")
    columns = {"births": np.zeros(len(sex)), **rows.values, "abroad": _net_abroad(rows, ages, notes)}
    counts = {name: summed(column, [sex, into[age], region], shape) for name, column in columns.items()}

    flows = _flows(tables.get("moves"), regions, typed, into, sexes, notes)
    events = Events(regions, ages, settings.years * counts["population"], counts["deaths"], flows, None)
    notes += level_note(events, table.name)
    dying, moving = _rates(events, sexes, notes)
    bearing = _bearing(counts["births"], events, sexes, rows, notes)
    newborn = SHARES_OF_BIRTHS if len(sexes) == 2 else _newborn_of_one_sex(inputs, tables, rows, notes)
    start = _year(rows.table) if settings.start is None else settings.start
    ages = replace(ages, notes=())
    return Base(regions, ages, sexes, start, counts["population"], dying, moving, bearing, newborn, counts["abroad"])


def _year(table: Table) -> int:
    texts = table.levels(column)[1] if (column := table.find(*HEADINGS["year"])) else []
    return int(texts[0]) if len(texts) == 1 and len(texts[0]) == 4 and texts[0].isdecimal() else 0


def _net_abroad(rows: Counts, ages: AgeGroups, notes: list[Note]) -> Floats:
    table = rows.table
    if (column := table.find("net_abroad", "net international migration", "net external migration")) is None:
        return np.zeros(len(table))
    (values, said), (unit, stated) = table.numbers(column, negative=True), unit_of(table, [column], "count")
    text = f"“{column}” in {table.name} is added as it stands at the end of each step, which is"
    notes += [*said, *stated, Note(f"{text} {counted(ages.bounds[1], 'year')} long.", "info")]
    return values * unit


def _flows(
    table: Table | None,
    regions: tuple[str, ...],
    typed: AgeGroups,
    into: Indices,
    sexes: tuple[str, ...],
    notes: list[Note],
) -> Floats:
    """[s, a, i, j], with one layer if the moves have no sex."""
    shape = int(into[-1]) + 1, len(regions), len(regions)
    if not table:
        return np.zeros((1, *shape))
    by_sex = sexes != ("",) and has_column(table, "sex")
    moves, (age, *ends) = read_moves(table, ["sex"] if by_sex else [], regions, typed, notes)
    sex = sex_positions(moves, sexes) if by_sex else np.zeros(len(age), dtype=np.int64)
    if len(sexes) == 2 and not by_sex:
        notes.append(Note(f"{table.name} has no column for sex, so women and men move at the same rates.", "info"))
    elif len(sexes) == 2 and (sex == sex[0]).all():
        notes.append(Note(f"{table.name} has only the moves of “{sexes[sex[0]]}”, so the other sex never moves."))
    return summed(moves.values["flow"], [sex, into[age], *ends], (len(sexes) if by_sex else 1, *shape))


def _rates(events: Events, sexes: tuple[str, ...], notes: list[Note]) -> tuple[Floats, tuple[Floats, ...]]:
    """Of dying and of moving. The first axis of the `events` is that of the sexes."""
    shared = len(events.moves) < len(sexes)
    rates = []
    for at, sex in enumerate(sexes):
        own, whose = slice(at, at + 1), f"For “{sex}”: " if len(sexes) == 2 else ""
        moves = events.moves[..., :0] if shared else events.moves[own]
        said: list[Note] = []
        one = replace(events, person_years=events.person_years[own], deaths=events.deaths[own], moves=moves)
        try:
            rates.append(resident_rates(one, said, mortal=False))
        except InputError as error:
            raise InputError(f"{whose}{error}", error.setting) from None
        notes += [replace(note, text=whose + note.text) for note in said]
    dying = np.concatenate([own.dying for own in rates])
    if shared:
        return dying, (resident_rates(events, [], mortal=False).moving[0],) * len(sexes)
    return dying, tuple(own.moving[0] for own in rates)


def _bearing(births: Floats, events: Events, sexes: tuple[str, ...], rows: Counts, notes: list[Note]) -> Floats:
    name, ages, mothers = rows.table.name, events.ages, births[0]
    if births[1:].any():
        text = f"{counted(births[1:].sum(), 'birth')} on the rows of “{sexes[1]}” in {name} were ignored."
        notes.append(Note(f"{text} Women's rates give all births: put those of boys on their mothers' rows too."))
    if not mothers.any():
        lack = "has no births" if "births" in rows.values else "has no column “births”"
        notes.append(Note(f"{name} {lack}, so nobody is born: only the people alive at the start are projected."))
    elif (barren := ~mothers.any(axis=0)).any():
        notes.append(
            Note(f"{name} has no births in {first_cells(barren, '{}', events.regions)}: nobody is born there.")
        )
    if too_young := mothers[np.array(ages.bounds[1:]) <= _YOUNGEST_MOTHER].sum():
        text = f"{name} has {counted(too_young, 'birth')} at ages below {_YOUNGEST_MOTHER}."
        if not mothers[1:].any():
            raise rows.error(f"{text} A projection needs the births by the mother's age, not the child's.")
        notes.append(Note(f"{text} Births should stand under the mother's age."))
    if (unborne := (mothers > 0) & (events.person_years[0] == 0)).any():
        listed = first_cells(unborne, "age {} in {}", ages.labels, events.regions)
        raise rows.error(f"There are births but no mothers at {listed}. Correct the table, or use wider age groups.")
    return rate(mothers, events.person_years[0], 0)


def _newborn_of_one_sex(inputs: Inputs, tables: dict[str, Table], rows: Counts, notes: list[Note]) -> tuple[float]:
    """Births are of that sex, unless its rows were picked from a table in which they hold those of both."""
    if len(sexes := bearing_sexes(inputs["population"].table)) < 2:
        return (1.0,)
    if (moves := tables.get("moves")) and not has_column(moves, "sex"):
        text = f"{moves.name} has no column for sex, so one sex was given all of its moves."
        notes.append(Note(f"{text} If they are the moves of both, the rates of moving are too high."))
    if sum(sexes) > 1 or not np.any(rows.values.get("births", 0)):
        return (1.0,)
    notes.append(Note(f"{rows.table.name} has all births on women's rows, so 100 in 205 were taken to be girls."))
    return SHARES_OF_BIRTHS[:1]
