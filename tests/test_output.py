import errno
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studio.display import Listing
from studio.files import check_writable, replacing
from studio.output import for_spreadsheets, guarded, sheet_names, unguarded, write_table
from studio.problems import InputError
from studio.wording import compact, duration, number

TABLE = pd.DataFrame({"name": ["=1+1", "Łódź", None, "-5"], "value": [1 / 3, np.nan, 2e6, -1.0]})


def test_csv_has_blanks_empty_digits_kept_and_formulas_guarded(tmp_path):
    write_table([TABLE[:2], TABLE[2:]], tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes().decode() == "name,value\n'=1+1,0.333333333333333\nŁódź,\n,2000000\n-5,-1\n"


def test_workbook_text_is_never_a_formula(tmp_path):
    write_table(TABLE, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B3"].value, sheet["B4"].value) == ("=1+1", "s", None, 2e6)


@given(st.text("'=+-@ 1a\t", max_size=5))
def test_the_guard_comes_off_again(text):
    assert unguarded(guarded(text)) == text


def test_sheet_names_fit_and_differ():
    assert sheet_names(["a/b", "A b", "x" * 40, "x" * 41]) == ["a b", "A b 2", "x" * 31, "x" * 27 + " 2"]


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    (old := tmp_path / "t.csv").write_text("old")
    with pytest.raises(InputError, match="No space left"), replacing(old) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("t.csv", "old")]


@pytest.mark.parametrize(("name", "words"), [("nowhere/t.csv", "folder does not exist"), ("t.xls", r"\.csv or \.xlsx")])
def test_a_place_that_cannot_take_the_table_is_refused(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        write_table(TABLE, tmp_path / name)


def test_numbers_for_people():
    assert [number(value) for value in (1234567.8, -0.012345, 2.5, 12.0, np.nan)] == [
        "1,234,568",
        "−0.01235",
        "2.500",
        "12",
        "",
    ]
    assert [compact(value) for value in (2_500_000, 40_000, 0.125)] == ["2.5 M", "40,000", "0.125"]
    assert [duration(seconds) for seconds in (0.2, 200, 4800)] == ["1 s", "3 min", "1 h 20 min"]


def test_a_listing_shares_decimals_and_sorts_codes_as_numbers():
    listing = Listing("", pd.DataFrame({"zone": ["10", "9", "100"], "year": [2020] * 3, "rate": [1.5, np.nan, 2.25]}))
    assert listing.texts() == [["10", "2020", "1.500"], ["9", "2020", ""], ["100", "2020", "2.250"]]
    assert listing.order_by("zone").tolist() == [1, 0, 2]
    assert listing.order_by("rate", descending=True).tolist() == [2, 0, 1]


def test_a_draft_that_a_killed_program_left_goes_at_the_next_save(tmp_path):
    kill = "import os, sys; from studio.files import replacing\n"
    kill += "with replacing(sys.argv[1]), replacing(sys.argv[2]): os._exit(0)"
    subprocess.run([sys.executable, "-c", kill, tmp_path / "a.csv", tmp_path / "b.csv"], cwd=Path(__file__).parents[1])
    os.utime(hers := Path(shutil.copy(__file__, tmp_path / ".draft-chapter.txt")), (0, 0))
    write_table(pd.DataFrame({"a": [1]}), tmp_path / "a.csv")
    (of_b,) = tmp_path.glob(".draft-*.csv")  # which may be another program's, still at work
    os.utime(of_b, (time.time() - 25 * 3600,) * 2)
    write_table(pd.DataFrame({"a": [1]}), tmp_path / "a.csv")
    assert sorted(tmp_path.iterdir()) == [hers, tmp_path / "a.csv"]


def test_checking_a_file_leaves_the_draft_of_a_program_that_is_saving_it(tmp_path, monkeypatch):
    with replacing(tmp_path / "study.mstudio") as draft, monkeypatch.context() as another:
        draft.write_bytes(b"work")
        another.setattr(os, "getpid", lambda: 1)
        check_writable(tmp_path / "study.mstudio")
    assert (tmp_path / "study.mstudio").read_bytes() == b"work"


def test_only_csv_for_spreadsheets_has_a_byte_order_mark(tmp_path):
    table = pd.DataFrame({"zone": ["Liège"]})
    with for_spreadsheets():
        write_table(table, tmp_path / "a.csv")
    write_table(table, tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbf" + (tmp_path / "b.csv").read_bytes()
