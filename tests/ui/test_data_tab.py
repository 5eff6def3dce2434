import pytest
import shapely
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QLabel

from studio.data.geometry.contiguity import check_figures
from studio.data.geometry.gal import read_gal
from studio.data.image.archive import read_archive
from studio.project.project import Project
from tests.geography import archive, boundary_file, repository, squares
from tests.ui.using import answer_file_dialogs, choose_group, press, settle
from ui.repository import RepositoryDialog

FLOWS = "origin,destination,year,movers\n" + "".join(
    f"0{one},0{one % 5 + 1},{year},{one * size}\n" for one in range(1, 6) for year, size in ((2020, 1), (2021, 10))
)


@pytest.fixture
def files(tmp_path):
    """Four zones in a square and an island, with flows for two years."""
    shapes = [*squares(2, 2), shapely.box(10.25, 50, 10.35, 50.05)]
    fields = {"code": ["01", "02", "03", "04", "05"], "name": ["Ash", "Birch", "<b>Cedar</b>", "Damson", "Isle"]}
    (tmp_path / "flows.csv").write_text(FLOWS)
    (tmp_path / "people.csv").write_text("code,population,adults\n" + "".join(f"0{n},1000,700\n" for n in range(1, 6)))
    return (
        boundary_file(tmp_path / "zones.gpkg", shapes, fields=fields),
        tmp_path / "flows.csv",
        tmp_path / "people.csv",
    )


@pytest.fixture
def tab(window):
    return window.show_tab("data")


@pytest.fixture
def drop(qtbot, window):
    def drop(*paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        left, plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, left, plain))
        settle(qtbot, window)
        return window.session.system

    return drop


@pytest.fixture
def editor(qtbot, tab, drop, files):
    drop(*files)
    press(qtbot, tab, "Check links")
    settle(qtbot, tab)
    return tab.pages.current


def checklist(tab):
    return " ".join(text for text, _, _ in tab.files.checklist.lines)


def pick(qtbot, tab, choice, value):
    assert choice.isVisible()
    choice.set_value(value)
    settle(qtbot, tab)
    return tab.session.system


def click_zones(qtbot, editor, *zones):
    view = editor.map.map_view
    for zone in zones:
        qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.place_of(zone).toPoint())
    settle(qtbot, editor)


def test_from_the_start_screen_to_one_age_of_the_sample(qtbot, tab):
    press(qtbot, tab, "Open the sample")
    settle(qtbot, tab)
    everyone = tab.session.system.migrants
    assert not tab.welcome.isVisible() and "simulated" in tab.files.map.view.subtitle
    young = choose_group(qtbot, tab.window(), "age = 15-29").migrants
    old = choose_group(qtbot, tab.window(), "age = 65+").migrants
    assert everyone > young > old > 0


def test_files_dropped_together(qtbot, tab, drop, files):
    assert drop(*files[::-1]).migrants == 165
    assert "largest flow is Isle → Ash, 55" in checklist(tab) and "population of 5,000" in checklist(tab)
    assert tab.files.table.view.heading("movers") == "movers (count)"
    assert choose_group(qtbot, tab.window(), "year = 2020").migrants == 15 and not tab.files.groups.isVisible()
    tab.files.list.setCurrentRow(2)
    column = tab.files.choices.form.editors["population_column"]
    assert column.currentText() == "population (guessed)"
    assert pick(qtbot, tab, column, "adults").population.sum() == 3500
    tab.files.list.setCurrentRow(0)
    assert tab.files.choices.form.editors["id_field"].currentText() == "code (guessed)"
    assert pick(qtbot, tab, tab.files.choices.form.editors["name_field"], "code").names[0] == "01"
    assert all(
        text.textFormat() == Qt.TextFormat.PlainText for text in tab.findChildren(QLabel) if "<b>" in text.text()
    )


def test_files_one_by_one(qtbot, monkeypatch, tab, drop, files):
    assert drop(files[0]) is None and "add the flows" in checklist(tab)
    answer_file_dialogs(monkeypatch, files[1])
    press(qtbot, tab.files.checklist, "Choose the flows")
    settle(qtbot, tab)
    assert "rates are blank" in checklist(tab)
    assert drop(files[2]).population.sum() == 5000
    tab.files.list.setCurrentRow(2)
    press(qtbot, tab, "Remove")
    settle(qtbot, tab)
    assert "rates are blank" in checklist(tab)


def test_a_problem_keeps_the_old_data_and_its_button_mends_it(qtbot, tmp_path, tab, drop, files, answers):
    answers.append("Add to this project")
    before = drop(archive(tmp_path))
    files[1].write_text(FLOWS + "01,99,2020,7\n")
    assert drop(*files) is before
    text, level, actions = tab.files.checklist.lines[0]
    assert "99" in text and level == "error"
    press(qtbot, tab.files.checklist, next(iter(actions)))
    settle(qtbot, tab)
    assert tab.session.system.migrants == 165 and tab.session.project.data.drop_unmatched


def test_a_broken_file_can_be_given_up(qtbot, tmp_path, tab, drop):
    drop(archive(tmp_path))
    (broken := tmp_path / "broken.zip").write_bytes(archive(tmp_path).read_bytes()[:99])
    drop(broken)
    assert "cut off" in checklist(tab)
    press(qtbot, tab, "Go back to Small")
    settle(qtbot, tab)
    assert "425 migrants" in checklist(tab) and tab.files.list.count() == 1


def test_a_remedy_that_needs_a_value_leads_to_its_field(qtbot, tmp_path, tab, drop):
    centres = "AreaId,Area,CoordX,CoordY\n" + "".join(f"{zone},400,{zone * 40_000},8399738\n" for zone in range(1, 5))
    drop(archive(tmp_path, {"x.cen": centres}))
    press(qtbot, tab.files.checklist, "Name the projection")
    field = tab.window().focusWidget()
    for typed, outcome in (("nonsense", "not a known coordinate system"), ("EPSG:3857", "converted from")):
        field.clear()
        qtbot.keyClicks(field, typed)
        qtbot.keyClick(field, Qt.Key.Key_Return)
        settle(qtbot, tab)
        assert outcome in checklist(tab)


def test_a_spare_file_is_put_to_use_and_a_guess_overruled(qtbot, tmp_path, tab, drop, files):
    (other := tmp_path / "more.csv").write_text("from;to;flow\n01;02;1,500\n")
    drop(*files, other)
    assert "more.csv is not used" in checklist(tab)
    tab.files.list.setCurrentRow(3)
    pick(qtbot, tab, tab.files.role, "flows")
    assert "flows.csv is not used" in checklist(tab)
    decimal = tab.files.choices.dialect.editors["decimal"]
    assert [pick(qtbot, tab, decimal, mark).migrants for mark in ("point", "comma")] == [1500, 1.5]


def test_islands_are_listed_and_zoomed_to(qtbot, editor):
    island = editor.places.topLevelItem(0).child(0)
    assert (island.text(0), editor.places.topLevelItem(1).child(0).text(0)) == ("Isle", "Birch – Isle")
    view = editor.map.map_view
    editor.places.setCurrentItem(island)
    assert view.selected == (4,) and abs(view.place_of(4).x() - view.width() / 2) < view.width() / 6
    view.hovered.emit(0)
    assert len(view._outlines["highlighted"]) == 3


def test_links_are_changed_with_two_clicks_and_undone(qtbot, editor):
    session, original = editor.session, editor.session.system
    click_zones(qtbot, editor, 3, 4)
    assert session.system is original  # until editing is switched on
    press(qtbot, editor, "Edit links")
    click_zones(qtbot, editor, 3, 4, 1, 4)
    assert session.system.neighbours[[4]].indices.tolist() == [3] and session.project.edited
    assert session.system.fingerprint != original.fingerprint
    press(qtbot, editor, "Undo")
    press(qtbot, editor, "Undo")
    assert session.system is original and not session.project.edited
    press(qtbot, editor, "Redo")
    assert session.system.neighbours[[4]].indices.tolist() == [1, 3]


def test_a_link_made_by_keyboard_survives_another_reading(qtbot, tab, editor):
    press(qtbot, editor, "Edit links")
    for name in ("ash", "isl"):
        editor.finder.setText(name)
        qtbot.keyClick(editor.finder, Qt.Key.Key_Return)
    tab.pages.open("Files and columns")
    settle(qtbot, tab)
    tab.files.list.setCurrentRow(2)
    pick(qtbot, tab, tab.files.choices.form.editors["population_column"], "adults")
    system = choose_group(qtbot, tab.window(), "year = 2021")
    assert (system.migrants, system.neighbours[[4]].indices.tolist()) == (150, [0])


def test_contiguity_is_changed_without_the_files(qtbot, tmp_path, tab, editor, files):
    project = tab.session.project
    for file in files:
        file.unlink()
    tab.session.open(Project(system=project.system, data=project.data))
    settle(qtbot, tab)
    editor.form.set_value("contiguity", "rook")
    editor.form.set_value("islands", "keep")
    qtbot.keyClick(editor.form.editors["tolerance"], Qt.Key.Key_Return)
    settle(qtbot, tab)
    assert list(check_figures(tab.session.system).values())[-3:] == [4, 2, 0]
    assert "--contiguity" in tab.session.project.data.arguments()
    tab.apply_remedy(tab.session.system.notes[-1].remedies[0])
    settle(qtbot, tab)
    assert tab.session.system.links_added == ((1, 4),)
    editor.form.editors["tolerance"].setText("wide")
    qtbot.keyClick(editor.form.editors["tolerance"], Qt.Key.Key_Return)
    assert "must be a number" in editor.form.error.text


def test_exports(qtbot, monkeypatch, tmp_path, editor):
    answer_file_dialogs(monkeypatch, tmp_path / "out.gal")
    press(qtbot, editor, "Neighbours (GAL or table)…")
    answer_file_dialogs(monkeypatch, tmp_path / "out")
    press(qtbot, editor, "All in IMAGE Studio's format…")
    settle(qtbot, editor)
    assert read_gal(tmp_path / "out.gal")["05"] == ["02"]
    read, system = read_archive(tmp_path / "out"), editor.session.system
    assert read.codes == system.codes and not (read.flows != system.flows).nnz
    assert not (read.neighbours != system.neighbours).nnz


def test_a_set_from_the_repository(qtbot, monkeypatch, tmp_path, tab):
    body = archive(tmp_path).read_bytes()
    with repository(monkeypatch, tmp_path, lambda path: (200, body, len(body)) if "DNK" in path else (404, b"", 0)):
        press(qtbot, tab, "Browse the repository…")
        dialog = tab.findChild(RepositoryDialog)
        for words in ("finland 336", "denm"):
            dialog.search.setText(words)
            assert len(dialog.table.listing.frame) == 1
            assert words != "denm" or "404" in dialog.error.text
            press(qtbot, dialog, "Open")
            settle(qtbot, tab)
    assert tab.session.system.name == "Denmark 2011"


@pytest.mark.parametrize(
    ("names", "figures"),
    [
        ("us-states/ cb_2018_us_state_20m.shp flows.csv population.csv", (51, 7_398_337, 324_665_523, 109, 3)),
        ("us-counties/ cb_2018_us_county_20m.zip flows.csv population.csv", (3142, 10_942_661, 324_985_539, 9158, 8)),
        ("belgium/ .", (589, 491_338, 10_478_454, 1662, 1)),
        ("germany/ .", (401, 2_558_197, 81_902_197, 1050, 1)),
    ],
)
def test_real_files_load_as_they_are_dropped(qtbot, shared, tab, drop, names, figures):
    folder, *files = names.split()
    if not drop(*(shared / "data" / folder / file for file in files)):  # the counties have two years of population
        pick(qtbot, tab, tab.files.choices.form.editors["population_column"], "POPESTIMATE2017")
    found = check_figures(tab.session.system)
    assert tuple(found[name] for name in ("zones", "migrants", "population", "neighbour_pairs", "pieces")) == figures
