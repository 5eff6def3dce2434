"""Boundaries as zones: a name and one valid outline for each code."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from studio.data.boundaries.layers import Layer
from studio.data.boundaries.shared_codes import Features, one_place_each
from studio.data.geometry.measuring import Shapes
from studio.data.geometry.placing import placed
from studio.data.geometry.projections import Ground
from studio.data.geometry.repair import repaired, united
from studio.data.matching.codes import Matcher
from studio.data.matching.fields import Labels, field_texts, required_field
from studio.data.tables.names import NAME, squeezed
from studio.distances import Floats
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note, counted, first_few
from studio.system import Outlines

_NOTABLE_CHANGE = 0.01


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Zones in the order of their file. `attributes` has all the fields; an outline may be empty."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    outlines: Outlines
    attributes: pd.DataFrame
    notes: tuple[Note, ...]


def boundaries_of(
    layer: Layer, id_field: str, name_field: str | None = None, crs: str | None = None, *, labels: Labels | None = None
) -> Boundaries:
    """A zone for each code in `id_field`. `crs` overrules the layer's own. `labels` tell which zones have data."""
    features: dict[str, list[int]] = defaultdict(list)
    for feature, code in enumerate(field_texts(layer.fields[id_field])):
        features[code].append(feature)
    notes = list(layer.notes)
    if codeless := features.pop("", []):
        notes.append(Note(f"Left out of {layer.source}: {counted(len(codeless), 'feature')} with no {id_field}."))
    if len(features) > MOST_ZONES:
        raise InputError(f"{layer.source} has {len(features):,} zones, and the limit is {MOST_ZONES:,}.", "boundaries")
    shapes, crs, placing = placed(layer.shapes, layer.crs, crs, layer.source)
    geographic = Ground.named(crs).is_geographic
    shapes, invalid, saved_area = repaired(shapes, geographic, layer.by_winding)
    notes += placing
    if any(len(rows) > 1 for rows in features.values()):
        called, wanted = _feature_names(layer, id_field, name_field), labels and _wanted(list(features), labels)
        features, sharing = one_place_each(features, layer.fields, called, shapes, geographic, wanted, layer.source)
        notes += [*sharing, *_merge_notes(features, wanted, layer.source)]
    notes += _repair_notes(features, shapes, invalid, saved_area, layer.source)
    polygons = [united(shapes[rows]) if len(rows) > 1 else shapes[rows[0]] for rows in features.values()]
    outlines = Outlines(np.array(polygons, dtype=object), crs)
    attributes = _attributes(layer.fields, list(features.values()))
    named = required_field(attributes, name_field, layer.source, "name_field") if name_field else None
    names = field_texts(attributes[named or _likely_names(attributes) or id_field])
    names = [name or code for code, name in zip(features, names, strict=True)]
    return Boundaries(tuple(features), tuple(names), outlines, attributes, tuple(notes))


def _wanted(codes: list[str], labels: Labels) -> set[str]:
    zones = Matcher(codes)
    return {codes[zone] for zone in zones.positions(labels(zones)) if zone >= 0}


def _feature_names(layer: Layer, id_field: str, name_field: str | None) -> list[str]:
    if name_field:
        return field_texts(layer.fields[required_field(layer.fields, name_field, layer.source, "name_field")])
    return field_texts(layer.fields[_likely_names(layer.fields.drop(columns=id_field)) or id_field])


def _likely_names(fields: pd.DataFrame) -> str | None:
    """The field of words that tells most zones apart; by preference, one that is called a name."""
    scores = {}
    for field in fields.select_dtypes(exclude="number"):
        wordy = {text for text in field_texts(fields[field]) if sum(map(str.isalpha, text)) > 0.6 * len(text)}
        if len(wordy) > 0.3 * len(fields):
            called = squeezed(field) in NAME, any(name in field.lower() for name in NAME)
            scores[field] = len(wordy) / len(fields) + 0.5 * sum(called)
    return max(scores, key=scores.__getitem__, default=None)


def _repair_notes(features: Features, shapes: Shapes, invalid: np.ndarray, before: Floats, source: str) -> list[Note]:
    mended = {code: rows for code, rows in features.items() if invalid[rows].any()}
    if not mended:
        return []
    text = f"Invalid rings were repaired in {counted(len(mended), 'zone')} of {source}: {first_few(mended)}."
    areas = {code: (abs(before[rows]).sum(), shapely.area(shapes[rows]).sum()) for code, rows in mended.items()}
    changes = {code: new / old - 1 if old else np.inf for code, (old, new) in areas.items()}
    if changed := [code for code in mended if abs(changes[code]) > _NOTABLE_CHANGE]:
        changed.sort(key=lambda code: -abs(changes[code]))
        named = (f"{code} ({changes[code]:+.0%})" if changes[code] < 10 else code for code in changed)
        text += f" That changed the area by more than {_NOTABLE_CHANGE:.0%} for {first_few(named, 20)}."
    return [Note(text, zones=tuple(mended))]


def _merge_notes(features: Features, wanted: set[str] | None, source: str) -> list[Note]:
    split = tuple(code for code, rows in features.items() if len(rows) > 1 and code in (wanted or features))
    text = (
        f"Features of {source} that share a code were merged, into {counted(len(split), 'zone')}: "
        f"{first_few(split)}. Where their numbers differ, those were added up."
    )
    return [Note(text, zones=split)] if split else []


def _attributes(fields: pd.DataFrame, features: list[list[int]]) -> pd.DataFrame:
    """A row for each zone. A number that all its features repeat is the zone's own; differing ones are its parts'."""
    if len(features) == len(fields):
        return fields
    zone = np.repeat(np.arange(len(features)), list(map(len, features)))
    groups = fields.iloc[[row for rows in features for row in rows]].groupby(zone)
    attributes = groups.first()
    for name in fields.select_dtypes("number"):
        attributes[name] = attributes[name].where(groups[name].nunique() < 2, groups[name].sum())
    return attributes.reset_index(drop=True)
