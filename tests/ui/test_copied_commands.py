"""What "Copy as command" gives on each page is typed in, and gives the very figures that the page shows."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

import studio
from studio.analyses import ANALYSES
from studio.data.geometry.contiguity import check_figures
from studio.data.grouped import in_group
from studio.data.image.export import export_archive
from studio.data.receipt import receipt_figures
from studio.output import name_value_table
from tests.analyses.test_repeating import DESIGN, ON_ZONES, SWEEP, from_file, indicators, saved
from tests.repeating import awkward_files, printed, typed
from tests.reports.reading import pdf_pages
from tests.ui.using import press, settle

YEAR = (("year", "2020"),)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Her data, of which one year is on view."""
    monkeypatch.chdir(tmp_path)
    data = awkward_files()
    project = studio.Project(studio.load(data), data)
    return project.with_group(project.current, YEAR)


@pytest.fixture
def copied(qtbot, window):
    def copied(page):
        settle(qtbot, window)
        QApplication.clipboard().clear()
        press(qtbot, page, "Copy as command")
        return typed(QApplication.clipboard().text())

    return copied


def with_runs(project, **results):
    for key, result in results.items():
        project = project.with_run(key, result, project.current, kept=True)
    studio.save_project(project, "her.mstudio")
    return studio.open_project("her.mstudio")


def test_the_page_of_every_analysis(window, project, copied):
    zones = project.data_set().zones
    results = {
        key: ON_ZONES[key](zones) for key in ("sweep", "robust", "clusters", "scatter", "flows", "model", "gravity")
    }
    for key in ("components", "schedule", "life_table", "birthplace", "movers"):
        analysis = ANALYSES[key]
        Path(key).mkdir()
        files, reading = saved(key, tables=analysis.templates() if key in ("life_table", "birthplace") else None)
        files = {name: str(Path(file).rename(Path(key, file))) for name, file in files.items()}
        chosen = analysis.settings() if key in ("life_table", "birthplace") else analysis.example_settings
        results[key] = analysis.run(replace(chosen, **reading), **files)
    export_archive(studio.sample_country(30), Path("a land"))
    results["comparison"] = studio.compare(["a land"], studio.ComparisonSettings(2, seed=4))
    results["acmi"] = ANALYSES["acmi"].example()
    window.session.open(project := with_runs(project, **results))
    for run in project.runs:
        window.show_run(run.id)
        assert copied(window.page) == printed(run.result.to_frame()), run.analysis


def test_the_pages_of_regions_and_what_is_measured_on_them(window, project, copied):
    zones = project.data_set().zones
    designed, own = ANALYSES["regions"].run(DESIGN, system=zones), from_file(zones, "centre", "broad")
    window.session.open(project := with_runs(project.with_run("regions", designed, project.current), regions=own))
    first, second = project.runs
    window.show_run(first.id)
    assert copied(window.page) == printed(designed.members()[["zone", "region"]])
    window.show_run(second.id)
    assert copied(window.page) == printed(studio.local_indicators(own))
    # In another year the regions stay those that were designed in this one.
    project = with_runs(project, regions=ANALYSES["regions"].run(studio.DesignSettings(5, "flows"), system=zones))
    window.session.open(project.with_group(project.current, (("year", "2019"),)))
    page = window.show_tab("indicators").open("Global, by scale")
    page.geography.set_value(project.runs[-1].id)
    earlier = in_group(project.data_set().system, ("year=2019",))
    assert copied(page) == printed(indicators(studio.aggregate(earlier, project.runs[-1].zonation)))


@pytest.mark.parametrize("of_regions", [False, True])
def test_a_zonation_picked_from_a_sweep(window, project, copied, of_regions):
    zones = project.data_set().zones
    sweep = studio.sweep(from_file(zones, "mean", "region") if of_regions else zones, SWEEP)
    window.session.open(with_runs(project, sweep=sweep))
    window.session.pick(5, 2)
    regions = studio.aggregate(sweep.system, sweep.zonation(5, 2), "centre")
    for title, table in (("Global, by scale", indicators), ("Local, on the map", studio.local_indicators)):
        page = window.show_tab("indicators").open(title)
        page.geography.set_value("picked")
        assert copied(page) == printed(table(regions))


def test_the_pages_of_the_data(window, project, copied):
    window.session.open(project)
    zones, pages = project.data_set().zones, window.show_tab("data").pages
    wanted = printed(name_value_table(check_figures(zones) | receipt_figures(zones)))
    for place in range(pages.bar.count()):
        pages.bar.setCurrentIndex(place)
        assert copied(window.page) == wanted, pages.bar.tabText(place)


def test_the_report(window, project, copied):
    report = replace(project.report, title="Her title", left_out=(project.current,))
    window.session.open(with_runs(replace(project, report=report), acmi=ANALYSES["acmi"].example()))
    window.show_tab("report")
    copied(window.page)
    text = " ".join(pdf_pages("report.pdf"))
    assert "Her title" in text and "changes of address" in text and "The data" not in text
