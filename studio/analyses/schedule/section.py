"""The report's section on model age schedules."""

import math

from studio.analyses.common.model_schedule import peak_class
from studio.analyses.common.sections import BRINKWORTH, groups_left_out, of_group
from studio.analyses.schedule.run import Schedule, ScheduleResult
from studio.analyses.schedule.views import views
from studio.indicators.chance import ERRORS_IN_INTERVAL
from studio.reports.blocks import Block, Section
from studio.wording import number

TITLE = "Model age schedule"
MOST_GROUPS_CHARTED, MOST_SIDE_BY_SIDE = 6, 3
SOURCES = (
    BRINKWORTH,
    "Rogers, A. and Castro, L. J. (1981). Model migration schedules. IIASA Research Report RR-81-30. "
    "As described by Miljanic Brinkworth.",
)
MODEL = (
    "Following Rogers and Castro (1981), the rate at age x is modelled as a1·exp(−alpha1·x) + a2·exp(−alpha2·(x − mu2) "
    "− exp(−lambda2·(x − mu2))) + c: children who move with their parents, young adults, and a constant. With 11 "
    "parameters a retirement peak of the second form is added, and with 9 a rise in old age, a3·exp(alpha3·x); 13 "
    "have both, the rise as a4·exp(alpha4·x). The peak is early if mu2 is below 19, and late if it is above 22. "
    "Ages, shares and shifts are read from the curve at whole ages."
)
FIT = (
    "The parameters minimise the unweighted sum of squares, searched from several fixed starts, with none below zero "
    "and mu3 between 50 and 80. An age group is compared with the curve's mean over its ages. Standard errors come "
    "from the curve's derivatives at the fit."
)
CHOICE = (
    "The model is the one with the lowest Bayesian information criterion, passing over larger ones whose added "
    "parameters lie on a bound."
)
WEIGHTED_FIT = (
    "The parameters maximise the Poisson likelihood of the migrants, so that ages with few people count for little. "
    "They are searched from several fixed starts, with none below zero and mu3 between 50 and 80. An age group is "
    "compared with the curve's mean over its ages. Standard errors are scaled by the dispersion: Pearson's χ² over "
    "its degrees of freedom."
)
WEIGHTED_CHOICE = (
    "The model has the lowest deviance over the closest model's dispersion, plus k ln n, for k parameters and n age "
    "groups. Larger ones whose added parameters lie on a bound are passed over, but mu3 may lie on one if the curve "
    "peaks between 50 and 80."
)


def section(result: ScheduleResult) -> Section:
    groups = list(result.parts)[:MOST_GROUPS_CHARTED]
    first, *others = (views(result, group) for group in groups)
    blocks: list[Block] = first.blocks("compared", "summary") if others else []
    blocks += [own["curve"].block() for own in (first, *others)]
    blocks += groups_left_out(len(result.parts), MOST_GROUPS_CHARTED)
    parameters, supplements = first["parameters"].block(), first.blocks("single_years")
    (blocks if len(result.parts) <= MOST_SIDE_BY_SIDE else supplements).append(parameters)
    methods = [MODEL]
    if "rates" in result.inputs:
        fit, choice = (WEIGHTED_FIT, WEIGHTED_CHOICE) if result.settings.weighted else (FIT, CHOICE)
        methods.append(f"{fit} {choice}" if result.settings.parameters == "auto" else fit)
    findings = tuple(_finding(result, group) for group in groups)
    subject = result.title()
    return Section(
        TITLE,
        findings,
        tuple(blocks),
        result.notes,
        tuple(methods),
        SOURCES,
        (result.repeat(),),
        tuple(supplements),
        subject,
    )


def _finding(result: ScheduleResult, group: str) -> str:
    part = result.parts[group]
    values, curve = part.values, "the fitted curve" if part.errors else "the curve of these parameters"
    shape = f"{curve} has no peak before age 50"
    if math.isfinite(values["high_peak"]):
        shape = f"{curve} peaks at age {values['high_peak']:.0f} ({_peak_classes(part)})"
    if math.isfinite(values["retirement_peak"]):
        shape += f", and has a retirement peak at {values['retirement_peak']:.0f}"
        # A peak that the likelihood chose has passed a better test than a3's: a skewed peak's height is not a3.
        chosen = result.settings.weighted and result.settings.parameters == "auto"
        margin = ERRORS_IN_INTERVAL * part.errors.get("a3", math.nan)
        if part.errors and not chosen and not part.parameters.get("a3", 0) > margin:
            shape += ", whose height is not clearly above zero"
    sentences = [f"{shape}."]
    if part.groups is not None and len(part.groups.labels) < len(part.ages) / 2:
        sentences.append("The rates are of age groups, so single ages come from the model alone.")
    if not result.of_shares:
        sentences.append(
            f"From age {part.ages[0]} to {part.ages[-1]} the rates add up to {number(part.gmr, 3)}. If they are of "
            "moves per person and year, someone who lived through those ages at these rates would make that many."
        )
    if part.errors:
        sentences.append(
            f"The curve of {len(part.parameters)} parameters misses the rates by {number(values['e_index'], 2)}% of "
            "their sum."
        )
    return of_group(result.settings, group, " ".join(sentences))


def _peak_classes(part: Schedule) -> str:
    """All that the 95% interval of mu2 allows."""
    mu2, margin = part.parameters["mu2"], ERRORS_IN_INTERVAL * part.errors.get("mu2", 0)
    classes = list(dict.fromkeys(peak_class(mu2 + side * margin) for side in (-1, 0, 1)))
    if math.isnan(margin) or {"early", "late"} <= set(classes):
        return "the rates do not fix whether it is early or late"
    return f"{'- or '.join(classes)}-peaking"
