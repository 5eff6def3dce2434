"""`optimise`, which gives a zonation, and keeps its regions."""

from pathlib import Path

import click

from studio.analyses.regions import ANALYSIS
from studio.cli.analysis import Job, command_of
from studio.cli.common import progress_bar, show_notes
from studio.cli.outputs import NEW_TABLE
from studio.cli.saving import is_saving
from studio.problems import InputError


@command_of(ANALYSIS)
@click.option("--merges", type=NEW_TABLE, help="Save every merge of Intramax, which gives the regions at every scale.")
def command(job: Job, merges: Path | None) -> None:
    import pandas as pd

    from studio.aggregation.design import optimise
    from studio.aggregation.hierarchy import intramax
    from studio.aggregation.merging import aggregate

    if merges and job.settings.objective != "intramax":
        raise InputError("Only Intramax makes regions by merging, so --merges needs --objective intramax.")
    system = job.system()
    assert system is not None
    with progress_bar() as progress:
        zonation = optimise(system, job.settings, progress)
    show_notes(zonation.notes)
    if merges:
        intramax(system, job.settings.connected).save_frame(merges)
    table = pd.DataFrame({"zone": system.codes, "region": [zonation.regions[label] for label in zonation.labels]})
    model = {"decay": job.regions.effective_decay, "criterion": job.regions.effective_criterion}
    job.finish(
        aggregate(system, zonation, job.regions.region_distance, **model) if is_saving() else None, table, system
    )
