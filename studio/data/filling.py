"""The listed zones, filled with their flows, populations and neighbours."""

from dataclasses import replace

import numpy as np

from studio.data.coverage import listed_zones, zones_with_data
from studio.data.grouped import turned, where_grouped
from studio.data.matching.locating import NoZonesError
from studio.data.matching.neighbour_files import read_neighbours
from studio.data.matching.populations import field_population
from studio.data.matching.unmatched import CHOOSE_MATCHES
from studio.data.matching.zone_totals import with_totals
from studio.data.recoded import finer_code, population_remedies, tried_roll_up
from studio.data.recoded_tables import with_recoded_flows, with_recoded_population
from studio.data.recoding import Recoding, recoding_of
from studio.data.sense import with_sense_checked
from studio.data.settings import DataSettings
from studio.data.study_area import inside_area
from studio.data.tables.table import Table
from studio.distances import Mask
from studio.problems import InputError, Note, Remedy
from studio.system import ZoneSystem


def with_data(system: ZoneSystem, settings: DataSettings, tables: dict[str, Table]) -> ZoneSystem:
    """The zones that have data, with their flows and populations."""
    if settings.path and settings.boundaries:
        from studio.data.boundaries.attaching import attach_boundaries

        system = attach_boundaries(system, settings)
    system, recoding = recoding_of(system, settings, tables)
    in_flows = np.ones(len(system), bool)
    if "flows" in tables:
        system, in_flows = _with_moves(system, tables, recoding, settings)
    elif "totals" in tables:
        system, in_flows = with_totals(system, tables["totals"], recoding.zones, settings)
    else:
        system = turned(system) if settings.rows_are == "destinations" else system
        system = where_grouped(system, settings.where) if settings.where else system
    remedies: list[Remedy] = []
    if "population" in tables:
        system, remedies = _with_people(system, in_flows, tables["population"], recoding, settings)
    elif settings.population_column and not (system.totals and tables["totals"].find(settings.population_column)):
        population, notes = field_population(system, settings.population_column)
        system = replace(system, population=population).with_notes(notes)
    system = system.with_notes(recoding.notes(bool(settings.centres or settings.distances or settings.neighbours)))
    system = replace(system, aliases=recoding.aliases, rolled_up=settings.roll_up)
    if settings.neighbours:
        neighbours, said = read_neighbours(settings, system)
        system = replace(system, neighbours=neighbours).with_notes(said)
    try:
        system = zones_with_data(system, settings, in_flows)
    except InputError as error:
        raise _offering(error, remedies) from None
    if remedies:
        text = f"The zones with no population may be in {tables['population'].name} under other labels."
        system = system.with_notes([Note(text, "info", remedies=tuple(remedies))])
    return with_sense_checked(system, settings)


def _with_moves(
    system: ZoneSystem, tables: dict[str, Table], recoding: Recoding, settings: DataSettings
) -> tuple[ZoneSystem, Mask]:
    """Where the codes are too fine to match, columns of small counts may have been taken for the zones."""
    table = tables["flows"]

    def finer(beside_own: bool) -> tuple[str, list[Remedy]]:
        code = None if settings.roll_up or settings.path else finer_code(system, table, beside_own)
        text, rolled = (
            f"{table.name} has codes such as “{code}”, which are finer than the zones'.",
            replace(settings, roll_up=True),
        )
        return text, tried_roll_up(settings, tables, lambda _: listed_zones(rolled, tables)) if code else []

    try:
        filled, in_flows = with_recoded_flows(system, table, recoding, settings)
    except InputError as error:
        if any(remedy.setting == "roll_up" for remedy in error.remedies):
            raise
        text, remedies = finer(beside_own=False)
        if not remedies:
            raise
        raise InputError(
            f"{text} With the codes as they stand: {error}", "flows", [*remedies, *error.remedies]
        ) from None
    text, remedies = finer(beside_own=True)
    warning = Note(
        f"{text} The flows were read from other columns: check that those hold zones.", remedies=tuple(remedies)
    )
    return filled.with_notes([warning] if remedies else []), in_flows


def _with_people(
    system: ZoneSystem, in_flows: Mask, table: Table, recoding: Recoding, settings: DataSettings
) -> tuple[ZoneSystem, list[Remedy]]:
    """The system with its populations and, if zones with flows are left without, what would give them one."""
    try:
        filled = with_recoded_population(system, table, recoding, settings.population_column)
    except NoZonesError as error:
        nowhere = np.zeros(len(system), bool)
        raise _offering(error, list(population_remedies(system, nowhere, table, recoding, settings))) from None
    known = ~np.isnan(filled.population)
    is_lacking = (in_flows & ~known).any() and (in_flows & ~known & inside_area(system, settings.only)).any()
    return filled, list(population_remedies(system, known, table, recoding, settings)) if is_lacking else []


def _offering(error: InputError, remedies: list[Remedy]) -> InputError:
    """An error about the populations, with these remedies too. The one that leaves all to the user comes last."""
    if error.setting == "population":
        error.remedies = tuple(sorted((*remedies, *error.remedies), key=lambda remedy: remedy == CHOOSE_MATCHES))
    return error
