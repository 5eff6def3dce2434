from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import studio
from studio.analyses import ANALYSES
from studio.analyses.common.examples import STANDARD_SCHEDULE
from studio.data.grouped import flow_matrix
from studio.problems import InputError
from studio.progress import Cancelled
from studio.sampling import Sampling
from tests.analyses.schedule.test_schedule import plain_rates
from tests.commands import command
from tests.repeating import printed, typed

ANALYSIS = ANALYSES["regional_schedules"]
UNEQUAL = (0, 1, 5, 10, 15, 18, 20, 22, 25, 30, 35, 45, 60, 80)
land = cache(studio.sample_country)


def country(shifts, people=10_000, bounds=UNEQUAL, random=None):
    """Each zone's people leave for the next, by the standard schedule with its own `mu2`; as many move within it."""
    zones, widths = np.arange(len(shifts)), np.diff(bounds)
    ages = [f"{start}-{start + width - 1}" for start, width in zip(bounds, widths, strict=False)]
    rates = np.array([plain_rates(STANDARD_SCHEDULE | {"mu2": 20 + shift}, np.arange(80)) for shift in shifts])
    people = np.broadcast_to(people, len(zones))[:, None]
    flows = np.add.reduceat(rates * people, bounds[:-1], axis=1)
    flows = flows if random is None else random.poisson(flows).astype(float)
    origins, labels = zones.repeat(len(ages)), ages * len(zones)
    rows = pd.DataFrame({"origin": origins, "destination": (origins + 1) % len(zones), "flow": flows.ravel()})
    rows = pd.concat([rows.assign(age=labels), rows.assign(destination=origins, age=labels)], ignore_index=True)
    return replace(
        land(len(zones)),
        flows=flow_matrix(
            rows["origin"].to_numpy(), rows["destination"].to_numpy(), rows["flow"].to_numpy(), len(zones)
        ),
        grouped_flows=rows,
        grouped_population=pd.DataFrame({"zone": origins, "population": (people * widths).ravel(), "age": labels}),
    )


def true_peak(shift):
    ages = np.arange(15, 40, 0.01)
    return ages[plain_rates(STANDARD_SCHEDULE | {"mu2": 20 + shift}, ages).argmax()]


def said(result):
    return " ".join(note.text for note in result.notes)


def test_each_zone_gets_its_own_schedule_from_groups_of_unequal_width():
    shifts = (-3, 0, 2, 6)
    result = studio.regional_schedules(country(shifts), studio.RegionalScheduleSettings(interval=2))
    levels = [plain_rates(STANDARD_SCHEDULE | {"mu2": 20 + shift}, np.arange(80)).sum() / 2 for shift in shifts]
    assert result.table["gmr"].tolist() == pytest.approx(levels)
    assert result.table["peak_age"].tolist() == pytest.approx(list(map(true_peak, shifts)), abs=0.06)
    rates = result.to_frame("fitted")
    assert rates["fitted"].tolist() == pytest.approx(rates["observed"].tolist(), rel=1e-3)
    views = ANALYSIS.views(result)
    assert views["map/gmr"].make().shading.values == pytest.approx(levels)
    assert views["map/peak_age"].make().shading.breaks == (22, 24, 26, 28)
    assert all(views[key].make().to_bytes(dpi=30) for key in ("all", "level_and_peak", "place/1"))


def test_the_standard_error_is_the_scatter_of_the_peaks():
    table = studio.regional_schedules(country([0] * 60, 3000, random=np.random.default_rng(0))).table
    assert (table["fit"] == "fitted").all()
    assert np.sqrt(np.mean(((table["peak_age"] - true_peak(0)) / table["peak_se"]) ** 2)) == pytest.approx(1, abs=0.25)


def test_thin_zones_and_zones_without_people_say_so():
    per_person = plain_rates(STANDARD_SCHEDULE, np.arange(80)).sum()
    system = country([0] * 4, np.array([99, 101, 5000, 5000]) / per_person)
    result = studio.regional_schedules(replace(system, population=np.array([1, 1, 1, np.nan])))
    assert result.table["fit"].tolist() == ["too few migrants", "fitted", "fitted", "no population"]
    assert result.table[["gmr", "peak_age"]].notna().sum().tolist() == [3, 2]
    assert f"fewer than 100 migrants were counted, in 1 zone: {system.names[0]}" in said(result)
    assert "too few migrants" in ANALYSIS.views(result)["map/peak_age"].make().tooltip(0)
    sampled = studio.regional_schedules(replace(system, sampling=Sampling("weight", 4))).table
    assert sampled["fit"][1] == "too few migrants"
    assert sampled["peak_se"][2] == pytest.approx(2 * result.table["peak_se"][2], rel=0.01)


def test_a_peak_that_wide_groups_hide_is_left_blank():
    result = studio.regional_schedules(country([0] * 4, [150, 150, 1e7, 1e7], tuple(range(0, 81, 10))))
    assert result.table["fit"].tolist()[1:3] == ["peak not determined", "fitted"]


def test_what_the_data_lacks_is_named():
    few = studio.regional_schedules(country([0] * 4, bounds=(0, 15, 30, 80)))
    assert "needs at least 8 age groups, and the flows have 3" in said(few)
    assert few.table["gmr"].notna().all() and few.table["peak_age"].isna().all()
    first, second, third = few.migrants[0]
    assert few.table["median_age"][0] == pytest.approx(15 + 15 * ((first + second + third) / 2 - first) / second)
    shares = studio.regional_schedules(replace(country([0] * 4), grouped_population=None))
    assert "no moves in a lifetime" in said(shares) and shares.table["gmr"].isna().all()
    assert shares.table["peak_age"][0] == pytest.approx(true_peak(0), abs=0.06)
    with pytest.raises(InputError, match="no column of ages"):
        studio.regional_schedules(replace(land(4), grouped_flows=None))


def test_years_that_are_added_up_do_not_multiply_the_rates():
    one = country([0] * 4)
    flows, people = (
        pd.concat([rows.assign(year=year) for year in ("2019", "2020")], ignore_index=True)
        for rows in (one.grouped_flows, one.grouped_population)
    )
    wanted = studio.regional_schedules(one).table["gmr"].tolist()
    for population in (people, one.grouped_population):
        both = replace(one, flows=2 * one.flows, grouped_flows=flows, grouped_population=population)
        assert studio.regional_schedules(both).table["gmr"].tolist() == pytest.approx(wanted)


def test_it_can_be_cancelled_between_zones():
    steps = []
    progress = studio.Progress(lambda step: (steps.append(step), progress.cancel()))
    with pytest.raises(Cancelled):
        studio.regional_schedules(country([0] * 4), progress=progress)
    assert len(steps) == 1


def test_the_command_and_a_saved_run_give_the_same(tmp_path):
    studio.save_project(studio.Project(country([0, 1, 2, 3])), path := tmp_path / "zones.mstudio")
    outcome = command("schedules", path, "--interval", 5, "--save", tmp_path / "run.mstudio")
    project = studio.open_project(tmp_path / "run.mstudio")
    result = project.results["regional_schedules"]
    assert outcome.out == printed(result.to_frame()) == typed(project.command_line(result.repeat()))
    assert "peaks at age" in ANALYSIS.section(result).findings[1]
