"""`report`: a saved project as a Word document, a web page, a PDF or a workbook."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from studio.cli.common import progress_bar, show_notes
from studio.cli.outputs import NEW_FILE, with_outputs_checked


@click.command("report")
@click.argument("path", metavar="PROJECT")
@click.option("-o", "--output", type=NEW_FILE, required=True, help="Save the report as .docx, .html, .pdf or .xlsx.")
@click.option("--title", help="A title in place of the project's own.")
@click.option("--notes", help="Notes for the first page in place of the project's own.")
@click.option(
    "--leave-out",
    multiple=True,
    metavar="SECTION",
    help="Leave out a run by its label, a data set by its name, or all sections of a kind, such as data or sweep.",
)
@click.option("--short", is_flag=True, help="Only the main findings and figures, on about six pages.")
@click.option("--composed", is_flag=True, help="The report that was put together in the window, under “My own”.")
@with_outputs_checked
def command(
    path: str,
    output: Path,
    title: str | None,
    notes: str | None,
    leave_out: tuple[str, ...],
    short: bool,
    composed: bool,
) -> None:
    """Write the report of a saved project.

    It has the findings, maps, charts and tables of each data set and each run, with the methods and the commands that
    repeat them.
    """
    from studio.project.reporting import save_report, sections_named
    from studio.project.storage import open_project
    from studio.reports.writing import writer_for

    if composed and (short or leave_out or notes is not None):
        raise click.UsageError(
            "A composed report has just its own pieces: it takes no --short, --leave-out or --notes."
        )
    writer_for(output)  # refuses another ending before the project is read
    project = open_project(path)
    if unknown := [name for name in leave_out if not sections_named(project, name)]:
        names = ["data"] * bool(project.data_sets) + [data_set.name for data_set in project.data_sets]
        names += [name for run in project.runs if run.analysis for name in (run.analysis, run.label)]
        raise click.UsageError(f"{path} has no section “{unknown[0]}”. It has: {'; '.join(dict.fromkeys(names))}.")
    left_out = [id for name in leave_out for id in sections_named(project, name)]
    given: dict[str, Any] = {name: text for name, text in (("title", title), ("notes", notes)) if text is not None}
    settings = replace(project.report, left_out=(*project.report.left_out, *left_out), **given)
    with progress_bar() as progress:
        project = replace(project, report=settings)
        warnings = save_report(project, output, progress, form="composed" if composed else "short" if short else "full")
    show_notes(warnings)
