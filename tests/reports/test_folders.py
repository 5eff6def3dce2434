"""A report names no folder, and its commands work beside the files."""

import zipfile
from dataclasses import replace

import pytest

import studio
from studio.analyses import ANALYSES
from studio.project.adding import with_work
from studio.project.reporting import report_of
from studio.reports.document import Text, parts_of
from studio.reports.folders import FileNames
from studio.reports.writing import write_report
from studio.settings import Run
from studio.shell import shell_line
from tests.repeating import awkward_files, printed, typed
from tests.reports.reading import text_of


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (
            ["/home/ann/o'flows 1.csv", "C:\\Users\\Ann\\a.shp", "\\\\server\\ann\\b.zip"],
            ["o'flows 1.csv", "a.shp", "b.zip"],
        ),
        (["../ann/a.csv", "ann/b.csv", "~/ann/archive/"], ["a.csv", "b.csv", "archive"]),
        (["/ann/2019/a.csv", "/ann/2020/a.csv", "/ann/2019/a.csv"], ["2019/a.csv", "2020/a.csv", "2019/a.csv"]),
        (["/ann/sample", "/ann/-a.csv", "/ann/FLOWS.csv"], ["./sample", "./-a.csv", "./FLOWS.csv"]),
        (["/ann/p.mstudio#Years 2019/20"], ["p.mstudio#Years 2019/20"]),
        (["log(a/b)", "year=2019/20", "England/Wales", "1/2.5", "/", "file=2019/a.csv", ""], None),
    ],
)
def test_paths_lose_their_folders_and_nothing_else_changes(given, shown):
    command = shell_line(given)
    assert FileNames([command]).in_command(command) == shell_line(shown or given)


def test_no_format_shows_a_folder_though_the_copied_command_does(tmp_path, monkeypatch):
    (folder := tmp_path / "Ann's private").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr("studio.analyses.overview.views.is_mapped", lambda _: False)  # fewer maps to draw
    data = awkward_files()
    data = replace(data, **{name: folder / getattr(data, name) for name in ("boundaries", "flows", "population")})
    zones = studio.load(data)
    regions = studio.aggregate(zones, studio.read_zonation(folder / "my regions.csv", zones, column="region"))
    model = studio.fit_model(regions)
    project, _ = with_work(studio.Project(), model, (zones, data))
    ANALYSES["gravity"].example_tables()["flows"].to_csv("moves.csv", index=False)
    gravity = studio.gravity(folder / "moves.csv", studio.GravitySettings(terms=("log(distance)",)))
    project, _ = with_work(project, gravity, None)
    assert "private" in project.command_line(Run("check"))

    report = report_of(project)
    parts = parts_of(report, 5, supplements=True)
    assert "private" not in repr([(part, getattr(part, "source", "")) for part in parts])
    lines = [part.text for part in parts if isinstance(part, Text) and part.role == "command"]
    assert typed(next(line for line in lines if " model " in line)) == printed(model.to_frame())

    undrawn = [[block for block in each.blocks if not hasattr(block, "draw")] for each in report.sections]
    sections = (replace(each, blocks=tuple(blocks)) for each, blocks in zip(report.sections, undrawn, strict=True))
    report = replace(report, sections=tuple(sections))
    for ending in ("docx", "html", "pdf", "xlsx"):
        write_report(report, path := folder / f"report.{ending}")
        assert "people.xlsx" in (text := text_of(path)) and "private" not in text
        assert b"private" not in path.read_bytes()
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                assert not any(b"private" in archive.read(name) for name in archive.namelist())
