"""A recoding table from two files of boundaries: the share of each old zone's area that lies in each of today's."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from studio.data.boundaries.features import Boundaries, boundaries_of
from studio.data.boundaries.layers import read_layers
from studio.data.geometry.measuring import Shapes
from studio.data.geometry.projections import Ground
from studio.data.matching.fields import Labels, choose_codes, field_texts
from studio.data.matching.flows import flow_labels
from studio.data.matching.lookups import BY_AREA
from studio.data.settings import DataSettings
from studio.data.sources import read_role
from studio.data.tables.names import ZONE, mentions
from studio.files import FilePath
from studio.problems import InputError, Note, counted, first_few

# Two files never draw one border quite alike. A piece this small is such a sliver, unless it is most of a new zone.
SLIVER = 0.02
LEAST_COVERED = 0.5


@dataclass(frozen=True, eq=False)
class AreaShares:
    """`table` has from, to and the share. `id_field` is the field of today's boundaries that it leads to."""

    table: pd.DataFrame
    id_field: str
    notes: tuple[Note, ...]


def area_shares(old_file: FilePath, settings: DataSettings) -> AreaShares:
    """From the zones of `old_file`, whose codes the flows have, to those of the settings' boundaries."""
    if not (settings.boundaries and settings.flows):
        raise InputError("Shares by area need the flows, and the boundaries of today's zones.", "boundaries")
    labels = flow_labels(read_role(settings, "flows"), settings)
    old, _ = _zones(old_file, replace(settings, layer=None, id_field=None), labels, must_match=True)
    new, field = _zones(settings.boundaries, settings, labels, must_match=False)
    before, after = _on_one_map(old, new)
    sources, targets = shapely.STRtree(after).query(before, predicate="intersects")
    pieces = shapely.area(shapely.intersection(before[sources], after[targets]))
    covered = np.bincount(sources, pieces, len(before))
    is_placed = covered > LEAST_COVERED * shapely.area(before)
    if is_placed.mean() < LEAST_COVERED:
        raise InputError(
            f"Most zones of {Path(old_file).name} lie outside those of {Path(settings.boundaries).name}. Check that "
            "both are of the same country, and that each names its coordinate system.",
            "recode",
        )
    largest = pd.Series(pieces).groupby(sources).transform("max").to_numpy()
    is_real = (pieces >= SLIVER * covered[sources]) | (pieces > shapely.area(after)[targets] / 2) | (pieces == largest)
    sources, targets, pieces = (own[is_real & is_placed[sources]] for own in (sources, targets, pieces))
    shares = pieces / np.bincount(sources, pieces)[sources]
    codes = np.array(old.codes, dtype=object)
    table = pd.DataFrame({"from": codes[sources], "to": np.array(new.codes, dtype=object)[targets], BY_AREA: shares})
    notes = []
    if not is_placed.all():
        outside = f"{counted((~is_placed).sum(), 'old zone')} ({first_few(codes[~is_placed])})"
        notes.append(Note(f"Left out of the shares, as they lie mostly outside today's zones: {outside}."))
    return AreaShares(table.iloc[np.lexsort((-shares, sources))].reset_index(drop=True), field, tuple(notes))


def _zones(path: FilePath, settings: DataSettings, labels: Labels, must_match: bool) -> tuple[Boundaries, str]:
    """By the field that matches the flows. Today's codes may all be new, and then any field of codes will do."""
    found = read_layers(path)
    layers = {layer.name: layer for layer in found if layer.name == settings.layer} or {one.name: one for one in found}
    try:
        fields = {name: layer.fields for name, layer in layers.items()}
        name, field, _ = choose_codes(fields, settings.id_field, labels, Path(path).name)
    except InputError as error:
        name = next(iter(layers))
        unique = [field for field, values in fields[name].items() if len(set(field_texts(values))) == len(values)]
        if must_match or settings.id_field or not unique:
            raise InputError(str(error), "recode") from None
        field = str(max(unique, key=lambda field: mentions(str(field), ZONE)))
    crs = settings.crs if not must_match or layers[name].crs is None else None
    return boundaries_of(layers[name], field, None, crs, labels=labels), field


def _on_one_map(old: Boundaries, new: Boundaries) -> tuple[Shapes, Shapes]:
    """In a projection that keeps areas, around the country's own meridian; as they stand where a system is unknown."""
    both = old.outlines, new.outlines
    if all(one.crs for one in both):
        meridian = Ground.named(new.outlines.crs).degrees(shapely.get_coordinates(new.outlines.polygons)[:1])[0, 0]

        def projected(points: np.ndarray, crs: str | None) -> np.ndarray:
            longitudes, latitudes = Ground.named(crs).degrees(points).T
            return np.column_stack([(longitudes - meridian + 180) % 360, 60 * np.sin(np.radians(latitudes))])

        shapes = [shapely.transform(one.polygons, lambda points, crs=one.crs: projected(points, crs)) for one in both]  # type: ignore[misc]
    else:
        shapes = [one.polygons for one in both]
    before, after = (shapely.make_valid(own, method="structure", keep_collapsed=False) for own in shapes)
    return before, after
