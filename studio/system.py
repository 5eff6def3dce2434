"""The zone system: what every analysis takes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from studio.distances import SAME_PLACE_KM, Distances, Floats, Indices, within_distance
from studio.file_names import in_plain_words
from studio.fingerprint import fingerprint_of
from studio.matrices import canonical
from studio.parents import distinct_names, parent_fields
from studio.problems import Note, counted
from studio.sampling import CellChange, RowChange, Sampling
from studio.settings import REGIONS_FILE, Run
from studio.system_frames import frames_of, geodataframe_of
from studio.tabular import FrameMakers, Tabular
from studio.wording import listed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# A level of each of some of the columns that split the flows: (("year", "2020"), ("sex", "F")). Empty: all added up.
Group = tuple[tuple[str, str], ...]

_PLURALS = {
    "age": "ages", "age group": "ages", "sex": "sexes", "gender": "genders", "year": "years", "period": "periods",
    "quarter": "quarters", "month": "months", "group": "groups", "birthplace": "birthplaces",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Outlines:
    """A shapely (multi)polygon for each zone, in the coordinates of `crs` (None: metres, projection unknown)."""

    polygons: NDArray[Any]
    crs: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Zonation(Tabular):
    """The region of each zone, as a position in `regions`, which holds the regions' codes.

    `source` is the file or field that it was read from, or the run that makes it. `zones` holds the zones' codes.
    """

    labels: Indices
    regions: tuple[str, ...]
    name: str = ""
    notes: tuple[Note, ...] = ()
    source: str | Run | None = None
    zones: tuple[str, ...] = field(default=(), kw_only=True)

    def _in_brief(self) -> str:
        return f"{self.name}: {counted(len(self.labels), 'zone')} in {counted(self.scale, 'region')}".lstrip(": ")

    def _frames(self) -> FrameMakers:
        """Where the zones' codes are not known, as in a zonation that a script has built, their positions stand in."""
        own = {"zone": self.zones} if len(self.zones) == len(self.labels) else {"position": range(len(self.labels))}
        sizes = {"region": self.regions, "zones": np.bincount(self.labels, minlength=self.scale)}
        return {
            "members": lambda: pd.DataFrame({**own, "region": np.array(self.regions, object)[self.labels]}),
            "regions": lambda: pd.DataFrame(sizes),
        }

    @classmethod
    def numbered(cls, labels: Indices, name: str = "") -> "Zonation":
        """Regions called 1, 2, 3 … from labels 0, 1, 2 …"""
        return cls(labels, tuple(str(number) for number in range(1, int(labels.max()) + 2)), name)

    @property
    def heading(self) -> str:
        """Its name for a figure. That of a file, or of a column, shows only if it reads as plain words."""
        stem = PurePath(self.source).stem if isinstance(self.source, str) else None
        if stem is None or not self.name.startswith(stem):
            return self.name
        return in_plain_words(self.name.removeprefix(stem).removeprefix(": ")) or in_plain_words(stem)

    @property
    def scale(self) -> int:
        return len(self.regions)

    def dissolved(self, polygons: NDArray[Any]) -> NDArray[Any]:
        """A polygon for each region, from one for each zone."""
        import shapely

        valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
        return np.array([shapely.union_all(valid[self.labels == region]) for region in range(self.scale)], object)


@dataclass(frozen=True, eq=False)
class Receipt:
    """The sum of the counts in a file of flows, and the parts of it that were left out, by reason."""

    file: str
    total: float
    left_out: dict[str, float]


@dataclass(frozen=True, eq=False)
class Totals:
    """Each place's arrivals and departures, for data that has no flows between places.

    Sums over several zones are `summed`: they count the moves between those zones too, so only their difference holds.
    """

    inflow: Floats
    outflow: Floats
    summed: bool = False

    def of_zones(self, zones: Indices) -> "Totals":
        return replace(self, inflow=self.inflow[zones], outflow=self.outflow[zones])

    def merged(self, labels: Indices) -> "Totals":
        inflow, outflow = (np.bincount(labels, side).astype(np.float64) for side in (self.inflow, self.outflow))
        return Totals(inflow, outflow, self.summed or len(inflow) < len(labels))

    def between(self, side: Floats) -> Floats:
        """One side as moves to or from other places, if that is known."""
        return np.full(len(side), np.nan) if self.summed else side


@dataclass(frozen=True, eq=False, repr=False)
class ZoneSystem(Tabular):
    """Zones with their flows, populations, areas, distances and neighbours. A set of regions is one too.

    Zones stand in the order of `code_order`, so that no result depends on the order of rows in a file.
    Unknown populations and areas are NaN.
    """

    name: str
    codes: tuple[str, ...]
    names: tuple[str, ...]
    flows: sparse.csr_array  # origins down the side, moves within a zone on the diagonal; no stored zeros
    population: Floats
    area: Floats  # km²
    distances: Distances
    neighbours: sparse.csr_array  # symmetric, nothing on the diagonal; includes `links_added`
    links_added: tuple[tuple[int, int], ...] = ()  # the pairs that join islands to the rest
    links_edited: tuple[tuple[int, int, bool], ...] = ()  # pairs changed by hand, and whether they are now linked
    outlines: Outlines | None = None
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)  # further columns, a row for each zone
    # The flows by age, sex, year and so on: origin and destination as positions, flow, then a text column for each.
    grouped_flows: pd.DataFrame | None = None
    grouped_population: pd.DataFrame | None = None  # likewise: zone as a position, population, then the text columns
    merged_from: "tuple[ZoneSystem, Zonation] | None" = None  # for regions, the zones that they are made of
    notes: tuple[Note, ...] = ()
    simulated: bool = False
    receipt: Receipt | None = None
    aliases: tuple[tuple[str, str], ...] = ()  # other labels that tables may have, each with its zone's code
    rolled_up: bool = False  # whether tables may have finer codes
    picked: Group = field(default=(), kw_only=True)  # the only rows of the flows that were read
    group: Group = field(default=(), kw_only=True)  # the group that was then chosen: see `data.grouped.in_group`
    sampling: Sampling | None = field(default=None, kw_only=True)  # None for a full count
    totals: Totals | None = field(default=None, kw_only=True)  # where these are all that is known, `flows` is empty
    file_name: str = field(default="", kw_only=True)  # the `name` that it has from a file, for want of another
    estimated: str = field(default="", kw_only=True)  # how, if the flows were not counted: see `data.estimated`

    def __post_init__(self) -> None:
        object.__setattr__(self, "flows", canonical(self.flows, np.float64))
        object.__setattr__(self, "neighbours", canonical(self.neighbours, np.bool_))
        for name in ("population", "area"):
            values = np.array(getattr(self, name), dtype=np.float64)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __len__(self) -> int:
        return len(self.codes)

    def _in_brief(self) -> str:
        migrants = "" if np.isnan(self.migrants) else f", {counted(self.migrants, 'migrant')}"
        return (
            f"{' · '.join(filter(None, [self.title, self.group_words()]))}: {counted(len(self), self.unit)}{migrants}"
        )

    def _frames(self) -> FrameMakers:
        return frames_of(self)

    def _places(self) -> "ZoneSystem":
        return self

    def _on_view(self) -> pd.DataFrame:
        return self.to_frame("zones")

    @property
    def title(self) -> str:
        """The name as it is shown anywhere."""
        return marked(self.name, self.simulated, bool(self.estimated))

    @property
    def own_heading(self) -> str:
        """Its name for a figure, without its zones' if it is regions. Empty if only a file's name tells of it."""
        if self.merged_from:
            zones, zonation = self.merged_from
            own = self.name.removeprefix(f"{zones.name}: ")
            return zonation.heading if own == zonation.name else own
        is_unnamed = self.file_name and re.fullmatch(rf"{re.escape(self.file_name)}( \(\d+\))?", self.name)
        return in_plain_words(self.file_name) if is_unnamed else self.name

    @property
    def heading(self) -> str:
        """The `title` for a figure, in which a file's name is tidied or left out."""
        return marked(self._unmarked_heading(), self.simulated, bool(self.estimated))

    def _unmarked_heading(self) -> str:
        own = self.own_heading or counted(len(self), self.unit)
        if self.merged_from and self.name.startswith(f"{self.merged_from[0].name}: "):
            return f"{self.merged_from[0]._unmarked_heading()}: {own}"
        return own

    def group_words(self, split_by: Iterable[str | None] = ()) -> str:
        """Which flows these are, for a title: "year = 2020 · all ages added up". Empty if the flows have no groups.

        `split_by` names the columns whose levels a result shows one by one, so that they are not added up.
        """
        words = [f"{column} = {level}" for column, level in (*self.picked, *self.group)]
        return " · ".join(filter(None, [*words, self.added_words(split_by)]))

    def added_words(self, split_by: Iterable[str | None] = ()) -> str:
        """The last part of the `group_words`: "all ages added up"."""
        apart = {column.casefold() for column in split_by if column}
        added = [column for column in self.groupings if column.casefold() not in apart]
        plurals = [_PLURALS.get(column.casefold().replace("_", " "), f"values of {column}") for column in added]
        return f"all {listed(plurals)} added up" if added else ""

    def caption(self, split_by: Iterable[str | None] = ()) -> str:
        """The `heading` with the `group_words`: what stands under the title of a chart."""
        return " · ".join(filter(None, [self.heading, self.group_words(split_by)]))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The names. To a shared one is added the zone's parent or kind where a field gives it, and else its code."""
        return distinct_names(self)

    @cached_property
    def parents(self) -> dict[str, tuple[str, ...]]:
        """The fields that put the zones in larger places, each with its text for every zone."""
        return parent_fields(self)

    @property
    def unit(self) -> str:
        return "region" if self.merged_from else "zone"

    @property
    def zonation_source(self) -> str | Run | None:
        """For regions, what a command needs in order to have them too."""
        return (self.merged_from[1].source or REGIONS_FILE) if self.merged_from else None

    @cached_property
    def flows_between(self) -> sparse.csr_array:
        """The flows without the diagonal."""
        return canonical(self.flows - sparse.diags_array(self.flows.diagonal()), np.float64)

    @cached_property
    def outflow(self) -> Floats:
        return self.totals.between(self.totals.outflow) if self.totals else self.flows_between.sum(axis=1)

    @cached_property
    def inflow(self) -> Floats:
        return self.totals.between(self.totals.inflow) if self.totals else self.flows_between.sum(axis=0)

    @property
    def net(self) -> Floats:
        """Known even for regions made from totals, whose inflows and outflows are not."""
        return self.totals.inflow - self.totals.outflow if self.totals else self.inflow - self.outflow

    @property
    def migrants(self) -> float:
        return float((self.inflow if self.totals else self.outflow).sum())

    @property
    def is_sample(self) -> bool:
        """Whether the flows have errors. With a weight of 1, everybody was counted."""
        return self.sampling is not None and (self.sampling.weight > 1 or self.sampling.variances is not None)

    @property
    def has_moves(self) -> NDArray[np.bool_]:
        """The places that anybody moves to, from or within."""
        return self.inflow + self.outflow + self.flows.diagonal() != 0

    def flows_through(self, cells: CellChange, rows: RowChange) -> dict[str, Any]:
        """The fields that hold the flows and their variances, after one change of their matrix and of their groups."""
        grouped = self.grouped_flows
        return {
            "flows": cells(self.flows),
            "grouped_flows": None if grouped is None else rows(grouped),
            "sampling": self.sampling and self.sampling.through(cells, rows, grouped),
        }

    def distance(self, origins: Indices, destinations: Indices) -> Floats:
        """Distances between zones given by position; the indices broadcast. A zone to itself is its within-distance."""
        measured = self.distances.measured(origins, destinations)
        within = within_distance(self.area)
        floor = (within[origins] + within[destinations]) / 2
        too_short = measured < (np.fmax(floor, SAME_PLACE_KM) if self.distances.floored else SAME_PLACE_KM)
        return np.where(too_short | (origins == destinations), floor, measured)

    def distance_matrix(self) -> Floats:
        """All the distances, zones × zones. Filled in blocks, so that the matrix is the only large array."""
        zones = np.arange(len(self))
        matrix = np.empty((len(self), len(self)))
        for first in range(0, len(self), 128):
            matrix[first : first + 128] = self.distance(zones[first : first + 128, None], zones)
        return matrix

    @property
    def groupings(self) -> tuple[str, ...]:
        """The columns by which the flows can be split, such as age or year."""
        return () if self.grouped_flows is None else tuple(self.grouped_flows.columns[3:])

    def positions(self, codes: Iterable[str]) -> list[int]:
        """Where these zones stand; codes that no zone has are passed over."""
        wanted = set(codes)
        return [position for position, code in enumerate(self.codes) if code in wanted]

    def members(self) -> pd.DataFrame:
        """Each zone's region, in the form in which a zonation is read. A zone that was not merged is its own region."""
        zones, labels = (self.merged_from[0], self.merged_from[1].labels) if self.merged_from else (self, ...)
        return pd.DataFrame({"zone": zones.codes, "name": zones.names, "region": np.array(self.codes, object)[labels]})

    def to_geodataframe(self) -> "GeoDataFrame":
        """A row for each zone: zone, name, population, area, its attributes, and its polygon or else its centre."""
        return geodataframe_of(self)

    def with_notes(self, notes: Iterable[Note]) -> "ZoneSystem":
        return replace(self, notes=(*self.notes, *notes))

    @cached_property
    def fingerprint(self) -> str:
        """Equal for systems that give equal results: how a result is known to be out of date."""
        return fingerprint_of(self)


def marked(name: str, simulated: bool, estimated: bool) -> str:
    """'Meridia (simulated, estimated)'."""
    marks = [word for word, holds in (("simulated", simulated), ("estimated", estimated)) if holds]
    return f"{name} ({', '.join(marks)})" if marks else name


def code_order(code: str) -> tuple[list[tuple[str, int, str]], str]:
    """Sort key that reads digits as numbers: '9' comes before '10', and '01001' stands where '1001' would.

    Random zonations depend on this order, so it may never change.
    """
    parts = re.findall(r"([^0-9]*)([0-9]*)", code)
    return [(text, len(digits.lstrip("0")), digits.lstrip("0")) for text, digits in parts], code


def level_order(level: str) -> tuple[bool, Any]:
    """Sort key for the values of a column: as for codes, but ages such as "under 5" and "<1" come first."""
    return not re.match(r"(?i)(<|≤|under|less than|below|up to)\s*=?\s*\d", level), code_order(level)


def neighbour_matrix(zones: int, pairs: Indices) -> sparse.csr_array:
    """Symmetric neighbours from pairs of positions, which may repeat, run one way only or join a zone to itself."""
    one, other = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    one, other = one[one != other], other[one != other]
    ends = np.r_[one, other], np.r_[other, one]
    return canonical(sparse.coo_array((np.ones(len(ends[0])), ends), shape=(zones, zones)), np.bool_)
