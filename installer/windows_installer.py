"""Pack a Windows bundle as an installer, on any system that has NSIS: python -m installer.windows_installer FOLDER"""

import shutil
import subprocess
import sys
from pathlib import Path

from studio.version import __version__

INSTALLER = Path(__file__).resolve().parent


def make_installer(program: Path, icon: Path = INSTALLER.parent / "build" / "icon.ico") -> Path:
    """It is saved beside the program's folder."""
    compiler = shutil.which("makensis") or shutil.which("makensis", path=r"C:\Program Files (x86)\NSIS")
    if compiler is None:
        sys.exit(f"The program is in {program}. For its installer, get NSIS and run: python -m {__spec__.name} FOLDER")
    output = program.resolve().with_name(f"migration-studio-{__version__}-windows-amd64.exe")
    defined = {"VERSION": __version__, "PROGRAM": program.resolve(), "ICON": icon, "OUTPUT": output}
    script = INSTALLER / "windows" / "migration-studio.nsi"
    subprocess.run([compiler, "-V2", *(f"-D{name}={value}" for name, value in defined.items()), script], check=True)
    return output


if __name__ == "__main__":
    print(make_installer(Path(sys.argv[1])))
