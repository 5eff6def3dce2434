"""Flows that come in several files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from studio.data import joining
from studio.data.flow_files import labels_of_files
from studio.data.grouped import group_levels
from studio.data.recognise import folded, recognise
from studio.data.settings import DataSettings
from studio.problems import InputError, Remedy
from tests.commands import command
from tests.tables import (
    CODES,
    FLOWS,
    LIST,
    MATRIX,
    POPULATION,
    flow_rows,
    lines,
    loaded,
    matrix_rows,
    said,
    saved,
    squares,
)

HEADER = ("origin", "destination", "flow")
DOUBLED = lines([("Moves", "To", "From"), *((2 * flow, to, start) for start, to, flow in flow_rows())], ";")


def files(folder, contents):
    folder = folder / "moves"
    for name in contents:
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
    return [saved(folder, name, content) for name, content in contents.items()]


def test_further_files_are_held_apart_and_written_back() -> None:
    settings = DataSettings(flows=["a.csv", Path("b.csv")])
    assert (settings.flows, settings.flow_files) == ("a.csv", ("a.csv", "b.csv"))
    assert settings.arguments() == ["--flows", "a.csv", "--flows", "b.csv"]
    assert ("Flows", "a.csv; b.csv") in settings.in_words()
    assert replace(settings, flow_column="n").flow_files == ("a.csv", "b.csv")
    assert replace(settings, flows=None) == DataSettings()
    assert settings.mended(Remedy("Choose the flows", "flows", "c.csv")) == DataSettings(flows="c.csv")


def test_a_file_for_each_state_is_joined(tmp_path):
    states = {
        f"{state}.csv": lines([HEADER, *(row for row in flow_rows() if row[0][:2] == state)]) for state in ("01", "02")
    }
    given = files(tmp_path, states | {"README.txt": "About", "~$01.csv": "", "map.pdf": ""})
    for flows in (given[:2], tmp_path / "moves", [given[0], tmp_path / "moves"]):
        system = loaded(tmp_path, flows=flows)
        np.testing.assert_array_equal(system.flows.toarray(), FLOWS)
        assert (system.groupings, "several rows" in said(system)) == ((), False)
    assert "Not read from the folder moves: README.txt, map.pdf." in said(system)


@pytest.mark.parametrize(
    "first, second", [(LIST, DOUBLED), (MATRIX, lines(matrix_rows(CODES[::-1], 2 * FLOWS[::-1, ::-1])))]
)
@pytest.mark.parametrize(
    ("names", "column", "levels"),
    [
        (("od2019.csv", "od2020.csv"), "year", ["2019", "2020"]),
        (("2019/od.csv", "2020/od.csv"), "year", ["2019", "2020"]),
        (("od_men.csv", "od_women.csv"), "file", ["od_men", "od_women"]),
    ],
)
def test_a_file_for_each_year_or_sex_becomes_a_column(tmp_path, first, second, names, column, levels):
    files(tmp_path, dict(zip(names, (first, second), strict=True)))
    system = loaded(tmp_path, flows=tmp_path / "moves")
    np.testing.assert_array_equal(system.flows.toarray(), 3 * FLOWS)
    assert group_levels(system, column) == levels
    picked = loaded(tmp_path, flows=tmp_path / "moves", where=f"{column}={levels[1]}")
    np.testing.assert_array_equal(picked.flows.toarray(), 2 * FLOWS)


@pytest.mark.parametrize(
    ("names", "where", "labels"),
    [
        ("c2021_2019.csv.gz c2021_2020.csv.gz", (), {"year": ["2019", "2020"]}),
        ("od_2005_2010.csv od_2010_2015.csv", (), {"year": ["2005-2010", "2010-2015"]}),
        ("od_m_2019.csv od_f_2019.csv od_m_2020.csv", (), {"year": ["2019", "2019", "2020"], "file": ["m", "f", "m"]}),
        ("ct_2019.csv ny_2019.csv", (), {"file": ["ct_2019", "ny_2019"]}),
        ("12019.csv 12020.csv", (), {"file": ["12019.csv", "12020.csv"]}),
        ("od_men.csv od_women.csv", ["file=Men"], {"file": ["men", "women"]}),
        ("od_men.csv od_women.csv", ["file=od_men.csv"], {"file": ["od_men.csv", "od_women.csv"]}),
    ],
)
def test_what_the_names_say(names, where, labels):
    assert labels_of_files(list(map(Path, names.split())), True, where) == labels


@pytest.mark.parametrize("dense", [2, 5000])
def test_matrices_of_different_zones(tmp_path, monkeypatch, dense):
    monkeypatch.setattr(joining, "MOST_DENSE_ZONES", dense)
    parts = {
        "a.csv": lines(matrix_rows(CODES[:3], FLOWS[:3, :3])),
        "b.csv": lines(matrix_rows(CODES[3:], FLOWS[3:, 3:])),
    }
    system = loaded(tmp_path, flows=files(tmp_path, parts))
    north = np.arange(5) < 3
    np.testing.assert_array_equal(system.flows.toarray(), FLOWS * (north == north[:, None]))
    assert "no number" not in said(system)


def test_the_count_may_be_named_after_its_year(tmp_path):
    given = files(tmp_path, {f"{year}.csv": LIST.replace("flow", f"zuzug{year}") for year in (2019, 2020)})
    assert loaded(tmp_path, flows=given, where="year=2020").migrants == FLOWS.sum()
    assert len(folded(DataSettings(), recognise(given)).flow_files) == 2


def test_each_file_keeps_its_decimal_mark(tmp_path):
    point = lines([HEADER, (*CODES[:2], "1.234"), (*CODES[1:3], "0.5"), (*CODES[3:], "0.25")])
    comma = lines([HEADER, (*CODES[:2], "1.234"), (*CODES[2:4], "0,5")], ";")
    system = loaded(tmp_path, flows=files(tmp_path, {"a.csv": point, "b.csv": comma}))
    assert system.migrants == pytest.approx(1.234 + 0.5 + 0.25 + 1234 + 0.5)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (LIST, MATRIX, "b.csv is a matrix, and a.csv is not"),
        (lines(FLOWS), lines(FLOWS), "a.csv is a matrix without the zones' codes"),
        (LIST, POPULATION, "only b.csv has “code”, “population”"),
        (LIST, LIST.replace("flow", "rate"), "only a.csv has “flow”, and only b.csv has “rate”"),
        (MATRIX, lines(matrix_rows(corner="destination")), "origins down its side, and b.csv has destinations"),
        (LIST, LIST.replace("12345", "many"), "^b.csv, row 6, column “flow”"),
    ],
)
def test_files_that_do_not_go_together_are_named(tmp_path, first, second, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, flows=files(tmp_path, {"a.csv": first, "b.csv": second}))


def test_dropped_files_of_flows_are_all_used(tmp_path):
    given = files(tmp_path, {"a.csv": LIST, "b.csv": DOUBLED, "population.csv": POPULATION, "0.csv": MATRIX})
    settings = folded(DataSettings(flows="old.csv", microdata=True), recognise([tmp_path / "moves"]))
    assert settings == DataSettings(flows=given[:2], population=given[2])


def test_the_flag_may_be_repeated(tmp_path):
    given = DataSettings(
        flows=files(tmp_path, {"2019.csv": LIST, "2020.csv": DOUBLED}), boundaries=squares(tmp_path, code=CODES)
    )
    assert command("check", *given.arguments()).values()["migrants"] == 3 * FLOWS.sum()
    assert command("check", *given.arguments(), "-o", given.flow_files[1]).status != 0


@pytest.mark.parametrize("table", [LIST, MATRIX])
def test_files_in_different_units_are_not_joined(tmp_path, table):
    titled = f"Migrants (in thousands)\n\n{table}"
    given = files(tmp_path, {"od2019.csv": table, "od2020.csv": titled, "od2021.csv": titled})
    with pytest.raises(InputError, match=r"od2020\.csv says .* units of 1,000, and od2019\.csv does not"):
        loaded(tmp_path, flows=given)
    assert loaded(tmp_path, flows=given[1:]).flows.sum() == 2000 * FLOWS.sum()
    assert loaded(tmp_path, flows=given, unit="ones").flows.sum() == 3 * FLOWS.sum()
