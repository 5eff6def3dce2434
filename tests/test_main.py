import os
import subprocess
import sys
from pathlib import Path

import pytest

import main
import studio
from studio.cli.names import command_names
from tests.commands import command

ROOT = Path(main.__file__).parent
HEAVY = {"numpy", "pandas", "scipy", "numba", "matplotlib", "shapely", "geopandas", "statsmodels"}


def imported_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_nothing_heavy():
    asks = [["--help"], *([name, "--help"] for name in command_names())]
    assert not imported_by(f"import main\nfor words in {asks}: assert main.main(words) == 0") & {*HEAVY, "PySide6"}


def test_the_window_comes_up_before_anything_heavy_is_imported():
    assert not imported_by("import ui.app") & HEAVY


def test_commands_never_load_qt():
    assert "PySide6" not in imported_by("import main\nassert main.main(['check', 'sample']) == 0")


def test_the_launcher_needs_nothing_installed():
    subprocess.run([sys.executable, "-S", "-c", "import main; main.is_for_window(['x'])"], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("words", "window"),
    [
        ([], True),
        (["sample"], True),
        (["work.mstudio"], True),
        (["sweep", "sample"], False),
        (["swep"], False),
        (["-h"], False),
    ],
)
def test_what_opens_the_window(words, window):
    assert main.is_for_window(words) is window


def test_with_no_display_the_sample_is_a_tour(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(main, "has_display", lambda: False)
    monkeypatch.delitem(os.environ, "QT_QPA_PLATFORM")
    monkeypatch.chdir(tmp_path)
    assert main.main(["sample"]) == 0
    said = capsys.readouterr().out
    assert "simulated" in said and "Regions" in said and "sample-scale-chart.png" in said
    assert (tmp_path / "sample-scale-chart.png").read_bytes().startswith(b"\x89PNG")
    assert main.main([]) == 2
    assert "no display" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", [["swep"], ["sweep", "sample", "--seeds", "1"], ["check", "sample", "-o", "no/such.csv"]]
)
def test_bad_usage_is_status_2(words):
    outcome = command(*words)
    assert (outcome.status, outcome.out) == (2, "") and "Error" in outcome.err


def test_an_interruption_is_status_130(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("studio.progress.Progress.check", interrupt)
    assert command("check", "sample").status == 130


def test_every_public_name_is_there_and_explains_itself():
    for name in set(studio.__all__) - {"__version__"}:
        assert getattr(studio, name).__name__ == name and getattr(studio, name).__doc__


def started(*words, **streams):
    return subprocess.Popen([sys.executable, main.__file__, *words], stderr=subprocess.PIPE, **streams)


def test_a_reader_that_has_seen_enough_is_no_error():
    with started("indicators", "sample", "--local", stdout=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0


@pytest.mark.skipif(not Path("/dev/full").exists() or os.name == "nt", reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_said_plainly():
    with Path("/dev/full").open("w") as full, started("repository", stdout=full) as process:
        said = process.stderr.read()
    assert process.returncode == 2 and b"could not be written whole" in said and b"Traceback" not in said


def test_redirected_messages_are_utf_8():
    with started("check", "β.zip", env=os.environ | {"PYTHONIOENCODING": "cp1252"}) as process:
        assert "β.zip" in process.stderr.read().decode("utf-8")


def test_a_result_can_be_thrown_away():
    assert command("repository", "-o", os.devnull).status == 0
