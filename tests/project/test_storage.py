import errno
import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studio.aggregation.merging import aggregate
from studio.problems import InputError, Note, Remedy
from studio.project import storage
from studio.project.project import Project
from studio.project.report_settings import ReportSettings
from studio.project.storage import open_project, save_project
from studio.system import Zonation
from tests.made import grid_country
from tests.project.same import assert_same


@pytest.fixture(scope="module")
def project():
    system = grid_country().with_notes([Note("Łódź was linked.", zones=("1",), remedies=(Remedy("Keep", "islands"),))])
    system = replace(system, links_added=((0, 1),))
    regions = aggregate(system, Zonation.numbered(np.arange(30) // 10))
    return Project(system, results={"regions": regions}, report=ReportSettings("서울", "a\nb", ("data",)))


@pytest.fixture
def file(project, tmp_path):
    save_project(project, tmp_path / "work.mstudio")
    return tmp_path / "work.mstudio"


def rewrite(file, change):
    """`change` gets the manifest, its zone system's fields, and the other members."""
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(manifest, first(manifest, "zone system")["fields"], members)
    with zipfile.ZipFile(file, "w") as archive:
        for name, contents in {"manifest.json": json.dumps(manifest), **members}.items():
            archive.writestr(name, contents)


def first(manifest, kind):
    return next(entry for entry in manifest["entries"] if entry["kind"] == kind)


def with_first_row(members, ending, row):
    name = next(name for name in members if name.endswith(ending))
    head, _, *rest = members[name].split(b"\n")
    members[name] = b"\n".join([head, row, *rest])


def test_a_project_comes_back_as_it_was(project, file):
    opened = open_project(file)
    assert_same(project, opened)
    assert opened.file == str(file)
    assert opened.results["regions"].merged_from[0] is opened.system
    assert opened.system.fingerprint == project.system.fingerprint


def test_the_same_work_gives_the_same_file_of_plain_parts(file, tmp_path):
    save_project(open_project(file), tmp_path / "again.mstudio")
    assert (tmp_path / "again.mstudio").read_bytes() == file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        assert {name.rpartition(".")[2] for name in archive.namelist()} == {"csv", "json"}
        assert json.loads(archive.read("manifest.json"))["version"] == 2


def test_a_full_disk_leaves_the_old_file_whole(project, file, monkeypatch):
    before, write = file.read_bytes(), zipfile.ZipFile.writestr

    def write_until_full(archive, *member, **how):
        if len(archive.namelist()) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(archive, *member, **how)

    monkeypatch.setattr(zipfile.ZipFile, "writestr", write_until_full)
    with pytest.raises(InputError, match="No space left on device"):
        save_project(replace(project, results={}), file)
    assert file.read_bytes() == before
    assert list(file.parent.iterdir()) == [file]


def test_a_death_in_mid_save_leaves_the_old_file_whole(file, pytestconfig):
    before = file.read_bytes()
    script = (
        "import json, os, sys; from studio.project import storage; project = storage.open_project(sys.argv[1]);"
        "heavy = {'statsmodels', 'matplotlib', 'geopandas'} & set(sys.modules); assert not heavy, heavy;"
        "json.dumps = lambda *_, **__: os._exit(9); storage.save_project(project, sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, file], cwd=pytestconfig.rootpath).returncode == 9
    assert file.read_bytes() == before


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_cut_off_file_is_refused(file, share):
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    with pytest.raises(InputError, match=r"work.mstudio is damaged .* cut off"):
        open_project(file)


@given(place=st.floats(0, 1, exclude_max=True), bits=st.integers(1, 255))
def test_a_changed_byte_is_refused_or_changes_nothing(project, file, place, bits):
    contents = bytearray(file.read_bytes())
    contents[int(place * len(contents))] ^= bits
    file.with_stem("changed").write_bytes(contents)
    try:
        assert_same(project, open_project(file.with_stem("changed")))
    except InputError as error:
        assert "changed.mstudio" in str(error)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda manifest, *_: manifest.update(version=3, written_by="9.1"), r"newer version .*9\.1.*format 3"),
        (lambda manifest, *_: first(manifest, "note").update(kind="os.system"), "damaged .*unknown “os.system”"),
        (lambda new, system, _: (new.update(written_by="1.9"), system.update(colour=1)), "newer .*system: colour"),
        (lambda manifest, *_: manifest.update(format="other"), "another format"),
        (lambda manifest, *_: manifest.update(project=7), "holds no project"),
        (lambda manifest, *_: manifest.pop("entries"), "can't be read"),
        (lambda _, __, members: members.popitem(), r"its part tables/.* is missing"),
        (lambda _, system, __: system.pop("flows"), "can't be read"),
        (lambda _, system, __: system.update(outlines={"entry": 999}), "can't be read"),
        (lambda _, system, __: system.update(name=[1]), "“name” holds the wrong kind"),
        (lambda _, system, __: system["names"].pop(), "numbers of zones"),
        (lambda _, system, __: system.update(codes=["1"] * 30), "one code"),
        (lambda _, system, __: system.update(links_added=[[0, 30]]), "ends at no zone"),
        (lambda manifest, *_: first(manifest, "sparse").update(shape=[10**10] * 2), "larger than any"),
        (lambda _, __, members: with_first_row(members, "flows.csv", b"0,0,-1"), "negative"),
        (lambda _, __, members: with_first_row(members, "flows.csv", b"0,30,1"), "damaged"),
        (lambda _, __, members: with_first_row(members, "flows.csv", b""), "other rows"),
        (lambda _, __, members: with_first_row(members, "neighbours.csv", b"0,29,True"), "not mutual"),
        (lambda _, __, members: with_first_row(members, "labels.csv", b"3"), "region that does not exist"),
    ],
)
def test_a_newer_or_inconsistent_file_is_refused(file, change, words):
    rewrite(file, change)
    with pytest.raises(InputError, match=words):
        open_project(file)


def test_a_field_added_later_takes_its_default(file):
    rewrite(file, lambda _, system, __: system.pop("links_added"))
    assert open_project(file).system.links_added == ()


def test_what_is_too_large_to_open_is_not_saved_either(project, file, monkeypatch):
    monkeypatch.setattr(storage, "MOST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        open_project(file)
    with pytest.raises(InputError, match="over the limit"):
        save_project(project, file.with_stem("large"))
    assert list(file.parent.iterdir()) == [file]


def test_what_is_no_project_is_named(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        open_project(tmp_path / "none.mstudio")
    with pytest.raises(InputError, match="is a folder"):
        open_project(tmp_path)
    zipfile.ZipFile(tmp_path / "other.zip", "w").close()
    with pytest.raises(InputError, match=r"not a Migration Studio project: its part manifest\.json is missing"):
        open_project(tmp_path / "other.zip")
