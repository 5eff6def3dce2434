"""Each zone's inflow and outflow, with no flows between zones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import studio
from studio.analyses import ANALYSES
from studio.analyses.overview.section import section
from studio.data.recognise import folded, recognise
from studio.indicators.catalogue import GLOBAL, LOCAL
from studio.problems import InputError

FULL = replace(studio.sample_country(30), grouped_flows=None, grouped_population=None)
TABLE = studio.local_indicators(FULL)[["zone", "name", "population", "area", "inflow", "outflow"]]
SWEEP = studio.SweepSettings(scales=(5, 12), configurations=3)
ADDING_UP = ["net_migration", "anmr", "density_slope"]


def loaded(tmp_path, table=TABLE, role="totals", **settings):
    table.to_csv(tmp_path / "table.csv", index=False)
    return studio.load(studio.DataSettings(**{role: tmp_path / "table.csv"}, **settings))


def said(system, level=None):
    return " ".join(note.text for note in system.notes if level in (None, note.level))


@pytest.fixture(scope="module")
def mapped():
    return studio.from_frames(TABLE.drop(columns="area"), FULL.to_geodataframe()[["zone", "geometry"]])


@pytest.mark.parametrize("role", ["totals", "flows"])
def test_totals_give_what_the_flows_would_and_nothing_else(tmp_path, role):
    system = loaded(tmp_path, role=role)
    assert (system.codes, system.names, said(system, "warning")) == (FULL.codes, FULL.names, "")
    assert ("read as totals" in said(system)) == (role == "flows")
    found, whole = studio.global_indicators(system), studio.global_indicators(FULL)
    known = {"population", "area", "density", "migrants", "cmi", "mei", *ADDING_UP}
    for name in GLOBAL:
        assert_allclose(found[name], whole[name] if name in known else np.nan, err_msg=name)
    found, whole = studio.local_indicators(system), studio.local_indicators(FULL)
    counts = ("inflow", "outflow", "net", "turnover")
    known = {"population", "area", "density", "mei", *counts, *(f"{name}_rate" for name in counts)}
    for name in LOCAL.keys() - {"net_se"}:
        assert_allclose(found[name], whole[name] if name in known else np.nan, err_msg=name)
    assert studio.concentration_indicators(system).isna().all()


def test_the_us_states(shared):
    path = shared / "data/studies/density/us_states_totals.csv"
    found = studio.global_indicators(studio.load(studio.DataSettings(totals=path)))
    assert found["migrants"] == 7_398_337
    assert_allclose(found["mei"], 10.604667, atol=5e-7)


def test_sums_that_differ_get_a_warning(tmp_path):
    system = loaded(tmp_path, pd.DataFrame({"place": ["A", "B"], "Arrivals": [70, 50], "Departures": [20, 60]}))
    assert "inflows add up to 120 and the outflows to 80" in said(system, "warning")
    assert_allclose(studio.global_indicators(system)[["migrants", "net_migration", "mei"]], [120, 30, 100 * 60 / 200])


@pytest.mark.parametrize("label", ["Total", "Meridia"])
def test_the_country_s_own_row_is_left_out(tmp_path, label):
    table = TABLE.drop(columns="name")
    table = pd.concat([table, pd.DataFrame([{**table.iloc[:, 1:].sum(), "zone": label}])])
    assert loaded(tmp_path, table).migrants == FULL.migrants


def test_years_are_picked_and_ends_swapped(tmp_path):
    table = pd.concat([TABLE.assign(year=2019, inflow=1, outflow=1), TABLE.assign(year=2020)])
    system = loaded(tmp_path, table, where="year=2020", swap_ends=True)
    assert_allclose(system.net, -FULL.net)
    assert system.caption().endswith("year = 2020")
    assert "added up" in said(loaded(tmp_path, table.drop(columns="population")), "warning")


def test_a_sweep_has_what_adds_up(mapped):
    swept, whole = studio.sweep(mapped, SWEEP), studio.sweep(FULL, SWEEP)
    assert_allclose(swept.runs[ADDING_UP], whole.runs[ADDING_UP], rtol=1e-6)
    assert_allclose(swept.runs[["cmi", "mei"]], whole.runs[["cmi", "mei"]].where(whole.runs["scale"] == 30, axis=0))
    assert "only each zone's totals" in swept.why_blank("beta")
    assert not [note for note in swept.notes if note.level == "warning"]
    regions = studio.aggregate(mapped, swept.zonation(5, 2))
    assert_allclose(regions.net, studio.aggregate(FULL, swept.zonation(5, 2)).net)
    assert studio.local_indicators(regions)[["inflow", "turnover", "mei"]].isna().all(axis=None)
    assert_allclose(*(studio.robust_local(one, 5, "net_rate").table["mean"] for one in (swept, whole)))


@pytest.mark.parametrize("people", [True, False])
def test_a_project_of_totals_is_saved_and_reported(tmp_path, mapped, people):
    system = mapped if people else replace(mapped, population=np.full(30, np.nan))
    swept = studio.sweep(system, SWEEP)
    project = studio.Project(system, results={"sweep": swept, "regions": studio.aggregate(system, swept.zonation(5))})
    studio.save_project(project, tmp_path / "p.mstudio")
    opened = studio.open_project(tmp_path / "p.mstudio")
    assert opened.system.fingerprint == system.fingerprint
    assert system.fingerprint != replace(system, totals=replace(system.totals, inflow=system.outflow)).fingerprint
    made = [section(system), ANALYSES["sweep"].section(swept), ANALYSES["regions"].section(opened.results["regions"])]
    findings = " ".join(finding for one in made for finding in one.findings)
    assert "nan" not in findings.split()
    assert ("density" in findings) == people
    assert "but not the moves between them" in findings
    assert "migrants arrived in the 30 zones" in findings


def test_whatever_needs_the_flows_says_so(tmp_path, mapped):
    swept = studio.sweep(mapped, SWEEP)
    for attempt in (
        lambda: studio.fit_model(mapped),
        lambda: studio.gravity(system=mapped, settings=studio.GravitySettings(terms="log(distance)")),
        lambda: studio.optimise(mapped, studio.DesignSettings(regions=3, objective="flows")),
        lambda: studio.optimise(mapped, studio.DesignSettings(regions=3, objective="intramax")),
        lambda: studio.robust_local(swept, 5, "inflow"),
        lambda: studio.local_map(mapped, "connectivity"),
        lambda: studio.export_regions(mapped, tmp_path / "flows.csv"),
        lambda: mapped.to_frame("matrix"),
    ):
        with pytest.raises(InputError, match="needs the flows between zones, and the data has only each zone's totals"):
            attempt()


def test_totals_from_a_sample_are_corrected_at_the_zones(tmp_path):
    own = loaded(tmp_path, sample_weight=5)
    found, whole = map(studio.global_indicators, (own, replace(FULL, sampling=own.sampling)))
    assert_allclose(found["mei_corrected"], whole["mei_corrected"])
    assert found["mei_corrected"] < found["mei"]


def test_a_study_area_keeps_its_zones_totals_with_a_warning(tmp_path):
    system = loaded(tmp_path, only=f"zone={','.join(FULL.codes[3:6])}")
    assert_allclose(system.inflow, FULL.inflow[3:6])
    assert "still count the moves across its edge" in said(system, "warning")


def test_a_misspelt_zone_is_refused_until_it_is_matched(tmp_path):
    FULL.to_frame("centres").assign(zone=FULL.names).to_csv(centres := tmp_path / "centres.csv", index=False)
    table = TABLE[["name", "inflow", "outflow"]].replace(FULL.names[0], FULL.names[0] + "e")
    with pytest.raises(InputError, match=f"probably {FULL.names[0]}") as error:
        loaded(tmp_path, table, centres=centres)
    assert loaded(tmp_path, table, centres=centres, match=error.value.remedies[0].value).migrants == FULL.migrants
    assert len(loaded(tmp_path, table, centres=centres, drop_unmatched=True)) == 29


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (TABLE.drop(columns="outflow"), {}, "no column of outflows"),
        (TABLE[["inflow", "outflow"]], {}, "no column for the zones"),
        (TABLE.assign(inflow=-TABLE["inflow"]), {}, "is negative"),
        (TABLE.assign(inflow=0), {}, "every inflow is zero"),
        (TABLE, {"roll_up": True}, "counts the moves between them too"),
        (TABLE, {"path": "sample"}, "either the flows or the totals"),
    ],
)
def test_totals_that_can_t_be_used(tmp_path, table, settings, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, table, **settings)


def test_dropped_totals_are_told_from_flows_with_totals_beside_them(tmp_path):
    square = FULL.to_frame("matrix").assign(inflow=FULL.inflow, outflow=FULL.outflow).reset_index()
    both_ways = FULL.to_frame("flows").rename(columns={"flow": "outflow"}).assign(inflow=3)
    for name, table in (("migration", TABLE), ("square", square), ("list", both_ways)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    totals, *flows = recognise(tmp_path / f"{name}.csv" for name in ("migration", "square", "list"))
    assert [file.role for file in (totals, *flows)] == ["totals", "flows", "flows"]
    first = folded(studio.DataSettings(), [totals])
    assert folded(first, flows[:1]) == studio.DataSettings(flows=flows[0].path)
    assert folded(folded(first, flows[:1]), [totals]) == first


def test_totals_that_are_both_withheld_are_not_taken_as_zero_unsaid(tmp_path):
    table = TABLE.astype({"inflow": object, "outflow": object}).reset_index(drop=True)
    table.loc[3, ["inflow", "outflow"]] = ".."
    assert "Neither total is given in 1 row, first in table.csv, row 5" in said(loaded(tmp_path, table), "warning")
