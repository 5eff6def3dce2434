import numpy as np
import pandas as pd
import pytest

from studio.analyses import ANALYSES
from studio.analyses.common import schedule_fitting
from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.analyses.common.model_schedule import NAMES, derived_measures, peak_class, schedule_rates
from studio.analyses.schedule.run import age_schedule
from studio.analyses.schedule.settings import ScheduleSettings
from studio.problems import InputError
from tests.commands import command

AGES = np.arange(90)
MALTA = {
    "five years": (0.02615, 0.251578, 0.063332, 0.233573, 26.552095, 0.264615, 0.004966),
    "one year": (0.009465, 0.155678, 0.075128, 0.276042, 24.414493, 0.3310499, 0.004898),
}


def plain_rates(p, x=AGES):
    def peak(n):
        return p[f"a{n}"] * np.exp(-p[f"alpha{n}"] * (x - p[f"mu{n}"]) - np.exp(-p[f"lambda{n}"] * (x - p[f"mu{n}"])))

    late = peak(3) if "mu3" in p else p.get("a3", 0) * np.exp(p.get("alpha3", 0) * x)
    return p["a1"] * np.exp(-p["alpha1"] * x) + peak(2) + late + p["c"]


def drawn_parameters(size, seed):
    draw = np.random.default_rng([size, seed]).uniform
    found = {"a1": draw(0.003, 0.04), "alpha1": draw(0.03, 0.3), "c": draw(0.0005, 0.008)}
    found |= {"a2": draw(0.02, 0.15), "alpha2": draw(0.05, 0.35), "mu2": draw(15, 33), "lambda2": draw(0.12, 1)}
    height = draw(0.002, 0.05)
    if size == 9:
        found |= {"alpha3": (rise := draw(0.02, 0.12)), "a3": height / np.exp(90 * rise)}
    if size == 11:
        found |= {"alpha3": draw(0.08, 0.7), "mu3": draw(55, 76), "lambda3": draw(0.1, 0.7)}
        skew = found["alpha3"] / found["lambda3"]
        found["a3"] = height * np.exp(skew) / skew**skew
    return found


def table_of(rates):
    return pd.DataFrame({"age": np.arange(len(rates)), "rate": rates})


def fitted(table, **choices):
    return age_schedule(table, ScheduleSettings(**{"parameters": "7", **choices}))


def given(tmp_path, parameters, *words):
    pd.DataFrame(parameters.items(), columns=["name", "value"]).to_csv(tmp_path / "given.csv", index=False)
    return command("schedule", "--given", tmp_path / "given.csv", *words)


STANDARD = table_of(plain_rates(STANDARD_SCHEDULE))
NOISY = table_of(STANDARD["rate"] + np.random.default_rng(0).normal(0, 4e-4, 90))


@pytest.mark.parametrize(
    ("question", "expected"),
    [("five years", (18, 27, 0.0232, 0.413, 1.0771, 1.1329)), ("one year", (17, 25, 0.0276, 0.126, 0.564, 1.1993))],
)
def test_malta(tmp_path, question, expected):
    values = given(tmp_path, dict(zip(NAMES[7], MALTA[question], strict=True)), "--ages", "0:104").values()
    names = ["low_point", "high_peak", "jump", "delta12", "beta12", "sigma2"]
    assert values[names].tolist() == pytest.approx(expected, abs=1e-4)
    if question == "one year":
        shares = values[["share_0_14", "share_15_64", "share_65_plus"]].tolist()
        assert shares == pytest.approx([15.8816, 60.6820, 23.4364], abs=5e-5)


def test_brazil_and_france_fit_as_well_as_in_r(shared):
    words = "--by", "sample", "--parameters", 7, "--ages", "5:85"
    table = command("schedule", shared / "data/age-schedules/ipumsi_age.csv", *words).table()
    values = table.set_index(["sample", "name"])["value"]
    for sample, sse, mu2 in (("BRA2000", 0.00033327315, 20.2055), ("FRA2006", 0.00987333301, 21.5897)):
        assert values[sample, "sse"] <= sse * (1 + 1e-6)
        assert values[sample, "mu2"] == pytest.approx(mu2, abs=1e-3)


def test_the_standard_schedule(shared, tmp_path):
    words = "--given", shared / "data/age-schedules/rc_model_fund.csv", "--fitted", tmp_path / "rates.csv"
    assert command("schedule", *words).values()[["high_peak", "sigma2"]].tolist() == [23, 4]
    assert pd.read_csv(tmp_path / "rates.csv")["rate"][:90].to_numpy() == pytest.approx(STANDARD["rate"])


@pytest.mark.parametrize("size", [7, 9, 11])
@pytest.mark.parametrize("seed", range(6))
def test_known_schedules_are_recovered(size, seed):
    known = drawn_parameters(size, seed)
    found = fitted(table_of(plain_rates(known)), parameters=size if seed else "auto").parts[""]
    assert found.parameters == pytest.approx(known, rel=1e-4)


def test_a_retirement_peak_above_that_of_the_young_stays_the_retirement_peak():
    values = 0.013, 0.25, 0.021, 0.3, 34.7, 1.0, 0.036, 0.45, 61.3, 0.23, 0.007
    known = dict(zip(NAMES[11], values, strict=True))
    assert fitted(table_of(plain_rates(known)), parameters=11).parts[""].parameters == pytest.approx(known, rel=1e-4)


def test_grouped_ages_give_single_years_back():
    labels = [*(f"{age} to {age + 4}" for age in range(0, 85, 5)), "85+"]
    means = STANDARD["rate"].to_numpy().reshape(-1, 5).mean(axis=1)
    result = fitted(pd.DataFrame({"age_grp": labels, "rate": means})[::-1])
    assert result.fitted().to_numpy() == pytest.approx(STANDARD.to_numpy(), rel=1e-5)
    assert result.parts[""].gmr == pytest.approx(STANDARD["rate"].sum())


def test_standard_errors_and_the_fit_are_scipys():
    from scipy.optimize import curve_fit

    def curve(ages, *values):
        return plain_rates(dict(zip(NAMES[7], values, strict=True)), ages)

    best, covariance = curve_fit(curve, AGES, NOISY["rate"], list(STANDARD_SCHEDULE.values()))
    table = fitted(NOISY, parameters="auto").table().set_index("name")
    assert table["value"][:7].tolist() == pytest.approx(best, rel=1e-4)
    assert table["se"][:7].tolist() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    misses = curve(AGES, *best) - NOISY["rate"]
    expected = [7, (misses**2).sum(), 100 * misses.abs().sum() / NOISY["rate"].sum()]
    assert table["value"][["parameters", "sse", "e_index"]].tolist() == pytest.approx(expected, rel=1e-4)


def test_a_parameter_on_its_bound_has_no_error_and_keeps_its_model_from_being_chosen():
    late = table_of(plain_rates({**STANDARD_SCHEDULE, "a3": 0.01, "alpha3": 0.5, "mu3": 84, "lambda3": 0.1}))
    part = fitted(late, parameters=11).parts[""]
    assert part.parameters["mu3"] == 80
    assert np.isnan(part.errors["mu3"])
    chosen = fitted(late, parameters="auto")
    assert len(chosen.parts[""].parameters) < 11
    assert "11 parameters fits better, but was passed over: mu3" in chosen.notes[0].text


def test_counts_interval_and_standardising():
    counts = pd.DataFrame({"Age": AGES, "Migrants": STANDARD["rate"] * 5000, "Population": 1000})
    plain, unit = (fitted(counts, interval=5, standardise=on).parts[""] for on in (False, True))
    assert plain.parameters == pytest.approx(STANDARD_SCHEDULE, rel=1e-6)
    assert unit.rates.sum() == pytest.approx(1)
    assert unit.gmr == plain.gmr == pytest.approx(STANDARD["rate"].sum())


def test_the_first_ages_without_migrants_count_only_when_asked_for():
    table = STANDARD.assign(rate=STANDARD["rate"].where(AGES >= 5, 0))
    result = fitted(table)
    assert result.parts[""].parameters == pytest.approx(STANDARD_SCHEDULE, rel=1e-6)
    assert "no migrants below age 5" in result.notes[0].text
    assert fitted(table, ages="0:60").parts[""].ages.tolist() == list(range(61))


def test_an_age_with_no_rate_is_left_out_and_not_taken_for_zero():
    result = fitted(STANDARD.assign(rate=STANDARD["rate"].where(AGES != 22)))
    assert result.parts[""].parameters == pytest.approx(STANDARD_SCHEDULE, rel=1e-6)
    assert "age 22" in result.notes[0].text


def test_measures_of_a_curve():
    retiring = {**STANDARD_SCHEDULE, "a3": 0.01, "alpha3": 0.3, "mu3": 65, "lambda3": 0.3}
    measures, rates = derived_measures(retiring, AGES), plain_rates(retiring)
    assert [measures[name] for name in ("low_point", "high_peak", "labour_force_shift", "retirement_peak")] == [
        15,
        23,
        8,
        65,
    ]
    assert measures["mean_age"] == pytest.approx(np.average(AGES, weights=rates))
    assert (measures["delta32"], measures["sigma3"]) == pytest.approx((1 / 6, 1))
    fine = np.arange(24, 56, 0.01)
    parents = [fine[np.abs(plain_rates(retiring, fine) - rate).argmin()] for rate in rates[:15]]
    assert measures["parental_shift"] == pytest.approx(np.mean(parents - AGES[:15]), abs=0.03)
    assert np.isnan(derived_measures({**STANDARD_SCHEDULE, "a2": 0}, AGES)["high_peak"])
    assert [peak_class(mu2) for mu2 in (18.9, 19, 22, 22.1)] == ["early", "moderate", "moderate", "late"]


def test_a_result_can_be_given_again(tmp_path):
    known = drawn_parameters(9, 1)
    fitted(table_of(plain_rates(known)), parameters=9).table().to_csv(tmp_path / "fit.csv", index=False)
    rates = age_schedule(given=tmp_path / "fit.csv").fitted()["rate"]
    assert rates.to_numpy() == pytest.approx(schedule_rates(known, np.arange(101)))


def test_published_spellings_and_unused_zeros(tmp_path):
    names = "a1", "alfa1", "a2", "α2", "μ2", "Lambda_2", "C"
    typed = dict(zip(names, STANDARD_SCHEDULE.values(), strict=True)) | dict.fromkeys(("a3", "alfa3", "mu3", "λ3"), 0)
    assert given(tmp_path, typed).out == given(tmp_path, STANDARD_SCHEDULE).out != ""


def test_the_templates_are_usable_tables():
    templates = ANALYSES["schedule"].templates()
    assert fitted(templates["rates"]).parts[""].parameters["mu2"] == pytest.approx(20, abs=0.2)
    assert age_schedule(given=templates["given"]).parts[""].parameters == STANDARD_SCHEDULE


def test_a_fit_that_did_not_converge_is_no_result(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule_fitting, "_SCOUTING_STEPS", 1)
    monkeypatch.setattr(schedule_fitting, "_THOROUGH", schedule_fitting._THOROUGH._replace(steps=2))
    NOISY.to_csv(tmp_path / "rates.csv", index=False)
    outcome = command("schedule", tmp_path / "rates.csv", "--fitted", tmp_path / "curve.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert "did not converge" in outcome.err
    assert not (tmp_path / "curve.csv").exists()


def test_rates_with_no_peak_say_what_they_leave_open():
    assert "do not determine" in " ".join(note.text for note in fitted(table_of(np.full(40, 0.02))).notes)


COUNTS = pd.DataFrame({"age": AGES, "migrants": 5, "population": 100})


@pytest.mark.parametrize(
    ("table", "choices", "cause"),
    [
        (COUNTS.assign(population=(AGES != 30) * 100), {}, "migrants but no population at age 30"),
        (COUNTS.drop(columns="population"), {}, "but no population"),
        (COUNTS.assign(migrants=0), {}, "no migrants"),
        (STANDARD.drop(index=40), {}, "missing age 40"),
        (STANDARD.replace({"age": {40: "40-44"}}), {}, "overlap"),
        (STANDARD, {"ages": "10:16"}, "at least 8 age groups"),
        (STANDARD, {"ages": "95:99"}, "none in 95:99"),
        (STANDARD, {"ages": "50:20"}, "run upwards"),
        (STANDARD, {"ages": "young"}, "as in 5:85"),
        (STANDARD, {"interval": 0}, "above zero"),
        (pd.concat([STANDARD.assign(sex="F"), STANDARD.assign(sex="M")]), {}, "differ in “sex”"),
        (None, {}, "either a table of rates"),
    ],
)
def test_faults_are_named(table, choices, cause):
    with pytest.raises(InputError, match=cause):
        fitted(table, **choices)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mu2": None}, "lacks mu2"),
        ({"mu3": 60}, "lacks a3, alpha3, lambda3"),
        ({"b": 1}, "has b"),
        ({"c": -2}, "negative"),
    ],
)
def test_faulty_parameters_are_named(tmp_path, changes, cause):
    outcome = given(tmp_path, STANDARD_SCHEDULE | changes)
    assert outcome.status == 2
    assert cause in outcome.err
