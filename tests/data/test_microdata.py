"""Census answers: a row for each person."""

import gzip
import tracemalloc

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from studio.data.loading import load
from studio.data.settings import DataSettings
from studio.data.sources import read_role
from studio.data.tables import reading, records, tally, text_files, text_pieces, typed_files, workbooks
from studio.problems import InputError
from tests.data.test_formats import in_order
from tests.tables import CODES, NAMES, loaded, said, saved, settings_for

NUMBERS = list(map(int, CODES))
ENDS = {"origin_column": "mun5", "destination_column": "mun", "microdata": True}


@pytest.fixture(autouse=True)
def in_pieces(monkeypatch):
    monkeypatch.setattr(reading, "_TOP_CELLS", 700)
    monkeypatch.setattr(text_pieces, "_PIECE_BYTES", 4000)
    monkeypatch.setattr(text_pieces, "_FEWEST_BYTES", 0)
    monkeypatch.setattr(typed_files, "_PIECE_CELLS", 1000)
    monkeypatch.setattr(records, "_ROWS_AT_A_TIME", 50)
    monkeypatch.setattr(tally, "_FEWEST_TO_MERGE", 100)


def people(size=1500):
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "serial": np.arange(size) + 50_000,
            "mun": random.choice(NUMBERS, size),
            "mun5": random.choice(NUMBERS, size, p=[0.5, 0.2, 0.1, 0.1, 0.1]),
            "sex": random.integers(1, 3, size),
            "migrants": random.integers(0, 2, size),
            "perwt": random.integers(1, 4000, size) / 8,
        }
    )


def expected(frame, weight=None):
    sums = frame.assign(one=1).pivot_table(weight or "one", "mun5", "mun", "sum", fill_value=0)
    return sums.reindex(index=NUMBERS, columns=NUMBERS, fill_value=0).to_numpy()


def text(frame, **options):
    return frame.to_csv(index=False, lineterminator="\n", **options)


def labelled(write, **options):
    def save(frame, path):
        zones = dict(zip(NUMBERS, NAMES, strict=True))
        write(frame, path, variable_value_labels={"mun": zones, "mun5": zones}, **options)

    return save


FORMS = {
    "csv": lambda frame, path: path.write_text(text(frame)),
    "titled": lambda frame, path: path.write_text("sep=;\nCensus\n\n" + text(frame, sep=";", decimal=",") + "\n\n"),
    "r": lambda frame, path: frame.set_axis(range(1, len(frame) + 1)).to_csv(path, index_label=False, quoting=2),
    "gz": lambda frame, path: path.write_bytes(gzip.compress(text(frame).encode())),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "stata": labelled(pyreadstat.write_dta),
    "spss": labelled(pyreadstat.write_sav, row_compress=True),
    "workbook": lambda frame, path: frame.to_excel(path, index=False, engine="xlsxwriter"),
}


@pytest.mark.parametrize("weight", [None, "perwt"])
@pytest.mark.parametrize("form", FORMS)
def test_people_are_counted_or_weighted(tmp_path, monkeypatch, form, weight):
    frame, path = people(), tmp_path / "people.xlsx"
    FORMS[form](frame, path)
    monkeypatch.setattr(workbooks, "MOST_FILE_BYTES", 10**9 if form == "workbook" else 1000)
    system = loaded(tmp_path, flows=path, flow_column=weight, **ENDS)
    np.testing.assert_allclose(in_order(system), expected(frame, weight))
    assert system.groupings == ("sex",)
    assert "1,500 rows" in said(system, "info")
    assert ("may be weights: perwt" in said(system, "warning")) == (weight is None)


def test_rows_are_picked_and_those_left_out_cannot_be_at_fault(tmp_path):
    frame = people()
    spoiled = frame.assign(perwt=frame["perwt"].astype(object).where(frame["sex"] == 1, "many"))
    system = loaded(tmp_path, flows=text(spoiled), flow_column="perwt", where=("sex=1", "migrants=1"), **ENDS)
    np.testing.assert_allclose(system.flows.toarray(), expected(frame.query("sex == 1 and migrants == 1"), "perwt"))


def test_groups_are_those_asked_for_and_the_years(tmp_path):
    frame = people().assign(year=lambda own: 2010 + own["serial"] % 2, job=lambda own: own["serial"] % 3)
    table = read_role(settings_for(tmp_path, flows=text(frame), group_column="job", **ENDS), "flows")
    assert table.columns == ("mun", "mun5", "year", "job", "people")
    assert len(table) == len(frame.groupby(["mun", "mun5", "year", "job"]))
    assert table.where(["job=2"]).numbers("people").values.sum() == (frame["job"] == 2).sum()


def test_ends_are_found_by_name_or_by_contents_or_asked_for(tmp_path):
    frame = people()
    named = frame.rename(columns={"mun5": "previous residence", "mun": "residence"}).assign(from_abroad="no")
    np.testing.assert_array_equal(loaded(tmp_path, flows=text(named), microdata=True).flows.toarray(), expected(frame))
    assert read_role(settings_for(tmp_path, flows=text(frame), microdata=True), "flows").columns[:2] == ("mun", "mun5")
    with pytest.raises(InputError, match="which column holds the origin and which the destination"):
        loaded(tmp_path, flows=text(frame.assign(mun1=frame["mun"])), microdata=True)


def test_blanks_are_counted(tmp_path):
    frame = people().astype({"mun5": "Int64"})
    frame.loc[1000:1009, "mun5"] = None
    frame.loc[1000:1009, "perwt"] = 2
    frame.loc[1200:1202, "perwt"] = None
    system = loaded(tmp_path, flows=text(frame), flow_column="perwt", **ENDS)
    np.testing.assert_allclose(system.flows.toarray(), expected(frame, "perwt"))
    assert "20 people with nothing under “mun5” or “mun”, from row 1,002" in said(system, "warning")
    assert "no weight in 3 cells" in said(system, "warning")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1,1001,1002,1,1,-2", "row 1,201, column “perwt”: “-2” is negative"),
        ("1,1001,1002,1,1,2,5", "row 1,201, has 7 cells"),
        ('"1,1001,1002,1,1,2', "row 1,201, has a quotation mark"),
        ("1,1001,7,1,1,2", "row 1,201"),
    ],
)
def test_a_fault_far_down_is_placed(tmp_path, line, message):
    rows = text(people()).splitlines()
    rows[1200] = line
    with pytest.raises(InputError, match=message):
        load(settings_for(tmp_path, flows="\n".join(rows), flow_column="perwt", **ENDS))


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_MOST_BYTES_HELD", 0)
    monkeypatch.setattr(text_files, "_PIECE_BYTES", 4000)
    peaks = []
    for size in (2000, 20_000, 100_000):
        settings = DataSettings(flows=saved(tmp_path, "t.csv", text(people(size))), flow_column="perwt", **ENDS)
        tracemalloc.start()
        read_role(settings, "flows")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]
