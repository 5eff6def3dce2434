"""Seeing how a table was read, and pointing at what is wrong."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton

from studio.data.directions import largest_flow
from studio.data.sheet_view import CELL_ROLES
from tests.commands import command
from tests.data.test_publishers import PUBLISHED, SYDNEY, check_by_command
from tests.tables import CODES, FLOWS, NAMES, flow_rows, lines, matrix_rows, saved, squares
from tests.ui.using import answer_file_dialogs, press, settle

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def tab(window):
    return window.show_tab("data")


@pytest.fixture
def page_of(qtbot, tab, tmp_path):
    def page_of(text):
        tab.open_files([squares(tmp_path, code=CODES, name=NAMES)])
        settle(qtbot, tab)
        tab.source.add([str(saved(tmp_path, "flows.csv", text))], "flows")
        settle(qtbot, tab)
        page = tab.pages.open("Layout")
        settle(qtbot, tab)
        return page

    return page_of


def take(qtbot, tab, words):
    """Press the button on view whose text starts so."""
    buttons = [each for each in tab.findChildren(QAbstractButton) if each.isVisible()]
    offered = [each for each in buttons if each.text().startswith(words)]
    assert offered, [each.text() for each in buttons]
    qtbot.mouseClick(offered[0], LEFT)
    settle(qtbot, tab)


def click_heading(qtbot, header, section, modifier=Qt.KeyboardModifier.NoModifier):
    at = header.viewport().rect().center()
    middle = header.sectionViewportPosition(section) + header.sectionSize(section) // 2
    (at.setX if header.orientation() == Qt.Orientation.Horizontal else at.setY)(middle)
    qtbot.mouseClick(header.viewport(), LEFT, modifier, at)


def flows_of(tab):
    return tab.session.system.flows.toarray()


def role_at(page, row, column):
    return CELL_ROLES[page.view.roles[row, column]]


def test_the_grid_is_coloured_by_role_beside_the_tidy_table(tab, page_of):
    page = page_of("Moves in 2020\n\n" + lines(matrix_rows()))
    assert [role_at(page, *cell) for cell in ((3, 0), (2, 1), (3, 2))] == ["origin", "destination", "count"]
    assert role_at(page, 0, 0) in ("nothing", "unused")
    assert page.view.tidy.frame.iloc[:, -1].astype(float).sum() == FLOWS.sum()
    assert page.tidy.reporting.button.isHidden() and not page.tidy.copy_button.isHidden()


def test_the_ends_are_swapped_and_put_back(qtbot, tab, page_of):
    page = page_of(lines(matrix_rows(corner="")))
    press(qtbot, page, "Swap origin and destination")
    settle(qtbot, tab)
    np.testing.assert_array_equal(flows_of(tab), FLOWS.T)
    assert role_at(page, 1, 0) == "destination"
    take(qtbot, page, "Forget what I said")
    np.testing.assert_array_equal(flows_of(tab), FLOWS)


def test_a_column_is_given_its_role_by_a_click(qtbot, tab, page_of):
    page = page_of(lines([("origin", "destination", "flow", "other"), *((*row, 7) for row in flow_rows())]))
    click_heading(qtbot, page.grid.horizontalHeader(), 3)
    take(qtbot, page, "Count")
    np.testing.assert_array_equal(flows_of(tab), 7 * (FLOWS > 0))
    assert (role_at(page, 1, 3), role_at(page, 1, 2) == "count") == ("count", False)


def test_levels_are_ticked(qtbot, tab, page_of):
    rows = [(year, a, b, count * times) for year, times in ((2019, 1), (2020, 3)) for a, b, count in flow_rows()]
    page = page_of(lines([("year", "origin", "destination", "flow"), *rows]))
    np.testing.assert_array_equal(flows_of(tab), 4 * FLOWS)
    page.levels["year"].item(0).setCheckState(Qt.CheckState.Unchecked)
    settle(qtbot, tab)
    np.testing.assert_array_equal(flows_of(tab), 3 * FLOWS)


def test_a_block_is_marked_out_and_its_saved_layout_repeats_it(qtbot, tab, page_of, tmp_path, monkeypatch):
    beside = [(*row, "", *other[1:]) for row, other in zip(matrix_rows(), matrix_rows(flows=2 * FLOWS), strict=True)]
    page = page_of(lines(beside))
    grid = page.grid
    for cell, modifier in (((1, 1), Qt.KeyboardModifier.NoModifier), ((5, 5), Qt.KeyboardModifier.ShiftModifier)):
        grid.scrollTo(index := grid.model().index(*cell))
        qtbot.mouseClick(grid.viewport(), LEFT, modifier, grid.visualRect(index).center())
    take(qtbot, page, "Count")
    np.testing.assert_array_equal(flows_of(tab), FLOWS)
    answer_file_dialogs(monkeypatch, tmp_path / "layout.json")
    take(qtbot, page, "Save layout")
    settings = tab.source.settings
    files = "--boundaries", settings.boundaries, "--flows", settings.flows
    assert command("check", *files, "--layout", tmp_path / "layout.json").values()["migrants"] == FLOWS.sum()


def has_its_figures(tab, table):
    system = tab.session.system
    assert (len(system), round(system.migrants, 1)) == (table.zones, table.migrants)
    assert largest_flow(system).startswith(table.largest)


@pytest.mark.parametrize("table", PUBLISHED, ids=str)
def test_a_published_table_is_read_by_clicks(qtbot, tab, shared, table):
    tab.open_files(table.files(shared))
    settle(qtbot, tab)
    for words in table.buttons:
        take(qtbot, tab, words)
    has_its_figures(tab, table)


def test_sydney_is_read_by_pointing_and_again_by_its_layout(qtbot, tab, shared, tmp_path, monkeypatch):
    tab.open_files(SYDNEY.files(shared))
    settle(qtbot, tab)
    take(qtbot, tab, "Point out the layout")
    page = tab.pages.current
    click_heading(qtbot, page.grid.verticalHeader(), 1)
    click_heading(qtbot, page.grid.verticalHeader(), 2, Qt.KeyboardModifier.ShiftModifier)
    for words in ("Origin", "Go on without them"):
        take(qtbot, page, words)
    has_its_figures(tab, SYDNEY)
    answer_file_dialogs(monkeypatch, tmp_path / "sydney.json")
    take(qtbot, page, "Save layout")
    check_by_command(shared, SYDNEY, "--layout", tmp_path / "sydney.json")
