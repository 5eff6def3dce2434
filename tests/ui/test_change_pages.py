"""Trends and change, as a user gets them."""

from dataclasses import replace

import pytest

import studio
from tests.data.test_changed_zones import maps  # noqa: F401
from tests.repeating import printed, typed
from tests.ui.using import press, settle
from ui.tabs.indicators.change import AT_EVERY_SCALE


def opened(qtbot, window, title, tab="indicators"):
    page = window.show_tab(tab).open(title)
    settle(qtbot, window)
    return page


def test_one_click_gives_the_change_at_every_scale_even_from_one_year(qtbot, window, monkeypatch):
    monkeypatch.setattr("studio.data.coverage.sample_years", lambda: studio.sample_years(5))
    press(qtbot, window, "Over 20 years")
    settle(qtbot, window)
    session = window.session
    session.show_group((("year", "2010"), ("sex", "male")))
    page = opened(qtbot, window, "Change")
    page.submit()
    settle(qtbot, window)
    assert session.group == (("sex", "male"),) and page.result.labels == ("2000", "2020")
    assert page.chart.view.key == "waterfall/cmi" and page.map.view.key == "map/net_rate"
    press(qtbot, page, AT_EVERY_SCALE)
    settle(qtbot, window)
    assert page.chart.view.key == "scale/cmi_change_percent" and "holds at every scale" in page.finding.text()
    assert not page.banner.text and not page.scale_button.isVisible()
    assert typed(page.command_line(page.repeat())) == printed(page.result.to_frame())
    sweep = studio.sweep(session.system, studio.SweepSettings((3,), 2, seed=9, model=False, by="year"))
    session.set_result("sweep", sweep)
    page.submit()
    settle(qtbot, window)
    assert page.result.settings.seed == 9 and not page.banner.text
    for title, tab, key in (
        ("Trends", "indicators", "trend/cmi"),
        ("Decay by year or age", "interaction", "trend/beta"),
    ):
        page = opened(qtbot, window, title, tab)
        page.submit()
        settle(qtbot, window)
        assert page.chart.view.key == key and "in 2020" in page.finding.text() and not page.banner.text


def test_two_data_sets_are_compared_and_follow_their_corrections(qtbot, window, tmp_path):
    session, later = window.session, replace(studio.sample_country(8), name="Later", grouped_flows=None)
    project = studio.Project(replace(later, name="Earlier", flows=2 * later.flows)).with_data(later)
    session.open(replace(project, file=str(file := tmp_path / "both.mstudio")))
    page = opened(qtbot, window, "Change")
    page.submit()
    settle(qtbot, window)
    assert "From Earlier (simulated) to Later (simulated)" in page.finding.text() and "(−50%)" in page.finding.text()
    studio.save_project(session.project, file)
    assert typed(page.command_line(page.repeat())) == printed(page.result.to_frame())
    project, run = studio.open_project(file), session.run("change").id
    assert not project.out_of_date(run)
    project = project.with_system("data-1", replace(later, name="Earlier"), None)
    assert project.out_of_date(run) and studio.run_again(project, run).values["cmi_change"] == 0


def test_shares_are_made_from_old_boundaries(qtbot, window, maps, tmp_path, monkeypatch, answers):  # noqa: F811
    old, settings, people = maps
    tab = window.show_tab("data")
    tab.source.change(settings)
    settle(qtbot, window)
    chosen = iter([[], [old], [tmp_path / "shares.csv"]])
    monkeypatch.setattr("ui.dialogs._ask", lambda *_: next(chosen))
    press(qtbot, tab, "The flows have older codes")
    settle(qtbot, window)
    answers.append("Choose the files…")
    press(qtbot, tab, "Make one from old boundaries…")
    settle(qtbot, window)
    assert window.session.system.population[0] == pytest.approx(people[0] / 4, rel=5e-3)
    assert any("spread evenly" in note.text for note in window.session.notes())
