"""A project's report: a section for each data set, and one for each run under its label."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from studio.analyses import ANALYSES
from studio.charts.style import styled
from studio.files import FilePath
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.project.kept_run import REGIONS, KeptRun, system_of
from studio.project.map_styles import styles_in
from studio.project.project import Project
from studio.reports.blocks import Section
from studio.reports.document import Report
from studio.reports.writing import writer_for
from studio.system import ZoneSystem
from studio.wording import listed

# By id, a section and what it was made of.
Made = dict[str, Any]

MOST_NAMES_IN_TITLE = 3

_OUT_OF_DATE = Note(
    "The data has changed since this result was made, or its regions have. It describes them as they were then, and "
    "its command, which names the present data, may give other figures."
)


def topics_of(project: Project) -> dict[str, str]:
    """The sections that the project can have, ticked or not, in their order: their ids, and their titles.

    Each data set is followed by its runs. Those on tables of their own come last.
    """
    topics, order = {}, list(ANALYSES)
    for data_set in (*project.data_sets, None):
        whose = f"{data_set.name} · " if data_set and len(project.data_sets) > 1 else ""
        if data_set:
            topics[data_set.id] = f"{whose}The data"
        runs = [run for run in project.runs_of(data_set.id if data_set else None) if run.analysis in order]
        topics |= {run.id: whose + _title(run) for run in sorted(runs, key=lambda run: order.index(run.analysis))}
    return topics


def _title(run: KeptRun) -> str:
    kind = "Regions" if run.analysis == REGIONS else ANALYSES[run.analysis].title
    return run.label if run.label.startswith(kind) else f"{kind}: {run.label}"


def ticked_in(project: Project) -> dict[str, str]:
    return {id: title for id, title in topics_of(project).items() if project.is_reported(id)}


def sections_named(project: Project, name: str) -> list[str]:
    """The ids of what a user may mean: all the sections of a kind, a run by its label, or all about one data set."""
    data = {data_set.id: (data_set.name, data_set.system.name) for data_set in project.data_sets}
    names: dict[str, tuple[str, ...]] = {id: ("data", *own) for id, own in data.items()}
    for run in (run for run in project.runs if run.analysis in ANALYSES):
        names[run.id] = (run.analysis, ANALYSES[run.analysis].command, run.label, *data.get(run.data or "", ()))
    return [id for id, own in names.items() if name.casefold() in map(str.casefold, own)]


def default_title(project: Project) -> str:
    subject = _subject(project)
    kinds = {project.run(id).analysis for id in ticked_in(project)} if not subject else set()
    if len(kinds) == 1 or "comparison" in kinds:
        subject = ANALYSES["comparison" if "comparison" in kinds else min(kinds)].title.lower()
    return f"Internal migration: {subject}" if subject else "Internal migration"


def _subject(project: Project) -> str:
    """The names of the data sets that the report is about; none if it is only about other countries or tables."""
    ticked = ticked_in(project)
    about = {*ticked, *(run.data for run in project.runs if run.id in ticked)}
    names = [data_set.name for data_set in project.data_sets if data_set.id in about]
    if len(names) > MOST_NAMES_IN_TITLE:
        return f"{len(names)} data sets"
    return listed(names) if names else ""


def save_report(project: Project, path: FilePath, progress: Progress | None = None) -> None:
    """Save the project's report as .docx, .html, .pdf or .xlsx, whole or not at all.

    >>> project = studio.Project(studio.sample_country(40), report=studio.ReportSettings(title="Meridia"))
    >>> studio.save_report(project, "meridia.xlsx")
    """
    write = writer_for(path)  # refuses another ending before the slow part
    write(report_of(project, progress), path, progress or Progress())


def report_of(project: Project, progress: Progress | None = None, made: Made | None = None) -> Report:
    """The report of the ticked sections. Given the same `made` each time, it makes only those that have changed."""
    progress, made = progress or Progress(), {} if made is None else made
    ticked = ticked_in(project)
    if not ticked:
        cause = "Every section is left out" if topics_of(project) else "The project has no data and no results"
        raise InputError(f"{cause}, so there is nothing to report.")
    for id in [id for id in list(made) if id not in project]:
        made.pop(id, None)
    sections = []
    for done, (id, name) in enumerate(ticked.items()):
        progress.check()
        progress.report(f"Preparing “{name}”", done, len(ticked))
        sections.append(section_of(project, id, progress, made))
    title = project.report.title.strip()
    subtitle = _subject(project) if title else ""
    return Report(
        title or default_title(project), tuple(sections), project.command_line, subtitle, project.report.notes
    )


def section_of(project: Project, id: str, progress: Progress | None = None, made: Made | None = None) -> Section:
    """Of a data set or a run; or by "data" or an analysis's key, of the current data set or its latest such run."""
    if id not in project:
        latest = project.latest(id)
        id = project.data_set().id if id == "data" else latest.id if latest else id
    made = {} if made is None else made
    make, parts = _recipe(project, id, progress and progress.within())
    known = made.get(id)
    if known is None or any(one is not other for one, other in zip(known[0], parts, strict=True)):
        known = made[id] = parts, make(*parts)
    run = None if project.is_data_set(id) else project.run(id)
    title, notes = topics_of(project)[id], known[1].notes
    if run and project.out_of_date(id):
        title, notes = f"{title} (out of date)", (_OUT_OF_DATE, *notes)
    return replace(
        known[1],
        title=title,
        notes=notes,
        blocks=tuple(styled(block, styles_in(project, id)) for block in known[1].blocks),
        subject=_with_group(
            known[1].subject, run, project.data_set(id).zones if run is None else system_of(run.result)
        ),
        remarks=(run or project.data_set(id)).note,
        command_line=partial(project.command_line, of=id),
    )


def _with_group(subject: str, run: KeptRun | None, system: ZoneSystem | None) -> str:
    """Findings are read apart from their figures, so they too must say which group of the flows they are of."""
    if system is None or (run and hasattr(run.result, "inputs")):  # an analysis of tables picks its own rows
        return subject
    split_by = [getattr(getattr(run and run.result, "settings", None), "by", None)]
    return system.caption(split_by) if system.group_words(split_by) else subject


def _recipe(project: Project, id: str, progress: Progress | None) -> tuple[Callable[..., Section], tuple[Any, Any]]:
    if project.is_data_set(id):
        from studio.analyses.overview.section import section

        return section, (project.data_set(id).zones, project.data_set(id).settings)
    run = project.run(id)
    return partial(ANALYSES[run.analysis].section, progress=progress), (run.result, _drawn_on(project, run))


def _drawn_on(project: Project, run: KeptRun) -> Any:
    """The latest result of the same flows that a run's section can use, as regions are set against a sweep."""
    key = ANALYSES[run.analysis].draws_on
    if key is None or project.out_of_date(run.id):
        return None
    alike = (other for other in reversed(project.runs_of(run.data, key)) if other.group == run.group)
    return next((other.result for other in alike if not other.zonation and not project.out_of_date(other.id)), None)
