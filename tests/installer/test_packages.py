"""The wheel, and the pieces of the bundle that need no bundle to be tried."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from installer import notices
from installer.windows_installer import make_installer

ROOT = Path(__file__).parents[2]
SCRIPT = """
import sys
import main, resources, ui.mine, studio
from migration_studio.__main__ import main as start

assert main.HERS and resources.HERS and ui.mine.HERS and sys.argv[1] in studio.__file__
assert not start("sweep sample --scales 5 --configurations 2 -o a.csv --save a.mstudio".split())
assert not start("report a.mstudio -o a.html".split())

from pathlib import Path
from migration_studio.ui import app, preferences
from migration_studio.ui.tabs import TABS

preferences.user_data_path = lambda *_, **__: Path.cwd()
application = app.Application([])
window = app.Window(preferences.Preferences(Path("settings.ini")))
window.start()
for name in TABS:
    tab = window.tab(name)
    for title in getattr(tab, "titles", ()):
        tab.open(title)
window.session.tasks.shut_down(5)
assert [name for name in sys.modules if name.startswith("ui.")] == ["ui.mine"]
"""


def test_the_wheel_runs_beside_a_users_own_main_resources_and_ui(tmp_path):
    site, work = tmp_path / "site", tmp_path / "work"
    with zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"studio", "migration_studio"}
    (work / "ui").mkdir(parents=True)
    for name in ("main.py", "resources.py", "ui/mine.py"):
        (work / name).write_text("HERS = True")
    # As if the checkout were not there, which an editable install puts on the path.
    apart = "import sys, os; sys.path[:] = [p for p in sys.path if not os.path.isfile(p + '/pyproject.toml')]"
    apart += "; sys.path[:] = [p for p in sys.path if p] + ['']"
    own = {"PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-c", apart + SCRIPT, str(site)], cwd=work, env=os.environ | own, check=True)
    assert "<html" in (work / "a.html").read_text(encoding="utf-8")


def test_the_notices_have_the_lesser_gpl_on_any_system(tmp_path):
    notices.write_notices(path := tmp_path / "notices.txt")
    assert {"LGPL-3", "GPL-3", "LGPL-2.1", "typst", "llvmlite"} <= set(path.read_text(encoding="utf-8").split())


@pytest.mark.skipif(not shutil.which("makensis"), reason="needs NSIS")
def test_the_windows_installers_recipe_compiles(tmp_path):
    from PIL import Image

    (program := tmp_path / "program").mkdir()
    (program / "LICENSE.txt").write_text("MIT")
    Image.new("RGB", (32, 32)).save(icon := tmp_path / "icon.ico")
    assert make_installer(program, icon).read_bytes().startswith(b"MZ")
