"""From the files that `DataSettings` names to a zone system."""

from dataclasses import replace
from pathlib import Path

from studio.data.coverage import check_complete, listed_zones
from studio.data.directions import with_direction_stated
from studio.data.estimated import with_mark
from studio.data.filling import with_data
from studio.data.geometry.centres import centre_notes
from studio.data.geometry.contiguity import unlinked
from studio.data.grouped import grouping_table, turned
from studio.data.places import with_places
from studio.data.sample import SAMPLES
from studio.data.sample_weights import with_sampling
from studio.data.saved_layouts import with_saved_layout
from studio.data.settings import DataSettings
from studio.data.sources import read_sources
from studio.data.tables.table import check_conditions
from studio.problems import Note
from studio.progress import Progress
from studio.settings import options_of
from studio.system import ZoneSystem

_STEPS = 4


def load(settings: DataSettings, progress: Progress | None = None) -> ZoneSystem:
    """Read an archive, the sample, or the user's own files. Files given beside an archive replace its parts.

    >>> young = studio.load(studio.DataSettings("sample", where="age=15-29"))
    >>> young.caption()
    'Meridia (simulated) · age = 15-29'
    """
    progress = progress or Progress()

    def step(text: str, done: int) -> None:
        progress.check()
        progress.report(text, done, _STEPS)

    settings = with_saved_layout(settings)
    check_complete(settings)
    step("Reading the tables", 0)
    settings, tables = read_sources(settings)
    step("Reading the zones", 1)
    system = listed_zones(settings, tables)
    system = replace(system, name=settings.name) if settings.name else system
    files = [
        Path(file)
        for file in (settings.path, settings.boundaries, settings.centres, settings.flows, settings.totals)
        if file
    ]
    if any(system.name in (file.stem, file.name) for file in files):
        system = replace(system, file_name=system.name)
    check_conditions(settings.where, *tables.values(), *([grouping_table(system)] if system.groupings else []))
    if settings.path and not _changes_prepared(settings):
        return system
    step("Matching the codes", 2)
    system = turned(system) if settings.swap_ends and settings.path and not settings.flows else system
    system = with_data(_reopened(system), settings, tables)
    step("Measuring the zones and finding their neighbours", 3)
    system = with_mark(with_places(system, settings, tables), settings)
    system = with_direction_stated(with_sampling(system, settings)).with_notes(_idle_notes(settings, system))
    return replace(system, notes=tuple(dict.fromkeys(system.notes)))


def _changes_prepared(settings: DataSettings) -> bool:
    """Whether there is more to do than what the archive's reader, or the sample, has done."""
    if settings.path not in SAMPLES:
        settings = replace(settings, crs=None, islands="link", floor_distances=False)
    return settings != DataSettings(settings.path, settings.name)


def _idle_notes(settings: DataSettings, system: ZoneSystem) -> list[Note]:
    """A warning about settings that have nothing to act on, which would otherwise seem to have worked."""
    idle = [] if settings.flows else ["flow_column", "origin_column", "destination_column", "in_boundary_order"]
    idle += [] if settings.boundaries else ["layer"] if settings.centres else ["layer", "id_field", "name_field"]
    idle += [] if system.distances.table is not None else ["distance_column"]
    idle += [] if system.outlines and not settings.neighbours else ["contiguity", "tolerance"]
    idle += [] if settings.flows else ["encoding", "separator", "decimal", "header_row", "block", "role", "unit"]
    options = options_of(DataSettings)
    labels = [options[name].label for name in idle if getattr(settings, name) != options[name].default]
    return [Note(f"These settings don't apply to this data, and had no effect: {', '.join(labels)}.")] if labels else []


def _reopened(system: ZoneSystem) -> ZoneSystem:
    """A prepared system without its islands' links and its warnings about centres, which will be made afresh."""
    stale = centre_notes(system)
    notes = tuple(note for note in system.notes if note not in stale)
    return replace(system, neighbours=unlinked(system), links_added=(), notes=notes)
