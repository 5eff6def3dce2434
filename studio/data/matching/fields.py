"""Which layer and which fields of the boundaries, or columns of the centres, hold the zones' codes and names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from studio.data.matching.codes import Matcher, zones_found
from studio.data.tables.cells import loose
from studio.data.tables.grid import text_of
from studio.data.tables.names import ZONE, counts_rows, mentions
from studio.distances import Indices
from studio.problems import InputError, Note, Remedy, first_few

# The labels in the user's tables that should be zones. How a split code is joined depends on the zones.
Labels = Callable[[Matcher], list[str]]
# The layer that a KML file's folders make together.
ALL_FOLDERS = "all folders"


@dataclass(frozen=True, eq=False)
class _Fit:
    layer: str
    field: str
    rank: tuple[float, ...]
    features: Indices  # the first feature of each label's zone, or -1


def field_texts(values: pd.Series) -> list[str]:
    return ["" if missing else text_of(value) for value, missing in zip(values.tolist(), values.isna(), strict=True)]


def find_field(fields: pd.DataFrame, name: str) -> str | None:
    alike = [field for field in fields.columns if loose(field) == loose(name)]
    return name if name in alike else next(iter(alike), None)


def required_field(fields: pd.DataFrame, name: str, source: str, setting: str) -> str:
    field = find_field(fields, name)
    if field is None:
        raise InputError(f"{source} has no field “{name}”. Its fields are: {first_few(fields.columns, 30)}.", setting)
    return field


def choose_codes(
    layers: Mapping[str, pd.DataFrame], given: str | None, labels: Labels, source: str
) -> tuple[str, str, list[Note]]:
    """The layer and the field whose values match most of the labels."""
    if given:
        having = {layer: fields for layer, fields in layers.items() if find_field(fields, given)}
        layers = {
            layer: fields[[required_field(fields, given, source, "id_field")]]
            for layer, fields in (having or layers).items()
        }
    fits = [_fit(layer, field, fields[field], labels) for layer, fields in layers.items() for field in fields.columns]
    if not fits:
        raise InputError(
            f"{source} has no fields, so its polygons have no codes to match the flows with.", "boundaries"
        )
    best = max(fits, key=lambda fit: fit.rank)
    if not given and not best.rank[0]:
        examples = (f"{field} ({text_of(values.iloc[0])})" for field, values in layers[best.layer].items())
        raise InputError(
            f"No field of {source} matches the codes of the flows, such as {first_few(labels(Matcher([''])), 3)}. "
            f"Its fields are: {first_few(examples, 12)}. Check that the files belong together.",
            "id_field",
            [
                Remedy("Choose the code field", "id_field"),
                Remedy("Choose the origin's column", "origin_column"),
                Remedy("The flows have older codes", "recode"),
            ],
        )
    return best.layer, best.field, _choice_notes(best, fits, source, len(layers) > 1, bool(given))


def _fit(layer: str, field: str, values: pd.Series, labels: Labels) -> _Fit:
    if values.dtype.kind == "f" and (values.dropna() % 1 != 0).any():
        return _Fit(layer, field, (0,), np.array([], int))
    texts = field_texts(values)
    first = {text: feature for feature, text in reversed(list(enumerate(texts))) if text} or {"": 0}
    zones = Matcher(list(first))
    wanted = labels(zones)
    if not zones.count(wanted):
        return _Fit(layer, field, (0,), np.array([], int))
    found = zones.positions(wanted)
    # Where the counts are level: the closer fit, the same spelling, one code for each feature, a code's usual name.
    rank = (
        zones_found(found),
        (found >= 0).mean(),
        len(first.keys() & wanted),
        len(first) / len(texts),
        not counts_rows(field),
        -len(first),
        mentions(field, ZONE),
    )
    return _Fit(layer, field, rank, np.where(found < 0, -1, np.array(list(first.values()))[found]))


def _choice_notes(best: _Fit, fits: list[_Fit], source: str, layered: bool, given: bool) -> list[Note]:
    notes = []
    level = [fit for fit in fits if fit.rank[:2] == best.rank[:2]]
    if layered:
        others = list(dict.fromkeys(fit.layer for fit in level if fit.layer not in (best.layer, ALL_FOLDERS)))
        text = f"The layer “{best.layer}” of {source} was taken, since its codes match the flows."
        text = f"The folders of {source} were read as one layer." if best.layer == ALL_FOLDERS else text
        text += f" So do those of {first_few(others)}." if others else ""
        remedies = tuple(Remedy(f"Use “{layer}”", "layer", layer) for layer in others[:3])
        notes.append(Note(text, "warning" if others else "info", remedies=remedies))
    if not given:
        rivals = [
            fit.field for fit in level if fit.layer == best.layer and not np.array_equal(fit.features, best.features)
        ]
        text = f"The zones' codes were taken from “{best.field}” in {source}, the field that best matches the flows."
        text += f" {first_few(rivals)} would match as well, but put the flows in other places." if rivals else ""
        remedies = tuple(Remedy(f"Use “{field}”", "id_field", field) for field in rivals[:3])
        notes.append(Note(text, "warning" if rivals else "info", remedies=remedies))
    return notes
