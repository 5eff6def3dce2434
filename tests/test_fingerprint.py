import datetime
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
import shapely

from studio.problems import Note
from studio.project.project import Project
from studio.project.storage import open_project, save_project
from studio.sampling import Sampling
from studio.system import Outlines, Receipt, Totals, ZoneSystem, neighbour_matrix
from tests.made import grid_country

FLOWS = pd.DataFrame(
    {"origin": [0, 0, 1], "destination": [1, 1, 2], "flow": [3.0, 4, 5], "age": ["0-19", "20+", "20+"]}
)
PEOPLE = pd.DataFrame({"zone": [0, 0, 1], "population": [30.0, 40, 50], "age": ["0-19", "20+", "20+"]})
FIELDS = pd.DataFrame(
    {
        "jobs": [1.0, np.nan, 3, 4],
        "state": ["N", "N", None, "S"],
        "founded": pd.Series([datetime.date(1990, 1, day) for day in range(1, 5)], dtype=object),
        "surveyed": pd.to_datetime(["2020-01-01", None, "2020-01-03", "2020-01-04"]),
    }
)
SQUARES = np.array([shapely.box(left, 0, left + 1, 1) for left in range(4)])
WHOLE = replace(
    grid_country(2, 2),
    outlines=Outlines(SQUARES, "EPSG:3035"),
    attributes=FIELDS,
    grouped_flows=FLOWS,
    grouped_population=PEOPLE,
)


def measured(**how):
    return {"distances": replace(WHOLE.distances, **how)}


COVERED = {
    "a code": {"codes": ("1", "2", "3", "5")},
    "a zone's name": {"names": (*WHOLE.names[:3], "Other")},
    "the size of the flows": {"flows": WHOLE.flows * 2},
    "the direction of the flows": {"flows": WHOLE.flows.T},
    "a population": {"population": WHOLE.population + np.array([0, 0, 0, 1])},
    "an unknown population": {"population": [*WHOLE.population[:3], np.nan]},
    "an area": {"area": WHOLE.area + np.array([0, 0, 0, 1])},
    "the centres": measured(centres=WHOLE.distances.centres + 1),
    "the metric": measured(metric="sphere"),
    "a table of distances": measured(table=np.ones((4, 4))),
    "another table of distances": measured(table=np.ones((4, 4)) + np.eye(4, k=1)),
    "the floor under distances": measured(floored=True),
    "the neighbours": {"neighbours": neighbour_matrix(4, np.array([[0, 1], [1, 2], [2, 3], [0, 3]]))},
    "which neighbours do not touch": {"links_added": ((0, 1),)},
    "an outline": {"outlines": Outlines(SQUARES[::-1], "EPSG:3035")},
    "the coordinate system": {"outlines": Outlines(SQUARES, "EPSG:3857")},
    "a field of numbers": {"attributes": FIELDS.assign(jobs=[1.0, -1, 3, 4])},
    "a field of text": {"attributes": FIELDS.assign(state=["N", "S", None, "S"])},
    "a sample's weight": {"sampling": Sampling("weight", 10)},
    "a sample's parties": {"sampling": Sampling("weight", 10, 2)},
    "margins of error": {"sampling": Sampling("margins", variances=WHOLE.flows)},
    "totals": {"totals": Totals(np.arange(4.0), np.ones(4))},
    "the direction of totals": {"totals": Totals(np.ones(4), np.arange(4.0))},
    "being estimated": {"estimated": "from totals"},
    "a field's name": {"attributes": FIELDS.rename(columns={"jobs": "lakes"})},
    "the ages of the flows": {"grouped_flows": FLOWS.assign(age=["20+", "0-19", "20+"])},
    "the label of an age": {"grouped_flows": FLOWS.replace("20+", "21+")},
    "the ends of a group's flows": {"grouped_flows": FLOWS.assign(origin=FLOWS.destination, destination=FLOWS.origin)},
    "what the flows are split by": {"grouped_flows": FLOWS.rename(columns={"age": "stay"})},
    "the ages of the population": {"grouped_population": PEOPLE.assign(age=["20+", "0-19", "20+"])},
    "a population that is not split": {"grouped_population": None},
}
NOT_COVERED = {
    "name": "Other",
    "file_name": "flows",
    "notes": (Note("Read twice."),),
    "simulated": False,
    "receipt": Receipt("flows.csv", 1, {}),
    "aliases": (("old", "1"),),
    "rolled_up": True,
    "links_edited": ((0, 1, True),),
    "merged_from": None,
    "picked": (("year", "2020"),),
    "group": (("sex", "F"),),
}


@pytest.mark.parametrize("what", COVERED)
def test_it_changes_with(what):
    others = [replace(WHOLE, **change).fingerprint for other, change in COVERED.items() if other != what]
    assert replace(WHOLE, **COVERED[what]).fingerprint not in (WHOLE.fingerprint, *others)


def test_it_leaves_out_only_what_is_no_part_of_the_data():
    assert replace(WHOLE, **NOT_COVERED).fingerprint == WHOLE.fingerprint
    covered = {name for change in COVERED.values() for name in change}
    assert covered | NOT_COVERED.keys() >= {field.name for field in fields(ZoneSystem)}


def test_the_order_of_rows_and_the_types_of_columns_do_not_count():
    flows = FLOWS[::-1].astype({"age": "category", "origin": np.int32})
    assert replace(WHOLE, grouped_flows=flows, attributes=FIELDS.iloc[:, ::-1]).fingerprint == WHOLE.fingerprint


def test_it_is_the_same_after_saving(tmp_path):
    save_project(Project(WHOLE), tmp_path / "work.mstudio")
    assert open_project(tmp_path / "work.mstudio").system.fingerprint == WHOLE.fingerprint
