"""The report's section on a scatter plot."""

from studio.analyses.scatter.run import ScatterResult
from studio.analyses.scatter.views import headings_of, title_of, views
from studio.indicators.catalogue import LOCAL
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import fixed, number

FEWEST_FOR_VERDICT = 10
_WEAK = 0.2
_METHOD = (
    "A scatter plot's line is fitted by least squares, on log₁₀ of the values where an axis is logarithmic, with "
    "places counting alike whatever their population. r is Pearson's; that of the ranks, Spearman's, depends less on a "
    "few extreme places. Neighbouring places are not independent, so no test of significance is given."
)


def section(found: ScatterResult) -> Section:
    own = views(found)
    return Section(
        "One thing against another",
        findings(found),
        tuple(own.blocks("scatter", "map/residual", "line")),
        found.notes,
        methods=(_METHOD,),
        runs=(found.repeat(),),
        supplements=(own["table"].block(),),
    )


def findings(found: ScatterResult) -> tuple[str, str]:
    """What the dots show, and what they don't."""
    system, settings = found.system, found.settings
    group = f" ({words})" if (words := system.group_words()) else ""
    figures = f"r = {fixed(found.r, 2)}; of the ranks, {fixed(found.rank_r, 2)}"
    step = "is ten times as large" if settings.log_x else "is 1 higher"
    rise = f"{number(abs(found.slope), 3)} {'higher' if found.slope > 0 else 'lower'}{' in log₁₀' * settings.log_y}"
    caution = "This describes places, not people, and shows no cause. Other borders may give another line."
    if all(name in LOCAL and name != "area" for name in (settings.x, settings.y)):
        caution += " Indicators that are made from the same counts can go together for that reason alone."
    return (
        f"{title_of(found)}{group}: {_verdict(found)} ({figures}). The line is {rise} where "
        f"“{headings_of(found)['x']}” {step}.",
        caution,
    )


def _verdict(found: ScatterResult) -> str:
    """A relation is named only if the values and their ranks both show it, by more than so few places often would."""
    places = counted(found.n, found.system.unit)
    if found.n < FEWEST_FOR_VERDICT:
        return f"{places} are too few to show a relation"
    if found.r * found.rank_r <= 0 or min(abs(found.r), abs(found.rank_r)) < max(_WEAK, 2 / found.n**0.5):
        return f"among {places}, the two show no clear straight-line relation"
    return f"among {places}, " + (
        "the two tend to rise together" if found.r > 0 else "one tends to fall as the other rises"
    )
