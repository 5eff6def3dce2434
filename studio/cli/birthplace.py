"""`birthplace`, which can also save the tables of a life table."""

from dataclasses import replace
from pathlib import Path

import click

from studio.analyses.birthplace import ANALYSIS
from studio.cli.analysis import Job, command_of
from studio.cli.outputs import NewFolder


@command_of(ANALYSIS)
@click.option(
    "--life-table-inputs",
    "folder",
    type=NewFolder("population.csv", "moves.csv"),
    help="Also save the period's population.csv and moves.csv for a life table.",
)
@click.option(
    "--zones", metavar="DATA", help="An archive or a project with the tables' regions, for the maps of a saved run."
)
def command(job: Job, folder: Path | None) -> None:
    result = replace(job, data=None).run(zones=job.system())
    if folder:
        period = result.save_life_table_inputs(folder)
        several = len(result.settings.periods()) > 1
        events, flags = ("each period", " --by period") if several else (period.name, "")
        advice = f"Give lifetable --years {len(period.years)}{flags}."
        click.echo(f"Note: {folder} has the events of {events}. {advice}", err=True)
    job.finish(result)
