import numpy as np
import pandas as pd
import pytest

from studio.aggregation.growing import random_zonation
from studio.aggregation.merging import aggregate
from studio.analyses import ANALYSES
from studio.analyses.gravity.run import gravity
from studio.analyses.gravity.settings import EXAMPLE_MODELS, GravitySettings
from studio.analyses.model.section import section
from studio.data.image.archive import read_archive
from studio.data.sample.country import sample_country
from studio.data.settings import DataSettings
from studio.indicators.catalogue import CONCENTRATION, GLOBAL, LOCAL, names_for
from studio.indicators.concentration import concentration_indicators
from studio.interaction.models import fit_model
from studio.interaction.settings import ModelSettings
from studio.project.project import Project
from tests.commands import command
from tests.repeating import words_of

KOREAN_TERMS = "log(orig_pop) + log(dest_pop) + log(dist_cent)"


def test_indicators_of_the_sample():
    assert list(command("indicators", "sample").values().index) == [
        *list(GLOBAL)[:22],
        *CONCENTRATION,
        *list(GLOBAL)[22:],
    ]
    local = command("indicators", "sample", "--local").table()
    assert list(local.columns) == ["zone", "name", *names_for(LOCAL, False)]
    assert local["net"].sum() == 0


def test_predicted_flows_keep_the_margins(tmp_path):
    values = command("model", "sample", "--constraint", "origins", "--predicted", tmp_path / "flows.csv").values()
    assert list(values.index[:4]) == ["beta", "beta_se", "destination_mass", "destination_mass_se"]
    sums = pd.read_csv(tmp_path / "flows.csv").groupby("origin")[["observed", "predicted"]].sum()
    np.testing.assert_allclose(sums["predicted"], sums["observed"])


def test_the_reported_command_repeats_a_fit_to_regions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    system = sample_country()
    regions = aggregate(system, random_zonation(system, 12, 3, 0, "wave"), "centre")
    result = fit_model(regions, ModelSettings(decay="exponential"))
    pd.DataFrame({"zone": system.codes, "region": regions.merged_from[1].labels}).to_csv("regions.csv", index=False)

    def repeated(run):
        return command(*words_of(Project(system, DataSettings("sample")).command_line(run).splitlines()[-1])[1:])

    assert repeated(section(result).runs[0]).values()["beta"] == pytest.approx(result.values["beta"])
    regression = gravity(None, GravitySettings(terms="log(distance) + contiguous", by="age"), system=regions)
    np.testing.assert_allclose(repeated(regression.repeat()).table()["estimate"], regression.table["estimate"])


def test_gravity_compares_models_and_saves_the_shares(tmp_path):
    ANALYSES["gravity"].example_tables()["flows"].to_csv(tmp_path / "flows.csv", index=False)
    terms = [word for model in EXAMPLE_MODELS for word in ("--terms", model)]
    table = command("gravity", tmp_path / "flows.csv", *terms, "--shares", tmp_path / "shares.csv").table()
    assert table["model"].unique().tolist() == list(EXAMPLE_MODELS[::-1])
    assert pd.read_csv(tmp_path / "shares.csv")[["leave", "return", "bypass"]].sum(axis=1).round(6).eq(100).all()
    assert command("gravity", *terms).status == 2


def test_every_archive_has_its_concentration_errors_and_deviance(shared):
    expected = pd.read_csv(shared / "expected/image_global.csv", index_col=0)
    expected = expected[["gini", "acv", "beta_se", "deviance"]].dropna(how="all")
    assert len(expected) > 20
    for name, row in expected.iterrows():
        system = read_archive(shared / f"data/image/{name}.zip")
        found = {**concentration_indicators(system), **fit_model(system).values}
        assert {key: found[key] for key in row.dropna().index} == pytest.approx(row.dropna().to_dict(), rel=1e-6), name


def test_the_danish_regions(shared):
    data = shared / "data/image/DNK_2011_99.zip", "--zonation", shared / "expected/denmark_12_zonation.csv"
    local = command("indicators", *data, "--local").table().drop(columns="name")
    published = pd.read_csv(shared / "expected/denmark_12_local.csv")
    pd.testing.assert_frame_equal(local.iloc[:, : published.shape[1]], published, rtol=1e-8)
    found = {**command("indicators", *data).values(), **command("model", *data).values()}
    expected = pd.read_csv(shared / "expected/denmark_12_global.csv", index_col=0)["value"]
    assert {name: found[name] for name in expected.index} == pytest.approx(expected.to_dict(), rel=1e-6)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("none", {"intercept": -8.01822841, "origin_mass": 0.869316127, "destination_mass": 0.891445153}),
        ("none", {"beta": 0.0062293837}),
        ("origins", {"destination_mass": 0.90285448, "beta": 0.0072617}),
        ("destinations", {"origin_mass": 0.90037216, "beta": 0.00695034}),
        ("doubly", {"beta": 0.00791533}),
    ],
)
def test_the_austrian_models(shared, tmp_path, constraint, expected):
    flows = shared / "data/austria/austria.csv"
    pd.read_csv(flows).query("Origin == Destination")[["Origin", "Oi", "Dj"]].to_csv(
        tmp_path / "masses.csv", index=False
    )
    found = command(
        *("model", "--boundaries", flows.with_suffix(".shp"), "--flows", flows, "--flow-column", "Data"),
        *("--distances", flows, "--distance-column", "Dij", "--decay", "exponential", "--constraint", constraint),
        *("--population", tmp_path / "masses.csv", "--population-column", "Oi"),
        *("--origin-mass", "Oi", "--destination-mass", "Dj"),
    ).values()
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)


def test_the_korean_regression(shared):
    korea = "gravity", shared / "data/korea/korea_gravity.csv", "--where", "year=2020", "--terms"
    found = command(*korea, KOREAN_TERMS).table(index_col="term")["estimate"]
    assert found.iloc[:4].tolist() == pytest.approx([11.767762849, 0.775375025, 0.671213902, -0.866586126], abs=1e-8)
    assert found["aic"] == pytest.approx(608_576.7, abs=0.05)
    for term, message in (("log(dist_min)", "logarithm of zero"), ("log(orig_gdp_pc)", "no values for “orig_gdp_pc”")):
        refused = command(*korea, f"{KOREAN_TERMS} + {term}")
        assert (refused.status, refused.out) == (2, "")
        assert message in refused.err
