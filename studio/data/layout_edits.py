"""The settings that follow when a user points at a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from studio.data.pointing import Block, Pointed, pointed_at
from studio.data.saved_layouts import LAYOUT_SETTINGS, read_layout, with_layout_from, without_layout
from studio.data.settings import DIALECT_PARTS, DataSettings, Dialect
from studio.data.tables.table import levels_like
from studio.files import FilePath
from studio.problems import Note

_ENDS = ("origin", "destination")
_COUNTS = {"flows": "flow_column", "population": "population_column", "distances": "distance_column"}
POINTABLE = tuple(_COUNTS)


def with_block(settings: DataSettings, table: str, block: Block | None) -> DataSettings:
    return settings.with_dialect(
        table, replace(settings.dialect_of(table), block=block and str(block), header_row=None)
    )


def with_role(settings: DataSettings, table: str, rows: range, columns: range, role: str | None) -> DataSettings:
    """Give whole rows or whole columns a role, in place of any that they had; with None, leave them to be guessed."""
    dialect, kept = settings.dialect_of(table), []
    for entry in map(pointed_at, dialect.role):
        if entry.role == role and role in (*_ENDS, "count"):
            continue
        own, taken = (entry.rows, rows) if entry.rows else (entry.columns, columns)
        pieces = [range(own.start, min(own.stop, taken.start)), range(max(own.start, taken.stop), own.stop)]
        for piece in filter(None, pieces) if own and taken else [own]:
            kept.append(entry._replace(rows=piece) if entry.rows else entry._replace(columns=piece))
    kept += [Pointed(role, rows, columns)] if role else []
    settings = settings.with_dialect(table, replace(dialect, role=tuple(map(str, kept))))
    if role in _ENDS and table == "flows":
        return replace(settings, rows_are=None, swap_ends=False, origin_column=(), destination_column=())
    return replace(settings, **{_COUNTS[table]: None}) if role == "count" else settings  # type: ignore[arg-type]


def with_sheet(settings: DataSettings, table: str, sheet: str) -> DataSettings:
    return settings.with_dialect(table, replace(settings.dialect_of(table), sheet=sheet))


def with_ends_swapped(settings: DataSettings, direction: Note | None) -> DataSettings:
    """By the remedy in the note of the direction, if there is one."""
    if direction and direction.remedies and not settings.swap_ends:
        return settings.mended(direction.remedies[0])
    return replace(settings, swap_ends=not settings.swap_ends)


def ticked_levels(where: Sequence[str], groups: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The levels of each group that the conditions keep."""
    wanted = [(name.strip().casefold(), value.strip()) for name, _, value in (entry.partition("=") for entry in where)]
    picked = {}
    for column, levels in groups.items():
        own = {place for name, value in wanted if name == column.casefold() for place in levels_like(value, levels)}
        picked[column] = [levels[place] for place in sorted(own)] or levels
    return picked


def with_levels(settings: DataSettings, column: str, levels: Sequence[str], ticked: Collection[str]) -> DataSettings:
    others = [entry for entry in settings.where if entry.partition("=")[0].strip().casefold() != column.casefold()]
    own = [f"{column}={level}" for level in levels if level in ticked and len(ticked) < len(levels)]
    return replace(settings, where=(*others, *own))


def has_layout(settings: DataSettings, table: str) -> bool:
    return settings != as_guessed(settings, table)


def as_guessed(settings: DataSettings, table: str) -> DataSettings:
    return without_layout(settings) if table == "flows" else settings.with_dialect(table, Dialect())


def as_saved(settings: DataSettings, table: str, path: FilePath) -> DataSettings:
    if table == "flows":
        return with_layout_from(settings, path)
    parts = {part: value for part, value in read_layout(path).items() if part in DIALECT_PARTS}
    return settings.with_dialect(table, Dialect(**parts))


def layout_of(settings: DataSettings, table: str) -> DataSettings:
    """Settings that hold just one table's layout, for saving."""
    if table == "flows":
        return DataSettings(**{name: getattr(settings, name) for name in (*LAYOUT_SETTINGS, "layout")})
    return DataSettings().with_dialect("flows", settings.dialect_of(table))
