"""`indicators`: the global or local indicators of the zones, or of one set of regions."""

from pathlib import Path

import click

from studio.aggregation.region_settings import RegionSettings
from studio.cli.common import emit, load_data, options, show_notes
from studio.cli.outputs import places_output_option
from studio.cli.saving import choosing_data, save_run, saving
from studio.data.settings import DataSettings


@click.command("indicators")
@options(DataSettings, "data")
@options(RegionSettings, "regions")
@click.option("--local", is_flag=True, help="Give the indicators of each zone or region.")
@choosing_data
@saving
@places_output_option
def command(data: DataSettings, regions: RegionSettings, local: bool, output: Path | None) -> None:
    """Measure migration between zones or regions.

    Gives the global indicators, the Gini index and the aggregate coefficient of variation.
    """
    from studio.cli.regions import in_regions
    from studio.indicators.catalogue import OF_ONE_ZONATION
    from studio.indicators.chance import chance_notes
    from studio.indicators.concentration import concentration_indicators
    from studio.indicators.global_values import global_indicators
    from studio.indicators.local import local_indicators
    from studio.output import name_value_table

    system = in_regions(load_data(data), regions)
    save_run(system)
    if local:
        emit(local_indicators(system), output, system)
    else:
        values = {**global_indicators(system), **concentration_indicators(system)}
        show_notes(chance_notes(system, values))
        emit(name_value_table({name: values[name] for name in OF_ONE_ZONATION if name in values}), output)
