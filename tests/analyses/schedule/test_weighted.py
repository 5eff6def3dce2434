"""The fit by Poisson likelihood, and the model of 13 parameters."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.analyses.common.model_schedule import NAMES
from studio.analyses.common.schedule_fitting import Fit, best_fit, criteria
from studio.analyses.schedule.section import section
from studio.problems import InputError
from tests.analyses.schedule.test_schedule import AGES, STANDARD, fitted, given, plain_rates, table_of
from tests.commands import command

BOTH = STANDARD_SCHEDULE | {"a3": 0.02, "alpha3": 0.25, "mu3": 62, "lambda3": 0.3, "a4": 2e-5, "alpha4": 0.08}
BOTH_RATES = plain_rates(BOTH) + BOTH["a4"] * np.exp(BOTH["alpha4"] * AGES)
PEOPLE = np.round(50_000 / (1 + np.exp((AGES - 65) / 5)))


def counted(rates, seed=0):
    migrants = np.random.default_rng(seed).poisson(PEOPLE * rates)
    return pd.DataFrame({"age": AGES, "migrants": migrants, "population": PEOPLE})


COUNTS = counted(STANDARD["rate"])


@pytest.fixture(scope="module")
def standard():
    return fitted(COUNTS, weighted=True).parts[""]


def test_thirteen_parameters_are_recovered_and_can_be_given(tmp_path):
    assert fitted(table_of(BOTH_RATES), parameters=13).parts[""].parameters == pytest.approx(BOTH, rel=1e-4)
    given(tmp_path, BOTH, "--ages", "0:89", "--fitted", tmp_path / "curve.csv")
    assert pd.read_csv(tmp_path / "curve.csv")["rate"].to_numpy() == pytest.approx(BOTH_RATES)
    rise_alone = BOTH | dict.fromkeys(("a3", "alpha3", "mu3", "lambda3"), 0)
    assert given(tmp_path, rise_alone).values()[["parameters", "a3", "alpha3"]].tolist() == [9, 2e-5, 0.08]


def test_only_the_weighted_choice_tries_thirteen():
    table = pd.DataFrame({"age": AGES, "migrants": 20 * PEOPLE * BOTH_RATES, "population": 20 * PEOPLE})
    sizes = [len(fitted(table, parameters="auto", weighted=way).parts[""].parameters) for way in (True, False)]
    assert sizes[0] == 13 > sizes[1]


def test_the_fit_is_the_top_of_the_poisson_likelihood(standard):
    counts, start = COUNTS["migrants"].to_numpy(), np.array(list(standard.parameters.values()))

    def expected(factors):
        return PEOPLE * plain_rates(dict(zip(NAMES[7], start * factors, strict=True)))

    def deviance(factors):
        means = expected(factors)
        return 2 * np.sum(counts * np.log(np.maximum(counts, 1) / means) - counts + means)

    ones = np.ones(7)
    assert standard.values["deviance"] == pytest.approx(deviance(ones))
    assert minimize(deviance, ones, bounds=[(0.5, 2)] * 7).fun > deviance(ones) - 1e-6
    dispersion = np.sum((counts - expected(ones)) ** 2 / expected(ones)) / (90 - 7)
    slopes = np.column_stack([(expected(ones + step) - expected(ones - step)) / 2e-6 for step in 1e-6 * np.eye(7)])
    errors = start * np.sqrt(dispersion * np.linalg.inv(slopes.T @ (slopes / expected(ones)[:, None])).diagonal())
    assert [standard.dispersion, *standard.errors.values()] == pytest.approx([dispersion, *errors], rel=1e-4)


def test_units_change_the_heights_alone(standard):
    scaled = fitted(COUNTS, weighted=True, interval=5, standardise=True).parts[""]
    beside = fitted(COUNTS.assign(rate=COUNTS["migrants"] / PEOPLE)[::-1], weighted=True).parts[""]
    for other in (scaled, beside):
        assert [other.parameters["mu2"], other.deviance] == pytest.approx([standard.values["mu2"], standard.deviance])


def test_bare_rates_cannot_be_weighted():
    with pytest.raises(InputError, match="needs the population at each age"):
        fitted(STANDARD, weighted=True)


def test_noise_alone_does_not_choose_a_larger_model():
    result = fitted(COUNTS, parameters="auto", weighted=True)
    assert len(result.parts[""].parameters) == 7 and "Poisson likelihood" in section(result).methods[1]


def test_the_choice_and_the_one_bound_that_it_excuses():
    def fit(size, deviance, dispersion, bound=(), peaks=False):
        errors = {name: np.nan if name in bound else 1.0 for name in NAMES[size]}
        return Fit(dict.fromkeys(NAMES[size], 1.0), errors, bound, 1.0, True, deviance, dispersion, peaks)

    small, rates = fit(7, 900, 10), np.ones(90)
    scores = criteria({7: small, 11: fit(11, 400, 5)}, rates)
    assert scores == pytest.approx({7: 180 + 7 * np.log(90), 11: 80 + 11 * np.log(90)})
    for bound, peaks, size in ((("mu3",), True, 11), (("mu3",), False, 7), (("mu3", "alpha3"), True, 7)):
        assert len(best_fit({7: small, 11: fit(11, 400, 5, bound, peaks)}, rates).parameters) == size


def test_france_shows_its_retirement_peak(shared):
    words = shared / "data/age-schedules/ipumsi_age.csv", "--where", "sample=FRA2006"
    values = command("schedule", *words, "--weighted").values()
    assert values[["parameters", "mu3", "retirement_peak"]].tolist() == [13, 80, 60]
    assert command("schedule", *words).values()["parameters"] == 9


def test_brazil_is_not_decided_by_its_centenarians(shared):
    def curve(ages, weighted):
        table = shared / "data/age-schedules/ipumsi_age.csv"
        return fitted(table, parameters="auto", where="sample=BRA2000", ages=ages, weighted=weighted).parts[""]

    whole, short = curve("5:100", True), curve("5:98", True)
    assert len(whole.parameters) == len(short.parameters) == 9
    assert whole.rates[:86] == pytest.approx(short.rates[:86], rel=0.03)
    assert whole.parameters["alpha3"] < 0.15 < 0.8 < curve("5:100", False).parameters["alpha3"]
