"""An estimate of the flows between zones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from studio.aggregation.region_settings import run_on
from studio.analyses.analysis import EXAMPLE
from studio.analyses.estimate.balancing import balanced
from studio.analyses.estimate.seeds import aligned, find_zones, full_seed, path_of, read_pattern
from studio.analyses.estimate.settings import EstimateFiles, EstimateSettings
from studio.analyses.estimate.stocks import Moves, fewest_moves
from studio.data.estimated import as_estimated, write_mark
from studio.data.grouped import group_flows, picked_levels
from studio.data.groups import Inputs, Source, each_group, read_inputs, stacked
from studio.data.needs import lacking, require
from studio.data.tables.reading import TableSource
from studio.data.zones import bare_zones, check_count
from studio.files import FilePath
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.progress import Progress
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem, code_order
from studio.tabular import FrameMakers
from studio.wording import number

MOST_ZONES_WITH_ZEROS = 1_000  # above that, the table of flows leaves out the pairs that have none
_ROWS_A_PART = 500_000
LIKE_FILE, STOCKS_FILE = "LIKE.csv", "STOCKS.csv"


@dataclass(frozen=True, eq=False, repr=False)
class EstimateResult(Result):
    """`estimated` holds the flows, for any other analysis to take. `system` is the data that gave the totals or zones.

    `pattern` holds the flows that were the seed, read from `like` if that was a file. `birthplaces` and `inputs` are
    of an estimate from stocks.
    """

    system: ZoneSystem | None
    settings: EstimateSettings
    estimated: ZoneSystem
    notes: tuple[Note, ...] = ()
    pattern: ZoneSystem | None = None
    like: str | None = None
    inputs: Inputs = field(default_factory=dict)
    birthplaces: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        if self.system and self.system.name != self.estimated.name:  # its data set has been renamed
            object.__setattr__(self, "estimated", replace(self.estimated, name=self.system.name))

    @property
    def counted(self) -> ZoneSystem | None:
        """The data, where it has counted flows that the estimate can be judged by."""
        system = self.system
        return system if system and not (system.totals or system.estimated or self.inputs) else None

    def _frames(self) -> FrameMakers:
        zones = self.estimated
        totals = {"outflow": zones.outflow, "inflow": zones.inflow, "net": zones.net}
        frames: dict[str, Any] = {
            "flows": lambda: flows_table(zones),
            "zones": lambda: pd.DataFrame({"zone": zones.codes, "name": zones.names, **totals}),
        }
        return frames if self.birthplaces is None else frames | {"birthplaces": lambda: self.birthplaces}

    def _on_view(self) -> pd.DataFrame:
        return self.to_frame("zones")

    def _in_brief(self) -> str:
        return f"{self.estimated.caption()}: {counted(self.estimated.migrants, 'migrant')}"

    def save_frame(self, path: FilePath, name: str | None = None, progress: Progress | None = None) -> None:
        """Beside the flows goes a small file, by which they are known as estimated when they are loaded."""
        super().save_frame(path, name, progress)
        if name in (None, "flows"):
            write_mark(path, self.estimated)

    def made_from(self) -> ZoneSystem | None:
        return self.system

    def repeat(self) -> Run:
        stocks = self.inputs.get("stocks")
        files = EstimateFiles(
            (self.like or LIKE_FILE) if self.pattern else None, (stocks.path or STOCKS_FILE) if stocks else None
        )
        settings = self.settings if self.like else replace(self.settings, like_where=())
        if self.system is None:
            return Run("estimate", (files, settings), on_data=False)
        return run_on(self.system, "estimate", files, settings)


def estimate_flows(
    system: ZoneSystem | None = None,
    settings: EstimateSettings | None = None,
    progress: Progress | None = None,
    *,
    like: TableSource | ZoneSystem | None = None,
    stocks: Source | None = None,
) -> EstimateResult:
    """Flows that meet the totals of `system`, with the pattern of `like`, of distance, or none; or those from `stocks`.

    With stocks, `system` only lends its zones, with their boundaries and populations.

    >>> years = studio.sample_years(20)
    >>> then, now = (studio.in_group(years, {"year": year}) for year in (2015, 2020))
    >>> studio.estimate_flows(now, like=then).estimated.title
    'Meridia 2000-2020 (simulated, estimated)'
    """
    settings, progress = settings or EstimateSettings(), progress or Progress()
    if stocks is not None:
        if like is not None or settings.beta is not None or settings.like_where or settings.scale_totals:
            raise InputError("An estimate from stocks takes no pattern, β or totals. Use either stocks or those.")
        return _from_stocks(system, settings, read_inputs(EstimateFiles, settings, stocks=stocks), progress)
    if system is None:
        remedies = Remedy("Choose the totals", "totals"), Remedy("Choose the stocks", "stocks")
        raise InputError("An estimate needs each zone's totals, or stocks by birthplace at two dates.", None, remedies)
    if like is not None and settings.beta is not None:
        raise InputError("The pattern is either other flows or distance decay, and can't be both.", "beta")
    if like is None and settings.like_where:
        raise InputError("There is no pattern of flows to pick rows from.", "like_where")
    if settings.by or settings.where:
        raise InputError("Only stocks are split or picked here. Pick the totals' group as the data is loaded.", "by")
    pattern = None if like is None else read_pattern(like, system, settings)
    return replace(_from_totals(system, settings, pattern, progress), like=path_of(like))


def again(
    result: EstimateResult, system: ZoneSystem | None, progress: Progress | None, workers: object
) -> EstimateResult:
    """With the pattern, or the stocks, as they were read."""
    if result.inputs or system is None:
        return estimate_flows(system, result.settings, progress, stocks=result.inputs.get("stocks"))
    return replace(_from_totals(system, result.settings, result.pattern, progress or Progress()), like=result.like)


def _from_totals(
    system: ZoneSystem, settings: EstimateSettings, pattern: ZoneSystem | None, progress: Progress
) -> EstimateResult:
    require(system, "totals", "An estimate for regions")
    outflow, inflow = system.outflow, system.inflow
    if not (outflow.any() and inflow.any()):
        raise InputError("Nobody moves from one zone to another, so there is nothing to estimate.")
    seed, notes = aligned(pattern, system) if pattern else (full_seed(system, settings.beta), [])
    if settings.scale_totals and outflow.sum() != inflow.sum():
        sums, mean = f"{number(outflow.sum())} and {number(inflow.sum())}", (outflow.sum() + inflow.sum()) / 2
        notes.append(Note(f"The outflows and inflows added up to {sums}, and were scaled to their mean."))
        outflow, inflow = (side * mean / side.sum() for side in (outflow, inflow))
    kind = "pattern" if pattern else "distance" if settings.beta else "totals"
    if not pattern and settings.beta is None and "distance" not in lacking(system):
        text = (
            "The zones have distances, but the estimate does not use them: it makes far moves as likely as near ones."
        )
        notes.append(Note(text, remedies=(Remedy("Let flows fall with distance", "beta"),)))
    estimated = as_estimated(_emptied(system, balanced(seed, outflow, inflow, system.labels, progress)), kind)
    notes = [*(pattern.notes if pattern else ()), *notes]
    return EstimateResult(system, settings, estimated.with_notes(_plain(notes)), (*estimated.notes, *notes), pattern)


def _from_stocks(
    system: ZoneSystem | None, settings: EstimateSettings, inputs: Inputs, progress: Progress
) -> EstimateResult:
    parts, said = each_group(inputs, settings, lambda tables: fewest_moves(tables["stocks"]), progress)
    name, notes = inputs["stocks"].table.name, list(said)
    places = tuple(sorted({place for part in parts.values() for place in part.places}, key=code_order))
    check_count(len(places), name)
    if system and len(set(found := find_zones(system, places).tolist()) - {-1}) < len(places):
        strays = first_few(
            place for place, zone in zip(places, found, strict=True) if zone < 0 or found.count(zone) > 1
        )
        notes.append(Note(f"The zones of {system.title} are not used, as {name} has others: {strays}.", "info"))
        system = None
    title = "Example" if name == EXAMPLE else name.rpartition(".")[0] or name
    zones = system or replace(bare_zones(title, places, places), simulated=name == EXAMPLE)
    at = dict(zip(places, find_zones(zones, places).tolist(), strict=True))
    rows = {group: _rows(part, np.array([at[place] for place in part.places])) for group, part in parts.items()}
    whole = pd.concat(rows.values(), ignore_index=True)
    if whole.empty:
        raise InputError(f"The stocks in {name} are spread alike at both dates, so they show no moves.", "stocks")
    flows = sparse.coo_array((whole["flow"], (whole["origin"], whole["destination"])), (len(zones),) * 2)
    picked = picked_levels(inputs["stocks"].table, list(map(str, settings.where)))
    estimated = replace(_emptied(zones, flows), picked=picked)
    if settings.by:
        groups = np.repeat(np.array(list(rows), object), [len(own) for own in rows.values()])
        estimated = replace(estimated, grouped_flows=whole.assign(**{settings.by: groups}))
    elif system is None:
        estimated = replace(estimated, population=parts[""].people[np.argsort([at[each] for each in parts[""].places])])
    estimated = as_estimated(estimated, "stocks")
    accounts = stacked(settings.by, {group: part.birthplaces for group, part in parts.items()})
    marked = estimated.with_notes(_plain(notes))
    return EstimateResult(system, settings, marked, (*estimated.notes, *notes), inputs=inputs, birthplaces=accounts)


def _rows(moves: Moves, zones: Any) -> pd.DataFrame:
    origins, destinations = np.nonzero(moves.flows)
    ends = {"origin": zones[origins], "destination": zones[destinations]}
    return pd.DataFrame({**ends, "flow": moves.flows[origins, destinations]})


def _emptied(zones: ZoneSystem, flows: Any) -> ZoneSystem:
    """The zones with these flows, and with nothing that told of their own."""
    gone: Mapping[str, Any] = dict.fromkeys(
        ("grouped_flows", "grouped_population", "merged_from", "receipt", "sampling", "totals")
    )
    return replace(zones, flows=flows, notes=(), picked=(*zones.picked, *zones.group), group=(), **gone)


def _plain(notes: list[Note]) -> list[Note]:
    """The warnings, for a data set, which has no settings of an estimate to mend."""
    return [replace(note, remedies=()) for note in notes if note.level == "warning"]


def flows_table(zones: ZoneSystem) -> Iterator[pd.DataFrame]:
    """In parts, with the group first if there are groups."""
    codes, column = np.array(zones.codes, object), next(iter(zones.groupings), None)
    for group, flows in (group_flows(zones, column) if column else {"": zones.flows}).items():
        if len(zones) <= MOST_ZONES_WITH_ZEROS:
            origins, destinations = np.nonzero(~np.eye(len(zones), dtype=bool))
            values = flows.toarray()[origins, destinations]
        else:
            (origins, destinations), values = flows.tocoo().coords, flows.data
        for first in range(0, len(values), _ROWS_A_PART):
            some = slice(first, first + _ROWS_A_PART)
            ends = {"origin": codes[origins[some]], "destination": codes[destinations[some]]}
            yield pd.DataFrame({**({column: group} if column else {}), **ends, "flow": values[some]})
