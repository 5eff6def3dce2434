from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from studio import (
    InputError,
    ModelSettings,
    Progress,
    Project,
    SweepSettings,
    Zonation,
    aggregate,
    change,
    fit_model,
    sweep,
)
from studio.analyses import ANALYSES
from studio.data.geometry.contiguity import with_link
from studio.data.grouped import in_group
from studio.progress import Cancelled
from studio.project.again import all_again, run_again
from tests.project.everything import kept_and_newer

SMALL = SweepSettings(scales=(5, 10), configurations=3)


def corrected(project, system):
    return project.with_system(project.current, system, None)


def stale(project):
    return [run.label for run in project.runs if project.out_of_date(run.id)]


@pytest.fixture(scope="module")
def kept():
    return kept_and_newer()


@pytest.mark.parametrize("key", ANALYSES)
def test_on_the_same_data_every_kind_gives_the_same_again(kept, key):
    run = kept.latest(key)
    again = run_again(kept, run.id)
    assert again is not run.result
    new, old = again.to_frame(), run.result.to_frame()
    for names in {"indicator", "name"} & set(old):  # later releases have added rows
        new = new[new[names].isin(old[names])].reset_index(drop=True)
    pd.testing.assert_frame_equal(new, old, rtol=1e-4, check_dtype=False)


def test_a_run_takes_its_own_group_and_keeps_its_name_and_note(in_years):
    project = Project(system := in_years(1, 2)).with_run(
        "model", fit_model(in_group(system, {"year": 2020})), label="A"
    )
    project = corrected(project.annotated(project.runs[0].id, "Mine"), in_years(1, 3))
    project = project.with_group(project.current, (("year", "2019"),))
    (run,) = all_again(project).applied_to(project).runs
    assert (run.label, run.note, run.group) == ("A", "Mine", (("year", "2020"),))
    assert run.result.values == fit_model(in_group(in_years(1, 3), {"year": 2020})).values


def test_regions_are_made_first_and_the_runs_on_them_get_the_new_ones(north):
    old = aggregate(north, sweep(north, SMALL).zonation(10), "centre")
    project = Project(north).with_run("regions", old).with_run("model", fit_model(old))
    project = project.renamed(project.runs[0].id, "Ten")
    project = corrected(replace(project, runs=project.runs[::-1]), linked := with_link(with_link(north, 2, 27), 12, 29))
    steps = []
    project = all_again(project, Progress(steps.append)).applied_to(project)
    new = aggregate(linked, sweep(linked, SMALL).zonation(10), "centre")
    assert not np.array_equal(new.merged_from[1].labels, old.merged_from[1].labels)
    assert (stale(project), project.results["model"].values) == ([], fit_model(new).values)
    assert project.results["regions"].name == "North: Ten"
    assert steps[0].text == "Ten (1 of 2)"
    assert [step.done for step in steps] == sorted(step.done for step in steps)


def test_a_run_whose_regions_were_deleted_uses_its_own(north):
    rows = Zonation.numbered(np.arange(30) // 5)
    doubled = replace(north, flows=north.flows * 2)
    project = corrected(Project(north).with_run("model", fit_model(aggregate(north, rows))), doubled)
    assert run_again(project, project.runs[0].id).values == fit_model(aggregate(doubled, rows)).values


def test_one_that_fails_stays_as_it_was_and_stops_no_other(north, south):
    project = Project(north).with_run("sweep", sweep(north, replace(SMALL, scales=(25,))), label="Too fine")
    project = project.with_run(
        "model", fit_model(aggregate(north, Zonation.numbered(np.arange(30) // 5))), label="Rows"
    )
    project = corrected(project.with_run("model", fit_model(north)), south)
    outcome = all_again(project)
    assert stale(outcome.applied_to(project)) == ["Too fine", "Rows"]
    assert "25" in outcome.problems[project.runs[0].id]
    assert "other zones" in outcome.problems[project.runs[1].id]


def test_cancelling_keeps_those_that_were_finished_and_no_half_sweep(north, south):
    project = Project(north).with_run("model", fit_model(north)).with_run("sweep", sweep(north, SMALL))
    project = corrected(project, south)
    progress = Progress(lambda step: step.done > 1000 and progress.cancel())
    outcome = all_again(project, progress)
    assert (outcome.cancelled, stale(outcome.applied_to(project))) == (True, ["Scale and zonation"])
    with pytest.raises(Cancelled):
        run_again(project, project.runs[1].id, progress)


def test_what_the_user_did_meanwhile_stands(north, south):
    project = corrected(Project(north).with_run("model", fit_model(north)), south)
    outcome, id = all_again(project), project.runs[0].id
    assert not outcome.applied_to(project.without(id)).runs
    newer = project.with_run("model", fit_model(south, ModelSettings(decay="exponential")))
    assert outcome.applied_to(newer).runs == newer.runs
    (run,) = outcome.applied_to(project.renamed(id, "Mine")).runs
    assert (run.label, run.result) == ("Mine", outcome.results[id])


def test_a_run_without_its_data_says_so(north):
    project = Project(results={"model": fit_model(north)})
    with pytest.raises(InputError, match="no longer has the data"):
        run_again(project, project.runs[0].id)


def test_a_run_keeps_its_own_distances_between_regions(north):
    rows, doubled = Zonation.numbered(np.arange(30) // 5), replace(north, flows=north.flows * 2)
    project = Project(north).with_run("regions", aggregate(north, rows, "mean"))
    project = corrected(project.with_run("model", fit_model(aggregate(north, rows, "centre"))), doubled)
    assert run_again(project, project.runs[1].id).values == fit_model(aggregate(doubled, rows, "centre")).values


@pytest.mark.parametrize("how", ["renamed", "read from another file"])
def test_a_change_still_follows_its_earlier_data_under_a_new_name(north, how):
    earlier = replace(north, name="2010")
    result = replace(change(north, earlier=earlier), earlier_source="study.mstudio#2010")
    project = Project().with_data(earlier).with_data(north).with_run("change", result)
    if how == "renamed":
        project = project.renamed("data-1", "Census")
        assert not stale(project)
    doubled = replace(north, name="Census", flows=2 * north.flows, grouped_flows=None)
    project = project.with_system("data-1", doubled, None)
    assert project.out_of_date("run-3")
    again = run_again(project, "run-3")
    assert (again.earlier.migrants, again.earlier_source) == (doubled.migrants, "study.mstudio#Census")
