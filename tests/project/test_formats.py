"""The kept files stand for the projects that users have. Those of format 1 were saved by release 1.0.0."""

import json
import zipfile
from dataclasses import replace

import pytest

from studio import InputError, Project, fit_model
from studio.analyses import ANALYSES
from studio.project.migrations import MIGRATIONS
from studio.project.storage import FORMAT_VERSION, open_project, save_project
from tests.project.everything import kept_file, study
from tests.project.same import assert_same
from tests.project.test_storage import first, rewrite


def test_each_format_has_a_kept_file_and_each_older_one_a_migration():
    assert list(MIGRATIONS) == list(range(1, FORMAT_VERSION))
    for version in range(1, FORMAT_VERSION + 1):
        with zipfile.ZipFile(kept_file(version)) as archive:
            assert json.loads(archive.read("manifest.json"))["version"] == version


def test_format_1_opens_whole_and_is_saved_whole(tmp_path):
    project = open_project(kept_file(1))
    assert len(project.runs) == 12 and project.results.keys() <= ANALYSES.keys()
    assert all(run.kept and not project.out_of_date(run.id) for run in project.runs)
    assert {run.analysis for run in project.runs_of(project.current)} == {"sweep", "robust", "regions", "model"}
    assert project.results["sweep"].system is project.system
    assert project.results["sweep"].settings.scales == (4, 10, 20)
    assert (project.system.names[4], project.data.path, project.report.title) == ("서울", "sample", "Everything")
    save_project(project, tmp_path / "new.mstudio")
    assert_same(project, open_project(tmp_path / "new.mstudio"))


def test_format_1_keeps_what_was_current_unless_it_read_what_has_changed(tmp_path):
    """Since most of these runs the names, the ages and the jobs were corrected; since two, the populations too."""
    project = open_project(kept_file("1-changed-data"))
    save_project(project, tmp_path / "new.mstudio")
    for opened in (project, open_project(tmp_path / "new.mstudio")):
        assert {key for key, result in opened.results.items() if opened.is_out_of_date(result)} == {
            *("model", "old regions"),
            *("by age", "with jobs"),
        }
        assert len(opened.runs) == 8
    assert project.results["comparison"].countries[0].sweep.fingerprint == project.system.fingerprint
    assert project.run_of(project.results["by age"]).label == "by age"
    assert [run.analysis for run in project.runs if not project.is_reported(run.id)] == ["sweep"]


def test_format_2_opens_whole():
    project = open_project(kept_file(2))
    small = project.data_set()
    assert [data_set.name for data_set in project.data_sets] == ["Meridia (simulated)", "Small (simulated)"]
    assert (len(project.runs), small.group, small.note) == (27, (("age", "15-29"),), "Łódź\n=1")
    old, swept, regions, model = project.runs_of(small.id)
    assert [run for run in project.runs if project.out_of_date(run.id)] == [old]
    assert [run for run in project.runs if not run.kept] == [swept]
    assert [run for run in project.runs if not project.is_reported(run.id)] == [model]
    assert (model.label, model.note, model.regions, model.group) == (
        "On five regions",
        "A note.",
        regions.id,
        small.group,
    )
    assert (model.figures["decay"].title, regions.origin) == ("Her title", "picked")
    assert project.figures_of(small.id)["local/net_rate"].labels == "codes"
    assert [(piece.text, piece.owner) for piece in project.report.pieces] == [("Her words.", ""), ("", model.id)]


def test_a_whole_study_comes_back_as_it_was(tmp_path):
    project = study()
    assert {run.analysis for run in project.runs} == ANALYSES.keys()
    save_project(project, tmp_path / "all.mstudio")
    assert_same(project, open_project(tmp_path / "all.mstudio"))


def test_equal_tables_are_stored_once(north, tmp_path):
    def parts(project):
        save_project(project, tmp_path / "work.mstudio")
        assert_same(project, open_project(tmp_path / "work.mstudio"))
        with zipfile.ZipFile(tmp_path / "work.mstudio") as archive:
            return archive.namelist()

    one = Project(north, results={"model": fit_model(north)})
    other = replace(north, name="Other")
    assert other.flows is not north.flows
    assert len(parts(one.with_data(other).with_run("model", fit_model(other)))) == len(parts(one))
    assert len(parts(one.with_data(replace(north, flows=north.flows * 2)))) == len(parts(one)) + 1


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("kept run", {"data": "data-9"}, "the data of “Interaction model” is missing"),
        ("kept run", {"regions": "run-2"}, "regions of .* are missing"),
        ("kept run", {"id": "data-1"}, "one id"),
        ("kept run", {"analysis": "sweep"}, "another analysis"),
        ("kept run", {"result": 3}, "result that is none"),
        ("kept run", {"label": None}, "not text"),
        ("kept run", {"figures": {"pairs": [["decay", 1]]}}, "style"),
        ("data set", {"system": None}, "not a set of zones"),
        ("data set", {"group": [["year", "2020"]]}, "no column “year”"),
        ("project", {"current": "data-9"}, "current data set is missing"),
        ("project", {"ids_used": 1}, "more ids"),
        ("project", {"runs": [1]}, "result that is none"),
    ],
)
def test_parts_that_do_not_belong_together_are_refused(north, tmp_path, kind, fields, words):
    save_project(Project(north, results={"model": fit_model(north)}), file := tmp_path / "work.mstudio")
    rewrite(file, lambda manifest, *_: first(manifest, kind)["fields"].update(fields))
    with pytest.raises(InputError, match=f"is damaged.*{words}"):
        open_project(file)


def test_a_damaged_file_of_format_1_is_refused(tmp_path):
    (file := tmp_path / "old.mstudio").write_bytes(kept_file("1-changed-data").read_bytes())
    rewrite(file, lambda manifest, *_: first(manifest, "project")["fields"].update(system=4))
    with pytest.raises(InputError, match=r"is damaged.*not a set of zones"):
        open_project(file)


def test_what_cannot_be_saved_is_named_and_the_old_file_stays(north, tmp_path):
    save_project(Project(north), file := tmp_path / "work.mstudio")
    before = file.read_bytes()
    for result in (object(), north.attributes, 3):
        with pytest.raises(InputError, match="“mine”"):
            save_project(Project(north, results={"mine": result}), file)
    assert file.read_bytes() == before and list(tmp_path.iterdir()) == [file]
