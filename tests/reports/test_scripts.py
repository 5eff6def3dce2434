"""Every script is readable in a report and in its figures, or else there is a warning."""

from dataclasses import replace

import docx
import pandas as pd
import pypdf
import pytest

from studio.charts import fonts
from studio.charts.chart import Chart
from studio.display import Listing
from studio.project.project import Project
from studio.reading_order import MARK, in_order, reads_from_right
from studio.reports.blocks import Section
from studio.reports.document import Report
from studio.reports.writing import write_report
from tests.reports.reading import WebPage, text_of

CAIRO, GIZA = "القاهرة", "الجيزة"
SENTENCE = "هذه فقرة عربية، فيها 12 منطقة و Excel أيضا."


def bars(*names):
    return Chart("Bars", lambda figure, _: figure.subplots().barh(names, range(len(names))) and None, size=(3, 1.5))


def written(path, *blocks, notes=""):
    return write_report(Report("Names", (Section("S", blocks=blocks),), Project().command_line, notes=notes), path)


def fonts_in(resources):
    found = [font.get_object() for font in resources.get("/Font", {}).values()]
    return {str(font.get("/BaseFont", font.get("/Name"))).rpartition("+")[2] for font in found}


def figures_in(page):
    return [figure.get_object() for figure in page["/Resources"]["/XObject"].values()]


@pytest.mark.parametrize("name", [CAIRO, "दिल्ली", "เชียงใหม่", "北京市", "சென்னை"], ids=ascii)
def test_a_name_is_set_in_a_font_that_has_it_in_text_tables_and_charts(tmp_path, name):
    if fonts.fonts_for([name])[1]:
        pytest.skip("No installed font has this script. On Debian: fonts-noto-core and fonts-noto-cjk.")
    assert written(tmp_path / "r.pdf", name, Listing("T", pd.DataFrame({"name": [name]})), bars(name)) == []
    (page,) = pypdf.PdfReader(tmp_path / "r.pdf").pages
    (figure,) = figures_in(page)
    assert figure["/Subtype"] == "/Form" and not figure["/Resources"].get("/XObject")  # vectors, with no picture inside
    for resources in (page["/Resources"], figure["/Resources"]):
        assert fonts_in(resources) and not any("LastResort" in font for font in fonts_in(resources))
    text = text_of(tmp_path / "r.pdf")
    assert name == CAIRO or text.count(name[0]) >= 3


def test_arabic_letters_are_joined_in_a_chart():
    def width(text):
        figure = bars(text).figure()
        figure.canvas.draw()
        return figure.axes[0].get_yticklabels()[0].get_window_extent().width

    assert width("بببببب") < 0.6 * 6 * width("ب")


def test_a_script_without_a_font_gets_a_warning_in_the_pdf_and_on_the_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", lambda _: ())
    (note,) = written(tmp_path / "r.pdf", "北京 and दिल्ली, but not Łódź")
    assert "No font on this computer has Devanagari and Chinese" in note.text
    assert note.text in text_of(tmp_path / "r.pdf")
    assert any("has Thai" in text.get_text() for text in bars("เชียงใหม่").figure().texts)
    assert not any("No font" in text.get_text() for text in bars("Łódź", CAIRO).figure().texts)


def test_an_arrow_between_names_that_run_from_the_right_keeps_its_sense(tmp_path):
    flow = f"{CAIRO} → {GIZA}"
    assert in_order(flow) == in_order(in_order(flow)) == f"{MARK}{CAIRO}{MARK} → {GIZA}"
    written(tmp_path / "r.html", flow, Listing("T", pd.DataFrame({"flow": [flow]})), replace(bars("a"), title=flow))
    assert text_of(tmp_path / "r.html").count(in_order(flow)) == 3
    assert bars(flow).figure().axes[0].get_yticklabels()[0].get_text() == f"{MARK}{CAIRO}\u2800→ {GIZA}"


def test_her_own_paragraph_may_start_from_the_right(tmp_path):
    assert reads_from_right(SENTENCE) and in_order(SENTENCE) == SENTENCE
    assert not reads_from_right(f"{CAIRO} gained the most people") and not reads_from_right(f"In {CAIRO} {GIZA}")
    written(tmp_path / "r.html", notes=SENTENCE)
    assert ("p", {"class": "body", "dir": "rtl"}) in WebPage(tmp_path / "r.html").tags
    written(tmp_path / "r.docx", notes=SENTENCE)
    find = docx.Document(tmp_path / "r.docx").element.xpath
    assert find("//w:p[w:pPr/w:bidi]/w:r[not(w:rPr/w:rtl)]/w:t/text()") == ["Excel"]


def test_typst_takes_no_text_for_markup(tmp_path):
    words = '#panic() *bold* _x_ $a$ @b <c> `d` \\ // "e" -- ~ #import "@preview/x:1.0.0"'
    written(tmp_path / "r.pdf", words, Listing(words, pd.DataFrame({"n": [words]})), notes=words)
    assert text_of(tmp_path / "r.pdf").replace(" ", "").count(words.replace(" ", "")) == 4
