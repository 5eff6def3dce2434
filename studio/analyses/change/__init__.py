"""What changed between two years, why, and whether that holds at every scale."""

from studio.analyses.analysis import Analysis
from studio.analyses.change.settings import ChangeSettings
from studio.analyses.questions import Question

ANALYSIS = Analysis(
    folder=__name__,
    title="Change",
    tab="indicators",
    question=Question.CHANGE,
    purpose="Compare two years: did people move less, how much of that is ageing, and which places and flows "
    "changed? Then see whether the change holds at every scale, or is an effect of the map.",
    command="change",
    help="Compare two years, or any two groups of the flows.\n\n"
    "Gives the change in intensity, effectiveness and the net migration rate, and its parts. With --by-scale it "
    "measures both in the same random zonations, which the flags of a sweep set, and says whether the change holds.",
    takes="zones",
    of_places=True,
    settings=ChangeSettings,
    function="run.change",
    uses_workers=True,
    rerun="run.again",
    records={"change": "result.ChangeResult", "change settings": "settings.ChangeSettings"},
    example_settings=ChangeSettings(scales=(5, 10), configurations=20),
)
