"""`components`, some of whose flags go only with others."""

import click

from studio.analyses.components import ANALYSIS
from studio.analyses.components.settings import PROJECTION_SETTINGS, ComponentSettings
from studio.cli.analysis import Job, command_of


@command_of(ANALYSIS)
def command(job: Job) -> None:
    settings = job.settings
    if settings.project is not None and settings.ratio:
        raise click.UsageError("--ratio and --project give different tables. Run them one at a time.")
    if settings.project is None:
        stray = ComponentSettings(**{name: getattr(settings, name) for name in PROJECTION_SETTINGS}).arguments()
        stray += ["--set"] if job.files.own_values else []
        stray += [output.flag for output in ANALYSIS.outputs if output.frame in job.further.keys() - {"net_by_period"}]
        if stray:
            raise click.UsageError(f"{stray[0]} is for a projection. Add --project YEAR.")
    job.finish(job.run())
