import base64
import io
import re
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from PIL import Image

from studio.charts.chart import Chart
from studio.display import Listing
from studio.problems import InputError, Note
from studio.progress import Cancelled, Progress
from studio.project.project import Project
from studio.reports import pdf
from studio.reports.blocks import Heading, Section
from studio.reports.document import Report
from studio.reports.web_page import preview
from studio.reports.writing import write_report
from studio.settings import Run
from studio.shell import shell_line
from studio.sweeps.settings import SweepSettings
from studio.version import __version__
from tests.reports.reading import AWKWARD_NAMES, WebPage, pdf_pages, sheets, text_of

FORMATS = ("docx", "html", "pdf", "xlsx")
CHART = Chart("A line", lambda figure, _: figure.subplots().plot([0, 1]) and None, "Somewhere", (2, 1))


def saved(folder, ending, *sections, title="A title", notes=""):
    write_report(Report(title, sections, Project().command_line, notes=notes), folder / f"report.{ending}")
    return folder / f"report.{ending}"


def long_listing(rows):
    return Listing(
        "Long", pd.DataFrame({"place": [f"P{row}" for row in range(rows)], "people": np.arange(rows) * 1000})
    )


@pytest.fixture
def section():
    return Section(
        "Rivers",
        findings=("One.", "Two.", "Three.", "Only in its section."),
        blocks=(
            Heading("Banks"),
            "A paragraph.",
            CHART,
            long_listing(150),
            Listing("Short", pd.DataFrame({"x": [1 / 3]})),
        ),
        notes=(Note("Merely so.", "info"), Note("Beware.")),
        methods=("By counting.",),
        sources=("Young (2001).", "Adams (1999).", "Young (2001)."),
        runs=(Run("sweep", (SweepSettings(scales=(5, 9), seed=7),)),),
        supplements=(Listing("Bulk", pd.DataFrame({"y": ["only in the workbook"]})),),
    )


@pytest.mark.parametrize("ending", FORMATS)
def test_every_format_has_every_part_in_order(tmp_path, section, ending):
    text = text_of(saved(tmp_path, ending, section, Section("Other"), notes="My words"))
    order = [
        "A title",
        __version__,
        "My words",
        "One. Two. Three.",
        "Only in its",
        "Beware.",
        "Merely so.",
        "A paragraph",
    ]
    command = shell_line(["migration-studio", "sweep", "PROJECT.mstudio", "--scales", "5,9", "--seed", "7"])
    order += ["By counting", "Seed 7", command, "Adams", "Young"]
    assert re.search(".*".join(map(re.escape, [*order, "P149"])), text)
    assert text.count("Young") == text.count("Only in its") == 1
    assert ("only in the workbook" in text) == (ending == "xlsx")


@pytest.mark.parametrize("ending", FORMATS)
def test_users_text_stays_text(tmp_path, ending):
    names = " ".join(AWKWARD_NAMES)
    listing = Listing(names, pd.DataFrame({"=name": AWKWARD_NAMES, "n": 1}), hints={"n": '"><script>'})
    awkward = Section(names, (names,), (names, listing, replace(CHART, title=f'"{names}')), (Note(names),))
    path = saved(tmp_path, ending, awkward, title=names, notes="\0\x1b\udce9")
    text = text_of(path).replace(" ", "")
    assert all(text.count(name) >= 6 for name in AWKWARD_NAMES)
    if ending == "html":
        assert "script" not in dict(WebPage(path).tags)
    if ending == "xlsx":
        assert {cell.data_type for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row} == {"s", "n"}


def test_the_web_page_needs_no_other_file(tmp_path, section):
    tags = WebPage(saved(tmp_path, "html", section)).tags
    links = [attributes[name] for _, attributes in tags for name in ("src", "href") if name in attributes]
    anchors = {f"#{attributes['name']}" for tag, attributes in tags if tag == "a" and "name" in attributes}
    assert len(anchors) == 5
    assert {link[:14] for link in links} == {"data:image/png", *anchors}


def test_the_pdf_has_contents_page_numbers_and_repeated_heads(tmp_path, section):
    path = saved(tmp_path, "pdf", section, notes="A line of notes.\n" * 12)
    pages, reader = pdf_pages(path), pypdf.PdfReader(path)
    chapters = {entry.title: reader.get_destination_page_number(entry) for entry in reader.outline}
    assert list(chapters) == [
        "1 Rivers",
        "2 Methods",
        "3 How to repeat this work",
        "References",
        "Appendix: long tables",
    ]
    for title, page in chapters.items():
        assert title in pages[page]
        assert re.search(rf"{title.lstrip('123 ')}[ .]*{page + 1}", pages[0])
    assert "Figure 1. A line. Somewhere." in " ".join(pages[:2])
    assert "Table 1. Long. Its 150 rows are in the appendix." in " ".join(pages[:2])
    assert len(pages) >= 4
    assert "Table 1, continued. Place People" in pages[-1]
    assert all("Place People" in page for page in pages[-2:])
    assert pages[-1].endswith(f"A title {len(pages)}")


def test_the_word_document_has_real_headings_captions_contents_and_tables(tmp_path, section):
    document = docx.Document(saved(tmp_path, "docx", section))
    styled, find = [(each.style.name, each.text) for each in document.paragraphs], document.element.xpath
    assert {("Title", "A title"), ("Heading 1", "Rivers"), ("Heading 2", "Banks"), ("List Bullet", "One.")} < {*styled}
    assert [text for style, text in styled if "Caption" in style] == [
        "Figure 1. A line. Somewhere.",
        "Table 2. Short.",
        "Table 1. Long.",
    ]
    assert set(find("//w:pStyle/@w:val | //w:tblStyle/@w:val")) <= {style.style_id for style in document.styles}
    assert find("//w:p[w:pPr/w:numPr]//w:t/text()") == ["Rivers", "Methods", "How to repeat this work"]
    fields = [text.strip() for text in find("//w:instrText/text()")]
    assert fields[0].startswith("TOC") and len(find("//w:fldChar[@w:fldCharType='end']")) == len(fields)
    assert fields[-3:] == [r"SEQ Figure \* ARABIC", r"SEQ Table \* ARABIC \r 2", r"SEQ Table \* ARABIC \r 1"]
    assert find("//w:hyperlink/@w:anchor") == find("//w:bookmarkStart/@w:name") != []
    assert " PAGE " in document.sections[0].footer.part.element.xml
    assert find("//w:tr[w:trPr/w:tblHeader]//w:t/text()") == ["X", "Place", "People"]
    name, people = (cell.paragraphs[0] for cell in document.tables[-1].rows[-1].cells)
    assert (name.text, name.style.paragraph_format.alignment) == ("P149", None)
    assert (people.text, people.style.paragraph_format.alignment.name) == ("149,000", "RIGHT")
    assert find("//wp:docPr/@descr") == ["A line. Somewhere."]
    assert (document.core_properties.title, document.core_properties.author) == ("A title", "")


def test_figures_in_word_are_sharp_and_fit_the_page_in_pairs_if_they_can(tmp_path):
    charts = tuple(replace(CHART, size=size) for size in ((2, 1), (6.8, 5), (3, 12)))
    document = docx.Document(saved(tmp_path, "docx", Section("Lines", blocks=charts)))
    sizes = [(shape.width.inches, shape.height.inches) for shape in document.inline_shapes]
    assert np.allclose(sizes, [(2, 1), (6.55, 4.04), (2.04, 8.17)], atol=0.01)
    assert [part.image.px_width for part in document.part.package.image_parts] == [600, 2040, 900]


def test_word_is_told_which_names_run_from_the_right(tmp_path):
    finding = "From תל אביב-יפו (12) to القاهرة\x0b\uffff."
    document = docx.Document(saved(tmp_path, "docx", Section("Names", (finding,))))
    assert document.element.xpath("//w:r[w:rPr/w:rtl]/w:t/text()") == ["תל אביב-יפו", "القاهرة"]
    assert "\u200e (12) to " in document.element.xpath("//w:t/text()")


def test_a_report_of_one_section_gives_each_finding_once(tmp_path, section):
    text = text_of(saved(tmp_path, "html", section))
    assert "Main findings One. Two. Three. Only in its section. Contents" in text
    assert text.count("Two.") == 1


def test_high_figures_are_drawn_lower_to_share_a_page(tmp_path):
    charts = (replace(CHART, size=(6.8, 5.2)),) * 4
    pages = pdf_pages(saved(tmp_path, "pdf", Section("Lines", blocks=charts), notes="A line of notes.\n" * 20))
    assert [page.count("Figure") for page in pages] == [0, 2, 2]


def test_a_setting_is_given_again_when_it_changes_back(tmp_path):
    runs = tuple(Run("sweep", (SweepSettings(seed=seed, configurations=n),)) for seed, n in ((1, 5), (2, 5), (1, 6)))
    assert re.findall(r"Seed (\d)", text_of(saved(tmp_path, "html", Section("Seeds", runs=runs)))) == ["1", "2", "1"]


@pytest.mark.parametrize("ending", ["pdf", "docx"])
def test_a_wide_table_is_set_in_panels_that_each_name_the_rows(tmp_path, ending):
    frame = pd.DataFrame({"place": ["Here"], **{f"count_{n}": [1_000_000 + n] for n in range(30)}})
    text = text_of(saved(tmp_path, ending, Section("Wide", blocks=(Listing("Wide", frame),))))
    assert text.count("Here") == 1 + text.count("Table 1, continued") == 3
    assert all(f"{1_000_000 + n:,}" in text for n in range(30))


def test_a_table_that_is_cut_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "MOST_ROWS", 50)
    text = text_of(saved(tmp_path, "pdf", Section("Cut", blocks=(long_listing(60),))))
    assert "The first 50 of 60 rows" in text
    assert "P50" not in text


@pytest.mark.parametrize("ending", FORMATS)
def test_empty_and_overlong_parts_are_set(tmp_path, ending):
    words = "word " * 2500
    tables = (Listing("None", pd.DataFrame()), long_listing(0), Listing("Cell", pd.DataFrame({"a" * 300: [words]})))
    section = Section("Odd", (words,), (*tables, Heading("Last")), (Note("x" * 9000),))
    assert text_of(saved(tmp_path, ending, section, Section("Other"), title="Long " * 300)).count("word") >= 5000


def test_the_workbook_has_a_sheet_for_each_table_with_every_digit(tmp_path, section):
    book = sheets(saved(tmp_path, "xlsx", section))
    assert list(book) == ["Report", "Tables", "1 Long", "2 Short", "3 Bulk"]
    long = Section("S", blocks=(Listing("The largest flows of every kind between zones", pd.DataFrame({"x": [1]})),))
    assert list(sheets(saved(tmp_path, "xlsx", long)))[-1] == "1 Largest flows of every kind"
    assert book["2 Short"] == [("X",), (1 / 3,)]
    assert book["1 Long"][-1] == ("P149", 149_000)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_cancelled_report_leaves_no_file(tmp_path, section, ending):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        write_report(Report("A", (section,), Project().command_line), tmp_path / f"report.{ending}", progress)
    assert not list(tmp_path.iterdir())


def test_other_endings_and_missing_folders_are_refused(tmp_path, section):
    with pytest.raises(InputError, match=r"\.docx, \.html, \.pdf or \.xlsx"):
        saved(tmp_path, "doc", section)
    with pytest.raises(InputError, match="folder does not exist"):
        saved(tmp_path / "none", "pdf", section)


@pytest.mark.parametrize("inches", [3.35, 6.8, 6.89])
def test_the_preview_has_a_pixel_of_each_figure_for_each_of_the_screen(inches):
    section = Section("One", blocks=(replace(CHART, size=(inches, 1)),))
    page = preview(Report("A title", (section,), Project().command_line), Progress(), 720, 2)
    width, png = re.search(r'width="(\d+)" src="data:image/png;base64,(.*?)"', page).groups()
    assert Image.open(io.BytesIO(base64.b64decode(png))).width == 2 * int(width) <= 1440
