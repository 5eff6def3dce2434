"""A country of five zones in a row, as files that a test can spoil one at a time."""

import json
from itertools import pairwise

import numpy as np

from studio.data.loading import load
from studio.data.settings import DataSettings

CODES = ("01001", "01002", "01003", "02001", "02002")
NAMES = ("Zürich", "Genève", "Neuchâtel", "St. Gallen", "Łódź")
FLOWS = np.array(
    [[0, 1250, 3, 430, 12], [12345, 0, 7, 9, 1], [17, 5, 0, 2200, 88], [4, 0, 16, 0, 1234], [31, 8, 2, 77, 0]]
)
PEOPLE = (421878, 203856, 44531, 76213, 980)


def lines(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def flow_rows(labels=CODES):
    return [(labels[a], labels[b], int(FLOWS[a, b])) for a, b in zip(*FLOWS.nonzero(), strict=True)]


def matrix_rows(labels=CODES, flows=FLOWS, corner="origin"):
    return [(corner, *labels), *((label, *row) for label, row in zip(labels, flows.tolist(), strict=True))]


LIST = lines([("origin", "destination", "flow"), *flow_rows()])
MATRIX = lines(matrix_rows())
POPULATION = lines([("code", "population"), *zip(CODES, PEOPLE, strict=True)])
CENTRES = lines([("code", "name", "lon", "lat", "area")]) + lines(
    (CODES[zone], NAMES[zone], 8.5 + zone, 47.25, 100) for zone in range(5)
)
NEIGHBOURS = lines([("zone", "neighbour"), *pairwise(CODES)])


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def squares(folder, empty=(), **fields):
    """A GeoJSON file of touching squares, with a field for each keyword."""
    features = []
    for place, values in enumerate(zip(*fields.values(), strict=True)):
        ring = [[place, 0], [place + 1, 0], [place + 1, 1], [place, 1], [place, 0]]
        geometry = None if place in empty else {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": dict(zip(fields, values, strict=True)), "geometry": geometry})
    return saved(folder, "squares.geojson", json.dumps({"type": "FeatureCollection", "features": features}))


def settings_for(folder, **given):
    """Settings in which a table may be given as its text or bytes. Without boundaries, centres stand in."""
    if "path" not in given:
        places = {} if "boundaries" in given else {"centres": CENTRES, "neighbours": NEIGHBOURS}
        given = {"flows": LIST, **places, **given}
    for role, value in given.items():
        if isinstance(value, bytes) or (isinstance(value, str) and "\n" in value):
            given[role] = saved(folder, f"{role}.csv", value)
    return DataSettings(**given)


def loaded(folder, **given):
    return load(settings_for(folder, **given))


def said(holder, level=None):
    """The notes of a system, a table or a zonation, as one text."""
    return "\n".join(note.text for note in holder.notes if level in (None, note.level))
