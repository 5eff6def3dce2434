"""Which files on disk a source of data stands for, so that no output replaces one."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from studio.data.sample import SAMPLES
from studio.files import FilePath
from studio.problems import InputError

# The name of a setting, and a value of it that may be a file or a folder.
NamedPath = tuple[str, str]

TABLE_ENDINGS = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".parquet", ".dta", ".sav", ".zsav", ".px", ".gz", ".zip"),
)
_SETS = ({".shp", ".dbf", ".shx", ".prj", ".cpg"}, {".tab", ".map", ".dat", ".id"}, {".mif", ".mid"})
# A result of these kinds can lie among archives or boundaries without being read.
_RESULTS = (".csv", ".tsv", ".txt", ".xlsx", ".gal", ".html", ".htm", ".docx", ".pdf", ".png", ".svg", ".tif", ".tiff")


def sources_in(values: Mapping[str, object]) -> Iterator[NamedPath]:
    """Each text among the values of some settings, repeated ones included."""
    for name, value in values.items():
        for one in value if isinstance(value, tuple | list) else [value]:
            if isinstance(one, str | os.PathLike):
                yield name, os.fspath(one)


def is_input(output: FilePath, sources: Iterable[NamedPath]) -> bool:
    """Whether writing this file would replace one that is read."""
    path = Path(output)
    written = [path.with_suffix(ending) for ending in _SETS[0]] if path.suffix.lower() == ".shp" else []
    present = [file for file in (path, *written) if os.path.isfile(file)]  # noqa: PTH113
    return any(_stands_for(name, Path(word), file) for name, word in sources for file in present)


def _stands_for(setting: str, source: Path, file: Path) -> bool:
    # Path's own tests raise on a word that is too long for a name, as a model's terms can be.
    if os.path.isfile(source):  # noqa: PTH113
        return any(map(file.samefile, _with_companions(source)))
    if not os.path.isdir(source) or (setting == "path" and str(source) in SAMPLES):  # noqa: PTH112
        return False
    with suppress(InputError):
        return any(map(file.samefile, _read_in(source, setting)))
    return False


def _with_companions(source: Path) -> list[Path]:
    endings = next((endings for endings in _SETS if source.suffix.lower() in endings), None)
    if endings is None:
        return [source]
    beside = (file for file in source.parent.glob("*") if file.stem.lower() == source.stem.lower())
    return [source, *(file for file in beside if file.suffix.lower() in endings and file.is_file())]


def _read_in(folder: Path, setting: str) -> list[Path]:
    """The files of a folder that are read. Any other setting may name a folder by chance, as a column "age" does."""
    from studio.data.bundles import members_of
    from studio.data.image.archive import matrices_among

    if setting in ("flows", "more_flows"):
        from studio.data.flow_files import listed_files

        return listed_files([str(folder)])[0]
    if setting == "paths" and not any(folder.glob("*.cen")):
        direct = [file for ending in ("*.zip", "*.mstudio") for file in folder.glob(ending) if file.is_file()]
        return [*direct, *_read_in(folder, "path")]
    if setting not in ("path", "paths", "zones", "earlier", "boundaries"):
        return []
    members = members_of(folder)
    archives = {member.name.parent for member in members if member.ending == ".cen" and setting != "boundaries"}
    matrices = [one for top in archives for one in matrices_among([m for m in members if m.name.parent == top])]
    return [member.path for member in members if member in matrices or member.ending not in (*_RESULTS, ".mstudio")]
