"""From DataFrames and a GeoDataFrame to a zone system. They take the place of files, and meet the same checks."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from studio.data.frame_zones import Zones, zones_of_frame
from studio.data.held import Held
from studio.data.loading import load
from studio.data.matching.locating import locate
from studio.data.matching.populations import with_columns
from studio.data.settings import DataSettings
from studio.data.tables.names import end_named
from studio.data.tables.reading import read_table
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.settings import options_of
from studio.system import ZoneSystem
from studio.system_frames import ABOUT

_OF_FILES = ("path", "flows", "totals", "sheet", "encoding", "separator", "header_row", "block", "role", "layout")


def from_frames(
    flows: pd.DataFrame | pd.Series,
    zones: pd.DataFrame | None = None,
    population: pd.DataFrame | pd.Series | Mapping[Any, float] | None = None,
    settings: DataSettings | None = None,
    progress: Progress | None = None,
    *,
    centres: pd.DataFrame | None = None,
    neighbours: pd.DataFrame | None = None,
    distances: pd.DataFrame | pd.Series | None = None,
) -> ZoneSystem:
    """A zone system from frames, through the same checks as files. The frames are left as they are.

    `flows` is a list, a matrix, or each zone's inflow and outflow.
    `zones` has polygons, or points or coordinates for the centres; its column
    "population" serves if there is no other. `settings` are those of `load`, such as `where` or `id_field`.

    >>> import pandas as pd
    >>> moves = pd.DataFrame({"origin": ["A", "B", "C"], "destination": ["B", "C", "A"], "flow": [30, 20, 10]})
    >>> towns = studio.from_frames(moves, population={"A": 1000, "B": 500, "C": 500})
    >>> float(studio.global_indicators(towns)["cmi"])
    3.0
    """
    given = {"flows": flows, "population": population, "centres": centres, "neighbours": neighbours}
    frames = {role: frame for role, frame in (given | {"distances": distances}).items() if frame is not None}
    settings = settings or DataSettings()
    if settings.sample_weight is None and (sample := flows.attrs.get(ABOUT, {}).get("sample")):
        settings = replace(settings, sample_weight=sample[0], party_size=sample[1])
    _check_settings(settings, [*frames, *([] if zones is None else ["boundaries"])])
    if zones is not None and _is_column_of(frames.get("population"), zones):
        zones = zones.assign(population=frames.pop("population"))
        settings = replace(settings, population_column="population")
    tables = {role: _labelled(_as_frame(given, role), role) for role, given in frames.items()}
    try:
        system = _loaded(tables, zones_of_frame(zones), settings, progress)
    except InputError as error:
        # Whole numbers in an index without a name are row numbers, unless nothing else will do for the codes.
        if zones is None or error.setting != "id_field" or settings.id_field or any(zones.index.names):
            raise
        try:
            system = _loaded(tables, zones_of_frame(zones.rename_axis("index")), settings, progress)
        except InputError:
            raise error from None
    if _is_stacked(flows):
        system = system.with_notes([Note("The flows' index was read as origin, then destination, since no name says.")])
    return _as_described(system, tables, settings, flows.attrs.get(ABOUT, {}))


def _check_settings(settings: DataSettings, roles: list[str]) -> None:
    options = options_of(DataSettings)
    for name in (*_OF_FILES, *roles):
        if getattr(settings, name) != options[name].default:
            reason = "a frame is given in its place" if name in roles else "it is for reading files"
            raise InputError(f"Leave out the setting “{name}”: {reason}.", name)


def _is_column_of(population: Any, zones: pd.DataFrame) -> bool:
    return isinstance(population, pd.Series) and population.index.equals(zones.index)


def _as_frame(given: Any, role: str) -> pd.DataFrame:
    """A Series has its codes in its index, whatever they are."""
    if isinstance(given, pd.DataFrame):
        # The copy puts a wide matrix into one block, without which pandas warns when its index becomes a column.
        return pd.DataFrame(given.loc[:, [dtype.name != "geometry" for dtype in given.dtypes]]).copy()
    series = pd.Series(given)
    levels = ["zone"] if series.index.nlevels == 1 else [None] * series.index.nlevels
    named = series.rename_axis([own or usual for own, usual in zip(series.index.names, levels, strict=True)])
    return named.to_frame({"flows": "flow", "distances": "distance"}.get(role, role))


def _labelled(frame: pd.DataFrame, role: str) -> pd.DataFrame:
    """The frame with an index that is named if it holds labels, and without one that only tells its rows apart."""
    side, top = frame.index, frame.columns
    if _is_stacked(frame):
        return frame.rename_axis([*side.names[:-2], "origin", "destination"])
    if side.nlevels > 1:
        return frame
    if side.name is not None:
        return frame.reset_index(drop=True) if side.name in top.get_level_values(0) else frame
    if _is_matrix(frame):
        opposite = {"origin": "destination", "destination": "origin"}
        return frame.rename_axis(index=opposite.get(end_named(str(top.names[-1])) or "", " "))
    if role == "population" and len(top) == 1:
        return frame.rename_axis(index="zone")
    return frame


def _is_stacked(frame: pd.DataFrame | pd.Series) -> bool:
    """Whether these are a matrix's cells, as `stack` gives them: a number for each of two unnamed levels."""
    return list(frame.index.names[-2:]) == [None, None] and frame.shape[1:] in ((), (1,))


def _is_matrix(frame: pd.DataFrame) -> bool:
    """Whether the labels down the side come again across the top, as text or as numbers."""
    if frame.shape[1] < 2 or len(frame) > 10 * frame.shape[1]:
        return False
    side, top = ({str(label).lstrip("0") for label in axis.get_level_values(-1)} for axis in frame.axes)
    return 2 * len(side & top) > len(top)


def _loaded(
    tables: dict[str, pd.DataFrame], zones: Zones, settings: DataSettings, progress: Progress | None
) -> ZoneSystem:
    if "centres" in tables and zones.centres is not None:
        zones = replace(zones, centres=None, placeless=zones.centres)
    own = {"centres": zones.centres, "neighbours": zones.neighbours}
    tables = {role: table for role, table in own.items() if table is not None and not getattr(settings, role)} | tables
    if zones.population and "population" not in tables and not settings.population:
        settings = replace(settings, population_column=settings.population_column or zones.population)
    if zones.placeless is not None and settings.population_column and not settings.population:
        tables = {"population": zones.placeless} | tables
    held: dict[str, Any] = {role: Held(f"the {role} table", table) for role, table in tables.items()}
    if zones.layer:
        held["boundaries"] = Held(zones.layer.source, zones.layer)
    settings = replace(settings, **held, name=settings.name or "Data", crs=settings.crs or zones.crs)
    system = _from_answers(tables["flows"], settings, progress) if settings.microdata else load(settings, progress)
    return system if zones.placeless is None else _with_fields(system, zones.placeless)


def _from_answers(answers: pd.DataFrame, settings: DataSettings, progress: Progress | None) -> ZoneSystem:
    """Census answers are tallied from a file, piece by piece."""
    answers = answers.reset_index(drop=not any(answers.index.names)).rename(columns=str)
    texts = answers.astype({name: "string" for name, kind in answers.dtypes.items() if kind.kind == "O"})
    with tempfile.TemporaryDirectory() as folder:
        texts.to_parquet(path := Path(folder, "the flows table"), index=False)
        return load(replace(settings, flows=str(path)), progress)


def _with_fields(system: ZoneSystem, fields: pd.DataFrame) -> ZoneSystem:
    """Zones that come with no location still bring their names and other columns."""
    located = locate(read_table(fields, setting="zones"), system, ())
    further = [name for name in located.table.columns if name not in located.code]
    return with_columns(system, located.table, located.zones, further)


def _as_described(
    system: ZoneSystem, tables: dict[str, pd.DataFrame], settings: DataSettings, about: dict[str, Any]
) -> ZoneSystem:
    """Flows that came from a system keep its name, and say what of it was left behind."""
    notes = [
        Note(f"The flows come from data with {role} of its own. To keep those, pass {role}=system.to_frame({role!r}).")
        for role in ("distances", "neighbours")
        if about.get(role) and role not in tables and not getattr(settings, role)
    ]
    return replace(
        system.with_notes(notes),
        name=settings.name or about.get("name", system.name),
        simulated=about.get("simulated", False),
        estimated=about.get("estimated", system.estimated),
        picked=(*((column, level) for column, level in about.get("picked", ())), *system.picked),
    )
