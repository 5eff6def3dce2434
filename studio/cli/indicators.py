"""`indicators`: the global or local indicators of the zones, or of one set of regions; with --by, of each group."""

import click

from studio.analyses.trend import ANALYSIS
from studio.cli.analysis import Job, command_of
from studio.cli.common import emit, show_notes
from studio.cli.saving import save_run


@command_of(ANALYSIS)
@click.option("--local", is_flag=True, help="Give the indicators of each zone or region.")
def command(job: Job, local: bool) -> None:
    from studio.indicators.chance import chance_notes
    from studio.indicators.concentration import all_indicators
    from studio.indicators.local import local_indicators
    from studio.output import name_value_table

    if job.settings.by is not None:
        result = job.run()
        job.finish(result, result.local() if local else None)
        return
    system = job.system()
    assert system is not None
    save_run(system)
    if local:
        emit(local_indicators(system), job.output, system)
    else:
        values = all_indicators(system)
        show_notes(chance_notes(system, values))
        emit(name_value_table(values), job.output)
