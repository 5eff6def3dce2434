import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import studio
from studio.analyses import ANALYSES
from studio.analyses.common.counts import long_table
from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.analyses.common.model_schedule import schedule_rates
from studio.analyses.projection import smoothing
from studio.analyses.projection.views import figures
from studio.charts.theme import DARK
from studio.problems import InputError
from tests.analyses.aged import with_many_ages
from tests.analyses.registers import saved
from tests.commands import command

ANALYSIS = ANALYSES["projection"]
REGIONS, AGES, H = ("A", "B", "C"), (0, 5, 10, 15, 20), 5
both_forms = pytest.mark.parametrize("form", ["pooled", "rogers"])


def made(seed=0, ages=AGES, regions=REGIONS, most_moves=40):
    """Mothers are of every age from the third group on, so that the open group's births count too."""
    random, shape = np.random.default_rng(seed), (len(regions), len(ages))
    counts = {"population": random.integers(900, 2000, shape), "deaths": random.integers(5, 60, shape)}
    counts["births"] = random.integers(50, 150, shape) * (np.arange(len(ages)) >= 2)
    ends = {"origin": regions, "destination": regions, "age": ages}
    moves = long_table(ends, flow=random.integers(0, most_moves, (len(regions), *shape)))
    return long_table({"region": regions, "age": ages}, **counts), moves


def two_sexes(labels=("female", "male")):
    (women, hers), (men, his) = made(1), made(2)
    population = pd.concat([women.assign(sex=labels[0]), men.assign(sex=labels[1], births=0)])
    return population, pd.concat([hers.assign(sex=labels[0]), his.assign(sex=labels[1])])


def run(population, moves=None, scenarios=(), **chosen):
    return studio.population_projection(population, moves, studio.ProjectionSettings(**chosen), scenarios=scenarios)


def people(result):
    return result.parts[""].people[0]


def said(result):
    return " ".join(note.text for note in result.notes if note.level == "warning")


def by_age(table, column):
    return table[column].to_numpy(float).reshape(len(REGIONS), -1).T


def plain_matrix(population, moves, form):
    """The whole matrix of one step, by the formulas as they are printed: survivors, and births apart."""
    inverse, eye, z = np.linalg.inv, np.eye(3), len(AGES) - 1
    counts = by_age(population, "population")
    M, P = [], []
    for x in range(z + 1):
        e = moves["flow"].to_numpy().reshape(3, 3, -1)[..., x] * (1 - eye) / counts[x][:, None]
        M.append(np.diag(by_age(population, "deaths")[x] / counts[x] + e.sum(axis=1)) - e.T)
        usual = inverse(eye + H / 2 * M[x]) @ (eye - H / 2 * M[x])
        P.append(usual if usual.diagonal().min() >= 0 else expm(-H * M[x]))
    S, last = [(eye + P[x + 1]) @ P[x] @ inverse(eye + P[x]) for x in range(z - 1)], P[z - 1]
    pooled = inverse(eye + H / 2 * (eye + last) @ inverse(last) @ M[z])
    S += [pooled, pooled] if form == "pooled" else [2 / H * inverse(M[z]) @ last @ inverse(eye + last), 0 * eye]
    F = [np.diag(rates) for rates in by_age(population, "births") / counts]
    surviving, births = np.zeros((2, z + 1, 3, z + 1, 3))
    for x in range(z + 1):
        surviving[min(x + 1, z), :, x] = S[x]
        births[0, :, x] = F[x] + F[min(x + 1, z)] @ S[x]
    return surviving.reshape(15, 15), np.kron(np.eye(z + 1), H / 4 * (eye + P[0])), births.reshape(15, 15)


def assert_follows(result, matrix, start):
    for step, found in enumerate(people(result)):
        np.testing.assert_allclose(found.ravel(), np.linalg.matrix_power(matrix, step) @ start, rtol=1e-10)
    values, vectors = np.linalg.eig(matrix)
    stable = np.abs(vectors[:, values.real.argmax()]).reshape(-1, 3).sum(axis=0)
    np.testing.assert_allclose(result.stable()["value"], [values.real.max(), *100 * stable / stable.sum()], rtol=1e-9)


@both_forms
@pytest.mark.parametrize("case", ["growing", "shrinking", "too high"])
def test_one_sex_follows_the_formulas(form, case):
    population, moves = made()
    population["births"] *= {"shrinking": 0.3, "growing": 9}.get(case, 1)
    if case == "too high":
        population.loc[population["age"] == 10, "deaths"] = 900
    surviving, first, births = plain_matrix(population, moves, form)
    result = run(population, moves, open_group=form, stable=True)
    assert_follows(result, surviving + first @ births, by_age(population, "population").ravel())
    assert ("exp(−hM)" in said(result)) == (case == "too high")


@both_forms
def test_women_bear_both_sexes(form):
    (hers, her_first, births), (his, his_first, _) = (plain_matrix(*made(seed), form) for seed in (1, 2))
    matrix = np.block([[hers + 100 / 205 * her_first @ births, 0 * his], [105 / 205 * his_first @ births, his]])
    start = np.ravel([by_age(made(seed)[0], "population") for seed in (1, 2)])
    assert_follows(run(*two_sexes(), open_group=form, stable=True), matrix, start)


@pytest.mark.parametrize(("labels", "in_moves"), [("FM", ("Women", "Men")), ("21", "21"), ("MH", "MH")])
def test_the_sexes_are_known_by_their_words_or_their_births(labels, in_moves):
    result = run(two_sexes(labels)[0], two_sexes(in_moves)[1])
    assert result.parts[""].sexes == tuple(labels)
    np.testing.assert_array_equal(people(result), people(run(*two_sexes())))


def test_the_sexes_are_added_up_or_listed_apart_and_women_alone_bear_only_the_girls():
    whole, apart = run(*two_sexes()).to_frame(), run(*two_sexes(), by="sex").to_frame()
    assert list(apart) == ["sex", *whole] == ["sex", "year", "region", "age", "population"]
    women, men = (apart.loc[apart["sex"] == sex, "population"].to_numpy() for sex in ("female", "male"))
    np.testing.assert_allclose(women + men, whole["population"])
    alone = run(*two_sexes(), where="sex=female")
    np.testing.assert_allclose(alone.to_frame()["population"], women)
    assert "100 in 205" in said(alone)
    assert "given all of its moves" in said(run(two_sexes()[0], made()[1], where="sex=female"))
    np.testing.assert_array_equal(people(run(made()[0].assign(sex="F"), made()[1])), people(run(*made())))


def test_moves_with_no_sex_give_both_the_same_rates():
    population, moves = two_sexes()[0], made()[1]
    own = [by_age(made(seed)[0], "population").T[:, None] for seed in (1, 2)]
    shared = [
        moves.assign(sex=sex, flow=(moves["flow"].to_numpy().reshape(3, 3, -1) * counts / sum(own)).ravel())
        for sex, counts in zip(("female", "male"), own, strict=True)
    ]
    np.testing.assert_allclose(people(run(population, moves)), people(run(population, pd.concat(shared))))


@settings(max_examples=15)
@given(st.integers(0, 9999), st.integers(2, 4), st.integers(2, 6), st.sampled_from([2, 40, 3000]))
def test_with_no_births_deaths_or_moves_abroad_everyone_is_kept(seed, regions, ages, most_moves):
    population, moves = made(seed, range(0, 5 * ages, 5), tuple("ABCD"[:regions]), most_moves)
    result = run(population.assign(births=0, deaths=0), moves)
    np.testing.assert_allclose(result.parts[""].totals.sum(axis=2), population["population"].sum(), rtol=1e-9)
    assert people(result).min() >= 0 and "nobody is born" in said(result) and "live for ever" in said(result)


def test_a_region_that_the_formulas_overdraw_is_set_to_zero_with_a_warning():
    population = long_table({"region": ("A", "B"), "age": (0, 5, 10)}).assign(
        population=[1000, 1, 1, 1, 1, 1], deaths=0
    )
    moves = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "age": 0, "flow": [500, 0.5]})
    result = run(population, moves, steps=1)
    assert people(result)[1, 0, 1].tolist() == pytest.approx([0, 1001])
    assert "negative population at age 5 in A" in said(result)


@pytest.mark.parametrize(
    ("factor", "column"), [("migration", "flow"), ("fertility", "births"), ("mortality", "deaths")]
)
def test_a_factor_multiplies_its_rates(factor, column):
    tables = [table.assign(**{column: table[column] * 1.5}) if column in table else table for table in made()]
    np.testing.assert_allclose(people(run(*made(), **{factor: 1.5})), people(run(*tables)))


def test_years_divide_the_events_and_the_table_can_give_the_first_year():
    result = run(made()[0].assign(year=1999), made()[1], years=2, migration=2, fertility=2, mortality=2, steps=2)
    np.testing.assert_allclose(people(result), people(run(*made(), steps=2)))
    assert result.parts[""].years == (1999, 2004, 2009) and run(*made(), steps=1).parts[""].years == (0, 5)


def test_net_abroad_is_added_at_each_step_and_never_leaves_fewer_than_nobody():
    population, moves = made()
    abroad = population.assign(net_abroad=np.arange(15) - 4)
    surviving, first, births = plain_matrix(population, moves, "pooled")
    result = run(abroad, moves)
    steps = people(result).reshape(9, -1)
    np.testing.assert_allclose(
        steps[1:], steps[:-1] @ (surviving + first @ births).T + by_age(abroad, "net_abroad").ravel()
    )
    assert not said(result)
    abroad.loc[6, "net_abroad"] = -5000
    result, there = run(abroad, moves, steps=1), people(run(population, moves, steps=1))[1, 0, 1, 1]
    assert people(result).min() == 0
    assert "(age 5 in B)" in said(result) and f"so {5000 - there:,.0f} fewer left" in said(result)


def test_unequal_age_groups_are_joined_where_they_nest():
    ages = ("0", "1-4", "5-9", "10-14", "15+")
    population, moves = made(ages=ages)
    population["births"] *= population["age"] != "5-9"
    joined = [table.replace({"age": {"0": "0-4", "1-4": "0-4"}}) for table in (population, moves)]
    result = run(population, moves)
    pd.testing.assert_frame_equal(result.to_frame(), run(*joined).to_frame())
    assert "joined into groups of 5 years: 0, 1-4" in said(result)


@pytest.mark.parametrize(
    ("tables", "chosen", "message"),
    [
        (made(ages=("0-14", "15-29", "30-49", "50+")), {}, "unequal width.*“30-49” is 20"),
        (made(ages=("0-9", "10-14", "15+")), {}, "unequal width"),
        (made(ages=(15, 20, 25)), {}, "missing the ages below 15"),
        (made(ages=("0+",)), {}, "only one age group"),
        (made(), {"mortality": 0, "open_group": "rogers"}, "Nobody dies in the open age group, 20"),
        ([made()[0].assign(births=[9, 0, 0, 0, 0] * 3)], {}, "mother's age, not the child's"),
        ([two_sexes()[0].iloc[:-1]], {}, "no row for male, age 20, in C"),
        ([two_sexes("12")[0].assign(births=5)], {}, "which of 1, 2 .* are women"),
        ([pd.concat([two_sexes()[0], made(3)[0].assign(sex="other")])], {}, "female, male, other"),
        ([two_sexes()[0], two_sexes("12")[1]], {}, "Use the same words"),
        (made(), {"smooth": True}, "at least 8 age groups"),
        (made(), {"fertility": 100, "steps": 1000}, "too extreme"),
    ],
)
def test_what_cannot_be_projected_is_refused_by_its_cause(tables, chosen, message):
    with pytest.raises(InputError, match=message):
        run(*tables, **chosen)


def test_missing_or_misplaced_births_get_a_warning():
    result = run(made()[0].drop(columns="births"), stable=True)
    assert "no column “births”" in said(result) and "no stable population" in said(result)
    assert not people(result)[1:, 0, 0].any() and result.stable()["value"][1:].isna().all()
    assert "nobody were born" in ANALYSIS.section(result).findings[0]
    assert "75 births on the rows of “male”" in said(run(two_sexes()[0].assign(births=5)))
    assert "30 births at ages below 10" in said(run(made()[0].assign(births=5)))


def test_stable_shares_that_mean_nothing_are_blank():
    one = made()[0].head(5)
    twins = run(pd.concat([one, one.assign(region="B")]), stable=True)
    assert twins.stable()["value"].isna().tolist() == [False, True, True] and "depend on the start" in said(twins)
    lasting = run(made()[0].assign(births=[0, 0, 9, 0, 0] * 3), made()[1], mortality=0, stable=True)
    assert lasting.stable()["value"][0] == pytest.approx(1) and "outlasts the newborn" in said(lasting)


def test_scenarios_stand_side_by_side_with_the_one_of_no_migration():
    named = [studio.ProjectionScenario("Busy", migration=2), studio.ProjectionScenario("Mine", fertility=0.5)]
    result = run(*made(), named, fertility=0.5)
    assert result.titles == ["Mine", "Busy", "No internal migration, fertility × 0.5"]
    pd.testing.assert_frame_equal(result.table(1), run(*made(), migration=2).table())
    pd.testing.assert_frame_equal(result.table(2), run(made()[0], fertility=0.5).table())
    assert ANALYSIS.again(result, None).titles == result.titles
    assert [each.settings[1].migration for each in ANALYSIS.section(result).runs] == [1, 2, 0]
    assert run(*made(), migration=0).titles == ["No internal migration"]
    with pytest.raises(InputError, match="Two scenarios are called “Busy”"):
        run(*made(), named[:1] * 2)


def test_the_findings_give_the_effect_of_migration_and_the_yearly_growth():
    result = run(*made(), stable=True)
    moving, still = result.parts[""].totals[:, -1]
    findings = " ".join(ANALYSIS.section(result).findings).replace("−", "-")
    effects = 100 * (moving / still - 1)
    assert f"between {effects.min():+.1f}% ({REGIONS[effects.argmin()]}) and {effects.max():+.1f}%" in findings
    assert f"{100 * (result.stable()['value'][0] ** (1 / H) - 1):.2f}% a year" in findings


def test_the_tables_of_the_page_put_each_scenario_in_its_column():
    population, moves = (pd.concat([table.assign(part=part) for part in "xy"]) for table in two_sexes())
    result = run(population, moves, by="part", stable=True)
    views = ANALYSIS.views(result)
    assert views["table"].make().frame.iloc[:, -1].tolist() == result.table(1, by_sex=True)["population"].tolist()
    assert views["stable"].make().frame.iloc[:, -1].tolist() == result.stable(1)["value"].tolist()
    last = result.table(1).query("part == 'y' and region == 'C' and year == 40").set_index("age")["population"]
    assert views["by_year"].make().frame.iloc[-1, -1] == pytest.approx(last.sum())
    brief = result.summary().iloc[-1]
    assert brief["change"] == pytest.approx(100 * (last.sum() / brief["start"] - 1))
    assert brief["old_at_end"] == pytest.approx(100 * last["20"] / last.sum())


@pytest.mark.parametrize("full_fits", [24, 1])
def test_smoothing_finds_the_schedule_behind_noisy_moves_and_keeps_their_number(monkeypatch, full_fits):
    monkeypatch.setattr(smoothing, "MOST_FULL_FITS", full_fits)
    monkeypatch.setattr(smoothing, "model_sizes", lambda weighted: [7])
    ages, random = np.arange(60), np.random.default_rng(0)
    true = schedule_rates(STANDARD_SCHEDULE, ages)
    population = long_table({"region": REGIONS, "age": ages}).assign(population=1000, deaths=10)
    flows = random.poisson(1000 * true)
    noisy = pd.DataFrame({"origin": "A", "destination": np.where(ages < 30, "B", "C"), "age": ages, "flow": flows})
    moves = pd.concat([noisy, noisy[20:22].assign(origin="B", destination="A")])
    result = run(population, moves, smooth=True, steps=2)
    fitted = result.parts[""].smoothed.fitted[0, :, 0]
    assert np.abs(fitted - true).sum() < 0.6 * np.abs(flows / 1000 - true).sum()
    assert 1000 * fitted.sum() == pytest.approx(flows.sum())
    assert "1 schedule could not be fitted, so the observed rates were kept: B" in said(result)
    by_hand = pd.concat([noisy.assign(flow=1000 * fitted), moves[60:]])
    assert flows.min() > 0
    np.testing.assert_allclose(people(result), people(run(population, by_hand, steps=2)))
    assert ANALYSIS.views(result)["rates"].make().picture(500, 300, 72, DARK).width == 500


def test_at_an_age_with_no_leavers_smoothed_ones_go_where_all_ages_go():
    moving = np.zeros((3, 3, 3))
    moving[0, 0, 1] = moving[1, 0, 2] = 0.1
    spread = smoothing._spread(moving, np.outer([300, 100, 50], [1, 1, 1]), np.full((3, 3), 0.2))
    np.testing.assert_allclose(spread[:, 0], [[0, 0.2, 0], [0, 0, 0.2], [0, 0.15, 0.05]])


def test_the_loaded_flows_suit_if_their_ages_can_be_of_one_width():
    zones = studio.sample_country(12)
    assert ANALYSIS.can_use(with_many_ages(zones)) and not ANALYSIS.can_use(zones)


def test_pyramids_keep_one_scale_through_the_years_and_one_sex_has_one_side():
    def drawn(result, step):
        return next(figures(result, "", 1, step)).make().figure().axes[0]

    result = run(*two_sexes())
    first, last = drawn(result, 0), drawn(result, 8)
    assert first.get_xlim() == last.get_xlim() and first.get_xlim()[0] < 0
    men, women = ([bar.get_width() for bar in bars] for bars in last.containers)
    np.testing.assert_allclose([women, np.negative(men)], people(result)[8, :, :, 1])
    keys = [next(figures(result, "", region, step)).key for region in (None, 0, 1, 2) for step in (0, 8)]
    assert len(set(keys)) == 8 and sum(key in ANALYSIS.views(result) for key in keys) == 1
    assert drawn(run(*made()), 1).get_xlim()[0] == 0


def test_a_report_on_many_regions_leads_with_all_of_them():
    section = ANALYSIS.section(run(*made(regions=tuple(f"R{at}" for at in range(50)), most_moves=3), steps=1))
    assert section.blocks[0].key == "change" and len(section.blocks[0].figure().axes[0].lines[0].get_xdata()) == 50
    assert "3 of 5 charts of totals are shown; the tables have every region." in section.blocks


def test_the_command_gives_the_columns(tmp_path):
    population, moves = made()
    files = saved(tmp_path, population=population, moves=moves)
    table = command("projection", *files, "--steps", 2, "--start", 1961, "--migration", 0.5).table()
    assert list(table) == ["year", "region", "age", "population"] and len(table) == 3 * 15
    np.testing.assert_allclose(table["population"], run(*made(), steps=2, migration=0.5).table()["population"])
    stable = command("projection", *files, "--stable").table()
    assert list(stable) == ["name", "value"] and stable["name"].tolist() == ["growth", *REGIONS]


@pytest.mark.parametrize(
    ("form", "column", "within"), [("rogers", "published", 0.5), ("pooled", "pooled_open_group", 0.01)]
)
def test_yugoslavia(shared, form, column, within):
    folder = shared / "data" / "yugoslavia"
    words = "--population", folder / "population.csv", "--moves", folder / "moves.csv", "--open-group", form
    answers = pd.read_csv(shared / "data" / "studies" / "projection" / "answers_projection.csv")
    table = command("projection", *words, "--steps", 8, "--start", 1961).table()
    both = answers.merge(table.astype({"year": int, "age": int}))
    assert len(both) == len(answers) and (both["population"] - both[column]).abs().max() <= within
    stable = command("projection", *words, "--stable").table().set_index("name")["value"]
    assert stable["growth"] == pytest.approx(1.030967, abs=5e-7)
    assert stable["Slovenia"] == pytest.approx(5.578, abs=5e-4 if form == "rogers" else 2e-3)


def test_in_one_column_of_a_journal_the_panels_stand_two_abreast():
    chart = ANALYSIS.views(ANALYSIS.example())["totals/1"].make()
    for width, grid in ((85, (3, 2)), (175, (2, 3))):
        axes = chart.styled(studio.FigureStyle(width=width)).figure().axes[0]
        assert axes.get_subplotspec().get_geometry()[:2] == grid
