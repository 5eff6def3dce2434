"""Flows that were estimated: what to beware of in them, and the file that says so beside a saved table.

A table of origin, destination and flow has no room for a mark that every other program would pass over.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from studio.data.flow_files import listed_files
from studio.data.settings import DataSettings
from studio.files import FilePath, is_device, replacing
from studio.problems import Note
from studio.system import ZoneSystem

_FROM_TOTALS = (
    "Each zone's inflow, outflow and net migration are as given, and so are the intensity and effectiveness among the "
    "zones. The distances moved, connectivity and concentration, and regions' intensity and effectiveness, depend on "
    "that pattern."
)
# By `ZoneSystem.estimated`: how they were made, what that decides of the indicators, and what of a model.
_KINDS = {
    "totals": (
        "from each zone's totals, with all routes alike",
        _FROM_TOTALS,
        "Distance played no part in them, so a model can't find its true effect.",
    ),
    "distance": (
        "from each zone's totals, with distance decay as their pattern",
        _FROM_TOTALS,
        "A model only gives back the β that was put in, and its fit and its intervals are no evidence.",
    ),
    "pattern": (
        "from each zone's totals, with other flows as their pattern",
        _FROM_TOTALS,
        "A model mostly gives back the β of those other flows, so it can't show a change from them.",
    ),
    "stocks": (
        "from stocks by birthplace, as the fewest moves that would give them",
        "Moves that cancel each other are missing, so the intensity is too low and the effectiveness too high. The "
        "distances moved, connectivity and concentration depend on the method.",
        "Each place's losses were shared out with no regard to distance, so β reflects the method as much as migrants.",
    ),
}
_LARGEST_MARK = 10_000  # bytes


def as_estimated(system: ZoneSystem, kind: str) -> ZoneSystem:
    marked = replace(system, estimated=kind)
    return replace(marked, notes=(*estimate_notes(marked), *system.notes))


def estimate_notes(system: ZoneSystem) -> list[Note]:
    """What the estimate itself decides of the indicators. Nothing for flows that were counted."""
    return [Note(_caution(system, 1))] if system.estimated else []


def model_caution(system: ZoneSystem | None) -> str:
    """The same of a model."""
    return _caution(system, 2) if system and system.estimated else ""


def _caution(system: ZoneSystem, part: int) -> str:
    words = _KINDS.get(system.estimated, ("elsewhere", "", ""))
    return f"The flows were not counted, but estimated {words[0]}. {words[part]}".rstrip()


def mark_file(table: FilePath) -> Path:
    return Path(f"{table}-metadata.json")


def write_mark(table: FilePath, system: ZoneSystem) -> None:
    """It has the table's digest, so that it can't outlive the flows that it is about."""
    if is_device(Path(table)):
        return
    about = {"description": _caution(system, 1), "estimated": system.estimated, "simulated": system.simulated}
    with replacing(mark_file(table)) as draft:
        draft.write_text(json.dumps({**about, "sha256": _digest(table)}, indent=1) + "\n", encoding="utf-8")


def with_mark(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    """Marked as estimated, if any of the files of flows was saved so."""
    files = [
        file
        for name in settings.flow_files
        for file in (listed_files([name])[0] if Path(name).is_dir() else [Path(name)])
    ]
    for file in files:
        if (mark := _mark_of(file)) is None:
            continue
        if mark.get("sha256") == _digest(file):
            return as_estimated(
                replace(system, simulated=system.simulated or mark.get("simulated") is True), mark["estimated"]
            )
        text = (
            f"{file.name} was saved as estimated flows, and has changed since, so it is not marked as estimated. If it "
            f"now holds counted ones, delete {mark_file(file).name}."
        )
        system = system.with_notes([Note(text)])
    return system


def _mark_of(table: Path) -> dict | None:
    """Other programs write files of such a name too."""
    try:
        with mark_file(table).open("rb") as stream:
            mark = json.loads(stream.read(_LARGEST_MARK))
    except (OSError, ValueError, RecursionError):
        return None
    return mark if isinstance(mark, dict) and mark.get("estimated") in tuple(_KINDS) else None


def _digest(table: FilePath) -> str:
    with Path(table).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
