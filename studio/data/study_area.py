"""A part of the country: the zones that meet conditions such as 'state=Ohio', and the moves that it leaves out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.data.geometry.centres import SKETCH_COLUMNS
from studio.data.matching.fields import field_texts, find_field
from studio.data.tables.cells import loose
from studio.distances import Mask
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem, code_order

# What the zones' codes can be called, unless a field has that name.
CODE_FIELDS = ("zone", "code")
CHOOSE_AREA = Remedy("Choose the study area", "only")
_VERDICT = " (in the study area)"


@dataclass(frozen=True)
class Moves:
    """The migrants between zones, by where their two ends lie."""

    inside: float
    arriving: float
    leaving: float
    outside: float

    @property
    def total(self) -> float:
        return self.inside + self.arriving + self.leaving + self.outside


def share(part: float, whole: float) -> str:
    """'98%'. It is rounded neither to all nor to nothing."""
    percent = 100 * part / whole if whole else 0
    return "over 99%" if 99 < percent < 100 else "under 1%" if 0 < percent < 1 else f"{percent:.0f}%"


def with_codes(fields: pd.DataFrame, codes: Sequence[str]) -> pd.DataFrame:
    return fields.assign(**{name: list(codes) for name in CODE_FIELDS if not find_field(fields, name)})


def zone_fields(system: ZoneSystem) -> pd.DataFrame:
    """All that zones can be picked by: their attributes, codes and names."""
    fields = system.attributes.drop(columns=SKETCH_COLUMNS, errors="ignore").reindex(range(len(system)))
    fields = with_codes(fields, system.codes)
    return fields if find_field(fields, "name") or system.names == system.codes else fields.assign(name=system.names)


def with_verdicts(fields: pd.DataFrame, only: Sequence[str], inside: Mask) -> pd.DataFrame:
    """A record of which zones met the conditions as features, whose values are lost when they are merged."""
    return fields.assign(**{field + _VERDICT: inside for field in _fields_named(fields, only)})


def without_verdicts(fields: pd.DataFrame) -> pd.DataFrame:
    return fields.drop(columns=[field for field in fields.columns if str(field).endswith(_VERDICT)])


def _fields_named(fields: pd.DataFrame, only: Iterable[str]) -> dict[str, list[str]]:
    """What the conditions give for each of these fields. Those on other fields are passed over."""
    given: dict[str, list[str]] = {}
    for name, text in map(_condition, only):
        if field := find_field(fields, name):
            given.setdefault(field, []).append(text)
    return given


def meeting(fields: pd.DataFrame, only: Sequence[str], source: str) -> Mask:
    """The rows that meet the conditions on these fields: any of the values of one field, and all the fields."""
    inside = np.ones(len(fields), bool)
    for field, given in _fields_named(fields, only).items():
        if field + _VERDICT in fields:
            inside &= fields[field + _VERDICT].to_numpy(bool)
            continue
        texts = field_texts(fields[field])
        levels = set(texts)
        wanted = {level for text in given for level in _levels_meant(text, levels, field, source)}
        inside &= [text in wanted for text in texts]
    if not inside.any():
        raise InputError(f"No zone of {source} meets all of these at once: {'; '.join(only)}.", "only", [CHOOSE_AREA])
    return inside


def inside_area(system: ZoneSystem, only: Sequence[str], source: str | None = None) -> Mask:
    """Which zones lie in the study area. With no conditions, all do."""
    if not only:
        return np.ones(len(system), bool)
    fields, source = zone_fields(system), source or system.title
    for name, _ in map(_condition, only):
        if not find_field(fields, name):
            known = first_few(without_verdicts(fields).columns, 30)
            raise InputError(
                f"{source} has no field “{name}” to pick zones by. There are: {known}.", "only", [CHOOSE_AREA]
            )
    return meeting(fields, only, source)


def moves_of(system: ZoneSystem, inside: Mask) -> Moves:
    flows = system.flows_between.tocoo()
    outside, leaving, arriving, within = np.bincount(inside[flows.row] + 2 * inside[flows.col], flows.data, 4)
    return Moves(float(within), float(arriving), float(leaving), float(outside))


def migrants_in(system: ZoneSystem, inside: Mask) -> float:
    """Those that would be counted with only these zones."""
    return float(system.inflow[inside].sum()) if system.totals else moves_of(system, inside).inside


def area_note(system: ZoneSystem, inside: Mask, only: Sequence[str]) -> Note:
    moves, conditions = moves_of(system, inside), "; ".join(only)
    area = f"The study area is {conditions if len(conditions) < 80 else 'a selection'}"
    if system.totals:
        return Note(f"{area}. Its zones' totals still count the moves across its edge, which can't be told apart.")
    if moves.inside == moves.total:
        return Note(f"{area}. It holds every move between zones.", "info")
    return Note(
        f"{area}. It keeps {counted(moves.inside, 'migrant')}, {share(moves.inside, moves.total)} of all. "
        f"Left out: {moves.arriving:,.0f} who moved into it, {moves.leaving:,.0f} who moved out of it, and "
        f"{moves.outside:,.0f} who moved between zones outside it.",
        "info",
    )


def conditions_of(field: str, values: Sequence[str], levels: Iterable[str]) -> tuple[str, ...]:
    """The conditions that pick these values among a field's `levels`: one list, unless that would be misread."""
    listed = ",".join(values)
    if all(value and "," not in value for value in values) and loose(listed) not in set(map(loose, levels)):
        return (f"{field}={listed}",)
    return tuple(f"{field}={value}" for value in values)


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise InputError(f"“{text}” should be a field and a value, such as state=Ohio.", "only", [CHOOSE_AREA])
    return name.strip(), value.strip()


def _levels_meant(text: str, levels: set[str], field: str, source: str) -> list[str]:
    """A value in any of its spellings or, where no value is that text, a list of values between commas."""
    spelled: dict[str, list[str]] = {}
    for level in levels:
        spelled.setdefault(loose(level), []).append(level)

    def found(value: str) -> list[str]:
        return [value] if value in levels else spelled.get(loose(value), [])

    values = [text] if found(text) else [value.strip() for value in text.split(",") if value.strip()] or [text]
    if unknown := [f"“{value}”" for value in values if not found(value)]:
        known = first_few(sorted(levels - {""}, key=code_order), 60)
        raise InputError(
            f"No zone of {source} has {field} = {first_few(unknown)}. There are: {known}.", "only", [CHOOSE_AREA]
        )
    return [level for value in values for level in found(value)]
