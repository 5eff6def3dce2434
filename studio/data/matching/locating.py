"""Which zone each row of a table is about."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from studio.data.matching.codes import Matcher, labels_of, zones_found
from studio.data.matching.columns import Code, code_columns
from studio.data.matching.fields import field_texts
from studio.data.matching.recoder import EitherCodes
from studio.data.tables.table import Table
from studio.distances import Indices, Mask
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem

IGNORED = "Ignored in"


class NoZonesError(InputError):
    """No row of a table is about a zone."""


@dataclass(frozen=True, eq=False)
class Located:
    """The rows of a table that are about zones, and the zone of each."""

    table: Table
    zones: Indices
    code: Code
    notes: list[Note]


def matcher_of(system: ZoneSystem) -> Matcher:
    """The zones by their codes and names, and by the other labels that they were loaded with."""
    if not system.aliases and not system.rolled_up:
        return Matcher(system.codes, system.names)
    zones = {code: zone for zone, code in enumerate(system.codes)}
    aliases = {label: zones[code] for label, code in system.aliases if code in zones}
    return EitherCodes(system.codes, system.names, aliases, system.rolled_up)


def described(system: ZoneSystem, chosen: Indices | Mask) -> str:
    """'2 zones (Bergen 53053, Namur 92094)'."""
    zones = np.arange(len(system))[chosen]
    labels = (" ".join(dict.fromkeys((system.names[zone], system.codes[zone]))) for zone in zones)
    return f"{counted(len(zones), 'zone')} ({first_few(labels)})"


def matcher_for(system: ZoneSystem, found: Callable[[Matcher], int], most: int) -> Matcher:
    """The zones by their codes and names or, if a table finds few of those, by another field that it does find.

    `found` counts the zones that the table finds, which is `most` at best.
    """
    zones, most = matcher_of(system), min(most, len(system))
    if found(zones) > most / 2:
        return zones
    for _, values in system.attributes.items():
        texts = field_texts(values)
        # Row numbers would match any other numbering.
        tells_apart = len(set(texts)) == len(system) and set(texts) - set(map(str, range(len(system) + 1)))
        if tells_apart and found(other := Matcher(texts, system.names)) > 0.9 * most:
            return other
    return zones


def locate(table: Table, system: ZoneSystem, taken: Collection[str] = ()) -> Located:
    """Match a table's rows with the zones. Rows for other places are left out."""

    def rows(zones: Matcher, code: Code) -> Indices:
        positions, labels = labels_of(table, code, zones)
        return zones.positions(labels)[positions]

    zones = matcher_for(
        system, lambda zones: zones_found(rows(zones, code_columns(table, zones, taken)[0])), len(table)
    )
    code, *others = code_columns(table, zones, taken)
    found, notes = rows(zones, code), list(table.notes)
    if (found < 0).all():
        raise NoZonesError(
            f"No column of {table.name} holds the zones' codes or names. It starts with "
            f"{first_few(table.text(table.columns[0])[:3])}; the zones have {first_few(system.codes[:3])}. "
            "Check that the files belong together.",
            table.setting,
        )
    if rivals := [other[0] for other in others if (rows(zones, other) != found)[found >= 0].mean() > 0.5]:
        notes.append(
            Note(f"The zones' codes in {table.name} were taken from “{code[0]}”; {first_few(rivals)} would fit too.")
        )
    if (found < 0).any():
        places = first_few(label or "(blank)" for label in labels_of(table.take(found < 0), code, zones)[1])
        notes.append(
            Note(f"{IGNORED} {table.name}: {counted((found < 0).sum(), 'row')} for other places ({places}).", "info")
        )
    return Located(table.take(found >= 0), found[found >= 0], code, notes)
