"""Results as JSON and tables, and back.

Records, tables and arrays are entries in one list, and refer to each other by position. Equal entries are stored
once, and an entry refers only to earlier ones, so that no file can hold a loop.
"""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from studio.limits import MOST_ZONATIONS
from studio.project import kinds
from studio.project.consistency import check_record
from studio.project.tables import from_csv, to_csv

Entry = dict[str, Any]

# A table of distances between thousands of zones would take minutes, and gigabytes, as text.
MOST_TEXT_CELLS = 2_000_000


class Encoder:
    """Turns values into JSON, filling `entries` and handing each table to `store` with the name it is to have."""

    def __init__(self, store: Callable[[str, bytes], None]) -> None:
        self.entries: list[Entry] = []
        self._store = store
        self._seen: dict[int, tuple[int, Any]] = {}  # holds the value too, so that its id is not used again
        self._positions: dict[str, int] = {}  # by the entry's JSON
        self._files: dict[bytes, str] = {}  # by the digest of their contents

    def encode(self, value: Any, name: str = "") -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"number": repr(value)}
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, tuple | list | range):
            return [self.encode(member, name) for member in value]
        if isinstance(value, Mapping):
            return {"pairs": [[self.encode(key), self.encode(member, name)] for key, member in value.items()]}
        if id(value) not in self._seen:
            entry = self._entry(value, name)
            position = self._positions.setdefault(json.dumps(entry), len(self.entries))
            if position == len(self.entries):
                self.entries.append(entry)
            self._seen[id(value)] = position, value
        return {"entry": self._seen[id(value)][0]}

    def _entry(self, value: Any, name: str) -> Entry:
        if isinstance(value, bytes):
            return {"kind": "bytes", "file": self._file(name, name, value)}
        if isinstance(value, pd.DataFrame):
            return {"kind": "table", **self._table(value, name)}
        if isinstance(value, pd.Series):
            return {"kind": "series", "name": self.encode(value.name), **self._table(value.to_frame("value"), name)}
        if sparse.issparse(value):
            cells = sparse.coo_array(value)
            table = pd.DataFrame({"row": cells.row, "column": cells.col, "value": cells.data})
            return {"kind": "sparse", "shape": self.encode(cells.shape), **self._table(table, name)}
        if isinstance(value, np.ndarray):
            return self._array(value, name)
        kind = kinds.name_of(type(value))
        given = [field.name for field in fields(value) if field.init]
        return {"kind": kind, "fields": {field: self.encode(getattr(value, field), field) for field in given}}

    def _array(self, array: np.ndarray, name: str) -> Entry:
        if array.dtype == object and array.size and hasattr(array.flat[0], "geom_type"):
            import shapely

            return {"kind": "polygons", "file": self._file(name, "wkb", shapely.GeometryCollection(list(array)).wkb)}
        if array.dtype == np.float64 and array.size > MOST_TEXT_CELLS:
            return {
                "kind": "doubles",
                "shape": array.shape,
                "file": self._file(name, "f64", array.astype("<f8").tobytes()),
            }
        narrow = array.ndim == 2 and 0 < array.shape[1] <= 100
        cells = array if narrow else array.reshape(-1, 1)
        table = pd.DataFrame(cells, dtype=object if array.dtype.kind in "OU" else None).rename(columns=str)
        return {"kind": "array", "shape": array.shape, **self._table(table, name)}

    def _table(self, table: pd.DataFrame, name: str) -> Entry:
        text, description = to_csv(table)
        return {"file": self._file(name, "csv", text), **description}

    def _file(self, name: str, ending: str, contents: bytes) -> str:
        digest = hashlib.sha256(contents).digest()
        if digest not in self._files:
            self._files[digest] = f"tables/{len(self.entries)}-{name}.{ending}"
            self._store(self._files[digest], contents)
        return self._files[digest]


class Decoder:
    """The inverse of `Encoder`. `fetch` gives the contents of a stored file."""

    def __init__(self, entries: list[Entry], fetch: Callable[[str], bytes]) -> None:
        self._fetch = fetch
        self._made: dict[int, Any] = {}
        for position, entry in enumerate(entries):
            self._made[position] = self._make(entry)

    def decode(self, value: Any) -> Any:
        match value:
            case list():
                return tuple(map(self.decode, value))
            case {"number": text}:
                return float(text)
            case {"pairs": pairs}:
                return dict(self.decode(pairs))
            case dict():
                return self._made[value["entry"]]
        return value

    def _make(self, entry: Entry) -> Any:
        if "fields" in entry:
            record = kinds.build(entry["kind"], {name: self.decode(value) for name, value in entry["fields"].items()})
            check_record(record)
            return record
        match entry["kind"]:
            case "table":
                return self._table(entry)
            case "bytes":
                return self._fetch(entry["file"])
            case "series":
                return self._table(entry)["value"].rename(self.decode(entry["name"]))
            case "array":
                return self._table(entry).to_numpy().reshape(entry["shape"]).copy()
            case "doubles":
                return np.frombuffer(self._fetch(entry["file"]), "<f8").reshape(entry["shape"]).astype(np.float64)
            case "sparse":
                if max(entry["shape"]) > MOST_ZONATIONS:
                    raise ValueError("a matrix is larger than any that Migration Studio makes")
                row, column, value = (cells.to_numpy() for _, cells in self._table(entry).items())
                return sparse.csr_array((value, (row, column)), shape=tuple(entry["shape"]))
            case "polygons":
                import shapely

                return shapely.get_parts(shapely.from_wkb(self._fetch(entry["file"])))
        raise kinds.Unknown(entry["kind"])

    def _table(self, entry: Entry) -> pd.DataFrame:
        return from_csv(self._fetch(entry["file"]), entry)
