import pandas as pd
import pytest
from numpy.testing import assert_allclose

from studio.indicators.catalogue import SWEPT
from studio.project.storage import open_project
from tests.commands import command


def test_a_sweep_and_all_its_files(tmp_path):
    runs, members, project, regions = (tmp_path / name for name in ("runs.csv", "in.csv", "p.mstudio", "regions.csv"))
    zonations = "--seed", 4, "--method", "ira"
    files = "--runs", runs, "--memberships", members, "--save", project
    summary = command("sweep", "sample", "--scales", "10:35:10", "--configurations", 3, *zonations, *files).table()
    assert ",".join(summary) == "scale,indicator,configurations,mean,sd,min,p5,median,p95,max"
    assert summary["scale"].unique().tolist() == [10, 20, 30, 300]
    assert summary["indicator"].tolist() == list(SWEPT) * 4
    runs = pd.read_csv(runs, index_col=["scale", "configuration"])
    assert list(runs) == list(SWEPT)
    assert_allclose(open_project(project).results["sweep"].summary["mean"], summary["mean"], rtol=1e-13)

    assert command("zonation", project, "--scale", 20, "--configuration", 3, *zonations, "-o", regions).status == 0
    listed = pd.read_csv(members).query("scale == 20 and configuration == 3")
    assert listed[["zone", "region"]].to_numpy().tolist() == pd.read_csv(regions).to_numpy().tolist()
    again = command("indicators", project, "--zonation", regions).values()
    assert_allclose(again[list(SWEPT)[:-1]], runs.loc[20, 3][:-1], rtol=1e-10)


def test_groups_and_no_model():
    summary = command("sweep", "sample", "--scales", 12, "--configurations", 2, "--by", "age", "--no-model").table()
    assert summary.columns[0] == "group"
    assert summary["group"].nunique() > 1
    assert "beta" not in set(summary["indicator"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sweep", "sample", "--scales", "10,301"), "301"),
        (("sweep", "sample", "--scales", "many"), "FIRST:LAST:STEP"),
        (("sweep", "sample", "--configurations", 0), "at least 1"),
        (("sweep", "sample", "--workers", 0), "at least 1"),
        (("zonation", "sample"), "needs a scale"),
    ],
)
def test_bad_input_is_named(words, message):
    outcome = command(*words)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
