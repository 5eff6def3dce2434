"""The map's part of the Edit panel, used by mouse and keyboard."""

from dataclasses import replace

import numpy as np
import pandas as pd
from PIL import Image
from PySide6.QtCore import Qt

from studio.project.project import Project
from tests.charts.test_insets import STATES, country
from tests.ui.using import answer_file_dialogs, press, settle


def colours_in(path):
    with Image.open(path) as image:
        return {"#" + bytes(colour).hex() for count, colour in image.getcolors(1 << 24) if count > 20_000}


def test_a_map_is_edited_saved_as_zoomed_and_undone(qtbot, window, monkeypatch, tmp_path):
    states = country(*STATES)
    flows = states.flows.toarray()
    flows[5], flows[:, 5] = 0, 0
    fields = pd.DataFrame({"part": np.repeat(["West", "East", "Overseas"], 3)})
    window.session.open(Project(replace(states, flows=flows, attributes=fields)))
    pane = window.show_tab("indicators").open("Local, on the map").map
    settle(qtbot, window)
    qtbot.mouseClick(pane.edit_button, Qt.MouseButton.LeftButton)
    editor, view = pane.editor, pane.map_view
    editor.parts.setCurrentIndex(1)
    form, before = editor.map_editor.form, view.map

    def type_breaks(text):
        form.editors["breaks"].selectAll()
        qtbot.keyClicks(form.editors["breaks"], text)
        qtbot.keyClick(form.editors["breaks"], Qt.Key.Key_Return)
        settle(qtbot, window)

    qtbot.keyClicks(form.editors["classes"], "Your")
    settle(qtbot, window)
    assert view.map.legend == before.legend and form.editors["breaks"].text().count(";") == 4
    type_breaks("-0,5 0 0,5")
    type_breaks("1 two")
    assert form.error.isVisible() and view.map.style.breaks == (-0.5, 0, 0.5)
    type_breaks("-0,5 0 0,5")
    qtbot.keyClicks(form.editors["outlines"], "Field")
    settle(qtbot, window)
    assert view.map.outlined.names == ("West", "East", "Overseas") and view.map.legend[-1].label == "No data"

    answer_file_dialogs(monkeypatch, tmp_path / "zoomed.png")
    view.zoom(40, view.place_of(5))
    press(qtbot, editor, "Save…")
    settle(qtbot, window)
    assert colours_in(tmp_path / "zoomed.png") == {"#ffffff", window.session.theme.blank}
    press(qtbot, editor, "As zoomed")
    settle(qtbot, window)
    assert view.map.shapes.zones_in(view.map.extent).tolist() == [5]

    form.editors["insets"].click()
    settle(qtbot, window)
    assert not view.map.shapes.insets and view.map.extent is None
    window.session.undo_stack.undo()
    settle(qtbot, window)
    assert view.map.shapes.insets and view.map.extent and form.editors["insets"].isChecked()
