"""Nested rows, levels of heading, and layouts that are pointed out or saved."""

import json
from dataclasses import replace

import numpy as np
import pytest

from studio.data.grouped import group_levels, in_group
from studio.data.loading import load
from studio.data.pointing import block_at, column_at, letters, pointed_at
from studio.data.saved_layouts import save_layout
from studio.data.settings import DataSettings
from studio.data.tables.facets import facet_of, facets_of
from studio.data.tables.levels import stacked_facets
from studio.data.tables.reading import read_table
from studio.problems import InputError
from tests.commands import command
from tests.tables import CODES, FLOWS, LIST, NAMES, flow_rows, lines, loaded, matrix_rows, said, saved, settings_for


def flows_of(system):
    order = [system.names.index(name) for name in NAMES]
    return system.flows.toarray()[np.ix_(order, order)]


def listed(header, row):
    return lines([header.split(","), *(row(*cells) for cells in flow_rows())])


@pytest.mark.parametrize(
    ("label", "facets", "rest"),
    [
        ("Age_0", {"age": "0"}, ""),
        ("M_0_4", {"sex": "M", "age": "0-4"}, ""),
        ("Females 85 and over, 2020", {"year": "2020", "sex": "Females", "age": "85 and over"}, ""),
        ("2019 / 2020", {"year": "2019 / 2020"}, ""),
        ("pop_2020", {"year": "2020"}, "pop"),
        ("17", {}, "17"),
        ("120-130 km", {"age": "120-130"}, "km"),
        ("300-400", {}, "300-400"),
        ("Malmö", {}, "Malmö"),
    ],
)
def test_years_sexes_and_ages_are_known_by_how_they_are_written(label, facets, rest):
    assert facets_of(label) == (facets, rest)


def test_a_level_is_a_facet_only_if_all_its_labels_are():
    assert facet_of(["Hombres", "Mujeres", "Ambos sexos"]) == "sex"
    assert facet_of(["0", "1", "2", "90+"]) == "age"
    assert facet_of(["2001", "2002", "0301"]) is None
    assert facet_of(["1", "2", "3"]) is None


@pytest.mark.parametrize(
    ("header", "column", "levels"),
    [
        ("Age_0,Age_1", "age", ["0", "1"]),
        ("0-14,15+", "age", ["0-14", "15+"]),
        ("men,women", "sex", ["men", "women"]),
        ("flow_2019,flow_2020", "year", ["2019", "2020"]),
    ],
)
def test_groups_across_the_top_of_a_list_become_a_column(tmp_path, header, column, levels):
    flows = listed(f"origin,destination,{header}", lambda a, b, n: (a, b, n, 3 * n))
    system = loaded(tmp_path, flows=flows)
    assert (system.migrants, group_levels(system, column)) == (4 * FLOWS.sum(), levels)
    assert f"differ in {column}" in said(system, "warning")
    np.testing.assert_array_equal(flows_of(loaded(tmp_path, flows=flows, where=f"{column}={levels[1]}")), 3 * FLOWS)
    np.testing.assert_array_equal(flows_of(loaded(tmp_path, flows=flows, flow_column=header.split(",")[0])), FLOWS)


def test_sex_and_age_in_one_heading_and_a_total_beside_them(tmp_path):
    flows = listed("from,to,Total,M_0_14,M_15+,F_0_14,F_15+", lambda a, b, n: (a, b, 11 * n, n, 2 * n, 3 * n, 4 * n))
    system = loaded(tmp_path, flows=flows)
    assert system.migrants == 11 * FLOWS.sum()
    assert in_group(system, {"sex": "F"}).migrants == 7 * FLOWS.sum()
    assert in_group(system, {"age": "0-14"}).migrants == 4 * FLOWS.sum()


def test_zones_that_look_like_years_or_ages_are_not_stacked(tmp_path):
    for codes in (("1901", "1902", "2001", "2002", "2020"), ("0", "1", "2", "3", "4")):
        table = read_table(saved(tmp_path, "flows.csv", lines(matrix_rows(codes))))
        assert stacked_facets(table) is table


def test_a_count_column_may_name_a_level(tmp_path):
    header = [("", *(cell for code in CODES for cell in (code, ""))), ("origin", *("2018 / 2019", "2019 / 2020") * 5)]
    rows = [(row[0], *(cell for n in row[1:] for cell in (2 * n, n))) for row in matrix_rows()[1:]]
    flows = lines([*header, ("", "Persons", *[""] * 9), *rows])
    np.testing.assert_array_equal(flows_of(loaded(tmp_path, flows=flows, flow_column="2019/2020")), FLOWS)


def test_an_unknown_level_is_asked_about_and_can_be_added_up(tmp_path):
    header = [("Citizens", *("Swiss",) * 5, *("Foreign",) * 5), ("origin", *CODES * 2)]
    settings = settings_for(
        tmp_path, flows=lines([*header, *((*row, *(2 * n for n in row[1:])) for row in matrix_rows()[1:])])
    )
    with pytest.raises(InputError, match="Foreign, Swiss") as error:
        load(settings)
    foreign, swiss, both = (load(settings.mended(remedy)) for remedy in error.value.remedies)
    assert [system.migrants / FLOWS.sum() for system in (foreign, swiss, both)] == [2, 1, 3]
    assert group_levels(both, "Citizens") == ["Foreign", "Swiss"]


def test_destinations_indented_under_their_origin(tmp_path):
    def outline(summed):
        for origin, row in zip(NAMES, FLOWS, strict=True):
            yield origin, row.sum() if summed else ""
            yield from ((f"  {name}", n) for name, n in zip(NAMES, row, strict=True) if n)

    for summed in (False, True):
        system = loaded(tmp_path, flows=lines([("Row labels", "Sum of movers"), *outline(summed)]))
        np.testing.assert_array_equal(flows_of(system), FLOWS)
        assert "was taken for the origin" in said(system, "warning")


def test_panels_within_panels(tmp_path):
    header, *rows = matrix_rows()
    body = []
    for year, times in (("2019", 1), ("2020", 10)):
        body += [[year]]
        for sex, more in (("Males", 1), ("Females", 2)):
            body += [[sex], *([row[0], *(n * times * more for n in row[1:])] for row in rows)]
    system = loaded(tmp_path, flows=lines([header, *body]), where=("year=2020", "sex=Females"))
    np.testing.assert_array_equal(flows_of(system), 20 * FLOWS)


def test_zones_under_the_names_of_their_regions_are_no_level(tmp_path):
    header, *rows = matrix_rows()
    system = loaded(tmp_path, flows=lines([header, ["West"], *rows[:3], ["East"], *rows[3:]]))
    assert (system.migrants, system.groupings) == (FLOWS.sum(), ())


def test_labels_with_colons_are_not_notes(tmp_path):
    flows = lines([("from", "to", "n"), *flow_rows([f"District: {name}" for name in NAMES])]) + "Source: us\n"
    np.testing.assert_array_equal(flows_of(loaded(tmp_path, flows=flows)), FLOWS)


# Origins across the top, wrapped over two rows, with a column of notes and another table below.
AWKWARD = lines(
    [
        ("Moves, 2020",),
        ("", "", "", "Ge-", "Neu-", "St.", ""),
        ("", "note", "Zürich", "nève", "châtel", "Gallen", "Łódź"),
        *((name, 7, *row) for name, row in zip(NAMES, FLOWS.T.tolist(), strict=True)),
        (),
        ("Shares",),
        *((name, 7, *[0.2] * 5) for name in NAMES),
    ]
)
POINTED = {"block": "C4:G8", "role": ("2:3=origin", "B:B=nothing")}


def test_a_table_is_read_by_pointing(tmp_path):
    system = loaded(tmp_path, flows=AWKWARD, **POINTED)
    np.testing.assert_array_equal(flows_of(system), FLOWS)
    assert said(system, "warning") == ""


def test_numbers_that_go_on_beyond_the_block_get_a_warning(tmp_path):
    assert "go on under the block C4:G7" in said(loaded(tmp_path, flows=AWKWARD, **POINTED | {"block": "C4:G7"}))
    assert "to the right of the block" in said(loaded(tmp_path, flows=AWKWARD, **POINTED | {"block": "C4:F8"}))


def test_the_columns_of_a_list_take_roles(tmp_path):
    flows = listed("to,from,n,k,m", lambda a, b, n: (a, b, 1, n, 2 * n))
    ends = ("A:A=origin", "from=destination")
    np.testing.assert_array_equal(flows_of(loaded(tmp_path, flows=flows, role=(*ends, "D:D=count"))), FLOWS)
    system = loaded(tmp_path, flows=flows, role=(*ends, "D:E=count", "C=margin"))
    assert (system.migrants, group_levels(system, "group")) == (3 * FLOWS.sum(), ["k", "m"])


def test_rows_can_be_left_out(tmp_path):
    assert loaded(tmp_path, flows=LIST, role="2:3=nothing").migrants == FLOWS.sum() - 1253


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"block": "Z90:Z99"}, "has nothing in the block"),
        ({"role": "90:91=origin"}, "points at nothing"),
        ({"block": "C2:C9", "role": "5:5=origin"}, "can't be a heading"),
        ({"role": "people=count"}, "no column “people”"),
        ({"role": "A:C=nothing"}, "is empty"),
        ({"block": "4B"}, "such as B4:K20"),
        ({"block": "C9:B2"}, "such as B4:K20"),
        ({"role": "A:A=start"}, "The roles are"),
        ({"role": "2:2=count"}, "the role of a row"),
    ],
)
def test_pointing_at_nonsense_is_refused(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, **given)


def test_cells_are_named_as_in_a_spreadsheet():
    assert [letters(column) for column in (0, 25, 26, 74, 702)] == ["A", "Z", "AA", "BW", "AAA"]
    assert all(column_at(letters(column)) == column for column in range(800))
    assert [str(block_at(text)) for text in ("$b$4:bw79", "B4:K", "B4")] == ["B4:BW79", "B4:K", "B4"]
    assert [str(pointed_at(text)) for text in ("3:2=Origin", "c:c=count")] == ["2:3=origin", "C:C=count"]


def test_a_saved_layout_reads_next_year_s_table(tmp_path):
    settings, layout = settings_for(tmp_path, flows=AWKWARD, **POINTED), tmp_path / "layout.json"
    assert command("check", *settings.arguments(), "--save-layout", layout).status == 0
    assert json.loads(layout.read_text(encoding="utf-8"))["block"] == "C4:G8"
    system = loaded(tmp_path, flows=AWKWARD.replace("12345", "12346"), layout=layout)
    assert system.migrants == FLOWS.sum() + 1


def test_what_is_given_beside_a_layout_holds_over_it(tmp_path):
    flows = listed("origin,destination,2019,2020", lambda a, b, n: (a, b, n, 2 * n))
    save_layout(DataSettings(where="year=2019", unit="thousands"), layout := tmp_path / "layout.json")
    settings = settings_for(tmp_path, flows=flows, layout=layout)
    assert load(settings).migrants == 1000 * FLOWS.sum()
    assert load(replace(settings, where=("Year=2020",), unit="ones")).migrants == 2 * FLOWS.sum()


def test_another_table_takes_a_saved_layout(tmp_path):
    save_layout(DataSettings(block="B3:B7", unit="thousands"), layout := tmp_path / "layout.json")
    people = lines([("People",), ("code", "all"), *((code, 50) for code in CODES), ("code", "men"), (CODES[0], 9)])
    assert loaded(tmp_path, population=people, read_as=f"population:layout={layout}").population.sum() == 250_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("origin,destination", "is not a saved layout"),
        ("[1]", "is not a saved layout"),
        ('{"migration-studio-layout": 2}', "later version"),
        ('{"migration-studio-layout": 1, "flows": "other.csv"}', "“flows” that makes no sense"),
        ('{"migration-studio-layout": 1, "header_row": "3"}', "“header_row” that makes no sense"),
        ('{"migration-studio-layout": 1, "block": "1+1"}', "In the layout layout.json"),
    ],
)
def test_a_file_that_is_no_layout_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, layout=saved(tmp_path, "layout.json", text))


def test_the_year_that_is_offered_is_the_latest_and_not_the_last(tmp_path):
    system = loaded(tmp_path, flows=listed("from,to,2020,2010", lambda a, b, n: (a, b, n, 3 * n)))
    assert [remedy.value for note in system.notes for remedy in note.remedies if remedy.setting == "where"] == [
        "year=2020"
    ]
