"""Bringing a file of an older format up to date, one version at a time."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass, replace
from typing import Any

import numpy as np

from studio.project.consistency import check_that
from studio.project.kept_run import KeptRun
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.system import ZoneSystem

Manifest = dict[str, Any]


@dataclass(frozen=True)
class Migration:
    """From one format to the next. `manifest` mends the JSON before any record is built; `contents` what it gave."""

    manifest: Callable[[Manifest], Manifest]
    contents: Callable[[Any], Any]


def _parts_of_format_1(manifest: Manifest) -> Manifest:
    """The project's entry, which is the last, becomes a plain mapping, as no record has its fields now."""
    *entries, last = manifest["entries"]
    check_that(manifest["project"] == {"entry": len(entries)} and last["kind"] == "project", "it holds no project")
    return manifest | {"entries": entries, "project": {"pairs": list(map(list, last["fields"].items()))}}


def _project_of_format_1(parts: dict[str, Any]) -> Project:
    """One data set, and a kept run for each result."""
    system, results, report = parts.get("system"), parts.get("results", {}), parts.get("report", ReportSettings())
    check_that(isinstance(system, ZoneSystem | None), "its data is not a set of zones")
    check_that(all(map(is_dataclass, results.values())), "it holds a result that is none")
    project = Project(system, parts.get("data"), results, replace(report, left_out=()))
    left_out = [project.current] if project.current and "data" in report.left_out else []
    for run in project.runs:  # robust values were part of the sweep's section
        if (run.key or run.analysis.replace("robust", "sweep")) in report.left_out:
            left_out.append(run.id)
    project = replace(project, report=replace(report, left_out=tuple(left_out)))
    return replace(project, runs=tuple(_still_current(run, system) for run in project.runs)) if system else project


def _still_current(run: KeptRun, system: ZoneSystem) -> KeptRun:
    """Format 1 told data apart by less. A run that it held current stays so, unless it read what was left out."""
    if run.analysis == "comparison":
        return replace(run, result=_with_fingerprints(run.result, system))
    if run.zones is None or run.zones is system or numbers_digest(run.zones) != numbers_digest(system):
        return run
    settings, read = getattr(run.result, "settings", None), []
    if getattr(settings, "by", None) or run.analysis == "gravity":
        read += ["grouped_flows", "grouped_population"]
    if any(getattr(settings, "masses", {}).values()) or run.analysis == "gravity":
        read += ["attributes"]
    as_read = replace(system, **{name: getattr(run.zones, name) for name in read})
    return replace(run, zones=system) if as_read.fingerprint == system.fingerprint else run


def _with_fingerprints(comparison: Any, system: ZoneSystem) -> Any:
    """A comparison knows by its fingerprint that one of its countries is the project's own data."""
    old = numbers_digest(system)
    countries = [
        replace(country, sweep=replace(country.sweep, fingerprint=system.fingerprint))
        if country.sweep and country.sweep.fingerprint == old
        else country
        for country in comparison.countries
    ]
    return replace(comparison, countries=tuple(countries))


def numbers_digest(system: ZoneSystem) -> str:
    """The fingerprint of format 1: codes, flows, neighbours, populations, areas and distances."""
    digest = hashlib.sha256(repr((system.codes, system.distances.metric, system.distances.floored)).encode())
    table = () if system.distances.table is None else (system.distances.table,)
    flows, links = system.flows, system.neighbours
    numbers = (flows.data, flows.indices, flows.indptr, links.indices, links.indptr, system.population, system.area)
    for values in (*numbers, system.distances.centres, *table):
        digest.update(np.nan_to_num(np.asarray(values, dtype=np.float64), nan=-1).tobytes())
    return digest.hexdigest()


# By the version that each starts from.
MIGRATIONS = {1: Migration(_parts_of_format_1, _project_of_format_1)}
