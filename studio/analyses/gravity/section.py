"""The report's section on gravity regression."""

import math
import re
from collections import Counter

from studio.analyses.common.measurement import of_regions
from studio.analyses.common.sections import BUONOMO
from studio.analyses.gravity.fitting import OVERDISPERSED
from studio.analyses.gravity.observations import column_named
from studio.analyses.gravity.run import GravityResult
from studio.analyses.gravity.views import best_models, interval_words, model_name, views
from studio.interaction.errors import BY_ZONE_IN_WORDS, interval
from studio.interaction.regression import Regression, effects_in_words
from studio.interaction.terms import Term, parse_terms, parts_of
from studio.problems import counted
from studio.reports.blocks import Block, Section
from studio.wording import capitalised, number

TITLE = "Gravity regression"
MOST_EFFECTS = 6
CLEAR_GAP = 2  # in AIC, for flows that vary as Poisson counts do
_DISTANCE = re.compile(r"(?i)(?<![a-z])(dist(an[a-z]+)?|km|miles|dij)(?![a-z])")
ERRORS = {"poisson": "those of the Poisson model", "hc0": "heteroscedasticity-consistent (HC0)", "zone": "by zone"}


def section(result: GravityResult) -> Section:
    """With groups, the chord diagram is the last one's, such as the latest year's."""
    last = list(result.parts)[-1]
    own = views(result, last)
    blocks: tuple[Block, ...] = (
        own["by_group" if "by_group" in own else "coefficients"].block(),
        *own.only("table").blocks(),
        own["chord"].block(),
    )
    findings = _across_groups(result) if len(result.parts) > 1 else _in_one_group(result, last)
    if any(part.column.casefold() == "distance" for part in parts_of([result.best_terms])) and not _has_distances(
        result
    ):
        findings = (f"{findings[0]} {of_regions(result.system, 'coefficient of distance')}".rstrip(), *findings[1:])
    return Section(
        TITLE, findings, blocks, result.notes, _methods(result), (BUONOMO,), (result.repeat(),), subject=result.title()
    )


def _has_distances(result: GravityResult) -> bool:
    """Whether they came with the user's table, and not from the regions."""
    return bool(result.inputs and column_named(result.inputs["flows"].table, "distance"))


def _in_one_group(result: GravityResult, group: str) -> tuple[str, ...]:
    own = result.parts[group]
    best, *others = own.models
    effects = list(_effects(best).values())[:MOST_EFFECTS]
    where = f" where {result.settings.by} is {group}" if group else ""
    model = f"Poisson regression of {counted(best.n, 'flow')}{where}"
    findings = [f"A {model} was fitted on {_described(best).rstrip(',')}."]
    if effects:
        rest = f" Also, {'; '.join(effects[1:])}." if effects[1:] else ""
        findings[0] = (
            f"{capitalised(effects[0])}, in a {model} on {_described(best).rstrip(',')}.{rest} Each effect is with the "
            f"other terms held equal, and in brackets is its {interval_words(result, [best])}. These are associations, "
            "and need not be causes."
        )
    if others:
        findings.append(_ranking(result, best, others[0], len(own.models)))
    if own.birthplace_shares is not None:
        leave, back, bypass = own.birthplace_shares.iloc[-1][["leave", "return", "bypass"]]
        findings.append(
            f"Of the moves between different places, {leave:.0f}% leave the birthplace, {back:.0f}% return and "
            f"{bypass:.0f}% bypass it."
        )
    return tuple(findings)


def _described(model: Regression) -> str:
    return model.terms + (f", with {effects_in_words(model.absorbed)} absorbed," if model.absorbed else "")


def _ranking(result: GravityResult, best: Regression, second: Regression, models: int) -> str:
    gap = second.aic - best.aic
    text = (
        f"Of {models} models, that one ({model_name(result, best).lower()}) has the lowest AIC, "
        f"{number(gap, 3)} below that of the next."
    )
    if gap < CLEAR_GAP * max(1, best.dispersion):
        return f"{text} For flows that vary as much as these, that is too little to choose between them."
    if best.dispersion > OVERDISPERSED:
        return (
            f"{text} AIC takes flows for independent Poisson counts, and these vary {number(best.dispersion, 2)} times "
            "as much, so the gap overstates the evidence: judge each term by its interval."
        )
    return text


def _distance_first(terms: str) -> list[Term]:
    return sorted(parse_terms(terms), key=lambda term: not any(_DISTANCE.search(part.column) for part in term.parts))


def _effects(model: Regression) -> dict[str, str]:
    """What the plain and logged columns do to a flow, by term."""
    rows, terms, effects = model.for_intervals.set_index("term"), _distance_first(model.terms), {}
    uses = Counter(part.column.casefold() for term in terms for part in term.parts)
    for part in (term.parts[0] for term in terms if len(term.parts) == 1):
        # A column that is in another term too can't change while that one is held equal.
        if part.form == "factor" or uses[part.column.casefold()] > 1:
            continue
        estimate, error = rows.loc[part.text]
        scale = math.log(2) if part.form == "log" else 1
        low, high = (scale * end for end in interval(estimate, error))
        if low <= 0 <= high:
            ends = f"{number(low / scale, 2)} to {number(high / scale, 2)}"
            effects[part.text] = f"{part.column} has no clear effect (coefficient {ends})"
        elif abs(low) < 20 and abs(high) < 20:
            cause = f"doubling {part.column}" if part.form == "log" else f"a rise of one in {part.column}"
            cause = "a shared border" if part.key == ("value", "contiguous") else cause
            effects[part.text] = f"{cause} goes with {_change(scale * estimate, low, high)}"
    return effects


def _change(*logarithms: float) -> str:
    """An estimate and the ends of its interval, which all have one sign."""
    if logarithms[0] > math.log(2):
        factor, low, high = (number(math.exp(value), 2) for value in logarithms)
        return f"{factor} times the migrants ({low} to {high})"
    middle, *ends = (100 * abs(math.expm1(value)) for value in logarithms)
    share, low, high = (number(value, 2) for value in (middle, *sorted(ends)))
    return f"{share}% {'more' if logarithms[0] > 0 else 'fewer'} migrants ({low}% to {high}%)"


def _across_groups(result: GravityResult) -> tuple[str, ...]:
    best, by, models, tried = result.best_terms, result.settings.by, best_models(result), len(result.settings.terms)
    opening = (
        f"The Poisson regression on {_described(next(iter(models.values())))} was fitted separately for each {by}."
    )
    if tried > 1:
        wins = sum(own.models[0].terms == best for own in result.parts.values())
        where = "every one" if wins == len(result.parts) else f"{wins:,} of the {len(result.parts):,}"
        opening += f" Of the {tried} models tried, it has the lowest AIC in {where}."
    ranges = []
    for term in _distance_first(best)[:MOST_EFFECTS]:
        estimates = sorted(
            (estimate, error, name)
            for name, model in models.items()
            for text, estimate, error in model.for_intervals.itertuples(index=False)
            if text == term.text and not math.isnan(estimate)
        )
        if len(estimates) > 1:
            ranges.append(_range(term.text, estimates[0], estimates[-1]))
    if ranges:
        opening += f" Each effect and coefficient has its {interval_words(result, models.values())}."
    return f"{_at_the_extremes(models, _distance_first(best)[0].text, by)} {opening}".strip(), *ranges


def _at_the_extremes(models: dict[str, Regression], term: str, by: str | None) -> str:
    """The effect of the leading term, in the groups with its lowest and its highest coefficient."""
    effects = {name: effect for name, model in models.items() if (effect := _effects(model).get(term))}
    order = sorted(effects, key=lambda name: models[name].for_intervals.set_index("term").loc[term].iloc[0])
    ends = dict.fromkeys(order[:1] + order[-1:])
    words = "; ".join(f"where {by} is {name}, {effects[name]}" for name in ends)
    return words and capitalised(words) + (
        ". The other estimates lie between." if len(effects) == len(models) > 2 else "."
    )


def _range(term: str, lowest: tuple[float, float, str], highest: tuple[float, float, str]) -> str:
    """Each is an estimate, its error and its group. Groups share their places, so overlap alone settles nothing."""
    low, high = (f"{number(estimate, 3)} ({name})" for estimate, _, name in (lowest, highest))
    gap = interval(*highest[:2])[0] - interval(*lowest[:2])[1]
    verdict = (
        "there are too few flows for intervals"
        if math.isnan(gap)
        else "the intervals of those two do not overlap"
        if gap > 0
        else "the intervals of those two overlap, so they alone show no difference"
    )
    return f"The coefficient of {term} runs from {low} to {high}; {verdict}."


def _methods(result: GravityResult) -> tuple[str, ...]:
    models = [model for own in result.parts.values() for model in own.models]
    absorbed = max((model.absorbed for model in models), key=len)
    constant = f"{effects_in_words(absorbed)}, which are absorbed and have no rows" if absorbed else "an intercept"
    by_zone = all(model.zone_errors is not None for model in models)
    return (
        f"The flows between different places are fitted by Poisson regression with a log link and {constant}. The "
        "levels of a factor are measured against its reference level. All models use the same rows, those with no "
        "blank in any of their columns, so that their AICs can be compared. The method is that of Buonomo (2018).",
        f"In the table of coefficients, the standard errors are {ERRORS[result.settings.error_kind]}."
        + (f" {BY_ZONE_IN_WORDS}" if by_zone else ""),
    )
