"""Tables of places as GeoPackages."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import studio
from studio.analyses.overview.indicators import members_listing
from studio.cli.app import run
from studio.output import write_table
from studio.problems import InputError
from studio.system import Outlines
from tests.made import grid_country

BOXES = np.array([shapely.box(x, y, x + 9e3, y + 9e3) for y in (0, 9e3) for x in (0, 9e3, 18e3)])
COUNTRY = replace(
    grid_country(2, 3), codes=tuple(f"0{code}" for code in range(6)), outlines=Outlines(BOXES, "EPSG:31370")
)


def test_rows_find_their_own_boundaries_and_codes_stay_text(tmp_path):
    table = pd.DataFrame({"zone": ["04", "01"], "fid": ["a", "a"], "Rate": [1.5, np.nan], "rate": [2, 3]}, [7, 3])
    write_table(table, tmp_path / "two.gpkg", places=COUNTRY)
    read = pyogrio.read_dataframe(tmp_path / "two.gpkg")
    assert read.crs.to_epsg() == 31370 and shapely.equals(read.geometry.array, BOXES[[4, 1]]).all()
    assert read[["zone", "fid_field", "rate_field"]].values.tolist() == [["04", "a", 2], ["01", "a", 3]]
    assert read["data"][0] == COUNTRY.caption()


def test_regions_are_dissolved_their_members_are_not_and_centres_stand_in(tmp_path):
    regions, path = studio.aggregate(COUNTRY, studio.Zonation.numbered(np.arange(6) // 3)), tmp_path / "places.gpkg"
    regions.save_frame(path, "zones")
    assert pyogrio.read_dataframe(path).area.tolist() == [243e6] * 2
    write_table((members := members_listing(regions)).frame, path, places=members.places)
    assert pyogrio.read_dataframe(path).area.tolist() == [81e6] * 6
    grid_country().save_frame(path, "zones")
    assert set(pyogrio.read_dataframe(path).geom_type) == {"Point"}


def test_other_rows_are_refused(tmp_path):
    for table in (COUNTRY.to_frame(), pd.DataFrame({"zone": ["01", "99"]})):
        with pytest.raises(InputError, match="rows are zones or regions"):
            write_table(table, tmp_path / "none.gpkg", places=COUNTRY)
    assert not list(tmp_path.iterdir())


def test_commands_save_their_places(tmp_path, capsys):
    studio.save_project(studio.Project(COUNTRY), data := tmp_path / "six.mstudio")
    for place, words in enumerate(
        (["indicators", "--local"], ["scatter"], ["optimise", "--regions", "2", "--objective", "intramax"])
    ):
        assert run([*words, str(data), "-o", str(path := tmp_path / f"{place}.gpkg")]) == 0
        assert pyogrio.read_dataframe(path)["zone"].tolist() == list(COUNTRY.codes)
    for command in ("indicators", "sweep"):
        assert run([command, str(data), "-o", str(tmp_path / "none.gpkg")]) == 2
        assert "rows are zones or regions" in capsys.readouterr().err
