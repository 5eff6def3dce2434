"""The quick ways of reading give just what the general ones do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studio.data.settings import Dialect
from studio.data.tables import text_files, text_pieces
from studio.data.tables.cells import meaning
from studio.data.tables.grid import text_of, vocabulary_of
from studio.problems import InputError

PLAIN = st.sampled_from(["1", "01", "2.5", "", "Ayr", "Łódź", '"Wick"', '"a,b"', " 7", "NA", '""', "x y ", "\\"])
ODD = st.sampled_from(
    ['"', ' "a,b"', ' "a"', '"a""b"', '"a"b', '"a" ', 'a"b', '"a\nb"', "\n", "\r", "\n\n", "a,b", "\0", "\ufeff"]
)


def outcome(data, encoding, **constants):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in constants.items():
            patch.setattr(text_files if name == "MOST_COLUMNS" else text_pieces, name, value)
        try:
            grid = text_files.read_text(text_files.open_text(data, "t", Dialect(encoding, "comma")))[0]
        except InputError as error:
            return str(error)
    return grid.cells.tolist(), grid.vocabulary.texts.tolist(), grid.lengths.tolist()


@settings(max_examples=600, deadline=None)
@given(
    st.lists(st.lists(PLAIN, min_size=3, max_size=3), min_size=1, max_size=12),
    st.lists(st.tuples(st.integers(0, 11), st.integers(0, 2), ODD), max_size=2),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
    st.integers(1, 80),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_pieces_give_the_same_grid_or_error_as_rows(rows, faults, ending, ended, size, encoding):
    for row, column, cell in faults:
        rows[row % len(rows)][column] = cell
    data = (ending.join(map(",".join, rows)) + ending * ended).encode(encoding)
    assert outcome(data, encoding, _FEWEST_BYTES=0, _PIECE_BYTES=size) == outcome(data, encoding, MOST_COLUMNS=0)


def test_only_the_odd_pieces_take_the_slow_way(monkeypatch):
    monkeypatch.setattr(text_pieces, "_PIECE_BYTES", 100)
    monkeypatch.setattr(text_pieces, "_FEWEST_BYTES", 0)
    data = b"Title\n\n" + b'"a, b",c,1\r\n' * 40 + b"Source\n"
    with text_files.open_text(data, "t", Dialect()).pieces() as pieces:
        quick = [isinstance(piece, list) or not list(piece.rows) for piece in pieces]
    assert quick == [False, True, True, True, False]


@given(st.lists(st.text("0123456789.,eENA ", max_size=18) | st.from_regex(r"[A-Za-z]{0,6}[0-9]{1,21}", fullmatch=True)))
def test_plain_cells_mean_what_any_cell_does(cells):
    vocabulary, places = vocabulary_of(["", *cells])
    assert vocabulary.texts[places[1:]].tolist() == list(map(text_of, cells))
    found = np.c_[vocabulary.kinds, vocabulary.with_point, vocabulary.with_comma]
    np.testing.assert_array_equal(found, list(map(meaning, vocabulary.texts)))


def test_a_damaged_byte_far_down_is_refused_with_its_row():
    data = b"a,b\n" * 5000 + b"\xff,b\n"
    assert "row 5,001, is not utf-8" in outcome(data, "utf-8", _FEWEST_BYTES=0, _PIECE_BYTES=1000)
