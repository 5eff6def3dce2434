"""Absorbed effects and errors by zone, against regressions with a dummy for every place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from studio.aggregation.merging import aggregate
from studio.analyses.gravity.run import gravity
from studio.analyses.gravity.section import section
from studio.analyses.gravity.settings import GravitySettings
from studio.analyses.model.findings import findings
from studio.interaction import absorbing, design, poisson
from studio.interaction.models import fit_model
from studio.interaction.settings import ModelSettings
from studio.problems import InputError
from studio.system import Zonation
from tests.interaction.plain_errors import plain_zone_errors
from tests.made import grid_country
from tests.tables import said

BOTH = "origin,destination"


@pytest.fixture
def table():
    """Two years of flows between nine places, which vary more than Poisson counts."""
    random = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([[2019, 2020], *[list("ABCDEFGHI")] * 2], names=["year", "orig", "dest"])
    rows = rows.to_frame(index=False).query("orig != dest").reset_index(drop=True)
    rows["km"], rows["border"] = random.uniform(10, 200, len(rows)), random.integers(0, 2, len(rows))
    rows["size"] = rows["orig"].map(dict(zip("ABCDEFGHI", random.uniform(1, 9, 9), strict=True)))
    return rows.assign(flow=random.poisson(300 * rows["size"] / rows["km"] * random.gamma(2, 0.5, len(rows))))


def fitted(flows, terms="log(km) + border", **settings):
    return gravity(flows.reset_index(drop=True), GravitySettings(terms=terms, **settings))


def rows_of(result):
    return result.table.set_index("term")


@pytest.mark.parametrize(
    ("absorb", "dummies", "cells"),
    [
        ("", "1", 4),
        ("origin", "orig", 4),
        ("destination", "dest", 0),
        (BOTH, "orig + dest", 4),
        (BOTH, "orig + dest", 0),
    ],
)
def test_absorbed_effects_give_what_dummies_do(table, monkeypatch, absorb, dummies, cells):
    monkeypatch.setattr(absorbing, "_MOST_CELLS_PER_ROW", cells)
    model = smf.glm(f"flow ~ np.log(km) + border + {dummies}", table, family=sm.families.Poisson())
    fit, theirs = model.fit(tol=1e-13), ["np.log(km)", "border"]
    ends = (pd.factorize(table[end], sort=True)[0] for end in ("orig", "dest"))
    errors = {
        "poisson": fit.bse,
        "hc0": model.fit(cov_type="HC0", tol=1e-13).bse,
        "zone": plain_zone_errors(fit, *ends),
    }
    for kind, expected in errors.items():
        result = fitted(table, absorb=absorb, errors=kind)
        rows = rows_of(result)
        assert ("intercept" in rows.index) == (not absorb)
        assert rows["se"][["log(km)", "border"]].tolist() == pytest.approx(expected[theirs].tolist(), rel=1e-6)
    assert rows["estimate"].iloc[-5:].tolist() == pytest.approx([*fit.params[theirs], 144, fit.deviance, fit.aic])
    assert result.parts[""].models[0].dispersion == pytest.approx(fit.pearson_chi2 / fit.df_resid)


def test_robust_is_hc0_and_settings_that_clash_are_refused(table):
    pd.testing.assert_frame_equal(fitted(table, robust=True).table, fitted(table, errors="hc0").table)
    assert GravitySettings(absorb="Destinations, origin").arguments() == ["--absorb", BOTH]
    with pytest.raises(InputError, match="can't also be zone"):
        GravitySettings(robust=True, errors="zone")
    with pytest.raises(InputError, match=r"add the term factor\(year\)"):
        GravitySettings(absorb="origin,year")


def test_a_term_that_the_effects_absorb_is_named(table):
    result = fitted(table, "log(size) + log(km) + factor(dest) + border", absorb=BOTH)
    assert "no estimate for “factor(dest)”, “log(size)”: it is absorbed" in said(result, "warning")
    pd.testing.assert_frame_equal(rows_of(result).drop("log(size)"), rows_of(fitted(table, absorb=BOTH)))
    assert np.isfinite(rows_of(fitted(table, "log(size)", absorb="destination"))["estimate"]["log(size)"])
    for terms in ("log(size)", "factor(orig)"):
        with pytest.raises(InputError, match="Nothing is left to estimate: the effects of origins absorb"):
            fitted(table, terms, absorb="origin")
    with pytest.raises(InputError, match="“mixed” is collinear with “km”, given the effects of origins"):
        fitted(table.assign(mixed=table["km"] + 30 * table["size"]), "km + mixed", absorb="origin")


def test_a_place_that_sends_nobody_is_left_out_of_that_side(table):
    result = fitted(table.assign(flow=table["flow"] * (table["orig"] != "C")), absorb=BOTH, errors="zone")
    assert "Left out as origins: 1 place that nobody leaves (C)" in said(result)
    assert "as destinations" not in said(result)
    pd.testing.assert_frame_equal(result.table, fitted(table[table["orig"] != "C"], absorb=BOTH, errors="zone").table)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
def test_places_in_two_separate_sets_have_one_effect_fewer(table):
    apart = table[(table["orig"] < "E") == (table["dest"] < "E")]
    fit = smf.glm("flow ~ np.log(km) + border + orig + dest", apart, family=sm.families.Poisson()).fit()
    assert rows_of(fitted(apart, absorb=BOTH))["estimate"]["aic"] == pytest.approx(fit.aic)


@pytest.mark.parametrize("absorb", ["", BOTH])
def test_separation_names_the_terms_that_cause_it(table, absorb):
    table.loc[:5, "flow"] = 0
    table["nearly"] = table["border"] + (table.index < 6)
    with pytest.raises(InputError, match=r"“border”, “nearly”.* can single out 6 flows with no migrants.*separation"):
        fitted(table, "log(km) + border + nearly", absorb=absorb)


def test_flows_that_the_effects_alone_rule_out_are_left_out(table):
    """Nobody crosses from the first places to the others, and the table has no rows the other way."""
    first, stays = table["orig"] < "E", (table["orig"] < "E") == (table["dest"] < "E")
    result = fitted(table.assign(flow=table["flow"] * stays)[first | stays], absorb=BOTH)
    assert "Left out of the fit: 40 flows with no migrants" in said(result)
    pd.testing.assert_frame_equal(result.table, fitted(table[stays], absorb=BOTH).table)


def test_a_fit_that_runs_out_of_steps_says_so(table, monkeypatch):
    monkeypatch.setattr(poisson, "MOST_ITERATIONS", 2)
    with pytest.raises(InputError, match="did not converge: its estimates were still moving after 2 steps"):
        fitted(table, absorb=BOTH)


def test_factors_of_places_are_absorbed_in_a_large_table(table, monkeypatch):
    terms = "factor(orig) + log(km) + factor(dest) + factor(year)"
    small = rows_of(fitted(table, terms))
    monkeypatch.setattr(design, "MOST_DESIGN_CELLS", 1000)
    large = fitted(table, terms)
    assert "the effects of origins and destinations are absorbed" in said(large)
    assert "no estimate" not in said(large)
    pd.testing.assert_frame_equal(rows_of(large), small.loc[["log(km)", "factor(year)[2020]", "n", "deviance", "aic"]])


def test_a_systems_flows_give_the_doubly_constrained_model():
    system = grid_country(intensity=0.01)
    values = fit_model(system).values
    result = gravity(None, GravitySettings(terms="log(distance)", absorb=BOTH, errors="zone"), system=system)
    assert rows_of(result).iloc[0, :2].tolist() == pytest.approx([-values["beta"], values["beta_se_zone"]], rel=1e-6)
    with pytest.raises(InputError, match="needs the zones' populations"):
        unpeopled = replace(system, population=np.full(30, np.nan))
        gravity(None, GravitySettings(terms="log(origin_population)"), system=unpeopled)


def test_findings_use_the_errors_by_zone_whatever_the_table_shows(table):
    result = fitted(table, absorb=BOTH)
    (finding,) = section(result).findings
    assert rows_of(result)["p"]["border"] < 0.05 < rows_of(fitted(table, absorb=BOTH, errors="zone"))["p"]["border"]
    assert "border has no clear effect" in finding
    assert "with the effects of origins and destinations absorbed" in finding
    assert "rough 95% interval by zone" in finding
    _, error = rows_of(fitted(table, absorb=BOTH, errors="zone")).iloc[0, :2]
    least, most = (100 - 100 * 2 ** (rows_of(result)["estimate"].iloc[0] + z * error) for z in (1.96, -1.96))
    assert f"fewer migrants ({least:.0f}% to {most:.0f}%)" in finding
    assert "doubling km" not in section(fitted(table, "km + log(km)")).findings[0]


def test_groups_and_models_differ_only_beyond_their_errors(table):
    assert "those two overlap" in section(fitted(table, "log(km)", by="year")).findings[1]
    steeper = table.assign(flow=np.where(table["year"] == 2020, (3e6 / table["km"] ** 3).round(), table["flow"]))
    assert "do not overlap" in section(fitted(steeper, "log(km)", by="year")).findings[1]
    assert "too little to choose" in section(fitted(table, ("log(km)", "log(km) + border"), absorb=BOTH)).findings[1]
    assert "overstates the evidence" in section(fitted(table, ("log(km)", "border"), absorb=BOTH)).findings[1]


def test_a_fit_saved_without_errors_by_zone_does_not_claim_them(table):
    result = fitted(table)
    group = replace(result.parts[""], models=(replace(result.parts[""].models[0], zone_errors=None, places=0),))
    older = section(replace(result, parts={"": group}))
    assert "Poisson 95% interval" in older.findings[0]
    assert "by zone" not in " ".join(older.findings + older.methods)


def test_findings_on_regions_say_what_comes_from_measuring():
    system, zonation = grid_country(), Zonation.numbered(np.arange(30) // 3)
    for rule, words in (("mean", "how distance is measured"), ("effective", "effective ones")):
        regions = aggregate(system, zonation, rule)
        assert words in section(gravity(None, GravitySettings(terms="log(distance)"), system=regions)).findings[0]
        assert words in findings(fit_model(regions))[0]
    assert "borders" not in section(gravity(None, GravitySettings(terms="contiguous"), system=regions)).findings[0]
    assert "borders" not in findings(fit_model(system))[0]


def test_the_error_by_pair_is_taken_where_it_is_the_larger():
    """Among six zones, sums by zone can all but cancel."""
    larger, (origins, destinations) = 0, np.nonzero(~np.eye(6, dtype=bool))
    for seed in range(8):
        system = grid_country(2, 3, seed)
        rows = pd.DataFrame({"flow": system.flows.toarray()[origins, destinations], "i": origins})
        rows = rows.assign(km=system.distance(origins, destinations), people=system.population[destinations])
        fit = smf.glm("flow ~ C(i) + np.log(people) + np.log(km)", rows, family=sm.families.Poisson()).fit(tol=1e-13)
        expected = plain_zone_errors(fit, origins, destinations).iloc[-2:].tolist()
        larger += (expected > plain_zone_errors(fit, origins, destinations, by_pair=False).iloc[-2:]).sum()
        terms = "log(destination_population) + log(distance)"
        found = gravity(None, GravitySettings(terms=terms, absorb="origin", errors="zone"), system=system)
        values = fit_model(system, ModelSettings("origins")).values
        assert found.table["se"][:2].tolist() == pytest.approx(expected, rel=1e-5)
        assert [values["destination_mass_se_zone"], values["beta_se_zone"]] == pytest.approx(expected, rel=1e-5)
    assert larger


def test_findings_lead_with_the_effect_of_distance_and_name_model_group_and_interval(table):
    one = section(fitted(table, "border + log(km)")).findings[0]
    assert one.startswith("Doubling km goes with") and "Poisson regression" in one and "95% interval" in one
    result = fitted(table, "border + log(km)", by="year")
    several = section(result).findings[0]
    assert several.startswith("Where year is") and several.count("doubling km goes with") == 2
    steepest = min(result.parts, key=lambda year: result.parts[year].models[0].for_intervals.iloc[-1, 1])
    assert several.startswith(f"Where year is {steepest},")
