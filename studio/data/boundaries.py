"""Boundaries as zones: the layer and the field that fit the flows, and one valid outline for each code."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from studio.data.boundary_layers import Layer, read_layers
from studio.data.projections import Ground
from studio.data.repair import merged, repaired, settled_crs
from studio.data.settings import DataSettings
from studio.data.tables.cells import loose
from studio.data.tables.names import NAME, ZONE, mentions, squeezed
from studio.distances import Indices
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import Outlines


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Zones in the order of their file. `attributes` has all the fields; an outline may be empty."""

    source: str
    layer: str
    id_field: str
    name_field: str | None
    codes: tuple[str, ...]
    names: tuple[str, ...]
    outlines: Outlines
    attributes: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def empty(self) -> Indices:
        """The positions of the zones that have no area."""
        return np.flatnonzero(shapely.is_empty(self.outlines.polygons))

    def take(self, positions: Indices) -> "Boundaries":
        return replace(
            self,
            codes=tuple(self.codes[place] for place in positions),
            names=tuple(self.names[place] for place in positions),
            outlines=Outlines(self.outlines.polygons[positions], self.outlines.crs),
            attributes=self.attributes.iloc[positions].reset_index(drop=True),
        )


def read_boundaries(
    settings: DataSettings, codes: Collection[str] = (), layers: Sequence[Layer] | None = None
) -> Boundaries:
    """The boundaries that the settings name. A layer or a code field that they leave open is chosen to fit `codes`.

    `layers` spares reading the file again.
    """
    layers = layers or read_layers(settings.boundaries or "")
    layer, id_field, notes = _choice(layers, settings, {loose(code) for code in codes})
    features: dict[str, list[int]] = defaultdict(list)
    for feature, code in enumerate(layer.text(id_field)):
        features[code].append(feature)
    if nameless := features.pop("", []):
        notes.append(Note(f"{counted(len(nameless), 'feature')} of {layer.source} with no {id_field} were left out."))
    if len(features) > MOST_ZONES:
        raise InputError(f"{layer.source} has {len(features):,} zones, and the limit is {MOST_ZONES:,}.", "boundaries")
    outlines, outline_notes = _outlines(layer, features, settings.crs)
    firsts = [rows[0] for rows in features.values()]
    name_field = _field(layer, settings.name_field, "name_field") or _likely_names(layer, firsts)
    names = layer.text(name_field or id_field)
    return Boundaries(
        source=layer.source,
        layer=layer.name,
        id_field=id_field,
        name_field=name_field,
        codes=tuple(features),
        names=tuple(names[first] or code for code, first in zip(features, firsts, strict=True)),
        outlines=outlines,
        attributes=_attributes(layer.fields, list(features.values())),
        notes=(*layer.notes, *notes, *outline_notes),
    )


def _choice(layers: Sequence[Layer], settings: DataSettings, wanted: set[str]) -> tuple[Layer, str, list[Note]]:
    fits = [
        (_fit(layer, field, wanted), layer, field)
        for layer in _named_layers(layers, settings)
        for field in ([_field(layer, settings.id_field, "id_field")] if settings.id_field else layer.fields)
        if field
    ]
    if not fits:
        raise InputError(f"{layers[0].source} has no fields, so its polygons have no codes.", "boundaries")
    fit, layer, field = max(fits, key=lambda entry: entry[0])
    if wanted and not fit[0] and not settings.id_field:
        examples = first_few((f"{name} ({layer.text(name)[0][:20]})" for name in layer.fields), 12)
        raise InputError(
            f"No field of {layer.source} holds the flows' codes, such as {first_few(sorted(wanted), 3)}. "
            f"Its fields are {examples}. Check that the files belong together.",
            "id_field",
            [Remedy("Choose the code field", "id_field")],
        )
    notes = []
    if len(layers) > 1 and not settings.layer:
        text = f"{layer.source}: of the layers {first_few(one.name for one in layers)}, {layer.name} fits best."
        notes.append(Note(text, "info", remedies=(Remedy("Choose another layer", "layer"),)))
    if not settings.id_field:
        matches = f", which matches {fit[0]:,} of the {len(wanted):,} codes in the data" if wanted else ""
        notes.append(Note(f"The zones' codes are in the field {field} of {layer.source}{matches}.", "info"))
        rivals = [name for other, owner, name in fits if wanted and owner is layer and other[:2] == fit[:2]]
        notes += _rival_notes(layer, field, rivals, wanted)
    return layer, field, notes


def _named_layers(layers: Sequence[Layer], settings: DataSettings) -> Sequence[Layer]:
    if settings.layer:
        if named := [layer for layer in layers if layer.name.casefold() == settings.layer.casefold()]:
            return named
        names = first_few((layer.name for layer in layers), 20)
        message = f"{layers[0].source} has no layer of polygons called “{settings.layer}”. It has {names}."
        raise InputError(message, "layer", [Remedy("Choose the layer", "layer")])
    field = (settings.id_field or "").casefold()
    return [layer for layer in layers if field in map(str.casefold, layer.fields)] or layers


def _fit(layer: Layer, field: str, wanted: set[str]) -> tuple[int, float, bool, bool]:
    """Better is more codes matched; then fewer features to merge or leave out; then the look of a code."""
    values = list(map(loose, layer.text(field)))
    distinct = set(values) - {""}
    matched = len(distinct & wanted)
    counts_rows = values in ([str(row + first) for row in range(len(values))] for first in (0, 1))
    return matched, (matched if wanted else len(distinct)) / len(values), not counts_rows, mentions(field, ZONE)


def _rival_notes(layer: Layer, field: str, rivals: list[str], wanted: set[str]) -> list[Note]:
    """A warning if another field fits as well, but would give the data to other polygons."""

    def matched(name: str) -> list[str | None]:
        return [code if code in wanted else None for code in map(loose, layer.text(name))]

    if differing := [rival for rival in rivals if matched(rival) != matched(field)]:
        text = f"The field {first_few(differing)} fits as well as {field}, but gives the data to other polygons."
        return [Note(text, remedies=tuple(Remedy(f"Use {rival}", "id_field", rival) for rival in differing[:3]))]
    return []


def _field(layer: Layer, name: str | None, setting: str) -> str | None:
    if name is None or name in layer.fields:
        return name
    for field in layer.fields:
        if field.casefold() == name.casefold():
            return field
    message = f"{layer.source} has no field “{name}”. Its fields are {first_few(layer.fields, 30)}."
    raise InputError(message, setting, [Remedy("Choose the field", setting)])


def _likely_names(layer: Layer, rows: list[int]) -> str | None:
    """The field of words that tells most zones apart; by preference, one that is called a name."""
    scores = {}
    for field in layer.fields:
        texts = layer.text(field)
        wordy = {texts[row] for row in rows if sum(map(str.isalpha, texts[row])) > 0.6 * len(texts[row])}
        if len(wordy) > 0.3 * len(rows):
            called = squeezed(field) in NAME, any(name in field.lower() for name in NAME)
            scores[field] = len(wordy) / len(rows) + 0.5 * sum(called)
    return max(scores, key=scores.__getitem__, default=None)


def _outlines(layer: Layer, features: dict[str, list[int]], given_crs: str | None) -> tuple[Outlines, list[Note]]:
    crs, notes = settled_crs(layer.shapes, layer.crs, given_crs, layer.source)
    shapes, invalid = repaired(layer.shapes, Ground.named(crs).is_geographic)
    if mended := tuple(code for code, rows in features.items() if invalid[rows].any()):
        text = f"Invalid rings were repaired in {counted(len(mended), 'zone')} of {layer.source}: {first_few(mended)}."
        notes.append(Note(text, zones=mended))
    if split := tuple(code for code, rows in features.items() if len(rows) > 1):
        text = (
            f"Features of {layer.source} that share a code were merged, into {counted(len(split), 'zone')}: "
            f"{first_few(split)}. Where their numbers differ, those were added up."
        )
        notes.append(Note(text, zones=split))
    polygons = [merged(shapes[rows]) if len(rows) > 1 else shapes[rows[0]] for rows in features.values()]
    return Outlines(np.array(polygons, dtype=object), crs), notes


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
