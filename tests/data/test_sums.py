import numpy as np
import pandas as pd
import pytest

from studio.data.loading import load
from studio.data.matching.sums import find_totals, rounding_step, total_places
from studio.data.matching.values import MICRODATA, value_column
from studio.data.tables.names import FLOW_TIERS
from studio.data.tables.reading import read_table
from studio.problems import InputError
from studio.project.tables import from_csv, to_csv
from tests.tables import CENTRES, CODES, FLOWS, PEOPLE, flow_rows, lines, loaded, said, settings_for

PEOPLE_ARRAY = np.array(PEOPLE)
MEN = PEOPLE_ARRAY * np.array([48, 51, 49, 47, 52]) // 100
WOMEN = PEOPLE_ARRAY - MEN


def people(columns):
    return pd.DataFrame({"code": CODES, **columns}).to_csv(index=False)


def to_five(values):
    return 5 * np.rint(np.asarray(values) / 5).astype(int)


@pytest.mark.parametrize(("values", "step"), [([0, 35, 50], 5), ([3, 7], 1), ([1.2, 0.5], 0.1), ([300, 1100], 100)])
def test_the_step_of_rounding(values, step):
    assert rounding_step(np.array(values, float)) == pytest.approx(step)


@pytest.mark.parametrize("cells", [1, 4, 40])
def test_a_country_and_its_regions_are_found_among_their_zones(cells):
    zones = np.random.default_rng(1).integers(20_000, 900_000, (9, cells)).astype(float)
    rows = [zones.sum(axis=0)]
    for some in np.split(zones, [2, 6]):
        rows += [some.sum(axis=0), *some]
    totals = find_totals(to_five(rows).astype(float), list("abcdefghijklm"))
    assert totals == {1: [2, 3], 4: [5, 6, 7, 8], 9: [10, 11, 12], 0: [2, 3, 5, 6, 7, 8, 10, 11, 12]}


@pytest.mark.parametrize(("count", "cells"), [(8, 6), (30, 40)])
def test_regions_are_found_wherever_their_zones_stand(count, cells):
    zones = np.random.default_rng(2).integers(2_000, 9_000, (count, cells)).astype(float)
    totals = find_totals(np.vstack([zones, zones[::2].sum(axis=0), zones[1::2].sum(axis=0)]), ["x"] * (count + 2))
    assert totals == {count: list(range(0, count, 2)), count + 1: list(range(1, count, 2))}


def test_one_exact_sum_among_populations_is_enough():
    sizes = np.array([[97_311], [41_203], [56_108], [88_057], [23_419], [310_552]], float)
    assert find_totals(sizes, list("abcdef")) == {0: [1, 2]}


def test_a_region_of_one_zone_and_a_region_of_round_numbers():
    a, b, c = np.random.default_rng(3).integers(2_000, 9_000, (3, 6)).astype(float)
    assert set(find_totals(np.array([a + b, a, b, c, c, a + b + c]), ["N", "na", "nb", "S", "sc", "all"])) == {0, 3, 5}
    round_numbers = np.array([[300.0], [100], [200], [400]])
    assert find_totals(round_numbers, ["AT", "AT1", "AT2", "BE1"]) == {0: [1, 2]}
    assert find_totals(round_numbers, list("abcd")) == {}


@pytest.mark.parametrize(("count", "cells", "size"), [(3000, 1, 9), (40, 1, 7), (12, 4, 3), (200, 18, 2), (6, 50, 0)])
def test_unrelated_counts_have_no_totals(count, cells, size):
    random = np.random.default_rng(4)
    for _ in range(5):
        rows = random.poisson(random.lognormal(size, 1.2, (count, 1)) * random.uniform(0.5, 1.5, cells))
        assert find_totals(rows.astype(float), [f"z{row}x" for row in range(count)]) == {}


@pytest.mark.parametrize("diagonal", [0, 1])
def test_regions_among_the_places_of_flows(diagonal):
    flows = np.random.default_rng(5).integers(50, 900, (6, 6)) * (1 - np.eye(6) * (1 - diagonal))
    merging = np.vstack([np.eye(6), [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], np.ones(6)])
    every = merging @ flows @ merging.T * (1 - np.eye(9) * (1 - diagonal))
    origins, destinations = every.nonzero()
    assert set(total_places(origins, destinations, every[origins, destinations], list("abcdefXYZ"))) == {6, 7, 8}


def by_sex(levels, shares, seed=6):
    """Small flows in groups, each rounded to 5 by itself; with a third label, the first is their total."""
    random, rows = np.random.default_rng(seed), []
    for origin, destination, _ in flow_rows():
        parts = random.multinomial(random.integers(30, 200), shares)
        counts = to_five([parts.sum(), *parts][-len(levels) :])
        rows += [(origin, destination, *row) for row in zip(levels, counts, strict=True)]
    return pd.DataFrame(rows, columns=["origin", "destination", "group", "flow"])


@pytest.mark.parametrize("levels", ["TMF", "012"])
def test_a_total_is_found_through_rounding(tmp_path, levels):
    flows = by_sex(levels, [0.5, 0.5])
    system = loaded(tmp_path, flows=flows.to_csv(index=False))
    assert system.migrants == flows["flow"][flows["group"] == levels[0]].sum()
    assert list(system.grouped_flows["group"].cat.categories) == sorted(levels[1:])


def test_groups_are_saved_as_they_are(tmp_path):
    grouped = loaded(tmp_path, flows=by_sex(["=1", "", "b"], [0.4, 0.3, 0.3]).to_csv(index=False)).grouped_flows
    pd.testing.assert_frame_equal(from_csv(*to_csv(grouped)), grouped)


def test_a_group_that_is_about_half_is_no_total(tmp_path):
    flows = by_sex("abc", [0.5, 0.25, 0.25])
    assert loaded(tmp_path, flows=flows.to_csv(index=False)).migrants == flows["flow"].sum()


def test_a_subtotal_is_not_counted_beside_its_parts(tmp_path):
    flows = by_sex(["native", "EU", "other"], [0.6, 0.3, 0.1])
    foreign = flows[flows["group"] != "native"].groupby(["origin", "destination"], as_index=False)["flow"].sum()
    system = loaded(tmp_path, flows=pd.concat([flows, foreign.assign(group="foreign")]).to_csv(index=False))
    assert system.migrants == system.grouped_flows["flow"].sum() == flows["flow"].sum()
    assert "“foreign” in “group” is the sum of EU, other" in said(system, "warning")


WHOLES = {
    "named": {"Both sexes": PEOPLE, "Urban population": MEN},
    "summed": {"a": MEN, "kaikkiaan": PEOPLE, "b": WOMEN},
    "summed to within rounding": {"x": PEOPLE, "a": MEN - [9, 5, 2, 3, 1], "b": WOMEN},
    "a name beaten by a sum": {"Hispanic population": MEN, "rest": WOMEN, "everyone": PEOPLE},
    "a name beside another sum": {"pop 2020": PEOPLE, "owned": MEN // 3, "rented": MEN - MEN // 3, "homes": MEN},
    "beside labels": {"made": [20211018] * 5, "v": [3] * 5, "row id": [4, 9, 2, 7, 5], "folk": PEOPLE},
    "ages across": {"0-14": MEN // 2, "15-64": WOMEN, "65+": MEN - MEN // 2},
    "sexes across": {"area": [5, 3, 8, 2, 9], "Males": MEN, "Females": WOMEN},
    "sexes beside their total": {"Total": PEOPLE, "Males": MEN, "Females": WOMEN},
    "sexes beside the population": {"Population 2020": PEOPLE, "Males": MEN, "Females": WOMEN},
}


@pytest.mark.parametrize("columns", WHOLES.values(), ids=WHOLES)
def test_the_whole_is_taken_among_several_candidates(tmp_path, columns):
    assert tuple(loaded(tmp_path, population=people(columns)).population) == PEOPLE


@pytest.mark.parametrize(
    "columns",
    [
        {"Urban population": MEN, "folk": PEOPLE},
        {"Hispanic population": MEN, "folk": PEOPLE},
        {"0-14": MEN // 2, "65+": MEN // 3, "folk": PEOPLE},
        {"0-4": MEN // 20, "5-9": MEN // 21, "folk": PEOPLE},
        {"a": MEN // 3, "b": MEN - MEN // 3, "homes": MEN, "folk": PEOPLE},
    ],
)
def test_otherwise_the_choices_are_offered(tmp_path, columns):
    settings = settings_for(tmp_path, population=people(columns))
    with pytest.raises(InputError, match="several columns") as error:
        load(settings)
    assert tuple(load(settings.mended(error.value.remedies[-1])).population) == PEOPLE


def test_columns_that_are_pointed_out_as_counts_add_up(tmp_path):
    table, roles = (
        people({"a": MEN, "b": WOMEN, "c": PEOPLE[::-1]}),
        ("population:role=a=count", "population:role=b=count"),
    )
    assert tuple(loaded(tmp_path, population=table, read_as=roles).population) == PEOPLE
    assert tuple(loaded(tmp_path, population=table, read_as=roles[:1]).population) == tuple(MEN)


def test_a_part_that_stands_alone_is_taken_with_a_warning(tmp_path):
    assert "speaks of a part" in said(loaded(tmp_path, population=people({"Urban population": MEN})), "warning")
    gapped = people({"0-14": MEN, "65+": WOMEN})
    assert "no ages between 0-14 and 65+" in said(loaded(tmp_path, population=gapped), "warning")


@pytest.mark.parametrize(
    "years", [(2019, 2020), ("2019JJ00", "2020JJ00"), ("31.12.2019", "01.01.2020"), ("2018/19", "2019/20")]
)
def test_years_under_any_heading_are_not_added_up(tmp_path, years):
    table = people({"tid": years[0], "pop": MEN}) + people({"tid": years[1], "pop": PEOPLE}).partition("\n")[2]
    settings = settings_for(tmp_path, population=table)
    with pytest.raises(InputError, match="for each tid") as error:
        load(settings)
    assert tuple(load(settings.mended(error.value.remedies[0])).population) == PEOPLE


def test_years_of_birth_add_up(tmp_path):
    table = people({"Geburtsjahr": 1990, "pop": MEN}) + people({"-": 1991, "pop": WOMEN}).partition("\n")[2]
    assert tuple(loaded(tmp_path, population=table).population) == PEOPLE


def test_years_over_sexes_ask_for_the_year(tmp_path):
    table = people({"2019 Males": MEN - 9, "2019 Females": WOMEN - 7, "2020 Males": MEN, "2020 Females": WOMEN})
    settings = settings_for(tmp_path, population=table)
    with pytest.raises(InputError, match="several years: 2019, 2020") as error:
        load(settings)
    assert tuple(load(settings.mended(error.value.remedies[0])).population) == PEOPLE


def test_a_province_called_as_its_capital_is_known_by_its_sum(tmp_path):
    rows = [("code", "pop"), (CODES[0], sum(PEOPLE[:3])), *zip(CODES, PEOPLE, strict=True)]
    system = loaded(tmp_path, population=lines(rows))
    assert tuple(system.population) == PEOPLE
    assert "the sum of other rows (01001)" in said(system, "warning")


def test_a_country_among_the_zones_is_not_counted_again(tmp_path):
    population = people({"pop": PEOPLE}) + f"99,{sum(PEOPLE)}\n"
    system = loaded(tmp_path, population=population, centres=CENTRES + "99,Freedonia,10,47,500\n")
    assert tuple(system.population) == PEOPLE
    assert "Freedonia 99) whose population is the sum" in said(system, "warning")


def test_units_are_applied_with_a_warning_that_can_be_overruled(tmp_path):
    distances = lines([("from", "to", "distance (miles)")])
    distances += lines((CODES[a], CODES[b], 100) for a in range(5) for b in range(a))
    thousands = people({"Population (thousands)": [421.9, 203.8, 44.5, 76.2, 9.8]})
    settings = settings_for(tmp_path, population=thousands, distances=distances)
    system = load(settings)
    assert (system.population[0], system.distances.table[0, 1]) == pytest.approx((421_900, 160.9344))
    (remedy,) = next(note.remedies for note in system.notes if "miles" in note.text)
    assert load(settings.mended(remedy)).distances.table[0, 1] == 100


def count_column(frame):
    return value_column(read_table(frame), FLOW_TIERS, ["o", "d"], "the migrants", "flow_column")


def answers(**columns):
    random = np.random.default_rng(7)
    made = {name: random.integers(*span, 300) for name, span in columns.items()}
    return pd.DataFrame({"o": random.choice(CODES, 300), "d": random.choice(CODES, 300), **made})


@pytest.mark.parametrize(
    "frame", [answers(), answers(age=(0, 90)), answers(rooms=(1, 9)), answers(a=(1, 9), b=(1, 99))]
)
def test_answers_with_no_count_are_offered_as_persons(frame):
    with pytest.raises(InputError) as error:
        count_column(frame)
    assert MICRODATA in error.value.remedies


@pytest.mark.parametrize("name", ["value", "weight", "migrants"])
def test_a_doubtful_count_among_answers_gets_a_warning(name):
    column, (note,) = count_column(answers(**{name: (0, 3)}))
    assert (column, note.level, note.remedies[0]) == (name, "warning", MICRODATA)


def test_the_count_that_others_add_up_to():
    origins, destinations = FLOWS.nonzero()
    flows = FLOWS[origins, destinations]
    parts = {"SA01": flows // 3, "SA02": flows - flows // 3, "createdate": 20211018}
    column, notes = count_column(pd.DataFrame({"o": origins, "d": destinations, "S000": flows, **parts}))
    assert (column, [note.level for note in notes]) == ("S000", ["info"])


def test_a_subtotal_is_found_from_the_heaviest_pairs_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("studio.data.matching.repeats._MOST_WEIGHED", 8)
    test_a_subtotal_is_not_counted_beside_its_parts(tmp_path)


def test_a_nearly_empty_column_of_a_long_table_is_judged_by_all_its_cells(monkeypatch):
    monkeypatch.setattr("studio.data.tables.table._MANY_ROWS", 500)
    notes = ["see note", *[""] * 10, 4, 5, *[""] * 987]
    assert read_table(pd.DataFrame({"zone": "A", "n": 1, "note": notes})).is_numeric("note")


def test_spellings_of_one_level_are_one_group(tmp_path):
    rows = [(*row, sex) for row in flow_rows() for sex in ("male", "female")]
    rows[0] = (*rows[0][:3], "MALE")
    system = loaded(tmp_path, flows=lines([("origin", "destination", "flow", "sex"), *rows]))
    assert system.grouped_flows.groupby("sex")["flow"].sum().to_dict() == {"female": FLOWS.sum(), "male": FLOWS.sum()}
