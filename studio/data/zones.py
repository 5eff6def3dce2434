"""The zones before they have flows: all that the boundaries, the centres or the flows list, and then a part of them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.flow_zones import labelled_zones
from studio.data.held import Held
from studio.data.matching.centre_tables import coordinate_columns
from studio.data.matching.fields import Labels, choose_codes, field_texts, required_field
from studio.data.matching.zone_totals import own_zones
from studio.data.settings import DataSettings
from studio.data.study_area import meeting, with_codes, with_verdicts
from studio.data.tables.cells import loose
from studio.data.tables.names import NAME, is_total, words
from studio.data.tables.table import Table
from studio.distances import Distances, Indices, Mask
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem, code_order

_GENERIC = {
    *("boundaries", "zones", "areas", "regions", "districts", "counties", "municipalities", "provinces", "states"),
    *("centres", "centers", "centroids", "map", "data", "desktop", "documents", "downloads", "tmp", "temp"),
    *("flows", "migration", "totals"),
    *("input", "inputs", "raw", "files", "gis", "shp", "shapefile", "shapefiles", "work", "new folder"),
}


def zones_of_boundaries(settings: DataSettings, labels: Labels) -> ZoneSystem:
    """A zone for each code of the boundaries, in the file's order, with its outline and fields and nothing else."""
    from studio.data.boundaries.features import boundaries_of
    from studio.data.boundaries.layers import read_layers

    path = Path(settings.boundaries or "")
    found = [settings.boundaries.content] if isinstance(settings.boundaries, Held) else read_layers(path)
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
    whole = layers[layer]
    inside, rows, shared = _listed_rows(whole.fields, field, settings.only, path.name)
    # An archive keeps all its zones until its flows have been cut to the study area, and each needs its polygon.
    drawn = rows if settings.path else inside
    part = replace(whole, fields=whole.fields[drawn].reset_index(drop=True), shapes=whole.shapes[drawn])
    zones = boundaries_of(part, field, settings.name_field, settings.crs, labels=labels)
    system = bare_zones(_title(path), zones.codes, zones.names)
    system = replace(system, outlines=zones.outlines, attributes=zones.attributes)
    if settings.only:
        system = _with_outside(system, whole.fields[rows], field, settings.only, inside[rows])
    return system.with_notes([*notes, *shared, *zones.notes])


def _listed_rows(fields: pd.DataFrame, field: str, only: Sequence[str], source: str) -> tuple[Mask, Mask, list[Note]]:
    """The rows in the study area; and those with the rows outside it, but for any that have one of its codes."""
    if not only:
        return np.ones(len(fields), bool), np.ones(len(fields), bool), []
    codes = field_texts(fields[field])
    inside, keys = meeting(with_codes(fields, codes), only, source), pd.Series(list(map(loose, codes)))
    shared = ~inside & (keys.isin(keys[inside]) & (keys != "")).to_numpy()
    twice = list(dict.fromkeys(np.array(codes, dtype=object)[shared]))
    text = f"{source} uses {counted(len(twice), 'code')} outside the study area too ({first_few(twice)})."
    notes = [Note(f"{text} In the tables, they stand for the zones inside it.", "info")] if twice else []
    return inside, ~shared, notes


def _with_outside(
    system: ZoneSystem, fields: pd.DataFrame, field: str, only: Sequence[str], inside: Mask
) -> ZoneSystem:
    """The system with the file's other zones too, so that tables can name them. They get no outlines."""
    from shapely import Polygon

    assert system.outlines is not None
    texts = pd.Series(field_texts(fields[field]))
    first = ((texts != "") & ~texts.duplicated()).to_numpy()
    codes, rows = texts[first].tolist(), fields[first].reset_index(drop=True)
    drawn = pd.Index(codes).get_indexer(pd.Index(system.codes))
    attributes = pd.concat([system.attributes.set_axis(drawn), rows.drop(index=drawn)]).sort_index()
    attributes = with_verdicts(attributes, only, inside[first])
    named = max(rows, key=lambda name: sum(map(str.__eq__, field_texts(rows[name][drawn]), system.names)))
    names = np.array([name or code for name, code in zip(field_texts(rows[named]), codes, strict=True)], dtype=object)
    polygons = np.full(len(codes), Polygon(), dtype=object)
    names[drawn], polygons[drawn] = system.names, system.outlines.polygons
    outlines = replace(system.outlines, polygons=polygons)
    return replace(bare_zones(system.name, codes, names.tolist()), outlines=outlines, attributes=attributes)


def zones_of_centres(table: Table, settings: DataSettings, labels: Labels) -> ZoneSystem:
    """A zone for each code in a table of centres, in the file's order."""
    fields = table.frame()
    candidates = fields.drop(columns=list(coordinate_columns(table) or ()))
    _, field, notes = choose_codes({"": candidates}, settings.id_field, labels, table.name)
    _, listed, shared = _listed_rows(fields, field, settings.only, table.name)
    rows = fields[listed & [bool(code) and not is_total(code) for code in fields[field]]].drop_duplicates(field)
    if not settings.only:
        check_count(len(rows), table.name)
    named = required_field(fields, settings.name_field, table.name, "name_field") if settings.name_field else None
    names = rows[named or table.find(*NAME) or field]
    system = bare_zones(
        _title(Path(settings.centres or "")), list(rows[field]), list(names.where(names != "", rows[field]))
    )
    return replace(system, attributes=rows[candidates.columns].reset_index(drop=True), notes=(*notes, *shared))


def zones_of_flows(table: Table, settings: DataSettings) -> ZoneSystem:
    """A zone for each label of the flows."""
    codes, names, notes = labelled_zones(table, settings)
    if not settings.only:
        check_count(len(codes), table.name)
    return bare_zones(_title(Path(settings.flows or "")), codes, names).with_notes(notes)


def zones_of_totals(table: Table, settings: DataSettings) -> ZoneSystem:
    """A zone for each label of the totals."""
    codes = own_zones(table.where(settings.where))
    if not settings.only:
        check_count(len(codes), table.name)
    return bare_zones(_title(Path(settings.totals or "")), codes, codes)


def _title(path: Path) -> str:
    """A file called just "municipalities" says more with its folder's name."""
    folder = path.resolve().parent
    called = words(folder.name)
    if (
        words(path.stem) in _GENERIC
        and folder != Path.home()
        and called not in _GENERIC
        and (len(called) > 3 or folder.name.isupper())
    ):
        return f"{folder.name[0].upper()}{folder.name[1:]} {path.stem}"
    return path.stem


def bare_zones(name: str, codes: Sequence[str], names: Sequence[str]) -> ZoneSystem:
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
    distances = system.distances
    table = None if distances.table is None else distances.table[np.ix_(kept, kept)]
    return replace(
        system,
        codes=tuple(system.codes[zone] for zone in kept),
        names=tuple(system.names[zone] for zone in kept),
        **system.flows_through(
            lambda cells: cells[kept][:, kept], lambda rows: _renumbered(rows, kept, "origin", "destination")
        ),
        totals=system.totals and system.totals.of_zones(kept),
        population=system.population[kept],
        area=system.area[kept],
        distances=replace(distances, centres=distances.centres[kept], table=table),
        neighbours=system.neighbours[kept][:, kept],
        links_added=(),
        outlines=system.outlines and replace(system.outlines, polygons=system.outlines.polygons[kept]),
        attributes=system.attributes.iloc[kept].reset_index(drop=True) if len(system.attributes) else system.attributes,
        grouped_population=_renumbered(system.grouped_population, kept, "zone"),
    )


def _renumbered(grouped: pd.DataFrame | None, kept: Indices, *places: str) -> pd.DataFrame | None:
    """The rows about zones that are kept, with their new positions."""
    if grouped is None:
        return None
    if np.array_equal(kept, np.arange(len(kept))) and all(grouped[place].max() < len(kept) for place in places):
        return grouped
    moved = grouped.assign(**{place: pd.Index(kept).get_indexer(grouped[place]) for place in places})
    return moved[(moved[list(places)] >= 0).all(axis=1)].reset_index(drop=True)
