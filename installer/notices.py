"""The licences of all that the bundle holds."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PREFACE = """Migration Studio is built with the software below, each part under its own licence.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.html), and GEOS under version 2.1. They are unchanged, and are separate files
that you may replace with your own builds. Their source code is at https://download.qt.io and https://libgeos.org.

Typst holds the fonts Libertinus Serif (SIL Open Font License 1.1), New Computer Modern (GUST Font License) and DejaVu
Sans Mono (Bitstream Vera's licence). Their notices are at https://github.com/typst/typst-assets.
"""
_PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def write_notices(path: Path) -> None:
    python = [Path(folder) / "LICENSE.txt" for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)]
    parts = [PREFACE, _entry(f"Python {sys.version.split()[0]}", python)]
    for distribution in dependencies(_PYPROJECT):
        fields = distribution.metadata
        terms = (fields.get_all("License-Expression") or fields.get_all("License") or [""])[0]
        files = [file for file in distribution.files or () if _is_licence(file)]
        parts.append(
            _entry(f"{distribution.name} {distribution.version}", (Path(file.locate()) for file in files), terms)
        )
        parts += _compiled_into(distribution)
    parts += [_entry(text.stem, [text]) for text in sorted(Path(__file__).with_name("licences").glob("*.txt"))]
    path.write_text("\n".join(parts), encoding="utf-8")


def add_system_notices(path: Path, libraries: Iterable[str]) -> None:
    """On Debian and its kin, add the notices of the system's libraries that went into the bundle."""
    if not shutil.which("dpkg"):
        return
    names = [f"*/{Path(library).name}" for library in libraries if library.startswith(("/lib", "/usr/lib"))]
    owners = subprocess.run(["dpkg", "--search", *names], capture_output=True, text=True).stdout
    packages = sorted({line.split(":")[0] for line in owners.splitlines()})
    with path.open("a", encoding="utf-8") as notices:
        notices.writelines(_entry(package, [Path("/usr/share/doc", package, "copyright")]) for package in packages)


def dependencies(pyproject: Path) -> list[metadata.Distribution]:
    """Everything that the project needs in order to run, by name."""
    found: dict[str, metadata.Distribution] = {}
    waiting = list(_needed_here(tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]["dependencies"]))
    while waiting:
        if (needed := waiting.pop()) not in found:
            found[needed] = metadata.distribution(needed)
            waiting += _needed_here(found[needed].requires or ())
    return [found[needed] for needed in sorted(found)]


def _compiled_into(distribution: metadata.Distribution) -> Iterator[str]:
    """The libraries inside a wheel such as Typst's, with their licences, from its own list of them."""
    for file in distribution.files or ():
        if "sboms" in file.parts and file.name.endswith(".cyclonedx.json"):
            for part in json.loads(file.read_text(encoding="utf-8")).get("components", ()):
                terms = ", ".join(one.get("expression", "") for one in part.get("licenses", ()))
                yield f"Includes {part['name']} {part.get('version', '')} ({terms}). {part.get('author', '')}".strip()


def _needed_here(requirements: Iterable[str]) -> Iterator[str]:
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            yield canonicalize_name(requirement.name)


def _is_licence(file: metadata.PackagePath) -> bool:
    return file.suffix not in (".py", ".pyc", ".pyi") and any(map(_LICENCE_FILE.search, file.parts[-2:]))


def _entry(title: str, files: Iterable[Path], terms: str = "") -> str:
    texts = dict.fromkeys(file.read_text(encoding="utf-8", errors="replace") for file in files if file.is_file())
    return "\n".join(["=" * 80, title, "=" * 80, *(texts or [terms]), ""])
