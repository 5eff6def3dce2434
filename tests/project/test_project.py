from dataclasses import replace

import numpy as np
import pytest

from studio import DataSettings, InputError, ModelSettings, Project, Zonation, aggregate, fit_acmi, fit_model
from studio.analyses import ANALYSES
from studio.data.sample.country import sample_country
from studio.project.report_settings import ReportSettings
from studio.project.storage import open_project, save_project
from studio.settings import Run
from studio.sweeps.settings import ZonationSettings
from studio.sweeps.zonations import one_zonation

EXPONENTIAL = ModelSettings(decay="exponential")
Y2019, Y2020 = (("year", "2019"),), (("year", "2020"),)


def labels(project):
    return [run.label for run in project.runs]


def fitted(project, settings=None, **how):
    return project.with_run("model", fit_model(project.data_set().zones, settings), project.current, **how)


def rows_of(system, size=5):
    return aggregate(system, Zonation.numbered(np.arange(len(system)) // size, "Rows"))


def test_run_replaces_only_the_last_unnamed_run(north):
    first = fitted(Project(north))
    second = fitted(first, EXPONENTIAL)
    assert [(run.id, run.result.settings) for run in second.runs] == [(first.runs[0].id, EXPONENTIAL)]
    assert first.runs[0].result.settings == ModelSettings()
    assert len(second.with_run("acmi", fit_acmi([5], [2], 1e6)).runs) == 2
    assert len(fitted(second, label="Named").runs) == 2


@pytest.mark.parametrize(
    "stay",
    [
        lambda project, id: project.keeping(id),
        lambda project, id: project.renamed(id, "Mine"),
        lambda project, id: project.annotated(id, "Good"),
        lambda project, id: project.with_reported(id, True),
    ],
)
def test_what_makes_a_run_stay(north, stay):
    project = fitted(Project(north))
    result = project.runs[0].result
    project = fitted(fitted(stay(project, project.runs[0].id), EXPONENTIAL), EXPONENTIAL)
    assert len(project.runs) == 2
    assert project.runs[0].result is result
    assert project.runs[1].label == "Interaction model, decay: Exponential"


def test_run_spares_those_of_another_data_set_or_group(in_years, south):
    project = fitted(Project(south)).with_data(in_years(1, 2))
    for group in (Y2019, Y2020, Y2020):
        project = fitted(project.with_group(project.current, group))
    assert labels(project) == ["Interaction model", "Interaction model, year = 2019", "Interaction model, year = 2020"]
    assert [run.group for run in project.runs] == [(), Y2019, Y2020]


def test_new_regions_never_replace_others(north):
    picked = aggregate(north, one_zonation(north, ZonationSettings(scale=4)))
    project = Project(north).with_run("regions", rows_of(north)).with_run("regions", picked)
    project = project.with_run("regions", ANALYSES["regions"].example(north))
    assert [run.origin for run in project.regions_of(project.current)] == ["official", "picked", "designed"]


def test_a_change_shares_all_that_it_leaves_alone(north, south):
    before = fitted(fitted(Project(north)).with_data(south))
    after = before.renamed(before.runs[1].id, "Mine")
    assert after.data_sets is before.data_sets and after.runs[0] is before.runs[0]
    assert after.runs[1].result is before.runs[1].result
    assert labels(before) == ["Interaction model"] * 2


def test_a_run_is_out_of_date_against_its_own_data(north, south):
    project = fitted(fitted(Project(north)).with_data(south))
    northern, southern = (run.id for run in project.runs)
    assert not project.out_of_date(northern)
    changed = project.with_system(project.current, replace(south, population=south.population + 1), None)
    assert (changed.out_of_date(northern), changed.out_of_date(southern)) == (False, True)
    assert not changed.with_system(project.current, replace(south), None).out_of_date(southern)


def test_a_run_is_out_of_date_against_its_own_group(in_years):
    project = Project(in_years(1, 2))
    for group in ((), Y2019, Y2020):
        project = fitted(project.with_group(project.current, group))

    def out_of_date(system):
        changed = project.with_system(project.current, system, None)
        return [changed.out_of_date(run.id) for run in changed.runs], changed.data_set().group

    assert out_of_date(in_years(1, 2)) == ([False, False, False], Y2020)
    assert out_of_date(in_years(1, 3)) == ([True, False, True], Y2020)
    assert out_of_date(in_years(1)) == ([True, False, True], ())
    with pytest.raises(InputError, match="2019"):
        project.with_group(project.current, (("year", "1066"),))


def test_a_result_that_ends_after_its_data_was_changed_is_out_of_date(north, south):
    project = Project(north)
    late = project.with_system(project.current, south, None).with_run("model", fit_model(north), project.current)
    assert late.out_of_date(late.runs[0].id)


def test_a_run_on_regions_follows_them_and_outlives_them(north):
    project = Project(north).with_run("regions", rows_of(north)).with_run("model", fit_model(rows_of(north)))
    regions, model = (run.id for run in project.runs)
    assert project.run(model).regions == regions and not project.out_of_date(model)
    assert project.with_rerun(regions, rows_of(north, 6)).out_of_date(model)
    alone = project.without(regions)
    assert (alone.run(model).regions, alone.out_of_date(model)) == (None, False)


def test_one_set_of_regions_serves_every_group(in_years):
    project = Project(system := in_years(1, 2)).with_run("regions", rows_of(system))
    expected = rows_of(project.data_set().zones_in(Y2020))
    assert project.regions_in(project.runs[0].id, Y2020).fingerprint == expected.fingerprint
    assert project.regions_in(project.runs[0].id, ()) is project.runs[0].result


def test_tables_from_the_loaded_flows_belong_to_their_data_and_other_tables_to_none():
    system, components = sample_country(12), ANALYSES["components"]
    project = Project(system)
    loaded = components.run(components.settings(), **components.loaded_tables(system))
    project = project.with_run("components", loaded, kept=True)
    project = project.with_run("acmi", fit_acmi([5], [2], 1e6), project.current)
    changed = project.with_system(project.current, sample_country(12, seed=5), None)
    assert [(run.data, changed.out_of_date(run.id)) for run in changed.runs] == [(project.current, True), (None, False)]
    assert project.renamed(project.current, "Atlantis").runs[0].result.title().startswith("Atlantis (simulated)")


def test_names_are_unique_and_not_empty(north):
    project = fitted(fitted(Project(north).with_data(north), label="A"), label=" a\n")
    assert [data_set.name for data_set in project.data_sets] == ["North", "North (2)"]
    assert labels(project) == ["A", "a (2)"]
    for id, name in ((project.runs[1].id, "A"), (project.runs[1].id, " "), (project.current, "north")):
        with pytest.raises(InputError, match=r"in use|empty"):
            project.renamed(id, name)
    assert labels(project.renamed(project.runs[0].id, "a"))[0] == "a"


def test_a_data_sets_new_name_reaches_its_figures_and_outlasts_reading_again(north):
    project = Project(north).with_run("regions", regions := rows_of(north)).with_run("model", fit_model(regions))
    project = project.renamed(project.current, "Norway")
    assert project.results["model"].system is project.results["regions"]
    assert project.results["regions"].title == "Norway: Rows"
    assert not any(project.out_of_date(run.id) for run in project.runs)
    assert project.with_system(project.current, north, None).system.name == "Norway"
    assert project.renamed(project.runs[0].id, "States").results["regions"].title == "Norway: States"
    assert (north.name, regions.name) == ("North", "North: Rows")


def test_duplicates_stand_alone(north):
    project = fitted(Project(north).with_run("regions", rows_of(north)))
    assert labels(project.duplicated(project.runs[1].id)) == ["Rows", "Interaction model", "Interaction model (2)"]
    twice = project.duplicated(project.current)
    assert [run.result.title for run in twice.runs_of(twice.current)] == ["North (2): Rows"]
    changed = twice.with_system(twice.current, replace(north, area=north.area * 2), None)
    assert [changed.out_of_date(run.id) for run in changed.runs] == [False, False, True]


def test_a_data_set_takes_its_runs_with_it_and_no_id_is_used_again(north, south):
    project = fitted(fitted(Project(north)).with_data(south)).with_run("acmi", fit_acmi([5], [2], 1e6))
    gone = project.current, project.runs[1].id
    left = project.with_reported(gone[1], False).without(gone[0])
    assert (left.system, [run.analysis for run in left.runs], left.report.left_out) == (north, ["model", "acmi"], ())
    again = fitted(left.with_data(south))
    assert not any(id in again for id in gone)
    with pytest.raises(InputError, match="no run with"):
        again.without(gone[1])


def test_ticking_one_run_leaves_out_the_others_of_a_kind_that_was_left_out(north):
    project = fitted(fitted(Project(north, report=ReportSettings(left_out=("model",))), label="A"), label="B")
    project = project.with_reported(project.runs[0].id, True)
    assert [project.is_reported(id) for id in (project.current, *(run.id for run in project.runs))] == [1, 1, 0]


def test_a_figures_style_stays_with_the_run(north):
    project = fitted(Project(north))
    id = project.runs[0].id
    project = fitted(project.with_figure(id, "decay", EXPONENTIAL))
    assert project.run(id).figures == {"decay": EXPONENTIAL}
    assert project.with_figure(id, "decay", None).run(id).figures == {}


def test_a_project_is_made_and_read_as_in_the_first_release(north, south, tmp_path):
    data, results = DataSettings("north.zip"), {"model": fit_model(north), "steep": fit_model(north, EXPONENTIAL)}
    project = Project(north, data, results)
    assert (project.system, project.data, project.results) == (north, data, results)
    assert [(run.label, run.analysis) for run in project.runs] == [("Interaction model", "model"), ("steep", "model")]
    save_project(project, tmp_path / "work.mstudio")
    assert open_project(tmp_path / "work.mstudio").results["steep"].settings == EXPONENTIAL
    assert project.with_result("model", None).results.keys() == {"steep"}
    assert project.with_result("model", results["steep"]).results["model"] is results["steep"]
    assert replace(project, results={"steep": results["steep"]}).runs == project.runs[1:]
    assert replace(project, system=south).is_out_of_date(results["model"])
    assert project.is_out_of_date(fit_model(south)) and not project.is_out_of_date(rows_of(north))
    without = replace(project, system=None)
    assert (without.data, without.results, without.is_out_of_date(results["model"])) == (data, results, True)
    assert not replace(without, system=north).is_out_of_date(results["model"])


def test_a_script_may_keep_what_is_no_analysis(north, tmp_path):
    save_project(Project(north, results={"rows": rows_of(north).merged_from[1]}), tmp_path / "work.mstudio")
    opened = open_project(tmp_path / "work.mstudio")
    assert (opened.results["rows"].scale, opened.runs[0].analysis) == (6, "")


def test_a_command_names_the_data_set_and_the_groups_of_the_run_and_of_its_regions(in_years, south):
    project = Project(south, DataSettings("south.zip"), file="work.mstudio").with_data(in_years(1, 2))
    of_2019 = project.data_set().zones_in(Y2019)
    project = project.with_run("regions", aggregate(of_2019, one_zonation(of_2019, ZonationSettings(scale=6))))
    project = project.with_run("model", model := fit_model(project.regions_in(project.runs[0].id, Y2020)))
    making, fitting = project.command_line(model.repeat(), project.runs[1].id).splitlines()
    assert making.startswith("migration-studio zonation work.mstudio --data-set North --in-group year=2019 ")
    assert fitting.startswith("migration-studio model work.mstudio --data-set North --in-group year=2020 ")
    assert project.command_line(Run("check"), project.data_sets[0].id) == "migration-studio check south.zip"
