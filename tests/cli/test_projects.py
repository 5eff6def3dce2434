import os
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from studio import Project, fit_acmi, open_project, save_project
from studio.analyses import ANALYSES
from studio.charts.chart import Chart
from studio.data.image.export import export_archive
from studio.data.sample.country import sample_country
from studio.project.adding import with_work
from studio.project.again import run_again
from studio.project.turns import taking_turns
from tests.commands import command
from tests.made import grid_country
from tests.reports.reading import sheets, text_of

STUDY = "study.mstudio"
SWEEP = ("--scales", "5,10", "--configurations", "2")
FLAGS = {
    "sweep": ("North", *SWEEP),
    "robust": ("North", "--scale", "5", "--configurations", "2"),
    "clusters": ("North",),
    "scatter": ("North",),
    "flows": ("North",),
    "regions": ("North", "--regions", "3"),
    "model": ("North",),
    "estimate": ("North", "--beta", "1"),
    "composition": ("sample", "--name", "North", "--of", "15-29"),
    **dict.fromkeys(("trend", "change", "model_trend"), ("sample", "--name", "North", "--by", "age")),
    "regional_schedules": ("sample-years", "--name", "North", "--where", "year=2020", "--parameters", "7"),
    "gravity": ("--zones", "North", "--terms", "log(distance)"),
    "comparison": ("North", "--configurations", "2"),
    "acmi": ("--levels", "5:2", "--households", "100000"),
}


@pytest.fixture(autouse=True)
def archives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export_archive(replace(grid_country(), name="North", simulated=False), "North")
    export_archive(replace(grid_country(4, 5, seed=1), name="South", simulated=False), "South")


def done(*words):
    outcome = command(*words)
    assert outcome.status == 0, outcome.err
    return outcome


def runs():
    return done("runs", STUDY).table(keep_default_na=False).to_numpy().tolist()


def two_countries():
    done("sweep", "North", *SWEEP, "--save", STUDY, "--label", "Base")
    done("sweep", "South", *SWEEP, "--add-to", STUDY, "--label", "Base")


@pytest.mark.parametrize("key", ANALYSES)
def test_any_analysis_starts_a_project_and_adds_to_one(key):
    analysis, flags = ANALYSES[key], list(FLAGS.get(key, ()))
    if key not in FLAGS:
        for name, table in analysis.example_tables().items():
            table.to_csv(f"{name}.csv", index=False)
        files = analysis.files(**{name: f"{name}.csv" for name in analysis.example_tables()})
        flags += files.arguments() + (analysis.example_settings.arguments() if key == "movers" else [])
    started = done(analysis.command, *flags, "--save", STUDY, "--label", "First")
    assert done(analysis.command, *flags, "--add-to", STUDY, "--label", "Second").out == started.out
    data = "North (simulated)" if {"sample", "sample-years"} & {*flags} else "North" if analysis.on_zones else ""
    assert runs() == [["First", key, data, False], ["Second", key, data, False]]
    assert len(open_project(STUDY).data_sets) == bool(data)


def test_adding_replaces_nothing_and_brings_new_data_and_regions_once():
    done("model", "North", "--save", STUDY)
    assert "“Interaction model (2)”" in done("model", "North", "--name", "Again", "--add-to", STUDY).err
    done("zonation", "South", "--scale", "8", "-o", "eight.csv")
    for _ in range(2):
        done("model", "South", "--zonation", "eight.csv", "--name", "North", "--add-to", STUDY, "--label", "Coarse")
    assert [row[:3] for row in runs()] == [
        ["Interaction model", "model", "North"],
        ["Interaction model (2)", "model", "North"],
        ["eight", "regions", "North (2)"],
        ["Coarse", "model", "North (2)"],
        ["Coarse (2)", "model", "North (2)"],
    ]
    made = open_project(STUDY).runs
    assert [run.result.system.title for run in (made[1], made[4])] == ["North", "North (2): eight"]
    assert made[3].regions == made[4].regions == made[2].id


def test_indicators_adds_a_data_set_and_zonation_a_set_of_regions():
    done("indicators", "North", "--save", STUDY, "--label", "Norway")
    assert done("runs", STUDY).out == "label,analysis,data,out_of_date\n"
    done("zonation", STUDY, "--scale", "4", "--add-to", STUDY, "--label", "Four")
    assert runs() == [["Four", "regions", "Norway", False]]
    assert open_project(STUDY).data.path == "North"


def test_runs_says_which_are_out_of_date_and_keeps_labels_as_text():
    two_countries()
    project = open_project(STUDY)
    project = project.with_system(project.current, replace(project.system, area=project.system.area * 2), None)
    save_project(project.renamed(project.runs[0].id, "=1+1"), STUDY)
    assert runs() == [["'=1+1", "sweep", "North", False], ["Base", "sweep", "South", True]]


def test_a_project_of_several_data_sets_is_data_once_one_is_named():
    two_countries()
    assert done("indicators", STUDY, "--data-set", "south").out == done("indicators", "South").out
    assert done("check", STUDY, "--data-set", "North").values()["zones"] == 30
    done("gravity", "--zones", STUDY, "--data-set", "North", "--terms", "log(distance)", "--add-to", STUDY)
    assert runs()[-1] == ["Gravity regression", "gravity", "North", False]
    assert re.search(r"several data sets: North.*South.*\n.*--data-set North", command("model", STUDY).err)


def test_compare_takes_each_data_set_of_a_project_or_one_by_name():
    two_countries()
    both = done("compare", STUDY, "--configurations", "2", "--save", "compared.mstudio")
    assert both.out == done("compare", "North", "South", "--configurations", "2").out
    assert done("compare", f"{STUDY}#South", "--configurations", "2").table()["dataset"].tolist() == ["South"]
    project = open_project("compared.mstudio")
    old = project.runs[0].result
    assert done(*shlex.split(project.command_line(old.repeat()).replace("\\", "/"))[1:]).out == both.out
    assert run_again(project, project.runs[0].id).countries[1].sweep is not old.countries[1].sweep


def test_a_run_in_one_group_keeps_the_whole_data_and_is_repeated_by_its_command():
    save_project(Project(sample_country(30)), STUDY)
    fitted = done("model", STUDY, "--in-group", "age=15-29", "--add-to", STUDY)
    assert fitted.out != done("model", STUDY).out
    project = open_project(STUDY)
    (run,) = project.runs
    assert (run.group, project.system.groupings, project.out_of_date(run.id)) == ((("age", "15-29"),), ("age",), False)
    line = project.command_line(run.result.repeat(), run.id)
    assert done(*shlex.split(line.replace("\\", "/"))[1:]).out == fitted.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("model", "North", "--label", "A"), "needs --save or --add-to"),
        (("model", "North", "--add-to", STUDY, "--label", " "), "can't be empty"),
        (("model", "North", "--add-to", STUDY, "--save", "new.mstudio"), "not both"),
        (("model", "North", "--add-to", "none.mstudio"), "Start one with --save"),
        (("model", "North", "--add-to", "cut.mstudio"), "damaged"),
        (("model", "North", "--add-to", "North"), "is a folder"),
        (("model", STUDY, "--save", STUDY), "would replace"),
        (("compare", f"{STUDY}#North", "--save", STUDY), "would replace"),
        (("model", "North", "--data-set", "North"), "not a project"),
        (("model", STUDY, "--data-set", "East"), "no data set “East”. It has: North"),
        (("model", STUDY, "--where", "year=2020"), "--in-group"),
        (("model", STUDY, "--in-group", "year=2020", "--add-to", STUDY), "no column “year”"),
        (("runs", "cut.mstudio"), "damaged"),
    ],
)
def test_a_mistake_is_named_and_changes_no_file(words, message):
    done("indicators", "North", "--save", STUDY)
    before = Path(STUDY).read_bytes()
    Path("cut.mstudio").write_bytes(before[:200])
    files, outcome = set(Path().iterdir()), command(*words)
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True), outcome.err
    assert (Path(STUDY).read_bytes(), set(Path().iterdir())) == (before, files)


def test_those_who_add_at_once_take_turns_and_a_dead_ones_turn_ends():
    def add(number):
        with taking_turns(Path(STUDY)):
            save_project(with_work(open_project(STUDY), fit_acmi([5], [number], 1e5), None)[0], STUDY)

    save_project(Project(), STUDY)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(1, 9)))
    (left := Path(f".{STUDY}.busy")).mkdir()
    os.utime(left, (0, 0))
    add(9)
    assert (len(runs()), left.exists()) == (9, False)


def test_the_report_has_each_data_set_and_each_run_under_its_label(monkeypatch):
    image = Chart("", lambda *_: None).image(dpi=10)
    monkeypatch.setattr(Chart, "image", lambda *_: image)
    two_countries()
    done("sweep", "South", *SWEEP, "--seed", "1", "--add-to", STUDY, "--label", "<b>Seed</b> & co")
    project = open_project(STUDY)
    save_project(project.annotated(project.runs[2].id, "For the <i>referee</i>."), STUDY)
    titles = ["North · The data", "North · Scale and zonation: Base", "South · The data"]
    titles += ["South · Scale and zonation: Base", "South · Scale and zonation: <b>Seed</b> & co"]
    for ending in ("html", "pdf", "xlsx"):
        done("report", STUDY, "-o", f"report.{ending}")
        text = text_of(Path(f"report.{ending}"))
        assert all(words in text for words in (*titles, "North and South", "For the <i>referee</i>."))
        assert all(f"migration-studio sweep {name} " in text for name in ("North", "South"))
    anchors = re.findall(r'<a name="([^"]+)"', Path("report.html").read_text(encoding="utf-8"))
    assert len(set(anchors)) == len(anchors) >= len(titles)
    tables = pd.read_excel("report.xlsx", "Tables", engine="calamine")
    assert tables["Sheet"].tolist() == list(sheets(Path("report.xlsx")))[2:]
    assert set(tables["Section"]) == set(titles)
    done("report", STUDY, "-o", "less.html", "--leave-out", "north", "--leave-out", "Base")
    text = text_of(Path("less.html"))
    assert [title in text for title in titles] == [False, False, True, False, True]
