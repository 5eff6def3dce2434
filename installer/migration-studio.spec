# PyInstaller's recipe. installer/bundle.py runs it, having put the icons and the notices in build/.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

from installer.notices import add_system_notices
from studio.version import __version__

ROOT = Path(SPECPATH).parent
BUILD = ROOT / "build"


def modules(package):
    """Commands, tabs and public names are imported by name, where PyInstaller can't see them."""
    return [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in (ROOT / package).rglob("[a-z]*.py")]


def no_tests(name):
    return ".tests" not in name


analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    # Compiled modules import others of their package, where PyInstaller can't see that either.
    hiddenimports=[
        *modules("studio"),
        *modules("ui"),
        *(name for package in ("pyogrio", "pyreadstat", "rapidfuzz") for name in collect_submodules(package, no_tests)),
        *collect_submodules("ftfy.bad_codecs"),
    ],
    # pyogrio brings GDAL's and PROJ's data, and has no hook of its own.
    datas=[
        (str(ROOT / "studio" / "__init__.pyi"), "studio"),  # the list of public names
        (str(ROOT / "resources"), "resources"),
        *collect_data_files("docx", includes=["templates/default*.*"]),
        *collect_data_files("pyogrio", excludes=["tests"]),
        *collect_data_files("libpysal", includes=["examples/**/README.md"]),
        *copy_metadata("libpysal"),
    ],
    binaries=collect_dynamic_libs("pyogrio"),
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "dask", "distributed", "IPython", "openpyxl", "odf"],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    # Compiled code is filed under the text of its source. python-docx reaches its templates through
    # docx/parts/.., so that folder must exist.
    module_collection_mode={"studio": "pyz+py", "docx": "pyz+py"},
)
add_system_notices(BUILD / "THIRD-PARTY-NOTICES.txt", [source for _, source, _ in analysis.binaries])
archive = PYZ(analysis.pure)


def program(name, console):
    icon = {"win32": str(BUILD / "icon.ico"), "darwin": str(BUILD / "icon.icns")}.get(sys.platform)
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


programs = [program("migration-studio", console=sys.platform != "darwin")]
if sys.platform == "win32":  # a windowed program has no standard output there, so the commands get their own
    programs.append(program("Migration Studio", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="migration-studio", upx=False)

if sys.platform == "darwin":
    project = {"CFBundleTypeName": "Migration Studio project", "CFBundleTypeExtensions": ["mstudio"]}
    BUNDLE(
        folder,
        name="Migration Studio.app",
        icon=str(BUILD / "icon.icns"),
        bundle_identifier="migration-studio",
        version=__version__,
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [{**project, "CFBundleTypeRole": "Editor", "LSHandlerRank": "Owner"}],
        },
    )
