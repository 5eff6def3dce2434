"""Which files hold a country's data, and how to read them."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

from studio.data.pointing import ROLES, block_at, pointed_at
from studio.files import FilePath
from studio.problems import InputError, Remedy
from studio.settings import Converted, File, Settings, Texts, options_of, setting

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLES = ("flows", "population", "centres", "distances", "neighbours", "totals")
_MOST_PEOPLE = 1e10

UNITS = {
    **{"ones": "As they stand", "thousands": "Thousands", "ten-thousands": "Tens of thousands", "millions": "Millions"},
    **{"km": "Kilometres", "miles": "Miles", "metres": "Metres", "per-cent": "Per cent", "per-1000": "Per 1,000"},
    **{"per-10000": "Per 10,000", "per-100000": "Per 100,000"},
}


def _file(label: str, help: str, metavar: str = "FILE") -> Any:
    return setting(None, label, help, metavar=metavar)


def _name(label: str, help: str) -> Any:
    return setting(None, label, help, metavar="NAME")


@dataclass(frozen=True)
class Dialect(Settings):
    """How a table was saved and laid out. Whatever is None is guessed."""

    encoding: str | None = _name("Encoding", "The table's encoding, such as utf-8, cp1250 or cp949.")
    separator: str | None = setting(
        None, "Separator", "What stands between the cells.", choices={name: name.capitalize() for name in SEPARATORS}
    )
    decimal: str | None = setting(
        None,
        "Decimal mark",
        "The mark before the decimals.",
        choices={"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"},
    )
    header_row: int | None = setting(
        None, "Header row", "The row that names the columns; 0 if there is none.", minimum=0
    )
    sheet: str | None = _name("Sheet", "The workbook's sheet that holds the table.")
    table: str | None = None  # set for a table other than the flows, whose dialect is overruled through `read_as`
    block: str | None = setting(None, "Block", "The cells that hold the numbers, such as B4:K20.", metavar="CELLS")
    role: tuple[str, ...] = setting(
        (),
        "Roles",
        f"What columns or header rows hold, such as A:A=origin or 2:3=destination: {', '.join(ROLES)}.",
        repeat=True,
        metavar="WHERE=ROLE",
    )
    unit: str | None = setting(None, "Unit", "What the numbers are in.", choices=UNITS, metavar="UNIT")

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_pointing(self.block, self.role)

    def remedy(self, label: str, part: str, value: str | None = None) -> Remedy:
        """The change of setting that overrules one part of this dialect."""
        if self.table is None:
            return Remedy(label, part, value)
        return Remedy(label, "read_as", f"{self.table}:{part.replace('_', '-')}={value or '…'}")


DIALECT_PARTS = tuple(options_of(Dialect))


def _check_pointing(block: str | None, roles: Sequence[str]) -> None:
    if block:
        block_at(block)
    for entry in roles:
        pointed_at(entry)


def where_setting() -> Any:
    help = "Keep the rows with this value, such as year=2020."
    return setting((), "Only rows where", help, repeat=True, metavar="COLUMN=VALUE")


def rows_are_setting() -> Any:
    choices = {"origins": "Origins", "destinations": "Destinations"}
    return setting(None, "Rows are", "What runs down the side of a matrix.", choices=choices)


def swap_setting() -> Any:
    return setting(False, "Swap origin and destination", "Turn every flow the other way round.")


def _as_in_dialect(name: str) -> Any:
    option = options_of(Dialect)[name]
    details = {"choices": option.choices, "minimum": option.minimum, "metavar": option.metavar, "repeat": option.repeat}
    return setting(option.default, option.label, f"Of the flows: {option.help[0].lower()}{option.help[1:]}", **details)


@dataclass(frozen=True)
class DataSettings(Settings):
    """An IMAGE archive, the sample, or the user's own files."""

    path: File = setting(
        None,
        "Data",
        'An IMAGE archive or folder, a project, "sample" or "sample-years".',
        positional=True,
        metavar="[DATA]",
    )
    name: str | None = _name("Title", "What to call the data in charts and reports; by default its file's name.")
    boundaries: File = _file("Boundaries", "The zones' polygons: a shapefile, GeoPackage, GeoJSON and so on.")
    id_field: str | None = _name(
        "Code field", "The boundaries' field of codes; by default the one that fits the flows."
    )
    name_field: str | None = _name("Name field", "The boundaries' field of names.")
    layer: str | None = _name("Layer", "The boundaries' layer; by default the one that fits the flows.")
    crs: str | None = _file("Coordinate system", "The coordinates' reference system, such as EPSG:27700.", "CRS")

    flows: Converted[str | None, FilePath | Sequence[FilePath] | None] = setting(
        None,
        "Flows",
        "The migration flows: a list of origin, destination and count, or a matrix. Several files, or a folder of "
        "them, are read as one table.",
        metavar="FILE",
        further="more_flows",
    )
    flow_column: str | None = _name("Count column", "The column that counts the migrants.")
    rows_are: str | None = rows_are_setting()
    origin_column: Texts = setting(
        (), "Origin column", "The origin's column, or the columns that its code is split over.", metavar="NAME[,NAME]"
    )
    destination_column: Texts = setting(
        (), "Destination column", "The same for the destination.", metavar="NAME[,NAME]"
    )
    where: Texts = where_setting()
    drop_unmatched: bool = setting(False, "Leave out unmatched codes", "Go on without the codes that don't match.")
    keep_empty: bool = setting(False, "Keep zones with no data", "Keep polygons that no table mentions.")
    ignore_diagonal: bool = setting(False, "Ignore the diagonal", "Leave out the counts from a zone to itself.")
    in_boundary_order: bool = setting(
        False, "Matrix is in the boundaries' order", "A matrix without labels has its zones in the boundaries' order."
    )

    population: File = _file("Population", "A table of the zones' populations.")
    population_column: str | None = _name(
        "Population column", "The column of populations; without a table, a field of the boundaries."
    )
    centres: File = _file("Centres", "A table of the zones' centres, and perhaps their areas in km².")
    distances: File = _file(
        "Distances", 'A table of distances between zones, or "ellipsoid" to measure them on it.', "FILE|ellipsoid"
    )
    distance_column: str | None = _name("Distance column", "The column that holds the distances.")
    floor_distances: bool = setting(
        False, "Lengthen very short distances", "No distance is below the mean of the two zones' within-distances."
    )
    neighbours: File = _file("Neighbours", "A GAL file, or a table of pairs of neighbours.")
    contiguity: str = setting(
        "queen",
        "Contiguity",
        "Queen neighbours touch anywhere; rook neighbours share a stretch of border.",
        choices={"queen": "Queen", "rook": "Rook"},
    )
    tolerance: float = setting(
        1.0, "Tolerance (m)", "Borders this close count as touching.", minimum=0, metavar="METRES"
    )
    islands: str = setting(
        "link",
        "Islands",
        "Link each island to its nearest zone, or keep it apart.",
        choices={"link": "Link to the nearest zone", "keep": "Keep apart"},
    )

    sheet: str | None = _as_in_dialect("sheet")
    encoding: str | None = _as_in_dialect("encoding")
    separator: str | None = _as_in_dialect("separator")
    decimal: str | None = _as_in_dialect("decimal")
    header_row: int | None = _as_in_dialect("header_row")
    read_as: Texts = setting(
        (),
        "Other tables",
        "The layout of another table, such as population:sheet=2020, centres:decimal=comma or distances:unit=miles.",
        repeat=True,
        metavar="TABLE:PART=VALUE",
    )

    microdata: bool = setting(
        False, "Each row is a person", "The flows are census answers: a row for each person, perhaps with a weight."
    )
    group_column: Texts = setting(
        (), "Keep apart by", "The columns of census answers to keep the flows apart by.", metavar="NAME[,NAME]"
    )
    roll_up: bool = setting(False, "Roll up finer codes", "A longer code goes to the zone whose code begins it.")
    recode: File = _file("Recoding", "A table of other codes, the zones that they go to, and perhaps shares.")
    match: Texts = setting(
        (), "Matches", "Take this label for this zone, in every table.", repeat=True, metavar="LABEL=CODE"
    )
    only: Texts = setting(
        (),
        "Study area",
        "Keep the zones with this value in a field of the boundaries, such as state=Ohio.",
        repeat=True,
        metavar="FIELD=VALUE",
    )
    more_flows: tuple[str, ...] = ()  # the files of flows after the first
    block: str | None = _as_in_dialect("block")
    role: Texts = _as_in_dialect("role")
    unit: str | None = _as_in_dialect("unit")
    swap_ends: bool = swap_setting()
    layout: File = _file("Layout", "A saved layout of the flows. Settings given beside it hold over it.")

    _: KW_ONLY
    sample_weight: float | None = setting(
        None,
        "Sample weight",
        "For flows from a sample, how many people one sampled person stands for: 100 for a 1% sample.",
        metavar="W",
    )
    party_size: float = setting(
        1.0,
        "Party size",
        "For a sample of households, Σ size² / Σ size over the parties that moved; 1 for a sample of persons.",
        metavar="K",
    )
    totals: File = _file(
        "Totals",
        "In place of flows, a table of each zone's inflow and outflow, and perhaps population and area.",
        "TABLE",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_sample(self.sample_weight, self.party_size)
        _check_pointing(self.block, self.role)
        for entry in self.read_as:
            _overruling(entry)

    @property
    def flow_files(self) -> tuple[str, ...]:
        """The files or folders of flows, as given."""
        return (self.flows, *self.more_flows) if self.flows else ()

    @property
    def asks_for_contiguity(self) -> bool:
        """Whether prepared data is to have its neighbours found afresh."""
        return (self.contiguity, self.tolerance) != (DataSettings.contiguity, DataSettings.tolerance)

    def dialect_of(self, table: str) -> Dialect:
        """What the user has said about how one of the `TABLES` was saved."""
        parts = {part: getattr(self, part) for part in options_of(Dialect)} if table == "flows" else {}
        if not _is_workbook(self.flows) and _is_workbook(getattr(self, table)):
            parts["sheet"] = self.sheet
        return Dialect(**parts | overruled(self.read_as, table), table=None if table == "flows" else table)

    def with_dialect(self, table: str, dialect: Dialect) -> "DataSettings":
        parts = {part: getattr(dialect, part) for part in options_of(Dialect)}
        others = [entry for entry in self.read_as if _overruling(entry)[0] != table]
        if table == "flows":
            return replace(self, **parts, read_as=tuple(others))
        values = {part: value if isinstance(value, tuple) else (value,) for part, value in parts.items()}
        own = [
            f"{table}:{part.replace('_', '-')}={value}" for part in parts for value in values[part] if value is not None
        ]
        return replace(self, read_as=(*others, *own))

    def mended(self, remedy: Remedy) -> "DataSettings":
        """These settings with a remedy applied. One that `needs_value` has to be given it first."""
        option = options_of(DataSettings)[remedy.setting]
        value: Any = option.from_text(remedy.value) if isinstance(remedy.value, str) else remedy.value
        if option.repeat:
            value = (*getattr(self, remedy.setting), *remedy.values)
        elif option.further:
            value = (value,)  # in place of all the files
        return replace(self, **{remedy.setting: value})


def _check_sample(weight: float | None, party_size: float) -> None:
    if weight is not None and weight < 1:
        inverse = float(f"{1 / weight:.6g}") if weight > 1e-9 else None
        hint = f" If {weight:g} is the share that was sampled, the weight is {inverse:g}." if inverse else ""
        raise InputError(
            f"The sample weight can't be {weight:g}: it is how many people one sampled person stands for, and each "
            f"stands at least for herself.{hint}",
            "sample_weight",
            [Remedy(f"Use {inverse:g}", "sample_weight", f"{inverse:g}")] if inverse else [],
        )
    if party_size < 1:
        raise InputError(
            f"The party size can't be {party_size:g}: a party that moves has one person or more.", "party_size"
        )
    if max(weight or 1, party_size) > _MOST_PEOPLE:
        name = "party_size" if party_size > _MOST_PEOPLE else "sample_weight"
        raise InputError(f"The {name.replace('_', ' ')} is more than all the people on Earth.", name)


def needs_value(remedy: Remedy) -> bool:
    """Whether the user has still to say what the setting should be."""
    return remedy.value is None or str(remedy.value).endswith("=…")


def _is_workbook(path: str | None) -> bool:
    return Path(path or "").suffix.lower() in WORKBOOK_SUFFIXES


def overruled(entries: Sequence[str], table: str, tables: Sequence[str] = TABLES) -> dict[str, Any]:
    """The parts of one table's dialect that the entries of `read_as` give."""
    parts: dict[str, Any] = {}
    for named, part, value in (_overruling(entry, tables) for entry in entries):
        if named == table:
            parts[part] = (*parts.get(part, ()), value) if part == "role" else value
    if path := parts.pop("layout", None):
        from studio.data.saved_layouts import read_layout

        return {part: value for part, value in read_layout(path).items() if part in DIALECT_PARTS} | parts
    return parts


def _overruling(entry: str, tables: Sequence[str] = TABLES) -> tuple[str, str, Any]:
    """'population:header-row=3' as its table, part and value."""
    table, _, rest = entry.partition(":")
    table = table.replace("-", "_")
    part, _, text = rest.partition("=")
    option = (options_of(Dialect) | {"layout": options_of(DataSettings)["layout"]}).get(part.replace("-", "_"))
    if table not in tables or option is None or not text:
        raise InputError(
            f"“{entry}” should look like {tables[0]}:sheet=2020. The tables are {', '.join(tables)}; "
            "the parts are encoding, separator, decimal, header-row, sheet, block, role, unit and layout.",
            "read_as",
        )
    value = text if option.repeat else option.from_text(text)
    option.check(value)
    return table, option.name, value
