"""Which zones a study covers: those that the files list, and then those that have data."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from studio.data.image.archive import read_archive
from studio.data.matching.locating import IGNORED, described
from studio.data.matching.unmatched import DROP_UNMATCHED
from studio.data.receipt import accounted
from studio.data.recoded import zones_for_flows
from studio.data.sample import OVER_YEARS, SAMPLES
from studio.data.sample.country import sample_country
from studio.data.sample.years import sample_years
from studio.data.settings import DataSettings
from studio.data.study_area import CHOOSE_AREA, area_note, inside_area, migrants_in, moves_of, share, without_verdicts
from studio.data.tables.table import Table
from studio.data.zones import (
    check_count,
    only_zones,
    zones_of_boundaries,
    zones_of_centres,
    zones_of_flows,
    zones_of_totals,
)
from studio.distances import Mask
from studio.problems import InputError, Note, Remedy, counted
from studio.system import ZoneSystem


def check_complete(settings: DataSettings) -> None:
    if settings.totals and (settings.path or settings.flows):
        raise InputError("Totals stand in for flows that are not known. Give either the flows or the totals.", "totals")
    if settings.totals and (settings.recode or settings.roll_up):
        raise InputError(
            "Totals can't be recoded or rolled up: the sum of two zones' inflows counts the moves between them too. "
            "Load them for their own zones, and merge those into regions, whose net migration is right.",
            "recode" if settings.recode else "roll_up",
        )
    if not settings.path and not settings.flows and not settings.totals:
        raise InputError(
            'There are no flows to read. Give a table of flows; or an IMAGE archive, a project, or the word "sample".',
            "flows",
            [Remedy("Choose the flows", "flows")],
        )


def listed_zones(settings: DataSettings, tables: dict[str, Table]) -> ZoneSystem:
    if settings.path in SAMPLES:
        return sample_years() if settings.path == OVER_YEARS else sample_country()
    if settings.path:
        if Path(settings.path).suffix.lower() not in ("", ".zip") and Path(settings.path).is_file():
            raise InputError(
                f"{Path(settings.path).name} is not an IMAGE archive, which is a zip or a folder. "
                "Give your own files as boundaries and flows.",
                "path",
                [Remedy("Choose the boundaries", "boundaries"), Remedy("Choose the flows", "flows")],
            )
        crs = None if settings.boundaries else settings.crs
        return read_archive(settings.path, crs, settings.islands, settings.floor_distances)
    if not settings.boundaries and not settings.centres:
        return (
            zones_of_totals(tables["totals"], settings)
            if settings.totals
            else zones_of_flows(tables["flows"], settings)
        )
    if settings.boundaries:
        return zones_for_flows(settings, tables, lambda labels: zones_of_boundaries(settings, labels))
    return zones_for_flows(settings, tables, lambda labels: zones_of_centres(tables["centres"], settings, labels))


def zones_with_data(system: ZoneSystem, settings: DataSettings, in_flows: Mask) -> ZoneSystem:
    if settings.only:
        system, in_flows = _in_study_area(system, settings, in_flows)
    counted_people = ~np.isnan(system.population)
    unused = ~in_flows & ~counted_people
    keep, notes = ~unused | settings.keep_empty, []
    if unused.any():
        moves = "totals" if system.totals else "flows"
        text = f"{described(system, unused)} that neither {moves} nor populations mention"
        codes = tuple(np.array(system.codes, dtype=object)[unused])
        if settings.keep_empty:
            notes.append(Note(f"Kept, with no people: {text}.", "info", codes))
        else:
            remedy = Remedy("Keep them, with no people", "keep_empty", True)
            notes.append(Note(f"Left out: {text}. Holes can split the map.", remedies=(remedy,)))
    faults = []
    if settings.population or settings.population_column:
        source = Path(settings.population).name if settings.population else f"“{settings.population_column}”"
        setting = "population" if settings.population else "population_column"
        faults.append((in_flows & ~counted_people, f"{source} has no population for", setting))
        system = replace(system, population=np.where(unused, 0, system.population))
    elif counted_people.any() and system.totals:
        faults.append(
            (in_flows & ~counted_people, f"{Path(settings.totals or '').name} has no population for", "totals")
        )
        system = replace(system, population=np.where(unused, 0, system.population))
    elif not counted_people.any() and not settings.path:
        remedy = Remedy("Choose a table of populations", "population")
        notes.append(Note("There are no populations, so the rates are blank.", "info", remedies=(remedy,)))
    if system.outlines:
        shapeless = np.array([shape.is_empty for shape in system.outlines.polygons])
        keep &= ~(shapeless & unused)
        faults.append((shapeless, f"{Path(settings.boundaries or '').name} has no polygon for", "boundaries"))
    left = keep & ~np.any([lacking for lacking, _, _ in faults], axis=0)
    going_on = _going_on(system, keep, left)
    for lacking, problem, setting in faults:
        if (lacking & keep).any():
            allowed = settings.drop_unmatched and bool(going_on)
            notes.append(_dropped(system, keep, lacking & keep, problem, setting, allowed, going_on))
            keep &= ~lacking
    check_count(int(keep.sum()), system.name)
    return accounted(system, only_zones(system, keep), "unmatched").with_notes(notes)


def _in_study_area(system: ZoneSystem, settings: DataSettings, in_flows: Mask) -> tuple[ZoneSystem, Mask]:
    source = Path(settings.boundaries or settings.centres or "").name or system.title
    inside = inside_area(system, settings.only, source)
    if system.flows_between.nnz and not moves_of(system, inside).inside:
        raise InputError(
            f"Nobody moves from one zone of the study area to another: it has {described(system, inside)}. "
            "Choose a larger one.",
            "only",
            [CHOOSE_AREA],
        )
    part = only_zones(replace(system, attributes=without_verdicts(system.attributes)), inside)
    codes = set(part.codes)
    notes = [note for note in system.notes if not note.zones or not codes.isdisjoint(note.zones)]
    part = replace(part, notes=(*notes, area_note(system, inside, settings.only)))
    mentioned = dict(zip(system.codes, in_flows, strict=True))
    return accounted(system, part, "outside"), np.array([mentioned[code] for code in part.codes])


def _going_on(system: ZoneSystem, keep: Mask, left: Mask) -> list[Remedy]:
    """The offer to go on with the zones that are `left`, if any migrants would be."""
    before, after = (migrants_in(system, zones) for zones in (keep, left))
    label = f"{DROP_UNMATCHED.label} (keeps {share(after, before)} of migrants)"
    return [replace(DROP_UNMATCHED, label=label)] if after else []


def _dropped(
    system: ZoneSystem, keep: Mask, lacking: Mask, problem: str, setting: str, allowed: bool, going_on: list[Remedy]
) -> Note:
    before, after = (migrants_in(system, zones) for zones in (keep, keep & ~lacking))
    problem, migrants = f"{problem} {described(system, lacking)}", counted(before - after, "migrant")
    if allowed:
        return Note(f"{problem}. Left out, with {migrants}.")
    # Rows that matched no zone are often the missing ones, spelled another way.
    ignored = [f" {note.text}" for note in system.notes if note.text.startswith(IGNORED) and setting == "population"]
    advice = "Add them, or go on without them." if going_on else "Add them: without them no migrants would be left."
    raise InputError(f"{problem}. At stake: {migrants}.{''.join(ignored)} {advice}", setting, going_on)
