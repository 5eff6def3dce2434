import openpyxl
import pytest
import xlwt

from studio.data.tables.reading import read_table

ROWS = [["zone", "people"], *([f"Z{number}", 100 + number] for number in range(30))]


def workbook(path, strays, first):
    top, left = first
    cells = {(top + down, left + across): cell for down, row in enumerate(ROWS) for across, cell in enumerate(row)}
    book = xlwt.Workbook() if path.suffix == ".xls" else openpyxl.Workbook()
    sheet = book.add_sheet("a") if path.suffix == ".xls" else book.active
    for (row, column), cell in (cells | dict.fromkeys(strays, "x")).items():
        sheet.write(row, column, cell) if path.suffix == ".xls" else sheet.cell(row + 1, column + 1, cell)
    book.save(path)
    return read_table(path)


@pytest.mark.parametrize(
    ("name", "stray", "address"),
    [
        ("a.xlsx", (65_535, 255), "IV65536"),
        ("a.xlsx", (1_048_575, 16_383), "XFD1048576"),
        ("a.xls", (9_999, 255), "IV10000"),
    ],
)
def test_a_stray_cell_is_left_out_and_named(tmp_path, name, stray, address):
    table = workbook(tmp_path / name, [stray], first=(2, 1))
    assert table.frame().to_numpy().tolist() == [[zone, str(people)] for zone, people in ROWS[1:]]
    assert table.row_numbers[0] == 4
    assert [note.level for note in table.notes if address in note.text] == ["warning"]


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls"])
def test_a_table_that_itself_lies_far_out_is_read(tmp_path, name):
    table = workbook(tmp_path / name, [(0, 0)], first=(6_000, 200))
    assert len(table) == 30 and not any("far from" in note.text for note in table.notes)
