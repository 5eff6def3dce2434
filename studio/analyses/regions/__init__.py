"""The user's own regions, or designed ones."""

from studio.aggregation.design_settings import DesignSettings
from studio.analyses.analysis import Analysis
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Your regions",
    tab="aggregation",
    question=Question.MERGED,
    purpose="Merge the zones into connected regions of equal population, of equal area, or that hold most moves.",
    command="optimise",
    help="Design regions of equal size, or around the flows.\n\n"
    "Gives each zone's region, in the form that --zonation reads. Only --objective intramax works without "
    "boundaries or neighbours.",
    takes="zones",
    of_places=True,
    settings=DesignSettings,
    function="run.designed_regions",
    rerun="run.again",
    records={
        "zone system": "studio.system.ZoneSystem",
        "design settings": "studio.aggregation.design_settings.DesignSettings",
        "region settings": "studio.aggregation.region_settings.RegionSettings",
    },
    draws_on="sweep",
    example_settings=DesignSettings(regions=4),
)
