"""What each of several dropped files is, and their places in the settings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from studio.data.boundaries.files import COMPANIONS, MAIN_ENDINGS, ZIP_ENDINGS
from studio.data.bundles import members_of
from studio.data.image.archive import is_archive
from studio.data.input_files import TABLE_ENDINGS
from studio.data.joining import form_of
from studio.data.matching.centre_tables import coordinate_columns
from studio.data.matching.shapes import Shape, Wanted, find_shape
from studio.data.matching.zone_totals import total_columns
from studio.data.sample import SAMPLES
from studio.data.settings import DataSettings, Dialect
from studio.data.tables import names
from studio.data.tables.reading import read_top, table_of_sheet
from studio.data.tables.table import Table
from studio.files import FilePath
from studio.problems import InputError

FILE_ROLES = {
    "archive": "IMAGE archive",
    "project": "Project",
    "boundaries": "Boundaries",
    "sidecar": "Part of the boundaries",
    "flows": "Flows",
    "totals": "Totals in and out",
    "population": "Population",
    "centres": "Centres",
    "distances": "Distances",
    "neighbours": "Neighbours",
    "zonation": "Zonation",
    "unknown": "Not recognised",
}
# The choices that were made for one file, and don't hold for the next.
_CHOICES = {
    "boundaries": ("id_field", "name_field", "layer", "crs", "only"),
    "flows": (
        "flow_column",
        "rows_are",
        "origin_column",
        "destination_column",
        "where",
        "in_boundary_order",
        "microdata",
        "group_column",
        "sample_weight",
        "party_size",
    ),
    "totals": ("where", "sample_weight", "party_size"),
    "population": ("population_column",),
    "centres": (),
    "distances": ("distance_column",),
    "neighbours": (),
}
_SIDECARS = {ending: main for main, groups in COMPANIONS.items() for group in groups for ending in group}
_LITTER = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".xml", ".xsd", ".gfs", ".ind", ".ids")
_ARCHIVE_PARTS = (".cen", ".con", ".flw", ".pop", ".lbl")
_LONG = 10_000  # rows
_SHAPES = re.compile(rb'"(Feature|FeatureCollection|Topology|geometry)"')


@dataclass(frozen=True)
class Recognised:
    """`role` is one of `FILE_ROLES`. For a file that is not recognised, `reason` says why.

    Files of flows with one `form` can be read as one table.
    """

    path: str
    role: str
    reason: str = ""
    form: frozenset[str] = field(default=frozenset(), compare=False)


def recognise(paths: Iterable[FilePath]) -> list[Recognised]:
    """What each file is. The loose parts of an archive stand for their folder, a sidecar for its boundaries."""
    files = [Path(path) for path in paths]
    archives = {file.parent for file in files if file.suffix.lower() in _ARCHIVE_PARTS and _holds_archive(file.parent)}
    found = [Recognised(str(folder), "archive") for folder in sorted(archives)]
    for file in files:
        if file.is_dir() and not is_archive(file):
            found += [
                one
                for one in recognise(part for part in sorted(file.iterdir()) if part.is_file())
                if one.role != "unknown"
            ]
        elif file.parent not in archives or file.suffix.lower() not in (*_ARCHIVE_PARTS, ".csv", ".ids"):
            found += _recognised(file)
    return list(dict.fromkeys(found))


def _holds_archive(folder: Path) -> bool:
    return {".cen", ".con"} <= {file.suffix.lower() for file in folder.glob("*")}


def _recognised(file: Path) -> list[Recognised]:
    ending, path = file.suffix.lower(), str(file)
    if ending in _SIDECARS and not (ending == ".dat" and not file.with_suffix(".tab").exists()):
        mains = [one for one in file.parent.glob("*") if one.name.lower() == file.stem.lower() + _SIDECARS[ending]]
        if not mains:
            return [Recognised(path, "unknown", f"It is part of {file.stem}{_SIDECARS[ending]}, which is missing.")]
        return [Recognised(str(mains[0]), "boundaries"), Recognised(path, "sidecar")]
    if ending in ("", ".zip") and is_archive(file):
        return [Recognised(path, "archive")]
    by_ending = {".mstudio": "project", ".gal": "neighbours", ".con": "neighbours", ".cen": "centres"}
    by_ending |= dict.fromkeys((*MAIN_ENDINGS, *ZIP_ENDINGS), "boundaries") | dict.fromkeys(_LITTER, "sidecar")
    is_table = (ending == ".tab" and not file.with_suffix(".map").exists()) or (ending == ".zip" and _zips_tables(file))
    if ending in by_ending and not is_table:
        return [Recognised(path, by_ending[ending])]
    return _table_file(path, Dialect())


def _table_file(path: str, dialect: Dialect) -> list[Recognised]:
    """A zip of several tables takes each role that one of them has. Which is meant is asked when it is read."""
    try:
        table = table_of_sheet(read_top(path, dialect))
        role = table_role(table)
    except InputError as error:
        members = [str(remedy.value) for remedy in error.remedies if remedy.setting == "sheet" and not dialect.sheet]
        found = [one for member in members for one in _table_file(path, Dialect(sheet=member)) if one.role in _CHOICES]
        return found or [Recognised(path, "unknown", str(error))]
    if role == "flows":
        return [Recognised(path, role, form=form_of(table))]
    return [Recognised(path, role, "Its columns don't say what it holds." if role == "unknown" else "")]


def _zips_tables(file: Path) -> bool:
    """Tables come with JSON files too, which only describe them."""
    try:
        members = members_of(file)
        mains = [member for member in members if member.ending in MAIN_ENDINGS]
        shapes = any(main.ending != ".json" or _SHAPES.search(main.read(65_536)) for main in mains)
    except InputError:
        return False
    return not shapes and any(member.ending in TABLE_ENDINGS for member in members)


def table_role(table: Table) -> str:
    """What a table holds: by its form, then by its columns' names, then by its file's."""

    def called(pattern: str) -> bool:
        return bool(re.search(pattern, table.name, re.IGNORECASE))

    def has(usual: tuple[str, ...]) -> bool:
        return any(names.mentions(column, usual) for column in table.columns[:40])

    numeric = [column for column in table.columns[1:40] if table.is_numeric(column)]
    if holds_totals(table):
        return "totals"
    if shape := _pair_shape(table):
        if called("neighb|adjac|contig") or len(table.columns) == 2 or (not shape.is_matrix and has(names.NEIGHBOUR)):
            return "neighbours"
        counts = not shape.is_matrix and table.find(*names.FLOW_TIERS[0], *names.FLOW_TIERS[1], "data")
        far = called(r"dist(?!rict)|travel|(\b|_)km") or (not shape.is_matrix and has(names.DISTANCE[:-2]))
        return "distances" if far and not counts else "flows"
    if called("flow|migra|moves|matrix") and len(table.columns) > 2 and not called("pop"):
        return "flows"
    if coordinate_columns(table) or (called("cent(re|er|roid)|coord") and len(numeric) > 1):
        return "centres"
    if has(names.POPULATION_TIERS[0]) or called(r"pop"):
        return "population"
    coarser = [column for column in table.columns[1:] if len(table.levels(column)[1]) <= len(table) / 2]
    listed_once = len(table.levels(table.columns[0])[1]) == len(table) and all(map(all, table.cells[:20]))
    if called("zonation|lookup|member") or (listed_once and coarser and set(numeric) <= set(coarser)):
        return "zonation"
    return "population" if numeric and listed_once else "unknown"


def holds_totals(table: Table) -> bool:
    """Whether a table has inflows and outflows, and no pairs of zones: a list or a matrix may have those beside it."""
    top = table.take(slice(None, None, len(table) // _LONG + 1))
    if not (sides := total_columns(top)):
        return False
    one, other = (set(top.levels(column)[1]) for column in (sides[0], sides[-1]))
    if len(one) < len(top) and len(one & other) > min(len(one), len(other)) / 2:
        return False  # "out" and "in" may head the codes of a list's two ends
    rest = top.only_columns([place for place, column in enumerate(top.columns) if column not in sides])
    return len(rest.columns) < 2 or _pair_shape(rest) is None


def _pair_shape(table: Table) -> Shape | None:
    """The table's shape, if it is about pairs of zones."""
    try:
        shape = find_shape(table, Wanted())
    except InputError:
        if len(table.columns) != 2:
            return None
        shape = Shape(table.columns[:1], table.columns[1:])
    if shape.is_matrix or all(names.end_named(code[0]) for code in (shape.origin, shape.destination)):
        return shape
    places = {names.place_named(code[0]) for code in (shape.origin, shape.destination)} - {None}
    if len(places) == 2 and shape.order.settled and len(table.columns) > 2:  # such as residence and workplace
        return shape
    one, other = (set(table.levels(code[0])[1]) for code in (shape.origin, shape.destination))
    repeats = len(one) < len(table) or any(names.mentions(column, names.NEIGHBOUR) for column in table.columns)
    if repeats and len(one & other) > max(len(one), len(other)) / 2:
        return shape
    # The top of a long list that is sorted by one end has few zones at that end.
    fewer = min(one, other, key=len)
    is_list = len(table) >= _LONG and max(len(one), len(other)) < len(table) and len(table.columns) > 2
    return shape if is_list and (shape.order.settled or len(one & other) > len(fewer) / 2) else None


def folded(settings: DataSettings, files: Sequence[Recognised]) -> DataSettings:
    """The settings with these files in their places. Of two with one role the first counts; flows may be several.

    An archive starts afresh, and so do flows dropped on one. Projects and zonations are the caller's to open.
    """
    paths = {file.role: file.path for file in reversed(files)}
    if "archive" in paths:
        settings = DataSettings(paths["archive"])
    elif (
        settings.path
        and (paths.keys() & {"flows", "totals"} or settings.path in SAMPLES)
        and paths.keys() & _CHOICES.keys()
    ):
        settings = DataSettings()
    if "flows" in paths:  # which say all that totals do
        paths.pop("totals", None)
        settings = replace(settings.with_dialect("totals", Dialect()), totals=None)
    elif paths.get("totals") and settings.flows:
        settings = replace(folded(settings, [Recognised("", "flows")]), flows=None)
    for role in _CHOICES.keys() & paths.keys():
        given = _alike(files) if role == "flows" else [paths[role]]
        before = settings.flow_files if role == "flows" else [getattr(settings, role)]
        if any(before) and not set(before) & set(given):
            settings = replace(settings, **{name: getattr(DataSettings(), name) for name in _CHOICES[role]})
            settings = settings if role == "boundaries" else settings.with_dialect(role, Dialect())
        settings = replace(settings, **{role: given if role == "flows" else given[0]})  # type: ignore[arg-type]
    return settings


def _alike(files: Sequence[Recognised]) -> list[str]:
    """The most files of flows that go together."""
    by_form: dict[frozenset[str], list[str]] = {}
    for file in files:
        if file.role == "flows":
            by_form.setdefault(file.form, []).append(file.path)
    return max(by_form.values(), key=len)
