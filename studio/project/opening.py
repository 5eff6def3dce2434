"""The zones and flows in a file, whether it is an archive or a project."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from studio.analyses.comparison.countries import Country, countries_of
from studio.analyses.comparison.result import Comparison
from studio.data.grouped import in_group
from studio.data.loading import load
from studio.data.settings import DataSettings
from studio.problems import InputError, Remedy, first_few
from studio.project.data_set import DataSet
from studio.project.kept_run import REGIONS
from studio.project.storage import SUFFIX, open_project
from studio.settings import PART
from studio.system import Zonation, ZoneSystem


def is_project(path: str | None) -> bool:
    return (path or "").lower().endswith(SUFFIX)


def file_and_part(path: str) -> tuple[str, str | None]:
    end = path.lower().find(SUFFIX + PART) + len(SUFFIX)
    if end < len(SUFFIX) or os.path.exists(path):  # noqa: PTH110
        return path, None
    return path[:end], path[end + 1 :]


def read_system(path: str) -> ZoneSystem:
    file, name = file_and_part(path)
    if not is_project(file):
        return load(DataSettings(path))
    name, *group = re.split(rf"{PART}(?=[^{PART}=]+=)", name or "")
    system = read_data_set(file, name or None).system
    return in_group(system, group) if group else system


def zonation_in_project(path: str, system: ZoneSystem) -> Zonation:
    """The set of regions that FILE.mstudio#NAME names. If it was merged in steps, the step that starts at `system`."""
    file, name = file_and_part(path)
    sets = [run for run in open_project(file).runs if run.analysis == REGIONS]
    named = [run for run in sets if name is None or run.label.casefold() == name.strip().casefold()]
    if not named or (name is None and len(named) > 1):
        fault = "has several sets of regions" if named else f"has no regions “{name}”" if name else "has no regions"
        choices = f" Name one as {file}{PART}NAME: {first_few((run.label for run in sets), 20)}." if sets else ""
        raise InputError(f"{file} {fault}.{choices}", "zonation")
    for run in named:
        regions = run.result
        while regions.merged_from:
            regions, zonation = regions.merged_from
            if regions.codes == system.codes:
                return replace(zonation, source=path)
    raise InputError(f"The regions “{named[0].label}” in {file} are made of other zones than these.", "zonation")


def countries_in(countries: Iterable[Country]) -> tuple[Country, ...]:
    """With a project of several data sets as a country for each. One that can't be read stays, to be warned of."""
    return countries_of(one for country in countries for one in _countries_of_project(country) or [country])


def with_parts_unswept(comparison: Comparison) -> Comparison:
    """So that running it again reads anew the data sets of a project, as it does any other file that is still there."""

    def is_there(country: Country) -> bool:
        file, name = file_and_part(country.path or "")
        return name is not None and Path(file).is_file()

    countries = (replace(one, sweep=None) if is_there(one) else one for one in comparison.countries)
    return replace(comparison, countries=tuple(countries))


def _countries_of_project(country: Country) -> list[Country]:
    file, name = file_and_part(country.path or "")
    if not is_project(file):
        return []
    try:
        if name is not None:
            return [replace(Country.of(read_system(country.path or "")), path=country.path)]
        data_sets = open_project(file).data_sets
    except InputError:
        return []
    if len(data_sets) < 2:
        return []
    return [replace(Country.of(one.system), path=f"{file}{PART}{one.system.name}") for one in data_sets]


def read_data_set(path: str, name: str | None = None) -> DataSet:
    """One of a project's data sets, which needs no name if it is the only one."""
    data_sets = open_project(path).data_sets
    if not data_sets:
        raise InputError(f"{path} holds no zones and flows.")
    if name is None and len(data_sets) == 1:
        return data_sets[0]
    for data_set in data_sets:
        if name is not None and name.strip().casefold() in (data_set.system.name.casefold(), data_set.name.casefold()):
            return data_set
    fault = "has several data sets" if name is None else f"has no data set “{name}”. It has"
    names = [data_set.system.name for data_set in data_sets]
    raise InputError(
        f"{path} {fault}: {first_few(names, 20)}.", "data_set", [Remedy("Name the one to use", "data_set", names[0])]
    )
