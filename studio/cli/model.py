"""`model`, which with --by fits each group of the flows."""

from dataclasses import replace

import click

from studio.analyses import ANALYSES
from studio.analyses.model_trend.settings import ModelTrendSettings
from studio.cli.analysis import Job, command_of


@command_of(ANALYSES["model"])
@click.option("--by", metavar="COLUMN", help="Fit each year, age or sex on its own, under a first column group.")
def command(job: Job, by: str | None) -> None:
    if by is not None:
        job = replace(job, analysis=ANALYSES["model_trend"], settings=ModelTrendSettings(**vars(job.settings), by=by))
    job.finish(job.run())
