"""The records that a project file may hold. A name here is part of the format: a class may move, but its name stays."""

import importlib
from dataclasses import fields
from typing import Any

from studio.analyses import ANALYSES

# Name in the file → module under `studio`, and class. A module is imported only when a file holds one of its records.
# Each analysis declares its own.
COMMON_KINDS = {
    "note": "problems.Note",
    "remedy": "problems.Remedy",
    "run": "settings.Run",
    "distances": "distances.Distances",
    "outlines": "system.Outlines",
    "zonation": "system.Zonation",
    "receipt": "system.Receipt",
    "sampling": "sampling.Sampling",
    "totals": "system.Totals",
    "zone system": "system.ZoneSystem",
    "project": "project.project.Project",
    "data set": "project.data_set.DataSet",
    "kept run": "project.kept_run.KeptRun",
    "report settings": "project.report_settings.ReportSettings",
    "figure style": "charts.style.FigureStyle",
    "map style": "charts.map_style.MapStyle",
    "report piece": "project.composing.pieces.Piece",
    "copied view": "project.composing.pieces.Copy",
    "data settings": "data.settings.DataSettings",
    "input": "data.groups.Input",
    "input table": "data.tables.table.Table",
    "vocabulary": "data.tables.grid.Vocabulary",
    "dialect": "data.settings.Dialect",
    "age groups": "analyses.common.ages.AgeGroups",
}


class Unknown(Exception):
    """The file holds a kind of record, or a field, that this version does not have."""


def places() -> dict[str, str]:
    """Every kind's name, and where its class is."""
    found = {name: f"studio.{place}" for name, place in COMMON_KINDS.items()}
    for analysis in ANALYSES.values():
        found |= analysis.record_places
    return found


def is_record(value: Any) -> bool:
    return f"{type(value).__module__}.{type(value).__qualname__}" in places().values()


def name_of(record_type: type) -> str:
    wanted = f"{record_type.__module__}.{record_type.__qualname__}"
    for name, place in places().items():
        if place == wanted:
            return name
    raise TypeError(f"A project can't hold a {wanted}: it is not among the records that any analysis declares.")


def type_of(name: str) -> type:
    if (place := places().get(name)) is None:
        raise Unknown(name)
    module, _, record_type = place.rpartition(".")
    return getattr(importlib.import_module(module), record_type)


def build(name: str, values: dict[str, Any]) -> Any:
    """A record from its fields. Those that were added after the file was written take their defaults."""
    record_type = type_of(name)
    if unknown := values.keys() - {field.name for field in fields(record_type)}:
        raise Unknown(f"{name}: {min(unknown)}")
    return record_type(**values)
