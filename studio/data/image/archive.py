"""IMAGE archives: centres, neighbours, flows, populations and names, in a zip or a folder."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.bundles import Member, members_of
from studio.data.geometry.centres import SKETCH_COLUMNS, centre_notes, fits_degrees, outlying_notes, sketch_positions
from studio.data.geometry.contiguity import with_neighbours
from studio.data.image.members import NumberFile, first_numbers, read_labels
from studio.data.image.repository import entry_of
from studio.data.settings import DataSettings
from studio.distances import Distances, Floats
from studio.files import FilePath
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.settings import options_of
from studio.system import Receipt, ZoneSystem, code_order, neighbour_matrix

_WIDEST_METRES = 20_000_000


def read_archive(
    path: FilePath, crs: str | None = None, islands: str = "link", floor_distances: bool = False
) -> ZoneSystem:
    """The zone system of an IMAGE archive. `crs` names the projection of centres that are in metres.

    >>> denmark = studio.read_archive("DNK_2011_99.zip")
    >>> denmark.name
    'Denmark 2011'
    """
    options_of(DataSettings)["islands"].check(islands)
    path = Path(path)
    members = _archive_members(path)
    sheets = {ending: NumberFile(member) for ending, member in members.items() if ending not in (".lbl", ".ids")}
    centres = _zone_rows(sheets[".cen"])
    zones = centres[:, 0]
    codes = _codes(members.get(".ids"), zones)
    names, name_notes = _names(members.get(".lbl"), zones, codes)
    flows, flow_notes = _flows(sheets, zones)
    system = ZoneSystem(
        name=_title(path),
        codes=codes,
        names=names,
        flows=flows,
        population=_population(sheets.get(".pop"), zones),
        area=centres[:, 1],
        distances=Distances(centres[:, 2:], "plane", floored=floor_distances),
        neighbours=neighbour_matrix(len(zones), sheets[".con"].positions(sheets[".con"].rows(2), zones)),
        receipt=Receipt(members[".csv" if ".csv" in sheets else ".flw"].name.name, float(flows.sum()), {}),
    )
    system = _placed(system, sheets[".cen"], crs)
    if system.neighbours.nnz:
        system = with_neighbours(system, system.neighbours, islands)
    else:
        system = system.with_notes([Note(f"{members['.con']} lists no neighbours, so zones can't be merged.")])
    far = outlying_notes(system, str(members[".cen"]))
    return system.with_notes([*name_notes, *flow_notes, *_flaws(system, sheets), *far, *centre_notes(system)])


def is_archive(path: FilePath) -> bool:
    """Whether a zip or a folder holds an IMAGE archive, whole or not."""
    try:
        return any(member.ending in (".cen", ".con", ".flw") for member in members_of(Path(path)))
    except InputError:
        return False


def _title(path: Path) -> str:
    name = path.resolve().name if path.is_dir() else path.stem
    return entry.title if (entry := entry_of(name)) else name


def _archive_members(path: Path) -> dict[str, Member]:
    members = members_of(path)
    folders = {member.name.parent for member in members if member.ending == ".cen"}
    if not folders:
        raise InputError(
            f"{path} is not a whole IMAGE archive: it has no .cen file, with the zones' areas and centres."
        )
    top = min(folders, key=lambda folder: len(folder.parts))
    if top.parts and len(folders) > 1:
        raise InputError(f"{path} holds several archives: {first_few(sorted(folders))}. Open one of them.")
    chosen = {}
    for ending in (".cen", ".con", ".csv", ".flw", ".pop", ".lbl", ".ids"):
        found = [member for member in members if member.name.parent == top and member.ending == ending]
        if ending == ".csv":
            found = matrices_among(found)
        if ending == ".lbl":
            found = [member for member in found if member.name.stem.lower().endswith("_original")] or found
        if len(found) > 1:
            names = first_few(member.name.name for member in found)
            raise InputError(f"{path} has several {ending} files: {names}. Keep only the one that is meant.")
        if found:
            chosen[ending] = found[0]
    if ".con" not in chosen:
        raise InputError(f"{path} is not a whole IMAGE archive: it has no .con file, with the pairs of neighbours.")
    if ".csv" not in chosen and ".flw" not in chosen:
        raise InputError(f"{path} is not a whole IMAGE archive: it has no flows, as a .csv matrix or a .flw list.")
    return chosen


def matrices_among(members: list[Member]) -> list[Member]:
    """The .csv files that hold an archive's flows, and not the results that are often saved beside them."""
    tables = [member for member in members if member.ending == ".csv"]
    return [member for member in tables if "_OD" in member.name.stem] or list(filter(_is_matrix, tables))


def _is_matrix(member: Member) -> bool:
    return bool(re.match(rb'[^,;\t\n]*[,;\t]["\0 ]*[0-9]', member.read(200)))


def _zone_rows(sheet: NumberFile) -> Floats:
    rows = sheet.rows(4)
    if len(rows) > MOST_ZONES:
        raise InputError(f"{sheet.member} has {len(rows):,} zones, and the limit is {MOST_ZONES:,}.")
    if len(rows) < 2:
        raise sheet.error(f"has {counted(len(rows), 'zone')}, and migration needs at least two")
    rows = rows[np.argsort(rows[:, 0])]
    zones = rows[:, 0]
    if (strange := ~((zones >= 0) & (zones < 1e15) & (zones == zones.round()))).any():
        raise sheet.error(f"should number its zones, but has {first_numbers(zones[strange])}")
    sheet.positions(zones, np.unique(zones), complete=True)
    return rows


def _codes(member: Member | None, zones: Floats) -> tuple[str, ...]:
    """The zones' numbers or, in an archive that this program exported, the codes that they had before."""
    if member is None:
        return tuple(f"{zone:.0f}" for zone in zones)
    labels = read_labels(member)
    codes = tuple(labels.get(zone, "") for zone in zones)
    if not all(codes) or list(codes) != sorted(set(codes), key=code_order):
        raise InputError(f"{member} no longer gives each zone its code, in order. Remove it to use the zones' numbers.")
    return codes


def _names(member: Member | None, zones: Floats, codes: tuple[str, ...]) -> tuple[tuple[str, ...], list[Note]]:
    labels = read_labels(member) if member else {}
    names = [labels.get(zone, "") for zone in zones]
    if len(set(names)) == 1:
        return codes, [Note("The archive has no real names for its zones, so their codes are shown.", "info")]
    nameless = tuple(code for code, name in zip(codes, names, strict=True) if not name)
    note = Note(f"{member} has no name for {counted(len(nameless), 'zone')}; codes are shown instead.", zones=nameless)
    shown = tuple(name or code for code, name in zip(codes, names, strict=True))
    return shown, [*([note] if nameless else []), *_lost_letters(member, codes, shown)]


def _lost_letters(member: Member | None, codes: tuple[str, ...], names: tuple[str, ...]) -> list[Note]:
    """Some archives were saved with a replacement character for each accented letter."""
    damaged = {code: name for code, name in zip(codes, names, strict=True) if "\ufffd" in name}
    text = (
        f"{member} has itself lost letters from {counted(len(damaged), 'name')}, which show “\ufffd” in their place: "
        f"{first_few(damaged.values(), 3)}. No number is affected. To print them whole, correct them in that file."
    )
    return [Note(text, zones=tuple(damaged))] if damaged else []


def _flows(sheets: dict[str, NumberFile], zones: Floats) -> tuple[sparse.csr_array, list[Note]]:
    """An archive has its flows twice, which shows up a file that is cut off. If both are whole, the matrix counts."""
    if ".csv" not in sheets:
        return sheets[".flw"].flow_list(zones), []
    matrix = sheets[".csv"].flow_matrix(zones)
    flow_list = sheets[".flw"].flow_list(zones) if ".flw" in sheets else matrix
    origins, destinations = (abs(matrix - flow_list) > 1e-6 * matrix).nonzero()
    if not len(origins):
        return matrix, []
    first = origins[0], destinations[0]
    fault = (
        f"{sheets['.csv'].member} and {sheets['.flw'].member.name.name} should hold the same flows, but differ "
        f"in {counted(len(origins), 'pair')} of zones: from {zones[first[0]]:.0f} to {zones[first[1]]:.0f} "
        f"they give {matrix[first]:,.10g} and {flow_list[first]:,.10g}."
    )
    list_ends_early = not flow_list[first[0] + 1 :].nnz and not flow_list[origins, destinations].any()
    if list_ends_early or sheets[".csv"].ends_abruptly or sheets[".flw"].ends_abruptly:
        raise InputError(f"{fault} One of them is cut off. Remove that one, or get a fresh copy of the archive.")
    return matrix, [Note(f"{fault} The matrix was used; to use the list, remove the matrix from the archive.")]


def _population(sheet: NumberFile | None, zones: Floats) -> Floats:
    population = np.full(len(zones), np.nan)
    if sheet:
        codes, people = sheet.rows(2).T
        if np.isnan(people).any():
            raise sheet.error(f"has no population for these zones: {first_numbers(codes[np.isnan(people)])}")
        population[sheet.positions(codes, zones, complete=True)] = sheet.counts(people)
    return population


def _placed(system: ZoneSystem, sheet: NumberFile, crs: str | None) -> ZoneSystem:
    """The system with its coordinates understood: degrees, metres, or of no use."""
    points, area = system.distances.centres, system.area
    if np.isnan(points).all():
        return system.with_notes([Note(f"{sheet.member} has no centres, so distances and β are blank.")])
    if (blank := np.isnan(points).any(axis=1)).any():
        raise sheet.error(f"has no centre for these zones: {first_few(np.array(system.codes)[blank])}")
    on_globe, notes = True, []
    if fits_degrees(points):
        if crs:
            notes.append(Note(f"The centres are longitudes and latitudes, so the projection {crs} was not used."))
        if sheet.heading[2].lower().startswith("lat"):
            notes.append(Note("The column headed Lat was read as the longitude, as in all IMAGE archives.", "info"))
    elif fits_degrees(points[:, ::-1]):
        points = points[:, ::-1]
        notes.append(Note("The centres were read as latitude, then longitude: the other way round they can't be."))
    elif crs:
        from studio.data.geometry.projections import Ground

        ground = Ground.named(crs)
        notes += ground.outside_notes(points, str(sheet.member))
        points, area = ground.degrees(points), area / ground.area_inflation(points)
        notes.append(Note(f"Centres and areas were converted from {ground.name} to the globe.", "info"))
    else:
        on_globe = False
    placed = replace(system, area=area, distances=replace(system.distances, centres=points))
    if (area <= 0).any() or (not on_globe and np.ptp(points, axis=0).max() > _WIDEST_METRES):
        return _unmeasured(placed, sheet, on_globe)
    if on_globe:
        return replace(placed, distances=replace(placed.distances, metric="sphere")).with_notes(notes)
    text = (
        "The centres are in metres of a projection that the archive does not name. They are used as given, "
        "though a projection can inflate distances and areas."
    )
    return placed.with_notes([Note(text, "info", remedies=(Remedy("Name the projection", "crs"),))])


def _unmeasured(system: ZoneSystem, sheet: NumberFile, on_globe: bool) -> ZoneSystem:
    points, wrong = system.distances.centres, system.area <= 0
    faults = [f"{counted(wrong.sum(), 'zone')} with an area of zero or less"] if wrong.any() else []
    if not on_globe and np.ptp(points, axis=0).max() > _WIDEST_METRES:
        faults.append("coordinates that span more than 20,000 km")
    text = f"{sheet.member} has {' and '.join(faults)}, so without boundaries the areas, distances and β are blank."
    return replace(
        system,
        area=np.full(len(system), np.nan),
        distances=replace(system.distances, centres=np.full_like(points, np.nan)),
        attributes=pd.DataFrame(sketch_positions(points, on_globe), columns=SKETCH_COLUMNS),
    ).with_notes([Note(text, zones=tuple(np.array(system.codes)[wrong].tolist()))])


def _flaws(system: ZoneSystem, sheets: dict[str, NumberFile]) -> list[Note]:
    notes = []
    if ".pop" not in sheets:
        notes.append(Note("The archive has no .pop file, so the rates are blank."))
    if np.isnan(system.area).any() and system.attributes.empty:
        notes.append(Note(f"{sheets['.cen'].member} gives no area for {counted(np.isnan(system.area).sum(), 'zone')}."))
    one, other = sheets[".con"].rows(2).T
    pairs = set(zip(one.tolist(), other.tolist(), strict=True))
    one_way = sum((b, a) not in pairs for a, b in pairs)
    # What is there twice would show a cut.
    checked = [".csv", ".flw"] * (".csv" in sheets and ".flw" in sheets) + [".con"] * (not one_way)
    for ending, sheet in sheets.items():
        if sheet.not_available:
            notes.append(Note(f"{sheet.member} has {counted(sheet.not_available, 'cell')} marked NA, taken as zero."))
        if sheet.ends_abruptly and ending not in checked:
            notes.append(Note(f"{sheet.member} stops without a line end. Check that its last number is not cut off."))
    if (one == other).any():
        text = f"Neighbours that join a zone to itself were ignored, for {counted((one == other).sum(), 'zone')}."
        notes.append(Note(text, "info"))
    if one_way:
        notes.append(Note(f"Neighbours listed one way only count both ways: {counted(one_way, 'pair')}.", "info"))
    if still := tuple(np.array(system.codes)[(system.inflow == 0) | (system.outflow == 0)].tolist()):
        notes.append(Note(f"There is no inflow or no outflow for {counted(len(still), 'zone')}.", "info", still))
    return notes
