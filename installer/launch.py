"""Set up Migration Studio in an environment of its own, and start it. Needs nothing but Python 3.11 or later.

python installer/launch.py              the window, on the simulated sample
python installer/launch.py test         the checks and the tests; further arguments go to pytest
python installer/launch.py bundle       a desktop program for this system, in dist/
python installer/launch.py ARGUMENTS    as `migration-studio ARGUMENTS`
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")

INSTALLERS = (
    ["apt-get", "install", "-y", "--no-install-recommends"],
    ["dnf", "install", "-y"],
    ["pacman", "-S", "--needed", "--noconfirm"],
)
# A library that Qt loads, and its package for each of the installers above.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
X_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
}
FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before anything has checked)
        sys.exit(f"Migration Studio needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        provide_system_libraries(QT_LIBRARIES)
        provide_environment("[test]")
        return run_checks(arguments[1:])
    if arguments == ["bundle"]:
        provide_system_libraries({**QT_LIBRARIES, **X_LIBRARIES})
        provide_environment("[bundle]")
        return run([PYTHON, "-m", "installer.bundle"], ROOT)
    sys.path.insert(0, str(ROOT))
    from main import has_display, is_for_window

    if is_for_window(arguments) and has_display():
        provide_system_libraries({**QT_LIBRARIES, **X_LIBRARIES})
    provide_environment("")
    return run([PYTHON, ROOT / "main.py", *(arguments or ["sample"])])


def provide_environment(extras: str) -> None:
    """Make the environment and install into it, unless that was done for this pyproject.toml in this folder."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    record = ENVIRONMENT / "installed.txt"
    if PYTHON.exists() and record.exists() and record.read_text(encoding="ascii").startswith(wanted + extras):
        return
    say("Setting up Migration Studio's own environment. This takes a few minutes, once.")
    has_pip = PYTHON.exists() and not subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode
    if not has_pip and run([sys.executable, "-m", "venv", "--clear", ENVIRONMENT]):
        sys.exit(f"Could not make {ENVIRONMENT}. On Debian and Ubuntu, first run: sudo apt-get install python3-venv")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    install += ["--editable", f".{extras}"]
    # pip's words go to standard error, so that they can't end up in a command's table.
    if subprocess.run([PYTHON, *install], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(
            "The installation failed; the lines above say why. If they speak of a connection, check the network and "
            "run this again. If they speak of building a package, it has no ready-made version for this Python on "
            "this computer: try an earlier Python, from 3.11 on."
        )
    run([PYTHON, "-m", "compileall", "-q", "studio", "ui"], ROOT)  # as pip does when it installs a copy
    run([PYTHON, ROOT / "main.py", "prepare"])
    record.write_text(wanted + extras, encoding="ascii")


def provide_system_libraries(libraries: dict[str, tuple[str, str, str]]) -> None:
    """On Linux, install what Qt lacks if this is root, and otherwise show the command that would."""
    if sys.platform != "linux":
        return
    missing = {name: packages for name, packages in libraries.items() if not can_load(name)}
    if not has_font():
        missing["a font"] = FONT
    if not missing:
        return
    position = next((place for place, words in enumerate(INSTALLERS) if shutil.which(words[0])), None)
    if position is None:
        say(f"Qt may need these from your system's package manager: {', '.join(missing)}.")
        return
    commands = [["apt-get", "update"]] if position == 0 else []
    commands.append([*INSTALLERS[position], *dict.fromkeys(packages[position] for packages in missing.values())])
    if os.geteuid() != 0:
        line = " && ".join(" ".join(["sudo", *command]) for command in commands)
        sys.exit(f"The window needs some system libraries. Install them, and run this again:\n\n    {line}\n")
    say(f"Installing system libraries for the window: {' '.join(commands[-1])}")
    unattended = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    if [subprocess.run(command, env=unattended, stdout=sys.stderr).returncode for command in commands][-1]:
        sys.exit("The system libraries could not be installed; see the lines above.")


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_font() -> bool:
    folders = (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), Path.home() / ".local/share/fonts")
    return any(next(folder.rglob("*.[ot]t[fc]"), None) for folder in folders)


def run_checks(pytest_arguments: list[str]) -> int:
    """Every check runs, so that one failure does not hide the next."""
    checks = {
        "ruff check": ["ruff", "check", "."],
        "ruff format": ["ruff", "format", "--check", "."],
        "mypy": ["mypy"],
        "import-linter": ["lint-imports"],
        "pytest": ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", *pytest_arguments],
    }
    if data := os.environ.get("MIGRATION_STUDIO_DATA"):
        os.environ["MIGRATION_STUDIO_DATA"] = str(Path(data).resolve())
    failed = []
    for name, (program, *words) in checks.items():
        say(f"== {name}")
        if run([SCRIPTS / program, *words], ROOT):
            failed.append(name)
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


def run(command: list[str | Path], folder: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the program got it too, and decides how to end
                continue


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
