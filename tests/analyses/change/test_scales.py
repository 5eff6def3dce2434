"""A change in every zonation, and what is said of it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import studio
from studio import ChangeSettings, InputError
from studio.analyses import ANALYSES
from studio.analyses.change.findings import verdict
from studio.analyses.change.views import views
from studio.project.adding import with_work
from tests.analyses.change.made import drawn, tables
from tests.analyses.test_repeating import commands_in, outputs
from tests.commands import command
from tests.repeating import printed
from tests.tables import settings_for

QUICK = ChangeSettings(scales=(4, 8), configurations=20)


@cache
def years():
    return studio.sample_years(16)


@cache
def by_scale():
    return studio.change(years(), QUICK)


def test_each_difference_is_of_one_zonation_in_both_years():
    row = by_scale().runs.query("scale == 8 and configuration == 3").iloc[0]
    sweep = studio.sweep(years(), studio.SweepSettings((8,), 1, model=False))
    values = studio.change(studio.aggregate(years(), sweep.zonation(8, 3))).values
    del values["dissimilarity"]
    assert row[list(values)].to_dict() == pytest.approx(values)
    runs = by_scale().runs
    assert (runs["anmr_by_intensity"] + runs["anmr_by_effectiveness"]).tolist() == pytest.approx(
        runs["anmr_change"].tolist()
    )
    own = runs.loc[runs["scale"] == 4, "mei_change"]
    summary = by_scale().to_frame().query("scale == 4 and name == 'mei_change'").iloc[0]
    assert summary[["p5", "p95", "falling"]].tolist() == pytest.approx(
        [*np.percentile(own, [5, 95]), 100 * (own < 0).mean()]
    )


def test_a_sweep_by_the_same_column_gives_the_same():
    settings = studio.SweepSettings((4, 8), 2, 5, "ira", "effective", "population", by="year")
    reused = studio.change(years(), sweep=(sweep := studio.sweep(years(), settings)))
    assert "beta_change" in reused.runs and reused.settings.seed == 5
    pd.testing.assert_frame_equal(reused.runs, studio.change(years(), reused.settings).runs)
    with pytest.raises(InputError, match="split by age"):
        studio.change(years(), ChangeSettings(by="age"), sweep=sweep)


def with_changes(*by_zonation):
    """A result whose effectiveness changes by these amounts at 2, 4 and 8 regions, and between the zones."""
    rows = [
        (scale, number, value)
        for scale, values in zip((2, 4, 8, 16), by_zonation, strict=True)
        for number, value in enumerate(values, 1)
    ]
    return replace(by_scale(), runs=pd.DataFrame(rows, columns=["scale", "configuration", "mei_change"]))


FALL, RISE, EITHER = [-1.0] * 40, [1.0] * 40, [-1.0] * 37 + [1.0] * 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ((FALL, FALL, FALL, [-2]), "fall in migration effectiveness holds at every scale tried, in all 120 random"),
        ((RISE, [*RISE[1:], -1], RISE, [2]), "rise in .* holds at every scale tried, in at least 97% of"),
        (
            (EITHER, FALL, FALL, [-2]),
            "only at some scales: it fell at 4 to 16 regions; at 2 regions, the borders decide",
        ),
        ((EITHER, EITHER, EITHER, [-2]), "may be an effect of the map: it fell at the 16 zones; at 2 to 8 regions"),
        ((RISE, RISE, RISE, [-2]), "depends on the scale: it fell at the 16 zones; it rose at 2 to 8 regions"),
        ((FALL[:19], FALL, FALL, [-2]), "only 19 zonations at a scale, it can't be said"),
        (([1e-13] * 40, [0] * 40, [0] * 40, [0]), "no change"),
        (([np.nan], [np.nan], [np.nan], [-2]), "nothing can be said of other scales"),
    ],
)
def test_the_verdict_claims_no_more_than_the_zonations_show(changes, words):
    assert pd.Series([verdict(with_changes(*changes), "mei_change")]).str.contains(words).item()


def test_the_chart_has_zero_and_shades_the_scales_in_doubt():
    axes = views(with_changes(EITHER, FALL, FALL, [-2]))["scale/mei_change"].make().figure().axes[0]
    assert [(patch.get_x(), patch.get_width()) for patch in axes.patches] == [(2, 1)]
    assert max(views(by_scale())["scale/cmi_change_percent"].make().figure().axes[0].get_ylim()) >= 0


def test_a_cancelled_comparison_gives_no_verdict():
    progress = studio.Progress(lambda step: step.partial and progress.cancel())
    with pytest.raises(studio.Cancelled):
        studio.change(years(), QUICK, progress, studio.WorkerSettings(1))


def test_the_commands_of_a_report_repeat_its_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = ((year, sex) for year in (2010, 2015, 2020) for sex in "FM")
    data = settings_for(tmp_path, **tables(*drawn(0, *keys), ("year", "sex")))
    zones = studio.load(data)
    regions = studio.aggregate(zones, studio.sweep(zones, studio.SweepSettings((4,), 1, model=False)).zonation(4))
    settings = ChangeSettings(first=2015, standardise="sex", scales=(2, 3), configurations=3, seed=4, model=True)
    cases = [(studio.change(regions, settings), ("by_scale", "values", "local"))]
    cases += [
        (studio.trend(regions), ("values", "local")),
        (studio.model_trend(studio.in_group(zones, "sex=F")), ["values"]),
    ]
    for result, frames in cases:
        project, _ = with_work(studio.Project(), result, (zones, data))
        studio.save_project(project, "her.mstudio")
        project = studio.open_project("her.mstudio")
        lines = commands_in(project, project.runs[-1].id)[1]
        assert outputs(lines) == [printed(result.to_frame(name)) for name in frames], lines
        assert ANALYSES[project.runs[-1].analysis].section(project.runs[-1].result).findings


def test_flags_that_would_do_nothing_are_refused():
    assert "needs --by-scale" in command("change", "sample", "--configurations", "5").err
    assert "one at a time" in command("change", "sample", "--by-scale", "--local").err
