from pathlib import Path

import click

from studio.aggregation.region_settings import EFFECTIVE_MODEL, RegionSettings
from studio.cli.common import emit, load_data, options
from studio.cli.outputs import places_output_option
from studio.cli.regions import in_regions
from studio.cli.saving import choosing_data, is_saving, save_run, saving
from studio.data.settings import DataSettings
from studio.sweeps.settings import ZonationSettings


@click.command("zonation")
@options(DataSettings, "data")
@choosing_data
@options(RegionSettings, "regions", without=("region_distance", "zonation_distance", *EFFECTIVE_MODEL))
@options(ZonationSettings)
@saving
@places_output_option
def command(data: DataSettings, regions: RegionSettings, settings: ZonationSettings, output: Path | None) -> None:
    """List the region of each zone in one zonation of a sweep."""
    import pandas as pd

    from studio.aggregation.merging import aggregate
    from studio.sweeps.zonations import one_zonation

    system = in_regions(load_data(data), regions)
    zonation = one_zonation(system, settings)
    if is_saving():
        save_run(aggregate(system, zonation))
    emit(pd.DataFrame({"zone": system.codes, "region": zonation.labels + 1}), output, system)
