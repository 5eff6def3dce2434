import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from studio.analyses.common.counts import long_table
from studio.analyses.common.survival import Rates, survive
from studio.analyses.life_table.run import life_table
from studio.analyses.life_table.settings import LifeTableSettings
from studio.problems import InputError
from tests.analyses.registers import saved
from tests.commands import command

REGIONS, AGES = ("A", "B", "C"), (0, 5, 10, 15)
both_methods = pytest.mark.parametrize("method", ["matrix", "single"])


def made(seed=0, ages=AGES):
    random, shape = np.random.default_rng(seed), (len(REGIONS), len(ages))
    counts = {"population": random.integers(900, 2000, shape), "deaths": random.integers(5, 60, shape)}
    ends = {"origin": REGIONS, "destination": REGIONS, "age": ages}
    moves = long_table(ends, flow=random.integers(0, 40, (len(REGIONS), *shape)))
    return long_table({"region": REGIONS, "age": ages}, **counts), moves.query("origin != destination")


def by_birthplace(*birthplaces, ages=AGES):
    tables = [[table.assign(birthplace=born) for table in made(seed, ages)] for seed, born in enumerate(birthplaces)]
    return [pd.concat(parts, ignore_index=True) for parts in zip(*tables, strict=True)]


def run(population, moves, **settings):
    return life_table(population, moves, LifeTableSettings(**settings))


def numbers(result, born=REGIONS):
    table = result.table()
    return table.loc[table["born"].isin(born), ["survivors", "years_lived", "expectancy", "share"]].to_numpy()


def said(result):
    return " ".join(note.text for note in result.notes if note.level == "warning")


def changed(table, where, **values):
    rows = table.eval(where)
    return table.assign(**{column: table[column].mask(rows, value) for column, value in values.items()})


def rogers_matrix(population, moves, age):
    people = population[population["age"] == age].set_index("region")
    flows = moves[moves["age"] == age].pivot(index="destination", columns="origin", values="flow").fillna(0)
    return (np.diag(people["deaths"] + flows.sum()) - flows.to_numpy()) / people["population"].to_numpy()


@pytest.mark.parametrize(
    ("method", "published"),
    [("matrix", [64.8989, 7.5792, 0.8107, 65.4348]), ("single", [64.8955, 7.6695, 0.8239, 65.4274])],
)
def test_yugoslavia(shared, method, published):
    folder = shared / "data" / "yugoslavia"
    files = "--population", folder / "population.csv", "--moves", folder / "moves.csv"
    outcome = command("lifetable", *files, "--method", method)
    assert list(outcome.table()) == ["born", "age", "region", "survivors", "years_lived", "expectancy", "share"]
    years = outcome.table().query("age == 0").set_index(["born", "region"])["expectancy"]
    assert years.sort_index(ascending=False).tolist() == pytest.approx(published, abs=5e-5)
    assert outcome.err == "Note: The largest flow is Rest → Slovenia, 2,792.\n"


def test_yugoslavia_agrees_with_a_third_party_at_every_age(shared):
    folder = shared / "data" / "yugoslavia"
    result = life_table(folder / "population.csv", folder / "moves.csv")
    theirs = pd.read_csv(folder / "replication_outputs.csv").query("region == 'Slovenia'")
    ours = result.table().query("born == 'Slovenia' and region == 'Rest'")
    assert ours["survivors"].tolist() == pytest.approx(theirs["l_in_RYU"].tolist(), abs=0.5)
    dying = result.probabilities().query("origin == 'Slovenia' and destination == '(dies)'")["probability"]
    assert dying.tolist() == pytest.approx(theirs["q_death"].tolist(), abs=1e-6)


def test_the_matrix_method_is_rogers_formula():
    population, moves = made()
    alive, lived, one = 1e5 * np.eye(3), [], np.eye(3)
    for age in AGES[:-1]:
        m = rogers_matrix(population, moves, age)
        before, alive = alive, np.linalg.inv(one + 2.5 * m) @ (one - 2.5 * m) @ alive
        lived.append(2.5 * (before + alive))
    lived.append(np.linalg.inv(rogers_matrix(population, moves, 15)) @ alive)
    assert np.allclose(run(population, moves).table()["years_lived"], np.transpose(lived, (2, 0, 1)).ravel())


@both_methods
def test_with_no_moves_it_is_the_ordinary_life_table(method, tmp_path):
    population, moves = made()
    rates = population.query("region == 'B'").eval("deaths / population").to_numpy()
    alive = np.cumprod([1, *(1 - 5 * rates[:-1] / (1 + 2.5 * rates[:-1]))])
    expected = 2.5 * (alive[:-1] + alive[1:]).sum() + alive[-1] / rates[-1]
    for none in ({"moves": moves.assign(flow=0)}, {"moves": moves.head(0)}, {}):
        table = command("lifetable", *saved(tmp_path, population=population, **none), "--method", method).table()
        assert table.query("born == 'B' and age == 0")["expectancy"].tolist() == pytest.approx([0, expected, 0])


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from(["matrix", "single"]), st.floats(-3, 1), st.booleans())
def test_expectancies_add_up_and_survivors_never_increase(seed, regions, method, level, own_rates):
    random, cohorts = np.random.default_rng(seed), regions if own_rates else 1
    moving = random.random((cohorts, 12, regions, regions)) * 10**level * (1 - np.eye(regions))
    rates = Rates(random.choice([1.0, 5.0, 10.0], 11), random.uniform(0.001, 0.3, (cohorts, 12, regions)), moving)
    survival = survive(rates, method)
    alive = survival.survivors.sum(axis=2)
    assert (survival.survivors >= 0).all()
    assert (np.diff(alive) <= 0).all()
    assert (survival.probabilities.sum(axis=3) <= 1).all()
    in_all = (rates.widths * (alive[:, :-1] + alive[:, 1:]) / 2).sum(axis=1) + survival.years_lived[:, -1].sum(axis=1)
    assert np.allclose(survival.expectancy()[:, 0].sum(axis=1), in_all / 1e5)


def test_moves_do_not_change_the_length_of_life_where_death_rates_are_equal():
    population, moves = made()
    population["deaths"] = population["population"] * 0.02
    years = run(population, moves).summary()["expectancy"]
    assert years.tolist() == pytest.approx([50] * 3)


def test_temporary_expectancies_are_the_parts_of_the_whole():
    whole = run(*made()).table()
    middle = run(*made(), between="5:15").table()
    assert set(middle["age"]) == {"5"}
    lived = whole[whole["age"].isin(["5", "10"])].groupby(["born", "region"])["years_lived"].sum()
    assert np.allclose(middle["expectancy"], lived / middle.groupby("born")["survivors"].sum())
    assert np.allclose(middle.groupby("born")["share"].sum(), 100)
    assert np.allclose(run(*made(), between="10:").table()["expectancy"], whole.query("age == '10'")["expectancy"])


def test_events_of_several_years():
    population, moves = made()
    longer = run(population.eval("deaths = deaths * 3"), moves.eval("flow = flow * 3"), years=3)
    assert np.allclose(numbers(longer), numbers(run(population, moves)))
    yearly = [pd.concat([table.assign(year=2001), table.assign(year=2002)]) for table in (population, moves)]
    assert np.allclose(numbers(run(*yearly)), numbers(longer))
    assert "the years may count twice" in said(run(*yearly, years=2))


@both_methods
def test_each_birth_cohort_has_its_own_rates(method):
    population, moves = by_birthplace(*REGIONS, "Abroad")
    result = run(population, moves, method=method)
    for seed, born in enumerate(REGIONS):
        assert np.allclose(numbers(result, [born]), numbers(run(*made(seed), method=method), [born]))
    assert set(result.table()["born"]) == set(REGIONS)
    everyone = run(population.drop(columns="birthplace"), moves.drop(columns="birthplace"), method=method)
    assert np.allclose(result.parts[""].by_region()["ordinary_expectancy"], everyone.parts[""].expectancy().ravel())
    assert np.allclose(numbers(run(population, moves, method=method, ignore_birthplace=True)), numbers(everyone))
    assert not said(result)


def test_a_cohort_with_no_population_takes_the_rates_of_all_residents():
    population, moves = by_birthplace("A", "B", "Abroad")
    result = run(population, moves)
    assert np.allclose(numbers(result, ["C"]), numbers(run(population, moves, ignore_birthplace=True), ["C"]))
    assert "no population in 12 cells (born in C, age 0, in A" in said(result)


def test_a_cohort_with_no_deaths_in_the_open_group_takes_the_rate_of_all_residents():
    population, moves = by_birthplace(*REGIONS)
    population = changed(population, "birthplace == 'A' and region == 'B' and age == 15", deaths=0)
    result = run(population, moves, method="single")
    row = result.table().query("born == 'A' and region == 'B' and age == '15'").iloc[0]
    residents = population.query("region == 'B' and age == 15")[["deaths", "population"]].sum()
    assert row["survivors"] / row["years_lived"] == pytest.approx(residents["deaths"] / residents["population"])
    assert "has no deaths in 1 cell" in said(result)


def test_a_birthplace_in_only_one_table_is_not_used():
    population, moves = by_birthplace(*REGIONS)
    result = run(population, moves.drop(columns="birthplace"))
    assert result.parts[""].ordinary is None
    assert "has no birthplace" in said(result)


@pytest.mark.parametrize("birthplaces", [False, True])
def test_with_single_ages_age_0_takes_events_over_births(birthplaces):
    population, moves = by_birthplace(*REGIONS, ages=(0, 1, 2, 3)) if birthplaces else made(ages=(0, 1, 2, 3))
    population["births"] = np.where(population["age"] > 1, 600, 0)
    own = "age == 0 and birthplace == 'A'" if birthplaces else "age == 0"
    deaths = population.query(f"{own} and region == 'A'")["deaths"].item()
    flows = moves.query(f"{own} and origin == 'A'")["flow"].to_numpy()
    table = run(population, moves, method="single", years=2).table().query("born == 'A' and age == '1'")
    assert np.allclose(table["survivors"], np.array([1200 - deaths - flows.sum(), *flows]) / 1200 * 1e5)
    assert np.allclose(numbers(run(population, moves)), numbers(run(population.drop(columns="births"), moves)))


@both_methods
def test_rates_too_high_for_the_formula_use_the_exponential(method):
    population, moves = made()
    moves = changed(moves, "origin == 'A' and age == 5", flow=900)
    result = run(population, moves, method=method)
    assert np.allclose(result.parts[""].survival.probabilities[0, 1].T, expm(-5 * rogers_matrix(population, moves, 5)))
    assert "Rates at age 5 are so high" in said(result)


def test_moves_abroad_and_within_a_region_are_ignored():
    population, moves = made()
    more = pd.DataFrame({"origin": ["A", "Peru", "B"], "destination": ["Peru", "B", "B"], "age": 5, "flow": 70})
    result = run(population, pd.concat([moves, more], ignore_index=True))
    assert np.allclose(numbers(result), numbers(run(population, moves)))
    assert "140 moves" in said(result)
    assert "Peru" in said(result)


def test_an_age_with_nobody_in_a_region_takes_the_death_rate_of_the_country():
    population, moves = made()
    population = changed(population, "region == 'A' and age == 15", population=0, deaths=0)
    result = run(population, moves.query("origin != 'A' or age != 15"), method="single")
    row, old = result.table().query("region == 'A' and age == '15'").iloc[0], population.query("age == 15")
    assert row["survivors"] / row["years_lived"] == pytest.approx(old["deaths"].sum() / old["population"].sum())
    assert "no population at age 15 in A" in said(result)


def test_labels_totals_and_the_order_of_rows_change_nothing():
    population, moves = made()
    typed = {0: "0-4", 5: "5 to 9", 10: "10–14", 15: "15+"}
    untidy = population.replace({"age": typed}).rename(columns={"age": "age_grp"})
    totals = [
        untidy.groupby(kept, as_index=False)[["population", "deaths"]].sum().assign(**{other: "Total"})
        for kept, other in (("region", "age_grp"), ("age_grp", "region"))
    ]
    halves = [
        moves.assign(sex=sex, flow=moves["flow"] * share) for sex, share in (("F", 0.5), ("M", 0.5), ("Total", 1))
    ]
    shuffled = (pd.concat(parts).sample(frac=1, random_state=0) for parts in ([untidy, *totals], halves))
    result = run(*shuffled)
    assert np.allclose(numbers(result), numbers(run(population, moves)))
    assert list(result.table()["age"].unique()) == list(typed.values())


def test_the_command_by_sex_with_probabilities(tmp_path):
    population, moves = (table.rename(columns={"birthplace": "sex"}) for table in by_birthplace("F", "M"))
    files, chances = saved(tmp_path, population=population, moves=moves), tmp_path / "p.csv"
    table = command("lifetable", *files, "--by", "sex", "--probabilities", chances).table()
    assert table.columns[0] == "sex"
    assert np.allclose(table.query("sex == 'M'").iloc[:, -4:], numbers(run(*made(1))))
    assert np.allclose(command("lifetable", *files, "--where", "sex=M").table().iloc[:, -4:], numbers(run(*made(1))))
    assert np.allclose(pd.read_csv(chances).groupby(["sex", "age", "origin"])["probability"].sum(), 1)
    assert "They differ in sex" in command("lifetable", *files).err


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("population", lambda t: t.replace({"age": {0: "0-6", 5: "5-9", 10: "10-14", 15: "15+"}}), "overlap"),
        ("population", lambda t: t.query("age != 5"), "missing ages 5 to 9"),
        ("population", lambda t: t.query("age != 5 or region != 'B'"), "missing age groups.*age 5 in B"),
        ("population", lambda t: changed(t, "age == 5", population=0), "deaths but no population at age 5 in A"),
        ("population", lambda t: changed(t, "region == 'C'", population=0, deaths=0), "moves but no population"),
        (
            "population",
            lambda t: changed(t, "age == 15 and region == 'C'", deaths=0),
            "open age group, 15, has no deaths in C",
        ),
        ("population", lambda t: t.drop(columns="deaths"), "no column “deaths”"),
        ("population", lambda t: changed(t, "age == 5", region=""), "nothing under “region”"),
        ("moves", lambda t: t.replace({"age": {5: 7}}), "age groups that the other table lacks: 7"),
        ("moves", lambda t: t.assign(origin="X", destination="Y"), "No place .* is a region"),
        ("moves", lambda t: t.assign(flow=-2), "negative"),
    ],
)
def test_bad_tables_are_refused_by_name(name, change, cause):
    tables = dict(zip(("population", "moves"), made(), strict=True))
    with pytest.raises(InputError, match=cause) as refusal:
        life_table(**tables | {name: change(tables[name])})
    assert refusal.value.setting == name


@pytest.mark.parametrize(
    ("between", "cause"), [("3:10", "No age group starts at 3"), ("10:5", "a later one"), ("x", "20:40")]
)
def test_bad_ages_for_a_temporary_expectancy(between, cause):
    with pytest.raises(InputError, match=cause):
        run(*made(), between=between)


def test_moves_that_are_not_split_as_the_people_are_get_a_warning():
    population, moves = (table.rename(columns={"birthplace": "sex"}) for table in by_birthplace("F", "M"))
    assert "each of the 2 groups was given all of its moves" in said(run(population, made()[1], by="sex"))
    assert not said(run(population, moves, by="sex"))
    assert not said(run(made()[0], moves, by="sex"))
