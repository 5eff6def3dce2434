"""The two tables that a schedule can start from: rates by age, or parameters."""

import math
from dataclasses import replace

import numpy as np

from studio.analyses.common.ages import MOST_MOVES_IN_A_LIFE, AgeGroups, age_groups, age_span, without_totals
from studio.analyses.common.model_schedule import MEANINGS, NAMES
from studio.analyses.schedule.settings import ScheduleSettings
from studio.data.matching.crossing import crossed
from studio.data.matching.repeats import find_groups
from studio.data.tables import names
from studio.data.tables.table import Table
from studio.data.tables.units import unit_of
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy, first_few

_RATE = ("rate", "rates", "migration rate", "mx", "m", "intensity", "probability", "propensity")
_PEOPLE = ("persons", "people", "total", "count", "value", "obs value", "estimate")  # could be either column
_MIGRANTS = ("migrants", "out migrants", *(name for name in names.FLOW if name not in _PEOPLE))
_POPULATION = (*(name for name in names.POPULATION if name not in _PEOPLE), "exposure")
MEASURES = (*_RATE[:2], "share", *names.FLOW_TIERS[0])
_OF_SHARES = (
    "With no population by age, the schedule is of the migrants' age composition, and not of rates. "
    "Its shape also reflects how many people there are of each age."
)
_SPELLINGS = {"α": "alpha", "alfa": "alpha", "μ": "mu", "λ": "lambda", "constant": "c", "lambda4": "alpha4"}


def read_rates(table: Table, settings: ScheduleSettings) -> tuple[AgeGroups, Floats, Floats | None, list[Note]]:
    """The yearly rate of each age group that counts: NaN where a group has no people, or no figure.

    For a weighted fit there are also the groups' person-years.
    """
    age, counts = table.require(*names.AGE), _count_columns(table)
    table, notes = without_totals(table, age)
    table = _within(table, age, settings)
    groups = age_groups(table.text(age), table.name)
    rows = groups.positions(table.text(age), table.name)
    others = [column for column in table.columns if column not in (age, *counts)]
    if len(counts) == 1:
        _refuse_repeats(table, rows, others, "rates for one age")
        values, said = table.numbers(counts[0], blank="missing")
        factor, unit = unit_of(table, counts, "rate")
        rates, notes = values[rows.argsort()] * factor, [*notes, *said, *unit]
        people = _people(table, groups, rows, notes) if settings.weighted else np.ones(len(groups))
        rates[~(people > 0)] = np.nan
    else:
        rates, people = _rates(table, counts, others, groups, rows, notes)
    if has_shares(table):
        notes.append(Note(_OF_SHARES))
    rates /= groups.widths if has_shares(table) else settings.interval
    if not (rates > 0).any():
        raise InputError(f"{table.name} has no migrants at these ages.", table.setting)
    notes += _too_many_moves(table, float(np.nansum(rates * groups.widths)), len(counts) == 1 and factor == 1)
    first = 0 if settings.ages and settings.ages.strip()[0].isdigit() else int((rates > 0).argmax())
    if first:
        notes.append(Note(f"There are no migrants below age {groups.bounds[first]}, so the schedule starts there."))
    groups, rates = replace(groups, labels=groups.labels[first:], bounds=groups.bounds[first:]), rates[first:]
    if unknown := [label for label, rate in zip(groups.labels, rates, strict=True) if np.isnan(rate)]:
        notes.append(Note(f"Left out of the fit, having no population or no rate: age {first_few(unknown)}."))
    return groups, rates, people[first:] * settings.interval if settings.weighted else None, [*notes, *groups.notes]


def _people(table: Table, groups: AgeGroups, rows: Indices, notes: list[Note]) -> Floats:
    """Beside a column of rates. Shares are counts of migrants but for a factor, so each year of age weighs the same."""
    if has_shares(table):
        return groups.widths
    if (column := table.find(*_POPULATION)) is None:
        raise InputError(
            f"A weighted fit needs the population at each age, and {table.name} has only rates.",
            "weighted",
            [Remedy("Fit without weights", "weighted", False)],
        )
    people, said = table.numbers(column, blank="missing")
    notes += said
    return people[rows.argsort()] * unit_of(table, [column], "count")[0]


def _too_many_moves(table: Table, moves: float, has_no_unit: bool) -> list[Note]:
    if moves <= MOST_MOVES_IN_A_LIFE:
        return []
    text = f"The rates in {table.name} give {moves:,.0f} moves in a life."
    if not has_no_unit:
        return [Note(f"{text} Check the units of its numbers.")]
    units = (("per cent", "per-cent", 100), ("per 1,000", "per-1000", 1_000), ("per 10,000", "per-10000", 10_000))
    remedies = tuple(
        table.given.remedy(f"Read them as {words} ({moves / base:.2f} moves in a life)", "unit", unit)
        for words, unit, base in units
        if table.given and 0.02 < moves / base <= MOST_MOVES_IN_A_LIFE
    )
    return [Note(f"{text} They are probably per cent or per 1,000.", remedies=remedies)]


def has_shares(table: Table) -> bool:
    """Whether a table gives only how the migrants are spread over the ages."""
    return _count_columns(table) == [table.find("share")]


def _count_columns(table: Table) -> list[str]:
    """The rate's column, or those of the migrants and the population, or the share's."""
    if rate := table.find(*_RATE):
        return [rate]
    population = table.find(*_POPULATION)
    migrants = table.find(*_MIGRANTS) or (table.find(*_PEOPLE) if population else None)
    if migrants and population:
        return [migrants, population]
    if len(worded := [column for column in table.columns if names.mentions(column, _RATE[:2])]) == 1:
        return worded
    if share := table.find("share"):
        return [share]
    numeric = [name for name in table.columns if table.is_numeric(name) and not names.is_named(name, names.GROUPING)]
    if len(numeric) == 1 and not migrants and not population and _are_rates(table, numeric[0]):
        return numeric
    has = f"migrants (“{migrants}”) but no population" if migrants else "no rates"
    raise InputError(
        f"{table.name} has {has}. It needs a column “rate”, or the columns “migrants” and “population”. "
        f"Its columns are: {first_few(table.columns, 20)}.",
        table.setting,
    )


def _are_rates(table: Table, column: str) -> bool:
    """Under any heading: they have a unit such as per 1,000, or are fractions too small to be counts of people."""
    values = table.numbers(column).values
    return unit_of(table, [column], "rate")[0] != 1 or bool((values % 1).any() and values.max() < 1000)


def _within(table: Table, age: str, settings: ScheduleSettings) -> Table:
    first, last = settings.age_range
    positions, labels = table.levels(age)
    starts = np.array([age_span(label, table.name)[0] for label in labels])
    inside = (starts >= first) & (starts <= last)
    if not inside.any():
        raise InputError(
            f"{table.name} has ages from {starts.min()} to {starts.max()}, none in {settings.ages}.", "ages"
        )
    return table.take(inside[positions])


def _refuse_repeats(table: Table, keys: Indices, others: list[str], what: str) -> None:
    """Unlike counts, rates and parameters can't be added up."""
    if keys.max(initial=-1) + 1 == len(keys):
        return
    differing = [column for column in others if crossed(keys, table.levels(column)[0]).max() > keys.max()]
    if not differing:
        raise InputError(f"{table.name} has several {what}. Keep one row for each.", table.setting)
    column = min(differing, key=lambda column: len(table.levels(column)[1]))
    condition = f"{column}={table.text(column)[0]}"
    remedies = [Remedy(f"Only {condition}", "where", condition)]
    raise InputError(f"{table.name} has several {what}, in rows that differ in “{column}”.", table.setting, remedies)


def _rates(
    table: Table, counts: list[str], others: list[str], groups: AgeGroups, rows: Indices, notes: list[Note]
) -> tuple[Floats, Floats]:
    moved, exposed = map(table.numbers, counts)
    repeats = find_groups(table, np.arange(len(table)), rows, exposed.values, others, "age")
    notes += [*moved.notes, *exposed.notes, *repeats.notes]
    units = [unit_of(table, [column], "count") for column in counts]
    notes += [note for _, said in units for note in said]
    migrants, population = (
        np.bincount(rows, values * repeats.counted) * factor
        for (values, _), (factor, _) in zip((moved, exposed), units, strict=True)
    )
    if len(faulty := np.flatnonzero((migrants > 0) & (population == 0))):
        raise InputError(
            f"{table.name} has migrants but no population at age {first_few(groups.labels[row] for row in faulty)}. "
            "Fill in the population, or leave those ages out.",
            table.setting,
            [Remedy("Choose the ages", "ages")],
        )
    return migrants / np.where(population > 0, population, np.nan), population.astype(float)


def read_parameters(table: Table) -> tuple[dict[str, float], list[Note]]:
    """A model's parameters by name. The further rows of a schedule's own table are passed over."""
    labels = [
        _parameter(text) for text in table.text(table.require("name", "param", "parameter", "parameters", "term"))
    ]
    if unknown := [label for label in labels if label not in map(names.squeezed, MEANINGS)]:
        message = f"{table.name} has {first_few(unknown)} among its parameters. A schedule has: {', '.join(NAMES[13])}."
        raise InputError(message, table.setting)
    rows = [row for row, label in enumerate(labels) if label in NAMES[13]]
    table, labels = table.take(np.array(rows, dtype=np.int64)), [labels[row] for row in rows]
    column = table.require("value", "estimate")
    others = [other for other in table.columns if other != column and not names.is_margin(other)]
    _refuse_repeats(table, np.unique(labels, return_inverse=True)[1], others, "values for one parameter")
    values, notes = table.numbers(column, blank="missing")
    given = {label: float(value) for label, value in zip(labels, values, strict=True) if not np.isnan(value)}
    # Published tables fill the unused parameters with zeros.
    size = 11 if given.get("mu3") or given.get("lambda3") else 9 if given.get("a3") or given.get("alpha3") else 7
    if given.get("a4") and size == 7:  # tables of all 13 keep the rise in old age under its name there
        given, size = given | {"a3": given["a4"], "alpha3": given.get("alpha4", math.nan)}, 9
    elif given.get("a4"):
        size = 13
    if missing := [name for name in NAMES[size] if math.isnan(given.get(name, math.nan))]:
        raise InputError(
            f"{table.name} lacks {first_few(missing, 11)} for a schedule of {size} parameters.", table.setting
        )
    return {name: given[name] for name in NAMES[size]}, list(notes)


def _parameter(text: str) -> str:
    name = names.squeezed(text.translate(str.maketrans("¹²³", "123")))
    for other, usual in _SPELLINGS.items():
        name = name.replace(other, usual)
    return name
