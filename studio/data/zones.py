"""The zones before they have flows: all that the boundaries or the centres list, and then those that have data."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.codes import Matcher, zones_found
from studio.data.fields import Labels, choose_codes, required_field
from studio.data.place_tables import coordinate_columns
from studio.data.repeats import Mask
from studio.data.settings import DataSettings
from studio.data.tables.names import NAME, is_total
from studio.data.tables.table import Table
from studio.data.zone_tables import described
from studio.distances import Distances
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note, first_few
from studio.system import ZoneSystem, code_order


def zones_of_boundaries(settings: DataSettings, labels: Labels) -> ZoneSystem:
    """A zone for each code of the boundaries, in the file's order, with its outline and fields and nothing else."""
    from studio.data.boundaries import read_boundaries
    from studio.data.boundary_layers import read_layers

    path = Path(settings.boundaries or "")
    found = read_layers(path)
    names = [layer.name for layer in found]
    layers = {
        f"{layer.name} [{place + 1}]" if names.count(layer.name) > 1 else layer.name: layer
        for place, layer in enumerate(found)
    }
    if settings.layer:
        wanted = {name: layer for name, layer in layers.items() if name.casefold() == settings.layer.casefold()}
        if not wanted:
            message = f"{path.name} has no layer of polygons “{settings.layer}”. It has: {first_few(layers, 20)}."
            raise InputError(message, "layer")
        layers = wanted
    fields = {name: layer.fields for name, layer in layers.items()}
    layer, field, notes = choose_codes(fields, settings.id_field, labels, path.name)
    zones = read_boundaries(replace(settings, layer=None, id_field=field), layers=[layers[layer]])
    system = _bare(path.stem, zones.codes, zones.names)
    return replace(system, outlines=zones.outlines, attributes=zones.attributes, notes=(*notes, *zones.notes))


def zones_of_centres(table: Table, settings: DataSettings, labels: Labels) -> ZoneSystem:
    """A zone for each code in a table of centres, in the file's order."""
    fields = table.frame()
    candidates = fields.drop(columns=list(coordinate_columns(table) or ()))
    _, field, notes = choose_codes({"": candidates}, settings.id_field, labels, table.name)
    rows = fields[[bool(code) and not is_total(code) for code in fields[field]]].drop_duplicates(field)
    check_count(len(rows), table.name)
    named = required_field(fields, settings.name_field, table.name, "name_field") if settings.name_field else None
    names = rows[named or table.find(*NAME) or field]
    system = _bare(Path(table.name).stem, list(rows[field]), list(names.where(names != "", rows[field])))
    return system.with_notes(notes)


def with_attached(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    """An archive's zones with outlines, found by their names or their codes; empty for those that have none."""
    import shapely

    def labels(zones: Matcher) -> list[str]:
        return list(max(system.names, system.codes, key=zones.count))

    drawn = zones_of_boundaries(settings, labels)
    assert drawn.outlines is not None
    # An archive only numbers its zones, so where names match they are the better guide.
    polygons = Matcher(drawn.codes, drawn.names)
    found, by_name = polygons.positions(system.codes), polygons.positions(system.names)
    notes = [note for note in system.notes if not any(remedy.setting == "crs" for remedy in note.remedies)]
    if system.names != system.codes and zones_found(by_name) > len(system) / 2:
        agreed = (found == by_name)[by_name >= 0].mean() > 0.9
        found = found if agreed and zones_found(found) >= zones_found(by_name) else by_name
    elif set(system.codes) == set(map(str, range(1, len(system) + 1))):
        notes.append(Note("The boundaries were matched by the archive's numbers alone. Check the names on the map."))
    found[np.isin(found, np.flatnonzero(np.bincount(found[found >= 0]) > 1))] = -1
    outlines = replace(drawn.outlines, polygons=np.append(drawn.outlines.polygons, shapely.Polygon())[found])
    if len(spare := np.setdiff1d(np.arange(len(drawn)), found)):
        notes.append(
            Note(f"The boundaries of {described(drawn, spare)} match none of {system.name}'s, and were left out.")
        )
    attributes = drawn.attributes.reindex(found).reset_index(drop=True)
    return replace(system, outlines=outlines, attributes=attributes, notes=(*notes, *drawn.notes))


def _bare(name: str, codes: Sequence[str], names: Sequence[str]) -> ZoneSystem:
    unknown, nothing = np.full(len(codes), np.nan), sparse.csr_array((len(codes), len(codes)))
    nowhere = Distances(np.column_stack([unknown, unknown]))
    return ZoneSystem(name, tuple(codes), tuple(names), nothing, unknown, unknown, nowhere, nothing)


def check_count(zones: int, source: str) -> None:
    if zones > MOST_ZONES:
        raise InputError(f"{source} has {zones:,} zones, and the limit is {MOST_ZONES:,}. Use larger zones.")
    if zones < 2:
        raise InputError(f"Migration needs at least two zones with data, and {source} has {zones}.")


def only_zones(system: ZoneSystem, keep: Mask) -> ZoneSystem:
    """These zones, in the order of their codes, and the flows between them. Islands have to be linked again."""
    kept = np.array(sorted(np.flatnonzero(keep), key=lambda zone: code_order(system.codes[zone])), dtype=int)
    distances, grouped = system.distances, system.grouped_flows
    if grouped is not None:
        grouped = grouped[keep[grouped["origin"]] & keep[grouped["destination"]]].reset_index(drop=True)
        moved = pd.Index(kept).get_indexer
        grouped = grouped.assign(**{end: moved(grouped[end]) for end in ("origin", "destination")})
    table = None if distances.table is None else distances.table[np.ix_(kept, kept)]
    return replace(
        system,
        codes=tuple(system.codes[zone] for zone in kept),
        names=tuple(system.names[zone] for zone in kept),
        flows=system.flows[kept][:, kept],
        population=system.population[kept],
        area=system.area[kept],
        distances=replace(distances, centres=distances.centres[kept], table=table),
        neighbours=system.neighbours[kept][:, kept],
        links_added=(),
        outlines=system.outlines and replace(system.outlines, polygons=system.outlines.polygons[kept]),
        attributes=system.attributes.iloc[kept].reset_index(drop=True) if len(system.attributes) else system.attributes,
        grouped_flows=grouped,
    )
