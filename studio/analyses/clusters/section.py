"""The report's section on clusters."""

from studio.analyses.clusters.moran import FALSE_DISCOVERY_RATE, PERMUTATIONS
from studio.analyses.clusters.run import ClusterResult
from studio.analyses.clusters.views import STANDING_OUT, views
from studio.indicators.catalogue import LOCAL
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import fixed, listed, number

_CLEAR = 0.025  # of a one-sided p whose side was not chosen beforehand: 5% on both
_METHOD = (
    "Clusters are found by Moran's I, global and local, with equal weights that sum to one over each place's "
    f"neighbours. Each p comes from {PERMUTATIONS:,} permutations, in which a place under test keeps its own value. "
    f"Places stand out by Benjamini and Hochberg's rule at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}. As in "
    "PySAL's esda, p is one-sided, on the side where the value fell, so that rate equals "
    f"{2 * FALSE_DISCOVERY_RATE:.0%} in a two-sided test. Places count alike whatever their population, although the "
    "rates of small ones vary more."
)
_MAP = "High and low are against the mean of all places. A cluster's core is coloured, and not its rim"


def section(found: ClusterResult) -> Section:
    own = views(found)
    return Section(
        "Where neighbours are alike",
        findings(found),
        (*own.blocks("map", explanation=_MAP), *own.blocks("scatter", "global")),
        found.notes,
        methods=(_METHOD,),
        runs=(found.repeat(),),
        supplements=(own["table"].block(),),
    )


def findings(found: ClusterResult) -> tuple[str, str]:
    """Of the whole map, and of its places."""
    return _of_the_map(found), _of_the_places(found)


def _of_the_map(found: ClusterResult) -> str:
    system = found.system
    if found.p > _CLEAR:
        verdict = "are not clearly more or less alike than chance would make them"
    else:
        verdict = f"are {'more' if found.moran > found.expected else 'less'} alike than chance would make them"
    group = f" ({words})" if (words := system.group_words()) else ""
    return (
        f"{LOCAL[found.settings.indicator].label}{group}: neighbouring {system.unit}s {verdict} (Moran's I "
        f"{fixed(found.moran, 2)}, against {fixed(found.expected, 2)} by chance; one-sided p = {fixed(found.p, 4)})."
    )


def _of_the_places(found: ClusterResult) -> str:
    counts, tested = found.table["cluster"].value_counts(), counted(found.table["p"].count(), found.system.unit)
    rate = f"at a false discovery rate of {FALSE_DISCOVERY_RATE:.0%}, one-sided"
    kinds = [f"{counts[kind]:,} {key.label.lower()}" for kind, key in STANDING_OUT.items() if kind in counts]
    if not kinds:
        return f"None of the {tested} tested stands out {rate}. That does not show that there are no clusters."
    return (
        f"Of the {tested} tested, these stand out {rate}: {listed(kinds)}. High and low are against the mean of "
        f"{number(found.table['value'].mean(), 3)}. Some may be chance, and other borders may give other clusters."
    )
