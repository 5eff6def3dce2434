"""The page of clusters."""

from tests.ui.using import press, settle


def test_clusters_are_found_put_in_words_and_linked(qtbot, window):
    press(qtbot, window.show_tab("aggregation").current, "Use the simulated sample")
    settle(qtbot, window)
    page = window.show_tab("indicators").open("Clusters")
    press(qtbot, page.placeholder, "Find clusters")
    settle(qtbot, window)
    assert "Moran's I" in page.finding.text() and page.map.view.title == "Net migration rate: clusters"
    page.chart.chart_view.places_chosen.emit((page.result.system.codes[3],), False)
    assert page.map.map_view.selected == (3,) and page.table.table_view.chosen_rows() == [3]
    legend = {key.label.partition(" (")[0] for key in page.map.view.legend}
    assert set(page.table.view.frame["cluster"]) == legend > {"Could be chance"}
    page.form.set_value("indicator", "mei")
    assert "Out of date" in page.banner.text
