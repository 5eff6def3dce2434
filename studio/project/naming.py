"""The names of data sets and runs, and carrying a new name into the titles of what was made from them."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any

from studio.problems import InputError
from studio.project.kept_run import KeptRun, system_of
from studio.settings import Settings

if TYPE_CHECKING:
    from studio.data.groups import Input
    from studio.project.data_set import DataSet
    from studio.system import ZoneSystem

MOST_LETTERS_OF_SETTINGS = 44


def tidy(label: str) -> str:
    """On one line."""
    return " ".join(label.split())


def unused(label: str, taken: Iterable[str]) -> str:
    """The label, with a number if another has it."""
    others = {other.casefold() for other in taken}
    numbered = (f"{label} ({number})" if number > 1 else label for number in count(1))
    return next(name for name in numbered if name.casefold() not in others)


def checked(label: str, taken: Iterable[str]) -> str:
    """A name that the user has typed."""
    if not (label := tidy(label)):
        raise InputError("A name can't be empty.", "label")
    if unused(label, taken) != label:
        raise InputError(f"The name “{label}” is in use. Choose another.", "label")
    return label


def headings(data_sets: Sequence[DataSet]) -> dict[str, str]:
    """By their ids, what figures and reports call them: a file's name only where nothing else tells two apart."""
    uses = Counter(one.system.heading for one in data_sets)
    return {one.id: one.system.heading if uses[one.system.heading] == 1 else one.name for one in data_sets}


def default_label(title: str, run: KeptRun, first: KeptRun | None) -> str:
    """The analysis's title, then the run's group and the settings in which it differs from the `first` of its kind."""
    details = [f"{column} = {level}" for column, level in run.group]
    if run.zonation:
        details.append(run.zonation.name or f"{run.zonation.scale:,} regions")
    if first:
        theirs = _settings(first)
        room = MOST_LETTERS_OF_SETTINGS
        for name, value in _settings(run).items():
            if theirs.get(name) != value and len(text := f"{name[0].lower()}{name[1:]}: {value}") <= room:
                details.append(text)
                room -= len(text)
    return tidy(", ".join([title, *details]))


def _settings(run: KeptRun) -> dict[str, str]:
    settings = getattr(run.result, "settings", None)
    return dict(settings.in_words()) if isinstance(settings, Settings) else {}


def named(system: ZoneSystem, name: str) -> ZoneSystem:
    """A plain copy, which shares the tables and what has been worked out from them."""
    if name == system.name:
        return system
    system = copy.copy(system)
    object.__setattr__(system, "name", name)
    return system


class Retitling:
    """Gives the runs of a data set its new name. What they shared before, they still share."""

    def __init__(self, system: ZoneSystem, name: str) -> None:
        self._name = name
        self._done = {system: named(system, name)}

    def system(self, old: ZoneSystem) -> ZoneSystem:
        if old not in self._done:
            if old.merged_from:
                zones, zonation = old.merged_from
                under = self.system(zones)
                new = copy.copy(named(old, under.name + old.name.removeprefix(zones.name)))
                object.__setattr__(new, "merged_from", (under, zonation))
            else:
                new = named(old, self._name)
            self._done[old] = new
        return self._done[old]

    def run(self, run: KeptRun) -> KeptRun:
        return replace(run, result=self._result(run.result), zones=run.zones and self.system(run.zones))

    def _result(self, result: Any) -> Any:
        system = system_of(result)
        if system is None:
            return result
        if system is result:
            return self.system(system)
        changes: dict[str, Any] = {"system": self.system(system)} if getattr(result, "system", None) else {}
        if inputs := getattr(result, "inputs", None):
            changes["inputs"] = {name: self._input(given) for name, given in inputs.items()}
        return replace(result, **changes)

    def _input(self, given: Input) -> Input:
        """A table that was made from the flows is named after them."""
        if given.system is None:
            return given
        system = self.system(given.system)
        name = given.table.name.replace(given.system.name, system.name, 1)
        return replace(given, table=replace(given.table, name=name), system=system)
