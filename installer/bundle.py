"""Build the desktop program for this system, test it, and pack it into dist/."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from installer.notices import write_notices
from installer.smoke import smoke_test
from installer.windows_installer import make_installer
from studio.locations import RESOURCES
from studio.version import __version__

INSTALLER = Path(__file__).parent
BUILD, DIST = INSTALLER.parent / "build", INSTALLER.parent / "dist"
PROGRAM = DIST / "migration-studio"
PACKAGE = f"migration-studio-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"


def main() -> None:
    import PyInstaller.__main__

    BUILD.mkdir(exist_ok=True)
    draw_icons()
    write_notices(BUILD / "THIRD-PARTY-NOTICES.txt")
    spec = INSTALLER / "migration-studio.spec"
    PyInstaller.__main__.run(
        [str(spec), "--noconfirm", "--log-level=WARN", f"--workpath={BUILD}", f"--distpath={DIST}"]
    )
    pack = {"win32": pack_for_windows, "darwin": pack_for_macos}.get(sys.platform, pack_for_linux)
    print(f"Built and tested {pack()}")


def draw_icons() -> None:
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    drawing = QImageReader(str(RESOURCES / "icons" / "studio.svg"))
    drawing.setScaledSize(QSize(1024, 1024))
    drawing.read().save(str(BUILD / "icon.png"))
    with Image.open(BUILD / "icon.png") as picture:
        for ending in ("ico", "icns"):
            picture.save(BUILD / f"icon.{ending}")


def add_licences(folder: Path) -> None:
    shutil.copy(INSTALLER.parent / "LICENSE", folder / "LICENSE.txt")
    shutil.copy(BUILD / "THIRD-PARTY-NOTICES.txt", folder)


def pack_for_linux() -> Path:
    shutil.copytree(INSTALLER / "linux", PROGRAM, dirs_exist_ok=True)
    shutil.copy(RESOURCES / "icons" / "studio.svg", PROGRAM / "migration-studio.svg")
    add_licences(PROGRAM)
    smoke_test(PROGRAM / "migration-studio")
    return Path(shutil.make_archive(str(DIST / PACKAGE), "gztar", DIST, PROGRAM.name))


def pack_for_windows() -> Path:
    add_licences(PROGRAM)
    smoke_test(PROGRAM / "migration-studio.exe", PROGRAM / "Migration Studio.exe")
    return make_installer(PROGRAM)


def pack_for_macos() -> Path:
    application, disk, image = DIST / "Migration Studio.app", BUILD / "disk", DIST / f"{PACKAGE}.dmg"
    smoke_test(application / "Contents" / "MacOS" / "migration-studio")
    shutil.rmtree(disk, ignore_errors=True)
    disk.mkdir()
    subprocess.run(["ditto", application, disk / application.name], check=True)  # keeps links and the signature
    (disk / "Applications").symlink_to("/Applications")
    add_licences(disk)
    create = ["hdiutil", "create", "-volname", "Migration Studio", "-format", "UDZO", "-ov", "-srcfolder"]
    subprocess.run([*create, disk, image], check=True)
    return image


if __name__ == "__main__":
    main()
