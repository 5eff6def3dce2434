from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager

from studio.charts import theme
from studio.charts.chart import Chart
from studio.display import Listing


def test_a_font_installed_after_matplotlib_made_its_list_is_found(monkeypatch, tmp_path):
    late, broken = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSerif.ttf"), tmp_path / "broken.ttf"
    broken.write_text("no font")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(broken), str(late)])
    monkeypatch.setattr(theme, "FALLBACK_FONTS", ("DejaVu Serif", "Not installed"))
    assert theme.installed_fallback_fonts.__wrapped__() == ("DejaVu Serif",)


def test_a_long_upright_label_stays_inside_a_low_chart():
    label = "Share of the age group, over that among all the migrants (%)"
    figure = Chart("", lambda figure, _: figure.subplots().set(ylabel=label) and None, size=(6, 2.4)).figure()
    figure.canvas.draw()
    text = figure.axes[0].yaxis.label
    assert text.get_text().split() == label.split()
    assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_p_values_and_set_decimals():
    frame = pd.DataFrame({"p": [2e-14, 0.08517, np.nan], "share": [466_721, 0.0007274, 0.25]})
    assert Listing("", frame, decimals={"share": 4}).texts() == [
        ["< 0.001", "466,721"],
        ["0.085", "0.0007"],
        ["", "0.2500"],
    ]
