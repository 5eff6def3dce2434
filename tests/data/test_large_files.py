"""Files too large to hold, with the thresholds lowered so that small ones take the same path."""

import tracemalloc

import numpy as np
import pytest

from studio.data.image import members as archive_members
from studio.data.image.archive import read_archive
from studio.data.matching import distance_tables
from studio.data.tables import blocks, grid, reading, text_files
from studio.problems import InputError
from tests.geography import archive
from tests.tables import CODES, FLOWS, NAMES, lines, loaded, matrix_rows, said


@pytest.fixture(autouse=True)
def in_pieces(monkeypatch):
    monkeypatch.setattr(grid, "_MOST_DENSE_COLUMNS", 5)
    monkeypatch.setattr(text_files, "MOST_COLUMNS", 5)
    monkeypatch.setattr(blocks, "_BLOCK_CELLS", 20)
    monkeypatch.setattr(reading, "_MOST_BYTES_HELD", 0)
    monkeypatch.setattr(text_files, "_PIECE_BYTES", 64)


def test_a_matrix_with_titles_totals_and_blanks_reads_the_same(tmp_path):
    top, *rows = matrix_rows(NAMES)
    rows = [[row[0], *(cell or "-" for cell in row[1:]), sum(row[1:])] for row in rows]
    text = lines([["Table 1"], [], [*top, "Total"], *rows[::-1], [], ["Source: census"]], ";")
    system = loaded(tmp_path, flows=text.encode("utf-16"), id_field="code")
    assert isinstance(reading.read_table(tmp_path / "flows.csv").cells, blocks.SparseCells)
    np.testing.assert_array_equal(system.flows.toarray(), FLOWS)
    assert "no number in 1 cell" in said(system, "warning")


def test_a_fault_is_placed(tmp_path):
    with pytest.raises(InputError, match=f"row 5, column “{CODES[4]}”: “many”"):
        loaded(tmp_path, flows=lines(matrix_rows()).replace("1234\n", "many\n"))


def test_the_encoding_may_show_only_at_the_end(tmp_path):
    (tmp_path / "t.csv").write_bytes(("a,b\n" + "x,1\n" * 500 + "Zürich,2\n").encode("cp1252"))
    assert reading.read_table(tmp_path / "t.csv").text("a")[-1] == "Zürich"


def peak_bytes(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_an_archive_is_never_held_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(archive_members, "_BLOCK_BYTES", 20_000)
    read_archive(archive(tmp_path))  # whatever is imported on the way
    zones, folder = range(1, 1501), tmp_path / "large"
    folder.mkdir()
    (folder / "a.cen").write_text(lines([("AreaId", "Area", "Lat", "Lon"), *((z, 1, z / 10, 0) for z in zones)]))
    (folder / "a.con").write_text(lines((zone, zone + 1) for zone in zones[:-1]))
    (folder / "a_OD.csv").write_text(lines([("Code", *zones), *((zone, "7" + ",0" * 1499) for zone in zones)]))
    system, peak = peak_bytes(lambda: read_archive(folder))
    assert system.migrants == 7 * 1499
    assert peak < len(zones) ** 2


def test_distances_for_too_many_zones_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(distance_tables, "MOST_DENSE_ZONES", 4)
    with pytest.raises(InputError, match="4 zones at most"):
        loaded(tmp_path, distances=b"\0" * 99)


def test_a_position_beyond_the_values_is_not_taken_for_another():
    assert blocks.looked_up(np.array([5, 6, 7]), np.array([2, 0, -1])).tolist() == [7, 5, 7]
    with pytest.raises(IndexError):
        blocks.looked_up(np.array([5, 6, 7]), np.array([0, 3]))
