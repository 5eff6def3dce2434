"""Reports that are put together from single figures and tables, and the short report."""

from dataclasses import replace

import docx
import pytest

import studio
from studio.analyses import ANALYSES
from studio.analyses.overview.indicators import local_listing, local_map
from studio.charts.chart import Chart
from studio.charts.style import FigureStyle
from studio.display import Listing
from studio.problems import InputError, Note
from studio.project.composing.adding import piece_for
from studio.project.composing.pieces import Piece
from studio.project.project import Project
from studio.project.reporting import report_of
from studio.reports.blocks import Section
from studio.reports.short import shortened
from tests.commands import command
from tests.made import grid_country
from tests.reports.reading import AWKWARD_NAMES, pdf_pages, text_of

LINE = Chart("A line", lambda figure, _: figure.subplots().plot([0, 1]) and None, "Somewhere", (2, 1), key="line")
WORDS = " ".join(AWKWARD_NAMES[:4])


@pytest.fixture(scope="module")
def project():
    system = grid_country(7, 7)
    project = Project(system).with_run("model", studio.fit_model(system))
    decay = ANALYSES["model"].views(project.runs[0].result)["decay"].make()
    pieces = [
        Piece("heading", "My heading"),
        Piece("paragraph", f"{WORDS}\n\nSecond."),
        piece_for(project, decay, "run-2"),
        replace(piece_for(project, LINE, "data-1"), text="My caption"),
        replace(piece_for(project, local_listing(system), "data-1").sorted_by("mei", True), rows=3),
        Piece("findings", title="Findings", owner="run-2"),
    ]
    assert not project.runs[0].kept
    return project.with_pieces(pieces)


def blocks(project, kind):
    return [block for block in report_of(project, form="composed").blocks if isinstance(block, kind)]


def test_what_a_view_gives_is_made_afresh_and_anything_else_is_copied(project):
    assert [piece.copy is not None for piece in project.report.pieces[2:5]] == [False, True, False]
    assert project.runs[0].kept
    own = replace(local_map(project.system, "mei"), key="local/mei")
    assert piece_for(project, own, "run-2", ["data-1"]).owner == "data-1"
    other = replace(local_map(grid_country(7, 7, seed=1), "mei"), key="local/mei")  # the same titles, other values
    assert piece_for(project, other, "data-1").copy


def test_a_table_is_sorted_and_cut_and_says_so(project):
    (table,), values = blocks(project, Listing), studio.local_indicators(project.system)["mei"]
    assert table.frame["mei"].tolist() == values.nlargest(3).tolist() and len(table.frame.columns) == 8
    assert "Grid (simulated). The first 3 of 49 rows, by “Migration effectiveness" in table.title


@pytest.mark.parametrize("ending", ["pdf", "docx", "html", "xlsx"])
def test_each_format_has_her_words_and_edits_in_her_order_after_reopening(project, tmp_path, ending):
    style = FigureStyle(title="My title", source="Source: mine", x_label="My axis", width=85)
    studio.save_project(project.with_figure("run-2", "decay", style), tmp_path / "p.mstudio")
    path = tmp_path / f"r.{ending}"
    assert studio.save_report(studio.open_project(tmp_path / "p.mstudio"), path, form="composed") == []
    text = text_of(path)
    order = ["My heading", WORDS, "Second.", "My title.", "Source: mine.", "My caption. Somewhere.", "decay β is"]
    assert sorted(order, key=text.index) == order and "Methods" not in text
    if ending == "pdf":
        assert "My axis" in text
    if ending == "docx":
        assert [round(shape.width.mm) for shape in docx.Document(path).inline_shapes] == [85, 51]


def test_methods_and_commands_follow_if_asked_for(project, tmp_path):
    project = replace(project, report=replace(project.report, with_methods=True, pieces=project.report.pieces[4:]))
    studio.save_report(project, tmp_path / "r.xlsx", form="composed")
    assert all(words in text_of(tmp_path / "r.xlsx") for words in ("Wilson", "migration-studio model"))


def test_what_has_gone_or_is_out_of_date_leaves_a_warning(project):
    gone = [note.text for note in blocks(project.without("run-2"), Note)]
    assert len(gone) == 2 and all("is missing here. What it was made from has been deleted" in text for text in gone)
    (lost,) = blocks(project.with_pieces([replace(project.report.pieces[2], key="none")]), Note)
    assert "no longer gives it" in lost.text
    changed = project.with_system("data-1", grid_country(7, 7, seed=1), None)
    stale = [note.text.partition(" is out of date")[0] for note in blocks(changed, Note)]
    assert stale == ["“Flow against distance”", "“A line”", "“Findings”"]
    assert [chart.title for chart in blocks(project.without("data-1"), Chart)] == ["My caption"]


def test_a_figure_is_made_again_only_when_it_has_changed(project):
    made, project = {}, project.with_pieces(project.report.pieces[2:3])
    first, second = (report_of(project, None, made, "composed").blocks[0] for _ in range(2))
    edited = report_of(project.with_figure("run-2", "decay", FigureStyle(title="New")), None, made, "composed")
    assert first is second and edited.blocks[0].title == "New"


def test_the_command_writes_each_form(project, tmp_path):
    def report(project, *flags):
        studio.save_project(project, tmp_path / "p.mstudio")
        return command("report", tmp_path / "p.mstudio", "-o", tmp_path / "r.pdf", *flags)

    assert report(project, "--short").status == 0
    pages = pdf_pages(tmp_path / "r.pdf")
    assert 4 <= len(pages) <= 7 and "This is the short report" in pages[0] and "My heading" not in pages[0]
    assert "is missing here" in report(project.without("run-2"), "--composed").err
    assert "My heading" in text_of(tmp_path / "r.pdf")
    assert "no composed report" in report(project.with_pieces([]), "--composed").err
    assert report(project, "--composed", "--short").status != 0
    with pytest.raises(InputError, match="short"):
        report_of(project, form="brief")


def test_the_short_report_keeps_highlights_warnings_and_what_it_cites():
    charts = tuple(replace(LINE, key=f"line/{n}") for n in range(9))
    section = Section(
        "S",
        findings=tuple("abcdefghi"),
        blocks=(*charts, replace(LINE, key="best")),
        notes=(Note("Beware."), Note("Merely so.", "info")),
        methods=("After Adams (1999).", "And Young (2001)."),
        sources=("Adams, A. (1999).", "Young, Y. (2001)."),
        highlights=("best", "line/5"),
    )
    short = shortened([section] * 3)[0]
    assert [block.key for block in short.blocks] == ["best", "line/5"] and short.findings == tuple("abcde")
    assert (short.notes, short.sources) == ((Note("Beware."),), ("Adams, A. (1999).",))
    assert [len(one.blocks) for one in shortened([section] * 12)] == [1] * 12
