"""`change`, which may also take an earlier data set, and gives one of three tables."""

from dataclasses import replace

import click

from studio.analyses.change import ANALYSIS
from studio.analyses.change.settings import OF_ZONATIONS, ChangeSettings
from studio.cli.analysis import Job, command_of
from studio.cli.common import show_notes
from studio.problems import Note
from studio.settings import options_of


@command_of(ANALYSIS, without=("also_mean",))
@click.option(
    "--earlier",
    metavar="DATA",
    help="Compare this data set with DATA, in place of two groups: an archive, a project, or PROJECT.mstudio#NAME.",
)
@click.option("--local", is_flag=True, help="Give the change in each zone or region.")
def command(job: Job, earlier: str | None, local: bool) -> None:
    from studio.analyses.change.findings import verdicts
    from studio.project.opening import read_system

    settings, options = job.settings, options_of(ChangeSettings)
    if local and settings.by_scale:
        raise click.UsageError("--local and --by-scale give different tables. Ask for one at a time.")
    given = [name for name in OF_ZONATIONS if getattr(settings, name) != options[name].default]
    # Regions that are named have distances of their own to set.
    idle = [name for name in given if name not in ("region_distance", "decay", "criterion") or not job.regions.zonation]
    if idle and not settings.by_scale:
        raise click.UsageError(f"{options[idle[0]].flag} is for the change by scale, so it needs --by-scale.")
    result = replace(job, by_years=not earlier).run(earlier=read_system(earlier) if earlier else None)
    result = replace(result, earlier_source=earlier) if earlier else result
    show_notes(Note(text, "info") for text in verdicts(result))
    job.finish(result, result.to_frame("local") if local else None)
