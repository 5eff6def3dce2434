"""The report's section on the schedules by region."""

import numpy as np

from studio.analyses.common.loaded import age_column
from studio.analyses.common.sections import BRINKWORTH
from studio.analyses.regional_schedules.run import FEWEST_MIGRANTS, LARGEST_PEAK_ERROR, RegionalScheduleResult, peak_age
from studio.analyses.regional_schedules.views import views
from studio.indicators.chance import ERRORS_IN_INTERVAL
from studio.problems import counted
from studio.reports.blocks import Section
from studio.wording import fixed

_METHODS = (
    "A place's rates are its out-migrants over its person-years, by age group. Its gross migraproduction rate (gmr) is "
    "the sum of the observed rates times their groups' widths, an open group being as wide as the one before it. "
    "Larger places have lower rates, as more of their moves stay inside them.",
    f"Rogers and Castro's model is fitted by Poisson likelihood to each place with {FEWEST_MIGRANTS} migrants or more "
    "in the count or the sample. The peak age is that of the curve's highest point before 50; with grouped ages it "
    "comes from the model. Its standard error is by the delta method, scaled up by the dispersion, and a peak whose "
    f"error is over {LARGEST_PEAK_ERROR} years is left blank.",
)


def section(result: RegionalScheduleResult) -> Section:
    own = views(result)
    figures = own.blocks("map/gmr", "map/peak_age") or own.blocks("map")
    return Section(
        "Age schedules by region",
        findings(result),
        (*figures, *own.blocks("all", "level_and_peak")),
        result.notes,
        _METHODS,
        (BRINKWORTH,),
        (result.repeat(),),
        tuple(own.only("table").blocks()),
    )


def findings(result: RegionalScheduleResult) -> tuple[str, ...]:
    table, system, groups, found = result.table, result.system, result.groups, []
    levels = table["gmr"][table["migrants"] >= FEWEST_MIGRANTS].dropna()
    if len(levels) > 1:
        group = f" ({words})" if (words := system.group_words([age_column(system)])) else ""
        low, high = (f"{fixed(levels[at], 2)} ({system.labels[at]})" for at in (levels.idxmin(), levels.idxmax()))
        moves, span = fixed(float(result.overall @ groups.widths), 2), f"{groups.bounds[0]} to {groups.bounds[-1] - 1}"
        found.append(
            f"At these rates{group}, someone would leave their {system.unit} {moves} times from age {span}. Among "
            f"{system.unit}s with {FEWEST_MIGRANTS} migrants or more, that runs from {low} to {high}."
        )
    peaks = table.dropna(subset="peak_age")
    if len(peaks) > 1 and result.whole and np.isfinite(usual := peak_age(result.whole, groups)):
        apart = int(((peaks["peak_age"] - usual).abs() > ERRORS_IN_INTERVAL * peaks["peak_se"] + 0.05).sum())
        what = "The number of migrants" if result.exposure is None else "The rate of leaving"
        found.append(
            f"{what} peaks at age {fixed(usual, 1)} overall, and from {fixed(peaks['peak_age'].min(), 1)} to "
            f"{fixed(peaks['peak_age'].max(), 1)} in the {counted(len(peaks), system.unit)} where a peak was fitted. "
            f"In {apart:,} of them the 95% interval leaves out the overall peak; chance would do that in 1 in 20."
        )
    ages = table["median_age"].dropna()
    low, high = fixed(ages.min(), 1), fixed(ages.max(), 1)
    return tuple(found) or (f"The median age of those who leave a {system.unit} runs from {low} to {high}.",)
