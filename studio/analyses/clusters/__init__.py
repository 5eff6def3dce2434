"""Where neighbours are alike: Moran's I, global and local."""

from studio.analyses.analysis import Analysis, Output
from studio.analyses.clusters.settings import ClusterSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Clusters",
    tab="indicators",
    question=Question.GAINS,
    purpose="Do high and low values lie together? Finds the places whose neighbours stand out by more than chance.",
    command="clusters",
    help="Find clusters of high and low values of a local indicator, by Moran's I.",
    takes="zones",
    of_places=True,
    settings=ClusterSettings,
    function="run.clusters",
    records={"clusters": "run.ClusterResult", "cluster settings": "settings.ClusterSettings"},
    outputs=(Output("--global", "global", "Also save global Moran's I, with its p."),),
)
