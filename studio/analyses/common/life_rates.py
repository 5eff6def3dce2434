"""From tables of people, deaths and moves to the rates of a life table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from studio.analyses.common.ages import MOST_MOVES_IN_A_LIFE, AgeGroups, age_groups, age_span
from studio.analyses.common.counts import Counts, check_cells, first_cells, has_column, read_counts, summed
from studio.analyses.common.survival import Rates
from studio.data.matching.codes import Matcher
from studio.data.matching.periods import holds_periods
from studio.data.tables.table import Table
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, Remedy, counted, first_few


@dataclass(frozen=True, eq=False)
class Events:
    """Counts by birthplace `b`, age and region. The birthplaces are the regions, if they are known, then all others."""

    regions: tuple[str, ...]
    ages: AgeGroups
    person_years: Floats  # [b, a, i]
    deaths: Floats  # [b, a, i]
    moves: Floats  # [b, a, i, j]
    births: Floats | None  # [b, i]; None unless the method uses them

    @property
    def has_birthplaces(self) -> bool:
        return len(self.person_years) > 1


def read_events(
    population: Table, moves: Table | None, years: float, notes: list[Note], *, by_birthplace: bool, with_births: bool
) -> Events:
    by_birthplace = by_birthplace and _both_have_birthplace(population, moves, notes)
    births = ["births"] * (with_births and has_column(population, "births"))
    people, regions, ages = read_people(population, [], births, years, notes)
    if ages.bounds[0] > 0:
        text = f"{population.name} is missing the ages below {ages.bounds[0]}, so each cohort starts at that age."
        notes.append(Note(text))
    by_birthplace = by_birthplace and _has_cohorts(people, regions, notes)
    shape = (len(regions) + 1 if by_birthplace else 1, len(ages), len(regions))
    check_cells((*shape, len(regions)))

    cells = [_born(people, regions, by_birthplace), *people_cells(people, regions, ages)]
    counts = {name: summed(values, cells, shape) for name, values in people.values.items()}
    flows = np.zeros((*shape, len(regions))) if not moves else _moves(moves, regions, ages, by_birthplace, notes)
    from_births = births and ages.bounds[0] == 0 and len(ages) > 1 and (ages.widths[:-1] == 1).all()
    born = counts["births"].sum(axis=1) if from_births else None
    events = Events(regions, ages, years * counts["population"], counts["deaths"], flows, born)
    notes += level_note(events, population.name)
    return events


def read_people(
    table: Table, keys: Sequence[str], values: Sequence[str], years: float, notes: list[Note]
) -> tuple[Counts, tuple[str, ...], AgeGroups]:
    """The rows of population and deaths, with these further `keys` and `values`; then the regions and the ages."""
    birthplace = ["birthplace"] * has_column(table, "birthplace")
    people = read_counts(table, ["region", "age", *birthplace, *keys], ["population", "deaths", *values])
    notes += people.notes
    if years != 1 and (year := period_column(people)):
        text = f"The populations in {table.name} were added up over “{year}”, so the years may count twice."
        notes.append(Note(text, remedies=(Remedy("Take each row as one year's", "years", 1),)))
    return people, people.labels("region"), _ages(people, notes)


def people_cells(people: Counts, regions: tuple[str, ...], ages: AgeGroups) -> list[Indices]:
    """Each row's age group and region. Every region must have every age."""
    cells = [_age_positions(people, ages), people.positions("region", regions)]
    if (absent := summed(np.ones(len(people.table)), cells, (len(ages), len(regions))) == 0).any():
        listed = first_cells(absent, "age {} in {}", ages.labels, regions)
        raise people.error(f"{people.table.name} is missing age groups: it has no row for {listed}. Add the rows.")
    return cells


def level_note(events: Events, name: str) -> list[Note]:
    """A warning, if nobody could move so often."""
    moving = rate(events.moves.sum(axis=(0, 2, 3)), events.person_years.sum(axis=(0, 2)), 0)
    if (in_a_life := moving @ events.ages.widths) <= MOST_MOVES_IN_A_LIFE:
        return []
    text = f"The moves and the people in {name} give {in_a_life:,.0f} moves in a life."
    return [Note(f"{text} The population may be in thousands, or the moves those of several years.")]


def period_column(people: Counts) -> str | None:
    further = [column for column in people.table.columns if column not in people.columns.values()]
    levels = {column: people.table.levels(column)[1] for column in further}
    return next((name for name, texts in levels.items() if len(texts) > 1 and holds_periods(name, texts)), None)


def _both_have_birthplace(population: Table, moves: Table | None, notes: list[Note]) -> bool:
    tables = [population, moves] if moves else [population]
    lacking = [table.name for table in tables if not has_column(table, "birthplace")]
    if 0 < len(lacking) < len(tables):
        notes.append(Note(f"{lacking[0]} has no birthplace, so the rates are the same wherever people were born."))
    return not lacking


def _has_cohorts(people: Counts, regions: tuple[str, ...], notes: list[Note]) -> bool:
    """Whether any birthplace is a region."""
    abroad, name = people.others("birthplace", regions), people.table.name
    listed = Matcher(regions).with_nearest(abroad)
    if len(abroad) == len(people.levels("birthplace")[1]):
        notes.append(Note(f"No birthplace in {name} is a region ({listed}), so the rates take no account of it."))
        return False
    if abroad:
        notes.append(
            Note(f"Birthplaces in {name} that are not regions count as abroad, with no cohort: {listed}.", "info")
        )
    return True


def _born(counts: Counts, regions: tuple[str, ...], by_birthplace: bool) -> Indices:
    if not by_birthplace:
        return np.zeros(len(counts.table), dtype=np.int64)
    born = counts.positions("birthplace", regions)
    return np.where(born < 0, len(regions), born)


def _ages(people: Counts, notes: list[Note]) -> AgeGroups:
    name = people.table.name
    try:
        ages = age_groups(people.levels("age")[1], name)
    except InputError as error:
        raise people.error(str(error)) from None
    notes += ages.notes
    if age_span(ages.labels[-1])[1] not in (None, math.inf):
        notes.append(Note(f"The last age group of {name}, {ages.labels[-1]}, was taken to hold everyone older too."))
    return ages


def _age_positions(counts: Counts, ages: AgeGroups) -> Indices:
    rows, labels = counts.levels("age")
    try:
        return ages.positions(labels, counts.table.name)[rows]
    except InputError as error:
        raise counts.error(str(error)) from None


def read_moves(
    table: Table, keys: Sequence[str], regions: tuple[str, ...], ages: AgeGroups, notes: list[Note]
) -> tuple[Counts, list[Indices]]:
    """The rows, with these further `keys`; and each one's age group, origin and destination, or -1 if it is no move
    between regions."""
    birthplace = ["birthplace"] * has_column(table, "birthplace")
    moves = read_counts(table, ["origin", "destination", "age", *birthplace, *keys], ["flow"])
    notes += moves.notes
    origins, destinations, flows = (
        moves.positions("origin", regions),
        moves.positions("destination", regions),
        moves.values["flow"],
    )
    if (outside := (origins < 0) | (destinations < 0)).any():
        places = list(dict.fromkeys(moves.others("origin", regions) + moves.others("destination", regions)))
        listed = Matcher(regions).with_nearest(places)
        if (origins < 0).all() and (destinations < 0).all():
            raise moves.error(
                f"No place in {table.name} is a region with a population. It has {listed}; "
                f"the regions are {first_few(regions)}. Check that the tables belong together."
            )
        text = f"{counted(flows[outside].sum(), 'move')} in {table.name} were ignored as moves from or to abroad"
        notes.append(Note(f"{text}, since these places have no population: {listed}."))
    age = _age_positions(moves, ages)
    if absent := [ages.labels[at] for at in np.setdiff1d(np.arange(len(ages)), age)]:
        notes.append(Note(f"{table.name} is missing the ages {first_few(absent)}: nobody moves at those ages."))
    return moves, [age, origins, np.where(origins == destinations, -1, destinations)]


def _moves(table: Table, regions: tuple[str, ...], ages: AgeGroups, by_birthplace: bool, notes: list[Note]) -> Floats:
    moves, cells = read_moves(table, [], regions, ages, notes)
    born = _born(moves, regions, by_birthplace)
    if by_birthplace and (born == len(regions)).all():
        listed = Matcher(regions).with_nearest(moves.others("birthplace", regions))
        raise moves.error(f"No birthplace in {table.name} is a region: it has {listed}. Spell them as the regions.")
    shape = (len(regions) + 1 if by_birthplace else 1, len(ages), len(regions), len(regions))
    return summed(moves.values["flow"], [born, *cells], shape)


def resident_rates(events: Events, notes: list[Note], mortal: bool = True) -> Rates:
    """The rates of each region's whole population (equations 11 and 12). If `mortal`, every life has to end."""
    person_years, deaths, moves = (counts.sum(axis=0) for counts in (events.person_years, events.deaths, events.moves))
    empty, axes = person_years == 0, (events.ages.labels, events.regions)
    for what, counts in (("deaths", deaths), ("moves", moves.sum(axis=2))):
        if (unexposed := empty & (counts > 0)).any():
            listed = first_cells(unexposed, "age {} in {}", *axes)
            message = f"There are {what} but no population at {listed}. Correct the tables, or use wider age groups."
            raise InputError(message, "population")
    if (nobody := empty.all(axis=1)).any():
        listed = first_cells(nobody, "{}", axes[0])
        raise InputError(f"There is no population at age {listed} in any region. Use wider age groups.", "population")
    dying = rate(deaths, person_years, (deaths.sum(axis=1) / person_years.sum(axis=1))[:, None])
    if mortal and (immortal := dying[-1] == 0).any():
        raise InputError(
            f"The open age group, {axes[0][-1]}, has no deaths in {first_cells(immortal, '{}', axes[1])}, "
            "so life there would never end. Start the open group at a lower age.",
            "population",
        )
    if empty.any():
        listed = first_cells(empty, "age {} in {}", *axes)
        notes.append(Note(f"There is no population at {listed}. The country's death rate was used, and nobody leaves."))
    lived_per_birth = None
    if events.births is not None:
        lived_per_birth = _lived_per_birth(person_years[:1], events.births.sum(axis=0, keepdims=True))
        if (unknown := np.isnan(lived_per_birth[0])).any():
            listed = first_cells(unknown, "{}", events.regions)
            notes.append(Note(f"There are no births in {listed}, so age 0 was treated like any other age there."))
    return Rates(events.ages.widths[:-1], dying[None], rate(moves, person_years[..., None], 0)[None], lived_per_birth)


def cohort_rates(events: Events, residents: Rates, notes: list[Note]) -> Rates:
    """Each birth cohort's own rates. Where it has none, it takes those of all the `residents`."""
    person_years, regions, ages = events.person_years[:-1], events.regions, events.ages.labels
    dying = rate(events.deaths[:-1], person_years, residents.dying)
    moving = rate(events.moves[:-1], person_years[..., None], residents.moving)
    if (empty := person_years == 0).any():
        listed = first_cells(empty, "born in {}, age {}, in {}", regions, ages, regions)
        text = f"There is no population in {counted(empty.sum(), 'cell')} ({listed})."
        notes.append(Note(f"{text} The rates of the region's whole population were used there."))
    if (immortal := dying[:, -1] == 0).any():
        dying[:, -1] = np.where(immortal, residents.dying[:, -1], dying[:, -1])
        listed = first_cells(immortal, "born in {}, in {}", regions, regions)
        text = f"The open age group, {ages[-1]}, has no deaths in {counted(immortal.sum(), 'cell')} ({listed})."
        notes.append(Note(f"{text} The death rate of the region's whole population was used there."))
    lived_per_birth = None
    if events.births is not None and residents.lived_per_birth is not None:
        own = _lived_per_birth(person_years[:, 0], events.births[:-1])
        own = np.where(empty[:, 0], residents.lived_per_birth, own)
        lived_per_birth = np.where(np.eye(len(regions), dtype=bool), own, np.nan)  # a cohort is born in one region
    return Rates(residents.widths, dying, moving, lived_per_birth)


def _lived_per_birth(person_years: Floats, births: Floats) -> Floats:
    return rate(np.where(person_years > 0, person_years, np.nan), births, np.nan)


def rate(events: Floats, exposure: Floats, otherwise: Floats | float) -> Floats:
    return np.divide(events, exposure, out=np.broadcast_to(otherwise, events.shape).astype(float), where=exposure > 0)
