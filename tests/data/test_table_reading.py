import codecs
import csv
import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studio.data.settings import Dialect
from studio.data.tables import workbooks
from studio.data.tables.reading import read_table
from studio.data.tables.table import check_conditions
from studio.output import write_table
from studio.problems import InputError
from tests.tables import lines, said, saved

ROWS = [("code", "name", "people"), ("01001", "Zürich", 1250), ("01002", "Genève", 17), ("NA", "Besançon", 0.5)]


def read(content, **dialect):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "t.csv")).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, Dialect(**dialect))


def column_of(*cells, **dialect):
    return read(lines([("zone", "n"), *(("a", cell) for cell in cells)], "\t"), **dialect).numbers("n")


def assert_is_rows(table):
    assert table.columns == ROWS[0]
    assert list(table.text("code")) == ["01001", "01002", "NA"]
    assert list(table.text("name")) == ["Zürich", "Genève", "Besançon"]
    assert list(table.numbers("people").values) == [1250, 17, 0.5]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("mark", ",;\t| ")
def test_encodings_and_separators(encoding, mark):
    assert_is_rows(read(lines(ROWS, mark).encode(encoding)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Århus", "Tromsø", "Malmö"]),
        ("cp1252", ["São Paulo", "Goiás", "Ceará"]),
        ("cp1250", ["Łódź", "Gdańsk", "Poznań"]),
        ("cp1250", ["Plzeň", "Děčín", "Třebíč"]),
        ("cp1254", ["İzmir", "Muğla", "Eskişehir"]),
        ("cp1251", ["Москва", "Самара", "Нижний Новгород"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"]),
        ("cp949", ["서울", "부산", "경기도"]),
        ("cp932", ["東京都", "さいたま市", "北海道"]),
        ("gbk", ["北京市", "黑龙江省", "广东省"]),
        ("mac_roman", ["Zürich", "Köln", "Gießen"]),
        ("cp850", ["Zürich", "Köln", "Gießen"]),
    ],
)
def test_legacy_code_pages_are_guessed_with_a_warning(encoding, names):
    table = read(lines([("name", "n"), *((name, 1) for name in names)]).encode(encoding))
    assert list(table.text("name")) == names
    assert names[0] in said(table, "warning")
    assert table.notes[0].remedies[0].setting == "encoding"


def test_what_was_guessed_is_a_value_that_can_be_overruled():
    content = "Title\nname;n\nÈ;1.234\nb;5\n".encode("cp1252")
    assert read(content).dialect == Dialect("cp1252", "semicolon", None, 2)
    table = read(content, encoding="cp1250", decimal="point", header_row=2)
    assert (table.text("name")[0], table.numbers("n").values[0]) == ("Č", 1.234)
    assert not table.numbers("n").notes
    assert len(read(content, separator="bar", header_row=0)) == 4


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + lines(ROWS, ";"),
        lines(ROWS).replace("\n", "\r\n"),
        lines(ROWS).replace("\n", "\r"),
        lines(ROWS).replace("\n", "\r\r\n"),
        lines(ROWS, " , "),
        lines(ROWS).replace("01001", '="01001"'),
        "Table 3. People\nYear:,2020\n\n" + lines(ROWS),
        "*" * 300 + " People\n" + lines(ROWS),
        "People, by zone, 2020\n" + lines(ROWS),
        "People,,\n,,\n" + lines(ROWS) + ",,\nSource: the census,,\n* provisional,,\n",
        lines(ROWS) + "\nSource: Statistics Office, 2020, table 3\n",
        lines(ROWS) + "Figures are rounded\n",
        "# made by a script, in 2020, at noon\n" + lines(ROWS),
        lines(("", row[0], "", *row[1:], "") for row in ROWS),
        lines([*ROWS[:2], (), ROWS[0], *ROWS[2:]]),
    ],
)
def test_titles_notes_and_empty_rows_are_not_data(content):
    assert_is_rows(read(content))


def test_rows_keep_their_numbers_and_left_out_text_is_reported():
    table = read("Title\n\n" + lines(ROWS) + "Note: none\n")
    assert (table.place(1), table.titles) == ("t.csv, row 5", ("Title",))
    assert "above" in said(table)
    assert "below" in said(table)


@pytest.mark.parametrize(
    "content", ["1,2,5\n2,1,7\n3,1,9\n", "Ab,Cd,5\nCd,Ab,2020\nAb,Ef,9\n", "E01,N\nE02,S\nE03,S\n"]
)
def test_a_table_without_a_header_loses_no_row(content):
    table = read(content)
    assert (len(table), table.dialect.header_row) == (3, 0)


@pytest.mark.parametrize("header", ["place,2019,2020", ",11,12", "place,0,5,10"])
def test_a_header_of_numbers(header):
    cells = ",5" * header.count(",")
    assert read(f"{header}\nAb{cells}\nCd{cells}\n").columns[1:] == tuple(header.split(",")[1:])


def test_a_header_of_several_rows():
    table = read("zone,Men,,Women,\n,2019,2020,2019,2020\nAb,1,2,3,4\nCd,5,6,7,8\n")
    assert list(table.numbers("Women 2020").values) == [4, 8]


def test_row_labels_as_r_writes_them():
    assert list(read('"lad" "n"\n"1" "a" 5\n"2" "b" 7\n').numbers("n").values) == [5, 7]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "1.234"], [1.5, 1234]),
        (["1.5", "1,234"], [1.5, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["1,234,567", "12,34,567"], [1234567, 1234567]),
        (["0.125", "1.234"], [0.125, 1.234]),
        (["1 234", "1\u00a0234,5", "1\u202f234", "1'234"], [1234, 1234.5, 1234, 1234]),
        (["1.5E+03", "+2", ".5"], [1500, 2, 0.5]),
        (["12*", "12 (a)", "12[3]", "12²", "12 p", "1 200†"], [12, 12, 12, 12, 12, 1200]),
    ],
)
def test_number_styles(cells, values):
    numbers = column_of(*cells)
    assert (list(numbers.values), numbers.notes) == (values, ())


@pytest.mark.parametrize(("cell", "other"), [("1.234", "point"), ("1,234", "comma")])
def test_a_doubtful_thousand_gets_a_warning_that_offers_the_other_reading(cell, other):
    values, (note,) = column_of(cell, "17")
    assert list(values) == [1234, 17]
    assert "read as 1234, not 1.234" in note.text
    assert (note.remedies[0].setting, note.remedies[0].value) == ("decimal", other)


def test_blanks_are_zero_or_missing_as_the_caller_wishes():
    blanks = ["", "-", "NA", "N/A", "..", "x", "(X)", ":", "d", "#N/A", "—"]
    table = read(lines([("zone", "n"), ("a", 1), *(("a", cell) for cell in blanks)]))
    values, (note,) = table.numbers("n")
    assert values.sum() == 1
    assert "11 cells" in note.text
    assert np.isnan(table.numbers("n", "missing").values).sum() == 11


@pytest.mark.parametrize("cell", ["about 5", "12abc", "5 k", "12%", "(123)", "-3", "−3", "inf", "1e999", "2,5", "1 2"])
def test_a_bad_number_is_an_error_that_names_its_place(cell):
    with pytest.raises(InputError, match=r"t\.csv, row 3, column “n”") as error:
        column_of("1.5", cell, "3.5")
    assert cell in str(error.value)


def test_a_word_in_the_first_row_is_not_taken_for_a_heading():
    with pytest.raises(InputError, match="row 2"):
        read("origin,destination,flow\nAb,Cd,many\nCd,Ab,4\nAb,Ef,4\n").numbers("flow")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows"),
        ("o,d,n\nAb,Cd,5\nCd,Ab,1,234\n", "row 3, has 4 cells"),
        ("zone,people\nAb,1,5\nCd,2,5\n", "row 2, has 3 cells"),
        ('o,d,n\n"Ab,Cd,5\nCd,Ab,1\n', "row 2, has a quotation mark"),
        ("zone,n\né,1\né,1\né,1\n".encode() + b"\xff,2\n", "row 5, is not utf-8"),
        (codecs.BOM_UTF16_LE + b"a\0,\0b", "not utf-16"),
        (bytes(range(256)) * 4, "not a table"),
        ("<html><table>", "web page"),
        (b"PK\x03\x04 cut off", "damaged"),
    ],
)
def test_what_is_not_a_table_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file_a_folder_and_an_unknown_encoding(tmp_path):
    with pytest.raises(InputError, match="no file") as error:
        read_table(tmp_path / "none.csv", setting="population")
    assert error.value.setting == "population"
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)
    with pytest.raises(InputError, match="no encoding"):
        read("a,b\n1,2\n", encoding="klingon")


def test_the_size_limit_is_checked_before_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_FILE_BYTES", 2000)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "0" * 3000)
    for path in (tmp_path / "t.xlsx", saved(tmp_path, "t.csv", "0" * 3000)):
        with pytest.raises(InputError, match="limit for one file"):
            read_table(path)


def workbook(path, **sheets):
    if path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for (row, column), cell in np.ndenumerate(np.array(rows, dtype=object)):
                sheet.write(row, column, cell)
        book.save(str(path))
    else:
        with pd.ExcelWriter(path) as writer:
            for title, rows in sheets.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=title, header=False, index=False)
    return path


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
def test_workbooks(tmp_path, ending):
    path = workbook(tmp_path / f"t{ending}", Cover=[["About"]], Data=ROWS, Rates=[["id", "rate"], [1001, 1.234]])
    table = read_table(path)
    assert_is_rows(table)
    assert (table.dialect.sheet, table.sheets) == ("Data", ("Cover", "Data", "Rates"))
    rates = read_table(path, Dialect(sheet="rates"))
    assert (rates.text("id")[0], rates.numbers("rate").values[0], rates.numbers("rate").notes) == ("1001", 1.234, ())
    with pytest.raises(InputError, match="Cover, Data, Rates"):
        read_table(path, Dialect(sheet="Other"))


def test_the_contents_count_and_not_the_ending(tmp_path):
    assert_is_rows(read_table(saved(tmp_path, "t.xls", lines(ROWS, "\t"))))
    assert_is_rows(read_table(workbook(tmp_path / "t.xlsx", Data=ROWS).rename(tmp_path / "t.csv")))


def test_data_frames():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    assert_is_rows(read_table(frame))
    assert_is_rows(read_table(frame.set_index("code")))
    assert np.isnan(read_table(pd.DataFrame({"n": [1.234, None]})).numbers("n", "missing").values[1])


def test_columns_are_found_in_any_case_and_rows_are_picked():
    table = read("Age_Grp,YEAR*,n\n0-4,2019,1\n0-4,2020.0,2\n5-9,2020,4\n5-9,2021,8\n")
    assert (table.find("age", "age grp"), table.find("year"), table.find("sex")) == ("Age_Grp", "YEAR*", None)
    assert table.where(["year=2019", "Year=2021", "sex=F"]).numbers("n").values.sum() == 9
    assert table.where(["year=2020"]).numbers("n").values.sum() == 6
    with pytest.raises(InputError, match="There are: 2019"):
        table.where(["year=1999"])
    with pytest.raises(InputError, match="no column “sex”"):
        check_conditions(["sex=F"], table)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_users_text_comes_back_from_the_products_own_files(tmp_path, name):
    texts = ["=1+1", "<script>", "<b>", "$x^$", "@home", "'s-Hertogenbosch", "-x", "서울"]
    write_table(pd.DataFrame({"name": texts, "n": 1}), tmp_path / name)
    assert list(read_table(tmp_path / name).text("name")) == texts


def test_the_korean_offices_files(shared):
    flows = read_table(next((shared / "data/korea").glob("*.xlsx")))
    tidy = read_table(shared / "data/korea/korea_gravity.csv").where(["year=2020"])
    assert len(flows) == 17 * 17
    assert sorted(flows.numbers("2020").values) == sorted(tidy.numbers("flow").values)
    people = read_table(next((shared / "data/korea").glob("Resident*.csv")))
    assert (len(people), people.numbers("2020").values.sum()) == (19, 51_829_023)


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r"[0-9]{1,5}|[A-Z]{2}[0-9]{0,2}", fullmatch=True),
            st.from_regex(r"[A-Z][a-zé]{2,6}(([ ,;|\"']|, )[A-Z][a-z]{1,4})?", fullmatch=True),
            st.integers(0, 10**9).map(lambda cents: cents / 100),
        ),
        min_size=1,
        max_size=12,
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    mark=st.sampled_from(",;\t|"),
    style=st.sampled_from(["_.", ",.", " .", "'.", "_,", ".,", " ,", "\u00a0,"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n"]),
    above=st.sampled_from([[], [["Table 1"]], [["People by zone", "", ""], []]]),
    below=st.sampled_from([[], [[], ["Source: the census"]]]),
)
def test_any_dialect_reads_back_the_same(rows, encoding, mark, style, quoting, ending, above, below):
    marks = str.maketrans({",": style[0].strip("_"), ".": style[1]})
    body = [(code, name, f"{value:,.2f}".translate(marks)) for code, name, value in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=mark, quoting=quoting, lineterminator=ending).writerows([*above, ROWS[0], *body, *below])
    table = read(text.getvalue().encode(encoding))
    assert list(zip(table.text("code"), table.text("name"), table.numbers("people").values, strict=True)) == rows
