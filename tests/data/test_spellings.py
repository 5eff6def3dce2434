import numpy as np
import pandas as pd
import pytest

from studio.data.matching.codes import Matcher
from studio.data.matching.crossing import count_crossed, crossed
from studio.data.tables.cells import tidy
from tests.tables import FLOWS, flow_rows, lines, loaded, squares


def garbled(text):
    return tidy(text.encode().decode("cp1252"))


@pytest.mark.parametrize(
    ("zone", "label"),
    [
        ("NorthVale", "North Vale"),
        ("North Vale", "NORTHVALE"),
        ("Provence-Alpes-Côted'Azur", "Provence-Alpes-Côte d’Azur"),
        ("Region1", "Region 1"),
        ("Diyarbakır", "DİYARBAKIR"),
        ("İSTANBUL", "Istanbul"),
        ("Zürich", garbled(garbled("Zürich"))),
        (garbled("Zürich"), "ZÜRICH"),
        ("Almería", garbled("Almería")),
        (garbled("Almería"), "Almería"),
        ("Москва", garbled("Мо") + "Ñ\x81" + garbled("ква")),
        ("500000", "5e+05"),
        ("012000000", "1.2e+07"),
        ("500000", "5,00E+05"),
        ("5e+05", "500000"),
        ("Cork", "County - Cork"),
        ("Bristol", "Bristol, City of"),
        ("Halle (Saale)", "Halle (Saale), Stadt"),
        ("Cork", "Cork (county)"),
    ],
)
def test_a_zone_is_found_under_another_spelling(zone, label):
    assert list(Matcher(["x", zone]).positions([label])) == [1]


@pytest.mark.parametrize(
    ("zones", "labels", "found"),
    [
        (["Newcastle"], ["Newcastle", "New Castle"], [0, -1]),
        (["New Castle", "Newc Astle"], ["Newcastle"], [-1]),
        (["Ward 11"], ["Ward 1 1"], [-1]),
        (["Zürich"], ["Zurich"], [-1]),
        (["110101000000"], ["1.10101E+11"], [-1]),
        (["12"], ["1.25e+01"], [-1]),
        (["Cork"], ["Cork", "Cork, city"], [0, -1]),
        (["Cork"], ["Cork, county", "Cork, city"], [-1, -1]),
        (["Cork"], ["Cork, north"], [-1]),
        (["Mexico"], ["Mexico City"], [-1]),
    ],
)
def test_a_doubtful_spelling_finds_nothing(zones, labels, found):
    assert list(Matcher(zones).positions(labels)) == found


def test_the_field_of_names_without_spaces_is_chosen(tmp_path):
    names = ["A Vale", "B Vale", "C Moor", "D Moor", "E Town"]
    zones = squares(tmp_path, gid=list("vwxyz"), name=[name.replace(" ", "") for name in names])
    system = loaded(tmp_path, boundaries=zones, flows=lines([("origin", "destination", "flow"), *flow_rows(names)]))
    assert (system.flows.toarray() == FLOWS).all()


def test_a_few_zones_are_counted_among_very_many_labels():
    assert Matcher(["7", "50001", "x"]).count([str(number) for number in range(60_000)]) == 2


@pytest.mark.parametrize("span", [3, 10, 40, 100_000, 2**24])
def test_crossed_keys_are_equal_where_all_keys_are(span):
    keys = np.random.default_rng(1).integers(0, span, (3, 300)).repeat(2, axis=1)
    expected = pd.DataFrame(keys.T).groupby([0, 1, 2]).ngroup()
    assert (list(crossed(*keys)), count_crossed(*keys)) == (list(expected), expected.nunique())
    assert not len(crossed(*keys[:, :0]))
