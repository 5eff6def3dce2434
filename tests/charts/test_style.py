"""A chart's style shows in its files, whatever their format."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image
from pypdf import PdfReader

from studio.charts.axes import legend
from studio.charts.chart import Chart, Points
from studio.charts.edits import legends
from studio.charts.inks import make_opaque
from studio.charts.style import FigureStyle, style_key, styled, variant_key
from studio.charts.theme import DARK, LIGHT, SERIES
from studio.problems import InputError

HERS = r"$x^$ <b>5% \alpha & $co"
X = np.arange(1.0, 11)


def lines(figure, theme, count=3):
    axes = figure.subplots()
    for place in range(count):
        axes.plot(X, X + place, color=theme.colour(place))
        axes.fill_between(X, X + place - 1, X + place + 1, color=theme.colour(place), alpha=0.2, linewidth=0)
    axes.set(xlabel="Across", ylabel="Up")
    legend(figure, axes.lines, [f"Line {place}" for place in range(count)])
    return [Points(axes, X, X, str)]


CHART = Chart("Own title", lines, "Own subtitle", key="lines", footnotes=("Own note",))


def drawn(draw=lines, **style):
    figure = replace(CHART, draw=draw).styled(FigureStyle(**style)).figure()
    figure.canvas.draw()
    return figure


def svg_texts(chart):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(chart.to_bytes("svg")).findall(".//{*}text")]


def test_each_file_has_just_the_size_asked_for(tmp_path, caplog):
    chart = CHART.styled(FigureStyle(width=85, height=60, dpi=150, show_title=False))
    for ending in ("png", "tif", "svg", "pdf", "eps"):
        chart.save(tmp_path / f"fig1.{ending}")
    for ending in ("png", "tif"):
        with Image.open(tmp_path / f"fig1.{ending}") as image:
            assert (image.size, round(image.info["dpi"][0]), image.mode) == ((502, 354), 150, "RGB")
    points = pytest.approx((85 * 72 / 25.4, 60 * 72 / 25.4), abs=0.001)
    assert tuple(map(float, PdfReader(tmp_path / "fig1.pdf").pages[0].mediabox[2:])) == points
    svg = ElementTree.parse(tmp_path / "fig1.svg").getroot()
    assert tuple(float(svg.get(side).removesuffix("pt")) for side in ("width", "height")) == points
    eps = (tmp_path / "fig1.eps").read_text(encoding="latin-1")
    assert tuple(map(float, re.search(r"HiResBoundingBox: \S+ \S+ (\S+) (\S+)", eps).groups())) == points
    assert "/FontType 42" in eps and "/FontType 3" not in eps and "transparen" not in caplog.text


def test_her_words_are_text_and_a_matplotlibrc_has_no_say():
    chart = CHART.styled(FigureStyle(title=HERS, source=f"{HERS}!", x_label=f"{HERS}?", show_y_label=False))
    texts, plain = svg_texts(chart), chart.to_bytes("pdf")
    assert {HERS, f"{HERS}!", f"{HERS}?", "Own subtitle", "Own note"} <= set(texts)
    assert not {"Own title", "Across", "Up"} & set(texts)
    assert HERS in PdfReader(io.BytesIO(plain)).pages[0].extract_text()
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "pdf.use14corefonts": True}):
        assert chart.to_bytes("pdf") == plain


def test_words_and_the_legend_can_be_left_out():
    bare = CHART.styled(FigureStyle(show_title=False, show_subtitle=False, show_notes=False, legend="none"))
    assert {text for text in svg_texts(bare) if not text.isdigit()} == {"Across", "Up"}
    assert bare.paper_size() == bare.size < CHART.paper_size()


@pytest.mark.parametrize(
    ("place", "holds"),
    [
        ("above", lambda key, plot: key.y0 >= plot.y1),
        ("right", lambda key, plot: key.x0 >= plot.x1),
        ("upper left", lambda key, plot: plot.x0 < key.x0 < key.x1 < plot.x1 - plot.width / 2),
    ],
)
def test_the_legend_moves(place, holds):
    figure = drawn(legend=place)
    assert holds(legends(figure)[0].get_window_extent(), figure.axes[0].bbox)


def test_all_the_text_follows_the_font_size():
    figure = drawn(font_size=18, palette="bright")
    axes = figure.axes[0]
    texts = [axes.xaxis.label, *axes.get_yticklabels(), legends(figure)[0].texts[0], figure.texts[0]]
    assert [text.get_fontsize() for text in texts] == [*[18] * (len(texts) - 2), 17, 21]
    assert to_hex(axes.lines[1].get_color()) == SERIES["bright"][1]


def test_limits_hold_and_points_beyond_them_cannot_be_hit():
    picture = CHART.styled(FigureStyle(x_min=2, x_max=5.5)).picture(500, 400, 90, DARK)
    ((points, places),) = picture.points
    assert points.axes.get_xlim() == (2, 5.5) and np.isfinite(places[:, 0]).sum() == 4
    assert picture.axes["x"].label == "Across" and picture.axes["x"].limits[1] > 10


def test_limits_that_an_axis_cannot_have_are_refused_with_a_reason():
    def bars(figure, theme):
        figure.subplots().barh(["a", "b"], [1, 100], log=True)
        figure.axes[0].set_yticks([0, 1], ["a", "b"])

    facts = Chart("", bars).styled(FigureStyle(x_min=0)).picture(300, 200, 90, LIGHT).axes
    assert "logarithmic" in facts["x"].fault and facts["y"].limits is None
    assert "both limits" in CHART.styled(FigureStyle(y_min=99)).picture(300, 200, 90, LIGHT).axes["y"].fault
    with pytest.raises(InputError, match="must end above"):
        FigureStyle(x_min=2, x_max=2)
    with pytest.raises(InputError, match="too many"):
        CHART.styled(FigureStyle(width=500, height=500)).to_bytes("tif", 1200)


def test_in_greyscale_ten_lines_and_ten_bars_all_differ():
    def both(figure, theme):
        lines(figure, theme, 10)
        figure.axes[0].bar(X, X, color=theme.series)

    figure = drawn(both, palette="greyscale")
    pixels, axes = np.asarray(figure.canvas.buffer_rgba()).astype(int), figure.axes[0]
    assert np.ptp(pixels[..., :3], axis=2).max() <= 1
    looks = [
        [(line._unscaled_dash_pattern[1], line.get_marker()) for line in own]
        for own in (axes.lines, legends(figure)[0].legend_handles)
    ]
    assert looks[0] == looks[1] and len(set(map(str, looks[0]))) == 10
    assert len({(bar.get_facecolor(), bar.get_hatch()) for bar in axes.patches}) == 10


def test_a_grey_colour_bar_keeps_its_numbers():
    def mesh(figure, theme):
        bar = figure.colorbar(figure.subplots().pcolormesh([[-1, 1]], cmap="RdBu"))
        bar.set_ticks([-1, 1], labels=["half", "twice"])

    plot, bar = drawn(mesh, palette="greyscale").axes
    assert [label.get_text() for label in bar.get_yticklabels()] == ["half", "twice"]
    low, high = plot.collections[0].get_facecolor()[:, 0]
    assert low > high + 0.5


@pytest.mark.parametrize("palette", ["standard", "greyscale"])
def test_without_transparency_bands_look_the_same_even_where_they_cross(palette):
    figure = drawn(palette=palette)
    spots = figure.axes[0].transData.transform([(5, 4.5), (5, 5.5), (5, 6.5), (5, 7.5)]).astype(int)

    def colours():
        figure.canvas.draw()
        return np.asarray(figure.canvas.buffer_rgba())[::-1][spots[:, 1], spots[:, 0]].astype(int)

    clear = colours()
    make_opaque(figure)
    assert np.abs(colours() - clear).max() <= 2 and len(np.unique(clear, axis=0)) >= 2


def test_long_labels_stay_inside_a_narrow_figure():
    words = "The share of all those who moved between the two censuses, per cent"
    figure = drawn(width=60, title=words, x_label=words, y_label=words, source=words)
    texts = [*figure.texts, figure.axes[0].xaxis.label, figure.axes[0].yaxis.label]
    assert all(figure.bbox.contains(*corner) for text in texts for corner in text.get_window_extent().corners())
    assert " ".join(text.get_text() for text in figure.texts).count(words) == 2


def test_another_groups_figure_takes_the_look_and_not_the_title():
    first, second = (replace(CHART, subtitle=f"Land · year = {year} · means") for year in (2000, 2010))
    styles = {style_key(first): FigureStyle(title="In 2000", width=85)}
    assert list(styles) == ["lines · year = 2000"]
    assert [(one.title, one.style.width) for one in (styled(first, styles), styled(second, styles))] == [
        ("In 2000", 85),
        ("Own title", 85),
    ]
    assert styled(replace(first, key="lines/2"), styles).style == FigureStyle()


def test_another_variant_takes_neither_titles_nor_limits_and_gives_way_to_another_group():
    other = replace(CHART, key=variant_key("lines", "area", None))
    styles = {style_key(other): FigureStyle(title="By area", x_max=500, width=85)}
    assert styled(other, styles).title == "By area"
    assert styled(CHART, styles).style == FigureStyle(width=85)
    styles["lines · year = 2000"] = FigureStyle(title="In 2000", x_max=9)
    assert styled(CHART, styles).style == FigureStyle(x_max=9)


def test_a_side_label_leaves_room_for_a_legend_of_several_rows():
    def draw(figure, theme):
        axes = figure.subplots()
        axes.set(xlabel="Regions", ylabel="Relative change in intensity (%)")
        legend(figure, axes.plot(np.eye(6)), ["A rather long name of a line"] * 6)

    figure = Chart("Title", draw, "Subtitle", (4, 3.7)).figure()
    figure.canvas.draw()
    axes = figure.axes[0]
    assert axes.yaxis.label.get_window_extent().height < axes.bbox.height + 5
