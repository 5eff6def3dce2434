"""The runs that were picked, each with a name that tells it from the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from studio.problems import InputError, first_few
from studio.project.kept_run import KeptRun
from studio.project.naming import headings, unused
from studio.project.topics import title_of

if TYPE_CHECKING:
    from studio.project.project import Project


@dataclass(frozen=True, eq=False)
class Picked:
    """`runs` are by their names in a legend or a heading."""

    analysis: str
    runs: dict[str, KeptRun]
    indicator: str = ""

    @property
    def results(self) -> dict[str, Any]:
        return {name: run.result for name, run in self.runs.items()}

    @property
    def parts(self) -> dict[str, Any]:
        """For an analysis of tables, whose result has a part for each group of rows."""
        return by_group({name: result.parts for name, result in self.results.items()})

    @property
    def indicators(self) -> tuple[str, ...]:
        own = (getattr(run.result, "indicators", ()) if self.analysis == "sweep" else () for run in self.runs.values())
        return tuple(dict.fromkeys(name for names in own for name in names))

    @property
    def subtitle(self) -> str:
        """Whose data, and which group of it."""
        return "; ".join(dict.fromkeys(filter(None, map(data_in_words, self.runs.values()))))


def pick(project: Project, ids: Sequence[str], indicator: str | None = None) -> Picked:
    runs = [project.run(id) for id in dict.fromkeys(ids)]
    if not runs:
        raise InputError("Pick the runs that are to be compared.")
    if len(kinds := dict.fromkeys(run.analysis for run in runs)) > 1 or "" in kinds:
        titles = first_few(f"“{title_of(kind)}”" for kind in kinds)
        raise InputError(f"Only runs of one analysis can be compared. These are of {titles}.")
    named: dict[str, KeptRun] = {}
    for run in runs:
        name = _name(project, run, runs) + (" (out of date)" if project.out_of_date(run.id) else "")
        named[unused(name, named)] = run
    picked = Picked(runs[0].analysis, named)
    if picked.indicators and indicator and indicator not in picked.indicators:
        raise InputError(f"The sweeps have no “{indicator}”. They have: {', '.join(picked.indicators)}.", "indicator")
    return replace(picked, indicator=indicator or "cmi")


def by_group(parts: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """A run that was split gives a line or a column for each of its groups."""
    named: dict[str, Any] = {}
    for name, own in parts.items():
        for group, part in own.items():
            named[unused(f"{name}, {group}" if group else name, named)] = part
    return named


def data_in_words(run: KeptRun, by_files: bool = False) -> str:
    """The data or the tables that a run was made from, in words; or `by_files`, with the names of their files."""
    settings = getattr(run.result, "settings", None)
    if run.zones is not None:
        caption = run.zones.caption([getattr(settings, "by", None)])
        return caption.replace(run.zones.heading, run.zones.title, 1) if by_files else caption
    if inputs := getattr(run.result, "inputs", None):
        from studio.data.groups import data_title

        return data_title(inputs, run.result.settings, by_files=by_files)
    return ""


def _name(project: Project, run: KeptRun, runs: Sequence[KeptRun]) -> str:
    name = run.label
    if len({other.group for other in runs}) > 1:
        levels = [f"{column} = {level}" for column, level in run.group if level not in run.label]
        name = ", ".join([name, *levels])
    if run.data and len({other.data for other in runs}) > 1:
        whose, is_usual = headings(project.data_sets)[run.data], name == title_of(run.analysis)
        return whose if is_usual and len({other.data for other in runs}) == len(runs) else f"{whose}: {name}"
    return name
