"""A prepared system in IMAGE Studio's format."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from studio.data.geometry.contiguity import pairs_of
from studio.data.needs import require
from studio.files import FilePath, replacing
from studio.limits import MOST_DENSE_ZONES
from studio.output import guarded
from studio.problems import InputError, Note, first_few
from studio.system import ZoneSystem

_ENDINGS = (".cen", ".con", ".flw", ".pop", ".lbl", ".ids")


def export_archive(system: ZoneSystem, folder: FilePath) -> list[Note]:
    """Write the system's files into a folder, and say what the format could not hold.

    IMAGE Studio numbers its zones from 1, so other codes go into a further file, which `read_archive` takes up again.
    """
    require(system, "flows", "An IMAGE archive")
    folder = Path(folder)
    files = {f"{_stem(system)}{ending}": lines for ending, lines in _files(system).items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = [file.name for file in folder.iterdir() if file.suffix.lower() in _ENDINGS and file.name not in files]
    except OSError as error:
        raise InputError(f"{folder} can't be used as a folder: {error.strerror}. Choose another place.") from error
    if others:
        raise InputError(f"{folder} already holds another archive ({first_few(sorted(others))}). Use an empty folder.")
    with ExitStack() as drafts:  # no file takes its place until all are written
        for name, lines in files.items():
            with drafts.enter_context(replacing(folder / name)).open("w", encoding="utf-8", newline="") as stream:
                stream.writelines(f"{line}\r\n" for line in lines)
    notes = [Note(f"{system.title} was saved in {folder}, in IMAGE Studio's format.", "info")]
    distances = system.distances
    if distances.table is not None or distances.metric == "ellipsoid" or distances.floored:
        notes.append(Note("The format holds only centres, so the choices about distances are not in the export."))
    if system.is_sample:
        notes.append(Note("The format can't say that the flows come from a sample, so their errors are not in it."))
    if system.estimated:
        notes.append(Note("The format can't say that the flows are estimated, so say so to whoever gets it."))
    if len(system) > MOST_DENSE_ZONES:
        notes.append(Note(f"Above {MOST_DENSE_ZONES:,} zones the flows are saved only as a list.", "info"))
    return notes


def export_paths(system: ZoneSystem, folder: FilePath) -> list[Path]:
    """The files that `export_archive` would write."""
    return [Path(folder, f"{_stem(system)}{ending}") for ending in _files(system)]


def _stem(system: ZoneSystem) -> str:
    return re.sub(r"[\W_]+", "_", system.title).strip("_")[:80] or "zones"


def _files(system: ZoneSystem) -> dict[str, Iterable[str]]:
    numbers = np.arange(1, len(system) + 1)
    flows, pairs = system.flows.tocoo(), pairs_of(system.neighbours) + 1
    # The longitude stands under Lat, as IMAGE Studio expects.
    kind, axes = ("xy", "CoordX,CoordY") if system.distances.metric == "plane" else ("LatLon", "Lat,Lon")
    files: dict[str, Iterable[str]] = {
        f"_{kind}.cen": _lines(f"AreaId,Area,{axes}", numbers, system.area, *system.distances.centres.T),
        "_pairs.con": _lines("AreaId,NeigId", *np.unique(np.r_[pairs, pairs[:, ::-1]], axis=0).T),
        ".flw": _lines('"OriginId","DestId","Flow"', flows.row + 1, flows.col + 1, flows.data),
        ".lbl": _labels("AreaId,Label", system.names),
    }
    if len(system) <= MOST_DENSE_ZONES:
        files["_OD.csv"] = _matrix(system)
    if not np.isnan(system.population).any():
        files["_PAR.pop"] = _lines("Code,PAR", numbers, system.population)
    if system.codes != tuple(map(str, numbers)):
        files[".ids"] = _labels("AreaId,Code", system.codes)
    return files


def _cell(value: float) -> str:
    return "-" if value != value else repr(value).removesuffix(".0")


def _lines(heading: str, *columns: np.ndarray) -> Iterator[str]:
    yield heading
    for row in zip(*(column.tolist() for column in columns), strict=True):
        yield ",".join(map(_cell, row))


def _labels(heading: str, texts: Iterable[str]) -> list[str]:
    return [heading, *(f"{number},'{guarded(' '.join(text.splitlines()))}'" for number, text in enumerate(texts, 1))]


def _matrix(system: ZoneSystem) -> Iterator[str]:
    yield ",".join(['"Code"', *(str(zone + 1) for zone in range(len(system)))])
    for zone in range(len(system)):
        row, cells = system.flows[[zone]], ["0"] * len(system)
        for column, flow in zip(row.indices, row.data.tolist(), strict=True):
            cells[column] = _cell(flow)
        yield f"{zone + 1},{','.join(cells)}"
