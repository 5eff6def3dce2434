import numpy as np
from matplotlib.figure import Figure

from studio.charts.boxes import add_boxes


def test_a_box_has_its_quartiles_whiskers_and_outliers_and_an_empty_sample_none():
    axes = Figure().subplots()
    add_boxes(axes, [np.array([0, 1, 2, 3, 4, 5, 6, 7, 30.0]), np.zeros(0)], np.array([1.0, 2.0]), 0.5, "#123456")
    boxes, whiskers, medians = axes.collections
    assert [path.get_extents().bounds for path in boxes.get_paths()] == [(0.75, 2, 0.5, 4)]
    assert [line[:, 1].tolist() for line in whiskers.get_segments() if len(line)] == [[0, 2], [6, 7]]
    assert medians.get_segments()[0].tolist() == [[0.75, 4], [1.25, 4]]
    assert axes.lines[0].get_xydata().tolist() == [[1, 30]]
