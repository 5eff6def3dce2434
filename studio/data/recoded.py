"""Zones for tables that have other codes than the zones' own, and the advice that would match them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from studio.data.matching.codes import Matcher, zones_found
from studio.data.matching.fields import Labels, field_texts
from studio.data.matching.finer import Prefixes
from studio.data.matching.near import NearZones, proposals
from studio.data.matching.recoder import Recoder
from studio.data.matching.unmatched import CHOOSE_MATCHES, Strays, UnmatchedError, rolling_up
from studio.data.recoded_tables import population_labels, with_recoded_flows, with_recoded_population
from studio.data.recoding import Recoding, recoded_labels, recoding_of
from studio.data.settings import DataSettings
from studio.data.study_area import inside_area, migrants_in, share
from studio.data.tables.names import is_total
from studio.data.tables.table import Table
from studio.distances import Mask
from studio.problems import InputError, Remedy, counted
from studio.system import ZoneSystem

ZoneLister = Callable[[Labels], ZoneSystem]

_LABELS_COMPARED = 60
_SHORTEST_FINER = 5  # shorter numbers of even length may well be counts


class UnlistedError(InputError):
    """No field of codes matches the flows, but under one of them these `zones` come close."""

    def __init__(self, error: InputError, remedies: list[Remedy], zones: ZoneSystem) -> None:
        super().__init__(str(error), error.setting, remedies)
        self.zones = zones


def zones_for_flows(settings: DataSettings, tables: dict[str, Table], listed: ZoneLister) -> ZoneSystem:
    """The zones that are `listed` under the field of codes that fits the flows."""
    labels = recoded_labels(settings, tables)
    try:
        return listed(labels)
    except InputError as error:
        if error.setting != "id_field" or settings.id_field or settings.totals:
            raise
        own = labels(Matcher([""]))
        top = tables["flows"].take(slice(_LABELS_COMPARED)).frame().to_numpy().ravel()
        if any(map(_is_code, [*own, *top])) and (finer := tried_roll_up(settings, tables, listed)):
            raise InputError(str(error), error.setting, [*finer, *error.remedies]) from None
        with suppress(InputError):
            zones = None if all(map(str.isdigit, own)) else listed(lambda field: _nearest_codes(own, field))
            if zones and isinstance(outcome := _tried(zones, settings, tables), UnmatchedError):
                accepting = [remedy for remedy in outcome.remedies if remedy.setting == "match" and remedy.value]
                error = UnlistedError(error, [*accepting, *error.remedies, CHOOSE_MATCHES], zones)
        raise error from None


def _is_code(label: str) -> bool:
    return len(label) > 1 and any(map(str.isdigit, label))


def _nearest_codes(labels: list[str], zones: Matcher) -> list[str]:
    near = NearZones(zones)
    candidates = [near.candidates(label) for label in labels[:_LABELS_COMPARED] if not label.isdigit()]
    found = proposals(candidates, np.ones((len(candidates), 1), bool), np.zeros((1, len(zones)), bool))
    return [zones.codes[zone] for zone in found if zone >= 0]


def _tried(zones: ZoneSystem, settings: DataSettings, tables: dict[str, Table]) -> ZoneSystem | InputError:
    try:
        zones, recoding = recoding_of(zones, settings, tables)
        return with_recoded_flows(zones, tables["flows"], recoding, replace(settings, drop_unmatched=False))[0]
    except InputError as error:
        return error


def tried_roll_up(settings: DataSettings, tables: dict[str, Table], listed: ZoneLister) -> list[Remedy]:
    """The offer to roll up, if it gives flows between zones under the field of codes that would then be chosen."""
    if settings.roll_up:
        return []
    settings = replace(settings, roll_up=True)
    try:
        zones, recoding = recoding_of(listed(labels := recoded_labels(settings, tables)), settings, tables)
    except InputError:
        return []
    try:
        with_recoded_flows(zones, tables["flows"], recoding, replace(settings, drop_unmatched=False))
    except UnmatchedError:
        pass
    except InputError as error:
        # The migrants can't be counted until another question is answered, such as which column holds them.
        found = zones.positions(labels(recoding.zones.today))
        is_open = error.setting in ("flow_column", "where") and error.remedies and len(found) > 1
        return [rolling_up(f"finds {counted(len(found), 'zone')} or more")] if is_open else []
    kept = recoding.zones.kept
    return [rolling_up(kept)] if kept and kept.between else []


def finer_code(system: ZoneSystem, table: Table, beside_own: bool = False) -> str | None:
    """A code of the flows, if two columns have codes that the values of one of the zones' fields begin.

    `beside_own` passes over the columns that the zones' own codes begin, which agree with the flows as they were read.
    """
    rows = table.take(slice(None, None, len(table) // _LABELS_COMPARED + 1))
    zones = Recoder(system.codes, system.names, roll_up=beside_own)
    columns = [rows.levels(name)[1] for name in rows.columns[:12]]
    columns = [codes for codes in columns if len(codes) > 1 and np.ptp(list(map(len, codes))) < 2]
    columns = [codes for codes in columns if min(map(len, codes)) >= _SHORTEST_FINER and all(map(_is_code, codes))]
    columns = [codes for codes in columns if (zones.positions(codes) < 0).mean() > 0.5]
    for _, values in system.attributes.items() if len(columns) > 1 else ():
        heads = Prefixes(list(set(field_texts(values))))
        found = [(codes[0], heads.positions(codes)) for codes in columns]
        finer = [code for code, places in found if (places >= 0).mean() > 0.8 and zones_found(places) > 1]
        if len(finer) > 1:
            return finer[0]
    return None


def population_strays(table: Table, recoding: Recoding, column: str | None) -> Strays:
    """The labels of a table of populations that no zone has."""
    zones = recoding.zones
    labels = population_labels(table, zones, column)
    found = zones.positions(labels)
    strange = [label for label, zone in zip(labels, found, strict=True) if zone < 0 and label and not is_total(label)]
    taken = np.isin(np.arange(len(zones.today)), zones.reached(found))[None]
    ends = np.ones((len(strange), 1), bool)
    return Strays(table.name, strange, np.full(len(strange), np.nan), ends, taken, zones.today)


def population_remedies(
    system: ZoneSystem, known: Mask, table: Table, recoding: Recoding, settings: DataSettings
) -> Iterator[Remedy]:
    """The ways to give populations to more zones than are `known`, each with the migrants that would be kept."""
    column, inside = settings.population_column, inside_area(system, settings.only)

    def gives(other: Recoding) -> str:
        with suppress(InputError):
            counted_people = ~np.isnan(with_recoded_population(system, table, other, column).population) & inside
            if (kept := migrants_in(system, counted_people)) and (counted_people & ~known).any():
                return f"keeps {share(kept, migrants_in(system, inside))} of migrants"
        return ""

    strays = population_strays(table, recoding, column)
    if strays.proposed and (text := gives(recoding.matching(strays.proposed))):
        yield strays.accepting(text)
    if not settings.roll_up and (text := gives(replace(recoding, zones=Recoder.of(recoding.zones, roll_up=True)))):
        yield rolling_up(text)
    if strays.labels:
        yield CHOOSE_MATCHES
