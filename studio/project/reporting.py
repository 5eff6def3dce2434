"""A project's report: a section for each data set, and one for each run under its label."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

from studio.analyses import ANALYSES
from studio.arguments import check_choice
from studio.charts.style import styled
from studio.files import FilePath
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.project.composing.blocks import blocks_of
from studio.project.kept_run import REGIONS, KeptRun, system_of
from studio.project.map_styles import styles_in
from studio.project.naming import headings
from studio.project.project import Project
from studio.reports.blocks import Block, Section
from studio.reports.document import Form, Report
from studio.reports.short import shortened
from studio.reports.writing import write_report, writer_for
from studio.system import ZoneSystem
from studio.wording import listed

# By id, a section and what it was made of; and the same for the figures of a composed report.
Made = dict[Any, Any]

MOST_NAMES_IN_TITLE = 3

_OUT_OF_DATE = Note(
    "The data has changed since this result was made, or its regions have. It describes them as they were then, and "
    "its command, which names the present data, may give other figures."
)


def topics_of(project: Project) -> dict[str, str]:
    """The sections that the project can have, ticked or not, in their order: their ids, and their titles.

    Each data set is followed by its runs. Those on tables of their own come last.
    """
    topics, order, names = {}, list(ANALYSES), headings(project.data_sets)
    for data_set in (*project.data_sets, None):
        whose = f"{names[data_set.id]} · " if data_set and len(project.data_sets) > 1 else ""
        if data_set and whose and not data_set.system.own_heading and whose[0].isdigit():
            whose = f"The {whose}"  # or its count of zones would run on from the section's number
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


def _about(project: Project, form: Form) -> dict[str, str]:
    """The sections that are ticked, or those that the pieces of a composed report come from."""
    if form != "composed":
        return ticked_in(project)
    placed = {id for piece in project.report.pieces for id in piece.ids}
    return {id: title for id, title in topics_of(project).items() if id in placed}


def default_title(project: Project, form: Form = "full") -> str:
    subject = _subject(project, form)
    kinds = {project.run(id).analysis for id in _about(project, form)} if not subject else set()
    if len(kinds) == 1 or "comparison" in kinds:
        subject = ANALYSES["comparison" if "comparison" in kinds else min(kinds)].title.lower()
    return f"Internal migration: {subject}" if subject else "Internal migration"


def _subject(project: Project, form: Form) -> str:
    """The names of the data sets that the report is about; none if it is only about other countries or tables."""
    ticked = _about(project, form)
    about = {*ticked, *(run.data for run in project.runs if run.id in ticked)}
    names = [name for id, name in headings(project.data_sets).items() if id in about]
    if len(names) > MOST_NAMES_IN_TITLE:
        return f"{len(names)} data sets"
    return listed(names) if names else ""


def save_report(
    project: Project, path: FilePath, progress: Progress | None = None, *, form: Form = "full"
) -> list[Note]:
    """Save the project's report as .docx, .html, .pdf or .xlsx, whole or not at all.

    The `form` is "full", "short", or "composed" for the one that was put together in the window. It returns warnings
    of what the file lacks, such as a font for some script; the report has them too.

    >>> project = studio.Project(studio.sample_country(40), report=studio.ReportSettings(title="Meridia"))
    >>> warnings = studio.save_report(project, "meridia.xlsx")
    """
    return save_with(project, path, progress, form, {})


def save_with(project: Project, path: FilePath, progress: Progress | None, form: Form, made: Made) -> list[Note]:
    """A workbook is for the tables, and so is never short."""
    writer_for(path)  # refuses another ending before the slow part
    form = "full" if form == "short" and Path(path).suffix.lower() == ".xlsx" else form
    report = report_of(project, progress, made, form)
    return [*(block for block in report.blocks if isinstance(block, Note)), *write_report(report, path, progress)]


def report_of(
    project: Project, progress: Progress | None = None, made: Made | None = None, form: Form = "full"
) -> Report:
    """Given the same `made` each time, it makes only the sections and figures that have changed."""
    check_choice(form, get_args(Form), "a form of report", "form")
    progress, made = progress or Progress(), {} if made is None else made
    for id in [id for id in list(made) if isinstance(id, str) and id not in project]:
        made.pop(id, None)
    blocks = tuple(_composed(project, progress, made)) if form == "composed" else ()
    topics = _about(project, form)
    if form != "composed" and not topics:
        cause = "Every section is left out" if topics_of(project) else "The project has no data and no results"
        raise InputError(f"{cause}, so there is nothing to report.")
    sections = []
    for done, (id, name) in enumerate(topics.items() if form != "composed" or project.report.with_methods else ()):
        progress.check()
        progress.report(f"Preparing “{name}”", done, len(topics))
        sections.append(section_of(project, id, progress, made))
    title = project.report.title.strip()
    return Report(
        title or default_title(project, form),
        shortened(sections) if form == "short" else tuple(sections),
        project.command_line,
        _subject(project, form) if title else "",
        "" if form == "composed" else project.report.notes,
        form=form,
        blocks=blocks,
    )


def _composed(project: Project, progress: Progress, made: Made) -> Iterator[Block]:
    pieces = project.report.pieces
    if not pieces:
        raise InputError("The project has no composed report. In the window, “Add to report” on a figure starts one.")
    for done, piece in enumerate(pieces):
        progress.check()
        progress.report("Preparing the report", done, len(pieces))
        yield from blocks_of(project, piece, lambda id: section_of(project, id, progress, made), made)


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
