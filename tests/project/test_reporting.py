import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from studio.aggregation.merging import aggregate
from studio.analyses import ANALYSES
from studio.charts.chart import Chart
from studio.data.image.export import export_archive
from studio.data.loading import load
from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.display import Listing
from studio.distances import Distances
from studio.problems import InputError, Note
from studio.progress import Progress
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.project.reporting import default_title, report_of, section_of, topics_of
from studio.project.storage import open_project, save_project
from studio.reports.blocks import Entry
from studio.reports.writing import write_report
from studio.sweeps.running import sweep
from studio.sweeps.settings import SweepSettings
from studio.system import Zonation
from tests.commands import command
from tests.made import grid_country
from tests.project.everything import kept_and_newer, kept_file
from tests.repeating import words_of
from tests.reports.reading import AWKWARD_NAMES, sheets, text_of

SMALL = SweepSettings(scales=(5, 10, 20), configurations=6, seed=2)


def worked_on(system, settings=SMALL, data=None):
    regions = aggregate(system, Zonation.numbered(np.arange(len(system)) // 8))
    return Project(system, data, results={"sweep": sweep(system, settings), "regions": regions})


def blocks_of(report, kind):
    return [block for part in report.sections for block in (*part.blocks, *part.supplements) if isinstance(block, kind)]


def said(project, key):
    return " ".join(section_of(project, key).findings)


def test_without_its_inputs_a_project_gives_the_same_tables_and_charts(tmp_path):
    export_archive(grid_country(), tmp_path / "grid")
    data = DataSettings(tmp_path / "grid")
    project = Project(system := load(data, Progress()), data, results={"sweep": sweep(system, SMALL)})
    before = report_of(project)
    save_project(project, tmp_path / "work.mstudio")
    shutil.rmtree(tmp_path / "grid")
    after = report_of(open_project(tmp_path / "work.mstudio"))
    assert [part.findings for part in before.sections] == [part.findings for part in after.sections]
    for one, other in zip(blocks_of(before, Listing), blocks_of(after, Listing), strict=True):
        pd.testing.assert_frame_equal(one.frame, other.frame, check_exact=True)
    assert len(blocks_of(before, Chart)) > 10
    for one, other in zip(blocks_of(before, Chart), blocks_of(after, Chart), strict=True):
        assert one.to_bytes(dpi=40) == other.to_bytes(dpi=40)


def test_every_kind_of_result_is_reported_in_every_format(tmp_path, undrawn):
    report = report_of(kept_and_newer())
    assert len(report.sections) == 1 + len(ANALYSES)
    for ending in ("html", "pdf", "xlsx"):
        write_report(report, tmp_path / f"all.{ending}")
        text = text_of(tmp_path / f"all.{ending}")
        assert all(words in text for words in (*AWKWARD_NAMES, *(part.title for part in report.sections)))
        assert not re.search(r"\b(nan|inf)\b", text)


def test_the_findings_give_the_figures():
    project = worked_on(grid_country())
    system, runs = project.system, project.results["sweep"].runs
    net, cmi = system.inflow - system.outflow, runs.groupby("scale")["cmi"].mean()
    assert f"{system.migrants:,.0f} migrants moved between the 30 zones of this simulated" in said(project, "data")
    assert f"largest net gain was {net.max():.0f}, in Zone {net.argmax() + 1}," in said(project, "data")
    assert f"rises from {cmi[5]:.2f}% at 5 regions to {cmi[30]:.2f}% at the 30 zones" in said(project, "sweep")
    assert re.search(r"differ most from random ones in .* 6 random zonations of their scale", said(project, "regions"))
    assert (
        Entry("Region 4 (6 zones):", "Zone 25; Zone 26; Zone 27; Zone 28; Zone 29; Zone 30.")
        in section_of(project, "regions").blocks
    )


def test_groups_are_compared_with_each_other():
    project = worked_on(sample_country(30), replace(SMALL, by="age"))
    means = project.results["sweep"].runs.query("scale == 10").groupby("group")["cmi"].mean()
    assert f"By age, at 10 regions, the crude migration intensity is highest for {means.idxmax()}" in said(
        project, "sweep"
    )
    assert any("group" in block.frame for block in section_of(project, "regions").blocks if isinstance(block, Listing))


@pytest.mark.parametrize(
    ("lacking", "settings"),
    [
        ({"population": np.full(30, np.nan)}, replace(SMALL, configurations=1)),
        ({"area": np.full(30, np.nan), "distances": Distances(np.full((30, 2), np.nan))}, replace(SMALL, model=False)),
        ({"flows": np.eye(30)}, SMALL),
        ({}, replace(SMALL, scales=(30,))),
    ],
)
def test_what_is_not_known_is_not_said(lacking, settings):
    report = report_of(worked_on(replace(grid_country(), **lacking), settings))
    findings = " ".join(finding for part in report.sections for finding in part.findings)
    assert "30 zones" in findings
    assert not re.search(r"nan|  | [%.,)]|\(\)", findings)


def test_a_result_of_other_data_is_said_to_be_out_of_date():
    project = replace(worked_on(grid_country()), system=grid_country(seed=1))
    data, *results = report_of(project).sections
    assert "out of date" not in data.title
    assert all("(out of date)" in part.title and "data has changed" in part.notes[0].text for part in results)


def test_the_reports_commands_repeat_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = open_project(kept_file(1))
    outputs = {}
    for key in ("data", "sweep", "regions"):
        for line in "\n".join(map(project.command_line, section_of(project, key).runs)).splitlines():
            words = words_of(line)[1:]
            outputs[key, words[0]] = outcome = command(*words)
            assert outcome.status == 0, outcome.err
    assert outputs["data", "indicators"].table()["name"][3] == "Łódź"
    assert outputs["regions", "indicators"].values()["migrants"] == project.results["regions"].migrants
    now, then = outputs["sweep", "sweep"].table(), project.results["sweep"]
    np.testing.assert_allclose(now.loc[now["indicator"].isin(then.indicators), "mean"], then.summary["mean"])


def test_the_command_follows_the_project_and_its_flags(tmp_path):
    project = worked_on(grid_country().with_notes([Note("Two codes were alike.")]))
    file, book = tmp_path / "work.mstudio", tmp_path / "report.xlsx"
    save_project(replace(project, report=ReportSettings("Old title", "Kept notes", ("sweep",))), file)
    assert command("report", file, "-o", book, "--title", "New title", "--leave-out", "regions").status == 0
    text = text_of(book)
    assert all(words in text for words in ("New title", "Kept notes", "Two codes were alike.", "Zone 30", "simulated"))
    assert "regions" not in " ".join(sheets(book))
    refusals = {"no section “x”": (file, "--leave-out", "x"), "no such file": (tmp_path / "none",), "damaged": (book,)}
    for words, arguments in refusals.items():
        outcome = command("report", *arguments, "-o", tmp_path / "other.pdf")
        assert (outcome.status, words in outcome.err) == (2, True)
    assert not (tmp_path / "other.pdf").exists()


def test_the_title_names_the_data_only_if_the_report_is_about_it():
    project = open_project(kept_file(1))
    assert default_title(project) == "Internal migration: Meridia (simulated)"
    compared = replace(project, report=ReportSettings(left_out=tuple({"data", *ANALYSES} - {"comparison"})))
    assert default_title(compared) == "Internal migration: countries compared"


def test_a_files_name_titles_the_report_only_where_nothing_else_tells_two_data_sets_apart():
    def read_from(stem, zones):
        return replace(grid_country(zones, 2), name=stem, file_name=stem, simulated=False)

    project = Project(read_from("vg2500_krs", 3))
    assert default_title(project) == "Internal migration: 6 zones"
    assert topics_of(project.with_data(read_from("vg250_krs", 4)))["data-2"] == "The 8 zones · The data"
    assert default_title(project.with_data(read_from("vg250_krs", 3))).endswith("vg2500_krs and vg250_krs")


def test_simulated_tables_are_called_so_on_the_first_page_and_their_files_are_explained(tmp_path, undrawn):
    project = open_project(kept_file(1))
    project = replace(project, report=ReportSettings(left_out=tuple({"data", *ANALYSES} - {"movers", "schedule"})))
    write_report(report_of(project), tmp_path / "report.html")
    text = text_of(tmp_path / "report.html")
    assert re.search(r"Who moves \(Simulated example\)\. Where sex is female, \d+ of \d+ people .* Contents", text)
    assert "Where sex is female, the fitted curve peaks" in text
    assert "named in capitals came from no file" in text and "PROJECT.mstudio" not in text


def test_there_has_to_be_something_to_report():
    with pytest.raises(InputError, match="no data and no results"):
        report_of(Project())
    with pytest.raises(InputError, match="Every section is left out"):
        report_of(Project(grid_country(), report=ReportSettings(left_out=("data",))))


def test_only_what_has_changed_is_made_again():
    project, made = worked_on(grid_country()), {}
    swept, regions = (run.id for run in project.runs)
    report_of(project, made=made)
    before = dict(made)
    renamed = report_of(project.renamed(swept, "Mine"), made=made)
    assert (renamed.sections[1].title, made) == ("Scale and zonation: Mine", before)
    report_of(project.without(swept), made=made)
    assert [made.get(id) is before[id] for id in (project.current, swept, regions)] == [True, False, False]


def test_regions_are_set_only_against_a_sweep_of_their_own_data_and_group(in_years, south):
    project = worked_on(in_years(1, 2))
    in_2020 = worked_on(project.data_set().zones_in((("year", "2020"),))).results["regions"]
    project = project.with_run("regions", in_2020).with_data(south)
    project = project.with_run("regions", worked_on(south).results["regions"])
    compared = ["random" in said(project, run.id) for run in project.runs if run.analysis == "regions"]
    assert compared == [True, False, False]


def test_a_table_in_the_appendix_names_its_section_and_methods_are_given_once(tmp_path, undrawn):
    project = Project(grid_country(7, 7)).with_data(grid_country(7, 7, seed=1), label="Later")
    write_report(report_of(project), tmp_path / "report.html")
    text = text_of(tmp_path / "report.html")
    assert "From “Later (simulated) · The data”." in text
    assert (text.count("A move within a zone is given"), text.count("As for “Grid (simulated) · The data”.")) == (1, 1)


def test_the_findings_say_which_group_they_are_of(in_years):
    project = Project(system := in_years(1, 2)).with_run("sweep", sweep(system, SMALL), label="All")
    project = project.with_group(project.current, (("year", "2020"),))
    project = project.with_run("sweep", sweep(project.data_set().zones, SMALL), label="Late")
    subjects = [section.subject for section in report_of(project).sections]
    assert subjects == ["North · year = 2020", "North · all years added up", "North · year = 2020"]


def test_a_short_report_has_one_warning_for_many_islands():
    links = tuple(Note(f"Island linked: {name} and Z were made neighbours (borders 5 km apart).") for name in "ABC")
    project = Project(grid_country().with_notes(links))
    counts = [
        sum("link" in note.text for note in report_of(project, form=form).sections[0].notes)
        for form in ("short", "full")
    ]
    assert counts == [1, 3]
