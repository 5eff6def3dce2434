"""Who moves: the odds of having moved, by what describes a person (Buonomo 2018, chapter 4)."""

import math
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from studio.analyses.common.results import TableResult, of_groups
from studio.analyses.movers.answers import Answers, read_answers
from studio.analyses.movers.logit import (
    Cells,
    Logit,
    Term,
    first_collinear,
    fit_logit,
    log_likelihood,
    without_perfect_levels,
)
from studio.analyses.movers.settings import MoversFiles, MoversSettings
from studio.data.groups import Inputs, Source, each_group, read_inputs
from studio.data.references import reference_position, references_of
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.problems import InputError, Note, Remedy, counted
from studio.progress import Progress
from studio.tabular import FrameMakers

FIGURES = ["odds_ratio", "low", "high", "p"]
_Z_95 = NormalDist().inv_cdf(0.975)


class NoFit(InputError):
    """These answers give no model, though another group's may."""


@dataclass(frozen=True, eq=False)
class MoversFit:
    """`levels` has a row for every level: term, level, reference, cases, the `FIGURES`, and its weighted shares (%)
    among movers and stayers. `share_moving` is weighted too."""

    levels: pd.DataFrame
    cases: int
    movers: int
    share_moving: float
    pseudo_r2: float

    @property
    def references(self) -> list[str]:
        """'age = 25-34' for each factor that has a reference."""
        return [f"{row.term} = {row.level}" for row in self.levels[self.levels["reference"]].itertuples()]

    def in_words(self) -> str:
        counts = f"{counted(self.cases, 'case')}, {counted(self.movers, 'mover')}"
        return f"{counts}; McFadden's pseudo R² {self.pseudo_r2:.4f}."


@dataclass(frozen=True, eq=False, repr=False)
class MoversResult(TableResult):
    inputs: Inputs
    settings: MoversSettings
    parts: dict[str, MoversFit]
    notes: tuple[Note, ...]

    def _frames(self) -> FrameMakers:
        return {"table": self.table, "profile": self.profile, "summary": self.summary}

    def table(self) -> pd.DataFrame:
        """term, level, odds_ratio, low, high, p; a reference has no row."""
        return of_groups(self, lambda fit: fit.levels.loc[~fit.levels["reference"], ["term", "level", *FIGURES]])

    def profile(self) -> pd.DataFrame:
        return of_groups(self, lambda fit: fit.levels[["term", "level", "movers", "stayers"]])

    def summary(self) -> pd.DataFrame:
        names = ("cases", "movers", "share_moving", "pseudo_r2")
        return of_groups(self, lambda fit: pd.DataFrame({name: [getattr(fit, name)] for name in names}))


def who_moves(table: Source | None, settings: MoversSettings, progress: Progress | None = None) -> MoversResult:
    """Odds ratios of moving with 95% intervals, from a logistic regression with sampling weights and HC0 errors.

    Groups share their reference levels, so that their odds ratios can be compared. A group that gives no model is
    left out with a warning.

    >>> survey = studio.example_tables("movers")["table"]
    >>> settings = studio.MoversSettings(outcome="mover", factors=["age", "tenure"], weight="weight")
    >>> list(studio.who_moves(survey, settings).to_frame())
    ['term', 'level', 'odds_ratio', 'low', 'high', 'p']
    """
    inputs = read_inputs(MoversFiles, settings, table=table)
    whole, _ = each_group(inputs, replace(settings, by=None), lambda tables: read_answers(tables["table"], settings))
    fits, notes = each_group(inputs, settings, partial(_group, settings, _references(whole[""], settings)), progress)
    found = {group: fit for group, fit in fits.items() if isinstance(fit, MoversFit)}
    if not found:
        group, failure = next((group, fit) for group, fit in fits.items() if isinstance(fit, NoFit))
        whose = f"No group gives a result. Where {settings.by} is {group}: " if group else ""
        raise InputError(f"{whose}{failure}", failure.setting)
    return MoversResult(inputs, settings, found, notes)


@dataclass(frozen=True)
class _Reference:
    level: str
    chosen: bool  # by the user


def _references(answers: Answers, settings: MoversSettings) -> dict[str, _Reference]:
    chosen = references_of(settings.reference, list(answers.factors))
    usable = without_perfect_levels(answers.cells)[0]
    references = {}
    for factor, (name, levels) in enumerate(answers.factors.items()):
        if name in chosen:
            references[name] = _Reference(levels[reference_position(name, chosen[name], levels)], True)
        elif levels:
            references[name] = _Reference(levels[_commonest(answers.cells, usable, factor)], False)
    return references


def _commonest(cells: Cells, usable: Cells, factor: int) -> int:
    """The level with most answers, of those whose odds can be estimated."""
    cases = np.bincount(cells.levels[:, factor], cells.cases)
    return int(np.argmax(cases * np.isin(np.arange(len(cases)), usable.levels[:, factor])))


def _group(
    settings: MoversSettings, references: dict[str, _Reference], tables: dict[str, Table]
) -> tuple[MoversFit | NoFit, list[Note]]:
    answers, notes = read_answers(tables["table"], settings)
    try:
        fit, noted = _fit(answers, references)
    except NoFit as failure:
        return failure, [*notes, Note(f"There is no result. {failure}")]
    return fit, notes + noted


def _fit(answers: Answers, references: dict[str, _Reference]) -> tuple[MoversFit, list[Note]]:
    cells = answers.cells
    usable, perfect = without_perfect_levels(cells)
    _check_usable(answers, usable, perfect)
    notes = _blank_level_notes(answers, usable, perfect)
    terms: list[Term] = []
    bases: list[Term] = []
    for factor, name in enumerate(answers.factors):
        base, shown = _base(answers, usable, factor, references[name], notes)
        terms += [(factor, int(level)) for level in np.unique(usable.levels[:, factor]) if level != base]
        bases += [(factor, base)] * shown
    if collinear := first_collinear(usable, terms):
        term, others = answers.named([collinear[0]]), answers.named(collinear[1])
        raise NoFit(f"The terms are collinear: {term} follows from {others}. Leave out one of the factors.", "factors")
    logit = fit_logit(usable, terms)
    if logit is None:
        raise NoFit(
            "The fit did not converge: some combination of levels has only movers or only stayers. "
            "Use fewer factors, or merge rare levels.",
            "factors",
        )
    moving = float(cells.weight @ cells.moved / cells.weight.sum())
    pseudo_r2 = max(0.0, 1 - logit.log_likelihood / log_likelihood(cells, moving))
    levels = _levels(answers, logit, terms, bases)
    return MoversFit(levels, int(cells.cases.sum()), int(cells.cases @ cells.moved), 100 * moving, pseudo_r2), notes


def _check_usable(answers: Answers, usable: Cells, perfect: dict[Term, bool]) -> None:
    moved = answers.cells.moved
    if not len(moved):
        raise NoFit("No row has all the answers that the model needs.", "factors")
    if moved.all() or not moved.any():
        raise NoFit(f"{'Everyone' if moved[0] else 'Nobody'} moved, so there is nothing to compare.", "outcome")
    if len(answers.terms) == len(answers.factors):
        raise NoFit(f"Everyone has {answers.named(answers.terms)}, so there is nothing to compare.", "factors")
    if not len(usable.moved):
        message = f"The outcome is predicted perfectly for everyone, by {answers.named(list(perfect))}"
        raise NoFit(f"{message}, so the fit can't converge. Leave out that factor.", "factors")


def _blank_level_notes(answers: Answers, usable: Cells, perfect: dict[Term, bool]) -> list[Note]:
    notes = []
    for (factor, level), moved in perfect.items():
        cases = counted(answers.cells.cases @ (answers.cells.levels[:, factor] == level), "case")
        text = f"{answers.named([(factor, level)])} ({cases}) predicts the outcome perfectly"
        who = "only movers" if moved else "only stayers"
        notes.append(Note(f"{text}: it leaves {who} to fit. Its figures are blank."))
    lost = [term for term in answers.terms if term not in perfect and term[1] not in usable.levels[:, term[0]]]
    if lost:
        text = f"The figures of {answers.named(lost)} are blank"
        notes.append(Note(f"{text}: other levels predict the outcome of all its cases perfectly."))
    return notes


def _base(answers: Answers, usable: Cells, factor: int, reference: _Reference, notes: list[Note]) -> tuple[int, bool]:
    """The level that the fit measures a factor's others from, and whether the odds against it are to be shown."""
    name, levels = list(answers.factors.items())[factor]
    if len(levels) == 1:
        notes.append(Note(f"Everyone has the same {name}, so it has no odds ratio.", "info"))
        return 0, True
    for level in np.unique(usable.levels[:, factor]):
        if loose(levels[level]) == loose(reference.level):
            return int(level), True
    other = _commonest(answers.cells, usable, factor)
    text = f"The reference {name} = {reference.level} lacks movers or stayers, so"
    if reference.chosen:
        remedy = Remedy(f"Compare with {levels[other]}", "reference", f"{name}={levels[other]}")
        notes.append(Note(f"{text} all the figures of {name} are blank.", remedies=(remedy,)))
    else:
        notes.append(Note(f"{text} {levels[other]} took its place."))
    return other, not reference.chosen


def _levels(answers: Answers, logit: Logit, terms: list[Term], bases: list[Term]) -> pd.DataFrame:
    cells, names, rows = answers.cells, list(answers.factors), []
    with_base = {factor for factor, _ in bases}
    fitted = {term: at for at, term in enumerate(terms) if term[0] in with_base}
    for factor, level in answers.terms:
        if len(answers.factors[names[factor]]) == 1:
            continue
        has = cells.levels[:, factor] == level
        row = {
            "term": names[factor],
            "level": answers.factors[names[factor]][level],
            "reference": (factor, level) in bases,
            "cases": int(cells.cases @ has),
            "movers": 100 * np.average(has, weights=cells.weight * cells.moved),
            "stayers": 100 * np.average(has, weights=cells.weight * ~cells.moved),
        }
        at = fitted.get((factor, level))
        rows.append(row | _figures(*((np.nan, np.nan) if at is None else (logit.estimates[at], logit.errors[at]))))
    return pd.DataFrame(rows)


def _figures(estimate: float, error: float) -> dict[str, float]:
    odds = np.exp(estimate + np.array([0, -_Z_95, _Z_95]) * error)
    return dict(zip(FIGURES, [*odds, math.erfc(abs(estimate / error) / math.sqrt(2))], strict=True))
