"""A zonation, from a table of zone and region or from a field of the boundaries."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from studio.data.geometry.contiguity import piece_labels
from studio.data.matching.columns import code_columns
from studio.data.matching.crossing import count_crossed
from studio.data.matching.fields import field_texts, find_field
from studio.data.matching.locating import Located, described, locate, matcher_of
from studio.data.needs import lacking
from studio.data.settings import Dialect
from studio.data.tables.cells import loose
from studio.data.tables.names import REGION, is_named, mentions
from studio.data.tables.reading import TableSource, read_table
from studio.data.tables.table import Table
from studio.distances import Indices
from studio.parents import code_start
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import Zonation, ZoneSystem, code_order, neighbour_matrix


def read_zonation(
    source: TableSource, system: ZoneSystem, dialect: Dialect | None = None, column: str | None = None
) -> Zonation:
    """A zonation from a table of zone and region, or from the field of the boundaries that `source` names.

    `column` picks the regions in a table that has several kinds, such as districts and provinces. The source
    "code:2" makes regions of the zones whose codes share their first two characters.

    >>> country = studio.sample_country(40)
    >>> halves = country.to_frame("zones")[["zone"]].assign(region=["North"] * 20 + ["South"] * 20)
    >>> studio.read_zonation(halves, country).regions
    ('North', 'South')
    """
    given = None if isinstance(source, pd.DataFrame | Table) else str(source)
    field = find_field(system.attributes, given) if given and not Path(given).is_file() else None
    notes: list[Note] = []
    starts = code_start(system, given) if given and not field else None
    if (field or starts) and column:
        raise InputError(
            f"“{field or given}” is a field of the zones, and so has no column to choose.", "zonation_column"
        )
    if field:
        name, regions = field, field_texts(system.attributes[field])
    elif starts:
        name, regions = f"“{given}”", list(starts)
    elif given and not Path(given).suffix and not Path(given).exists():
        fields = first_few(system.attributes, 30) or "none"
        raise InputError(f"“{given}” is neither a file nor a field of the zones. The fields are: {fields}.", "zonation")
    else:
        table = _lookup(source, system, dialect)
        name, (regions, notes) = table.name, _regions_in(table, system, column)
    if len(lacking := np.flatnonzero([not region for region in regions])):
        message = f"{name} gives no region for {described(system, lacking)}. A zonation must cover every zone."
        raise InputError(message, "zonation")
    regions, respelled = _one_spelling(regions, name)
    codes = tuple(sorted(set(regions), key=code_order))
    labels = pd.Index(codes, dtype=object).get_indexer(pd.Index(regions, dtype=object)).astype(np.int32)
    if len(codes) < 2:
        raise InputError(f"{name} puts every zone in one region, “{codes[0]}”. Migration needs two.", "zonation")
    notes += respelled + _split_regions(system, labels, codes)
    title = ": ".join(filter(None, (Path(given).stem if given else "", column)))
    title = counted(len(codes), "region") if starts else title
    return Zonation(labels, codes, field or title, tuple(notes), given, zones=system.codes)


def is_of_zones(source: str, system: ZoneSystem) -> bool:
    """Whether the zones themselves give these regions, by a field or by their codes."""
    return source in system.attributes or code_start(system, source) is not None


def region_columns(source: TableSource, system: ZoneSystem) -> tuple[dict[str, int], str]:
    """A table's columns that would make regions, each with their number; and the one that is taken by default."""
    located, free = _located(_lookup(source, system, None), system, None)
    return _coarser(located.table, located.zones, free), _likeliest(located.table, located.zones, free)


def chosen_column(zonation: Zonation) -> str | None:
    """The column that the user picked, which the zonation's name gives after that of its file."""
    start = f"{Path(zonation.source).stem}: " if isinstance(zonation.source, str) else None
    return zonation.name.removeprefix(start) if start and zonation.name.startswith(start) else None


def _lookup(source: TableSource, system: ZoneSystem, dialect: Dialect | None) -> Table:
    table = read_table(source, dialect, "zonation")
    is_file = not isinstance(source, pd.DataFrame | Table)
    if is_file and table.dialect.header_row and not dialect and _heads_with_zone(table, system):
        return replace(read_table(source, Dialect(header_row=0), "zonation"), given=None)
    return table


def _heads_with_zone(table: Table, system: ZoneSystem) -> bool:
    """Whether what was taken for a header is the one zone that the rows lack."""
    zones = matcher_of(system)
    column = code_columns(table, zones)[0][0]
    labels = table.levels(column)[1]
    return zones.count([column, *labels]) > zones.count(labels)


def _regions_in(table: Table, system: ZoneSystem, chosen: str | None) -> tuple[list[str], list[Note]]:
    column = table.require(chosen, setting="zonation_column") if chosen else None
    located, free = _located(table, system, column)
    table, notes = located.table, located.notes
    if column is None:
        column = _likeliest(table, located.zones, free)
        notes += _other_columns(table, located.zones, free, column)
    regions = [""] * len(system)
    for row, (zone, region) in enumerate(zip(located.zones, table.text(column), strict=True)):
        if regions[zone] and loose(regions[zone]) != loose(region):
            raise InputError(
                f"{table.place(row)} puts {system.names[zone]} in “{region}”, and an earlier row puts it in "
                f"“{regions[zone]}”. A zone has one region.",
                "zonation",
            )
        regions[zone] = (
            "" if region.strip("-–—.…?") == "" or region.upper() in ("N/A", "#N/A", "NULL", "NAN") else region
        )
    return regions, notes


def _located(table: Table, system: ZoneSystem, column: str | None) -> tuple[Located, list[str]]:
    """The zones' rows, and the columns beside their codes."""
    located = locate(table, system, [column] if column else [])
    if not (free := [name for name in table.columns if name not in located.code]):
        raise InputError(f"{table.name} needs two columns: the zone, and its region.", "zonation")
    return located, free


def _likeliest(table: Table, zones: Indices, free: list[str]) -> str:
    if (named := table.find(*REGION)) and named in free:
        return named
    count = len(np.unique(zones))
    coarser = [column for column in free if 1 < len(table.levels(column)[1]) < count] or free
    return next((name for name in coarser if mentions(name, REGION)), coarser[0])


def _coarser(table: Table, zones: Indices, free: list[str]) -> dict[str, int]:
    """The columns that give every zone one region, and their numbers of regions."""
    count, found = len(np.unique(zones)), {}
    for column in free:
        positions, texts = table.levels(column)
        if 1 < len(texts) < count and table.filled(column).all() and count_crossed(zones, positions) == count:
            found[column] = len(texts)
    return found


def _other_columns(table: Table, zones: Indices, free: list[str], column: str) -> list[Note]:
    """Names beside their codes make the same regions, and so are no choice."""
    own = table.levels(column)[0]
    others = {
        other: count
        for other, count in _coarser(table, zones, free).items()
        if not np.array_equal(table.levels(other)[0], own)
    }
    text = f"The regions were taken from “{column}” in {table.name}, and not from {first_few(others)}."
    remedies = [Remedy(f"Use “{name}” ({count:,} regions)", "zonation_column", name) for name, count in others.items()]
    return [Note(text, "info" if is_named(column, REGION) else "warning", (), tuple(remedies[:6]))] if others else []


def _one_spelling(regions: list[str], name: str) -> tuple[list[str], list[Note]]:
    """'North' and 'north', or 01 and 1, are one region, called as most of its zones have it."""
    usual: dict[str, str] = {}
    for region in pd.Series(sorted(regions), dtype=object).value_counts(sort=False).sort_values(kind="stable").index:
        usual[loose(region)] = region
    changed = sorted(f"“{region}” as “{usual[loose(region)]}”" for region in set(regions) - set(usual.values()))
    notes = [Note(f"{name} spells some regions in more than one way. Read: {first_few(changed)}.")] if changed else []
    return [usual[loose(region)] for region in regions], notes


def _split_regions(system: ZoneSystem, labels: Indices, codes: tuple[str, ...]) -> list[Note]:
    if "neighbours" in lacking(system):
        return []
    one, other = system.neighbours.nonzero()
    inside = np.column_stack([one, other])[labels[one] == labels[other]]
    first_zones = np.unique(piece_labels(neighbour_matrix(len(system), inside)), return_index=True)[1]
    split = np.flatnonzero(np.bincount(labels[first_zones]) > 1)
    text = f"Not in one piece: {counted(len(split), 'region')} ({first_few(codes[region] for region in split)})."
    zones = tuple(system.codes[zone] for zone in np.flatnonzero(np.isin(labels, split)))
    return [Note(text, zones=zones)] if len(split) else []
