import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from studio.analyses import ANALYSES
from studio.data import bundles
from studio.data.geometry.contiguity import check_figures, pairs_of
from studio.data.image import archive as archive_module
from studio.data.image import members as archive_members
from studio.data.image.archive import is_archive, read_archive
from studio.data.image.export import export_archive
from studio.problems import InputError
from tests.geography import ARCHIVE, FLOWS, archive, said
from tests.made import grid_country

METRES = "AreaId,Area,CoordX,CoordY\n1,400,0,8399738\n2,400,40000,8399738\n3,400,80000,8399738\n4,400,120000,8399738\n"
FIJI = (
    "AreaId,Area,Lat,Lon\n1,8e8,19981865,-1983753\n2,-9e8,20013580,-2052801\n3,3e8,-20032203,-2e6\n4,1,-1.99e7,-2e6\n"
)


def changed(name, old, new):
    assert old in ARCHIVE[name]
    return {name: ARCHIVE[name].replace(old, new)}


def test_a_clean_archive(tmp_path):
    system = read_archive(archive(tmp_path))
    assert (system.name, system.codes, system.names[3]) == ("Small", ("1", "2", "3", "4"), "Damson")
    assert system.flows.toarray().tolist() == FLOWS
    assert system.population.tolist() == [1000, 2000, 3000, 4000]
    assert system.area.tolist() == [100, 200, 300, 400]
    assert pairs_of(system.neighbours).tolist() == [[0, 1], [1, 2], [2, 3]]
    assert all(note.level == "info" for note in system.notes)


def test_the_longitude_stands_under_lat(tmp_path):
    system = read_archive(archive(tmp_path))
    assert system.distance_matrix()[0, 1] == pytest.approx(0.2 * 111.195 * np.cos(np.radians(50)), rel=1e-4)


def test_a_latitude_that_can_only_be_one_is_read_as_one(tmp_path):
    centres = "AreaId,Area,Lat,Lon\n1,9,37,127\n2,9,36,127\n3,9,35,127\n4,9,35,128\n"
    system = read_archive(archive(tmp_path, {"x.cen": centres}))
    assert system.distances.centres[0].tolist() == [127, 37]
    assert "latitude, then longitude" in said(system)


SAME = {
    "matrix alone": {"x.flw": None},
    "list alone, without zeros": {"x_OD.csv": None},
    "quotes, dashes, blanks, any order": {
        "x_OD.csv": '"Code","4","3","2","1"\n"3","60","-","50",-\n1,20,,10,7\n4,0,80,0.0,70\n2,-,"105",0,30\n,,,,\n'
    },
    "dashes in the list": changed("x.flw", "1,2,10\n", '1,3,"-"\n"1","2","10"\n'),
    "unsorted centres": {"x.cen": "AreaId,Area,Lat,Lon\n4,400,10.7,50\n2,200,10.2,50\n1,100,10,50\n3,300,10.4,50\n"},
    "neighbours one way, and itself": {"x.con": "AreaId,NeigId\n1,1\n2,1\n2,3\n4,3\n"},
    "empty rows and columns": {"x.pop": "CodeID,PAR,,,\n2,2000,,,\n1,1000,,,\n3,3000,,,\n4,4000,,,\n,,,,\n,,,,\n"},
    **{f"header {top}": changed("x.pop", "Code,PAR", top) for top in (",PAR", "Code,2011", "Code,Pop", "Code,PAR_5DR")},
    "no header": changed("x.pop", "Code,PAR\n", ""),
    "semicolons and decimal commas": {"x.cen": ARCHIVE["x.cen"].replace(",", ";").replace(".", ",")},
    "UTF-16": {"x_OD.csv": ARCHIVE["x_OD.csv"].encode("utf-16")},
    "litter and results": {"__MACOSX/._x.cen": "?", "._x.pop": "?", "result.csv": "name,value\ncmi,3\n"},
}


@pytest.mark.parametrize("changes", SAME.values(), ids=SAME)
def test_flaws_that_change_nothing(tmp_path, changes):
    clean = read_archive(archive(tmp_path))
    assert read_archive(archive(tmp_path, changes)).fingerprint == clean.fingerprint


def test_a_matrix_of_many_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(archive_members, "_BLOCK_BYTES", 5)
    assert read_archive(archive(tmp_path)).flows.toarray().tolist() == FLOWS


@pytest.mark.parametrize("inside", ["", "down/"])
def test_a_zip_or_a_folder_perhaps_one_level_down(tmp_path, inside):
    (folder := tmp_path / "unpacked" / inside).mkdir(parents=True)
    for name, text in ARCHIVE.items():
        (folder / name).write_text(text)
    for path in (tmp_path / "unpacked", archive(tmp_path, inside=inside)):
        assert is_archive(path)
        assert read_archive(path).migrants == 425


def test_metres_are_used_as_given_unless_their_projection_is_named(tmp_path):
    path = archive(tmp_path, {"x.cen": METRES})
    given, named = read_archive(path), read_archive(path, crs="EPSG:3857")  # at 60° north, lengths are doubled
    assert (given.distance_matrix()[0, 1], given.area[0]) == (40, 400)
    assert [remedy.setting for note in given.notes for remedy in note.remedies] == ["crs"]
    assert (named.distance_matrix()[0, 1], named.area[0]) == pytest.approx((20, 100), rel=0.005)
    for wrong in ("EPSG:0", "EPSG:4326"):
        with pytest.raises(InputError) as error:
            read_archive(path, crs=wrong)
        assert error.value.setting == "crs"


@pytest.mark.parametrize(
    "centres", [FIJI, FIJI.replace("-9e8", "9e8"), ARCHIVE["x.cen"].replace("300", "0")], ids=["both", "wraps", "zero"]
)
def test_impossible_geometry_is_blank(tmp_path, centres):
    system = read_archive(archive(tmp_path, {"x.cen": centres, "x.con": "AreaId,NeigId\n1,2\n3,4\n"}))
    assert np.isnan(system.area).all() and np.isnan(system.distance_matrix()).all()
    assert "areas, distances and β are blank" in said(system)
    assert (system.migrants, system.links_added) == (425, ((1, 2),))


def test_names(tmp_path):
    real = "AreaId,Label\n2,'King's Lynn, West'\n1,'Liège'\n3,'Lapin\n4,'=1+1'\n"
    wanted = ("Liège", "King's Lynn, West", "Lapin", "=1+1")
    for encoding in ("utf-8-sig", "cp1252"):
        assert read_archive(archive(tmp_path, {"a_original.lbl": real.encode(encoding)})).names == wanted
    placeholders = read_archive(archive(tmp_path, {"x.lbl": "AreaId,Label\n1,'aaa'\n2,'aaa'\n3,'aaa'\n4,'aaa'\n"}))
    assert placeholders.names == placeholders.codes


def test_letters_that_the_archive_has_lost_are_told_of(tmp_path):
    labels = "AreaId,Label\n1,'Li\ufffdge'\n2,'Liège'\n3,'Gent'\n4,'Mons'\n"
    system = read_archive(archive(tmp_path, {"x.lbl": labels.encode()}))
    (note,) = (note for note in system.notes if "lost letters from 1 name" in note.text)
    assert (note.level, note.zones) == ("warning", system.codes[:1]) and "Li\ufffdge" in note.text


def test_shared_and_close_centres(tmp_path):
    within = (np.sqrt(100 / 2 / np.pi) + np.sqrt(200 / 2 / np.pi)) / 2
    shared = read_archive(archive(tmp_path, changed("x.cen", "10.2", "10")))
    assert shared.distance_matrix()[0, 1] == pytest.approx(within)
    assert "coincide for 1 pair of zones (Ash and Birch)" in said(shared)
    path = archive(tmp_path, changed("x.cen", "10.2", "10.002"))
    assert read_archive(path).notes[-1].remedies[0].setting == "floor_distances"
    floored = read_archive(path, floor_distances=True)
    assert floored.distance_matrix()[0, 1] == pytest.approx(within) and "very close" not in said(floored)


def test_zones_without_flows_and_no_populations(tmp_path):
    system = read_archive(archive(tmp_path, {"x_OD.csv": None, "x.pop": None, "x.flw": "o,d,f\n1,2,5\n2,1,5\n"}))
    assert system.notes[-1].zones == ("3", "4")
    assert np.isnan(system.population).all() and "rates are blank" in said(system)


def test_centres_that_only_give_a_sketch_still_give_maps(tmp_path):
    system = read_archive(archive(tmp_path, changed("x.cen", "4,400", "4,0")))
    assert np.isnan(system.distances.centres).all()
    (shown,) = ANALYSES["flows"].views(ANALYSES["flows"].run(None, system=system)).only("map")
    assert shown.make().arrows is not None


DAMAGE = {
    "no .cen file": {"x.cen": None},
    "no .con file": {"x.con": None},
    "no flows": {"x.flw": None, "x_OD.csv": None},
    "several .pop files": {"y.pop": ARCHIVE["x.pop"]},
    "line 5 has 3 of 5 cells": changed("x_OD.csv", ",80,0\n", ""),
    "line 2 has 4 of 3 cells": {"x_OD.csv": None, "x.flw": "o,d,f\n1,2,5,2\n1,5\n"},
    "lacks these zones: 4": changed("x_OD.csv", "4,70,0,80,0\n", ""),
    "from 4 to 3 they give 80 and 8": changed("x.flw", "80\n", "8"),
    "differ in 2 pairs": changed("x.flw", "4,1,70\n4,3,80\n", ""),
    "“many” in line 3": changed("x_OD.csv", "105", "many"),
    "“nan” in line 3": changed("x.pop", "2000", "nan"),
    "“inf” in line 3": changed("x_OD.csv", "105", "inf"),
    "negative counts: -105": changed("x_OD.csv", "105", "-105"),
    "not among the zones of the .cen file: 9": changed("x.con", "3,4", "3,9"),
    "more than once: 3": changed("x.cen", "4,400", "3,400"),
    "no population for these zones: 2": changed("x.pop", "2000", "-"),
    "no centre for these zones: 2": changed("x.cen", "10.2", ""),
    "should have 4 columns": {"x.cen": ""},
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damage_is_named(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        read_archive(archive(tmp_path, DAMAGE[cause]))


def test_where_a_whole_list_and_a_whole_matrix_differ_the_matrix_counts(tmp_path):
    system = read_archive(archive(tmp_path, changed("x.flw", "4,1,70", "4,1,71")))
    assert system.flows.toarray().tolist() == FLOWS
    assert any("70 and 71" in note.text and note.level == "warning" for note in system.notes)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_archive(tmp_path / "none.zip")


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(archive_module, "MOST_ZONES", 3)
    with pytest.raises(InputError, match="limit is 3"):
        read_archive(archive(tmp_path))
    monkeypatch.setattr(bundles, "MOST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit for one file"):
        read_archive(archive(tmp_path, {"x.pop": "0" * 1001}))


def test_a_member_cut_anywhere_is_never_misread_in_silence(tmp_path):
    clean = read_archive(archive(tmp_path))
    for name, text in ARCHIVE.items():
        for end in range(0, len(text), 2):
            try:
                system = read_archive(archive(tmp_path, {name: text[:end]}))
            except InputError:
                continue
            is_whole = replace(system, names=clean.names).fingerprint == clean.fingerprint
            assert is_whole or any(note.level == "warning" for note in system.notes)


def test_random_damage_gives_a_result_or_an_input_error(tmp_path):
    random, refused = np.random.default_rng(1), 0

    def damaged(data, alphabet):
        data = bytearray(data)
        for place in random.integers(len(data) - 4, size=random.integers(1, 3)):
            data[place : place + random.integers(3)] = [random.choice(alphabet)]
        return bytes(data)

    clean = read_archive(archive(tmp_path))
    for turn in range(400):
        name = random.choice(list(ARCHIVE))
        if turn % 2:
            path = archive(tmp_path, {name: damaged(ARCHIVE[name].encode(), list(b',\n\r"-.e09x; \t\0\xff'))})
        else:
            path = archive(tmp_path)
            path.write_bytes(damaged(path.read_bytes(), 256))
        try:
            system = read_archive(path)
            assert (system.flows != clean.flows).nnz == 0 or "should hold the same flows" in said(system)
        except InputError:
            refused += 1
    assert 100 < refused < 400


@pytest.mark.parametrize("blank", [False, True])
def test_an_export_reads_back_the_same(tmp_path, blank):
    system = grid_country(2, 3)
    system = replace(
        system,
        codes=("01", "02", "A,1", "B 2", "NA", "서울"),
        names=("=1+1", "'s-Gravenhage", "Łódź", 'a "b", c', "<b>", "-"),
        flows=system.flows / 3,
        population=system.population * (np.nan if blank else 1),
        area=system.area * (np.nan if blank else 1),
    )
    export_archive(system, tmp_path / "out")
    again = read_archive(tmp_path / "out")
    assert (again.fingerprint, again.names) == (system.fingerprint, system.names)
    assert all("simulated" in file.name and b"\r\n" in file.read_bytes() for file in (tmp_path / "out").iterdir())
    with pytest.raises(InputError, match="another archive"):
        export_archive(replace(system, name="Other"), tmp_path / "out")


def test_reading_an_archive_loads_no_map_library(tmp_path, pytestconfig):
    script = (
        "import sys; from studio.data.image.archive import read_archive; read_archive(sys.argv[1]);"
        "assert not {'shapely', 'pyproj', 'geopandas', 'libpysal'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, archive(tmp_path)], check=True, cwd=pytestconfig.rootpath)


def test_the_real_archives(shared):
    expected = pd.read_csv(shared / "expected/image_global.csv", index_col="dataset")
    expected = expected[["zones", "migrants", "population", "area", "neighbour_pairs"]]
    for name, row in expected.iterrows():
        figures = check_figures(read_archive(shared / f"data/image/{name}.zip"))
        assert [figures[key] for key in row.index] == pytest.approx(row.tolist(), nan_ok=True), name
