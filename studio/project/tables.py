"""Tables as CSV that reads back exactly: every digit, every character and every type."""

import csv
import io
import json
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

_WHOLE_TYPES = re.compile(r"bool|u?int(8|16|32|64)")
_NUMBER_TYPES = re.compile(rf"{_WHOLE_TYPES.pattern}|float(32|64)")
_OTHER_TYPES = re.compile(r"object|str|string|boolean|U?Int\d+|Float\d+|datetime64\[\w+(, [\w/+:-]+)?\]")
_PLAIN_TEXT = re.compile(r"[^\W_][^\x00-\x1f\ud800-\udfff]*")

# Written in parts, so that a save in the background leaves the window its turns.
_ROWS_AT_ONCE = 5_000


def to_csv(frame: pd.DataFrame) -> tuple[bytes, dict[str, Any]]:
    """The table's text, and the description that `from_csv` needs. An index that isn't 0, 1, 2 … comes first."""
    counts_rows = frame.index.names == [None] and frame.index.equals(pd.RangeIndex(len(frame)))
    levels = [] if counts_rows else [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = [*map(pd.Series, levels), *(frame.iloc[:, place] for place in range(frame.shape[1]))]
    names = [_json_value(column.name) for column in columns]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, names))
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        writer.writerows(zip(*(_cells(column.iloc[first : first + _ROWS_AT_ONCE]) for column in columns), strict=True))
    described = [{"name": name, **_type_of(column)} for name, column in zip(names, columns, strict=True)]
    description = {"rows": len(frame), "index": len(levels), "heading": frame.columns.name, "columns": described}
    return text.getvalue().encode(), description


def from_csv(text: bytes, description: dict[str, Any]) -> pd.DataFrame:
    columns, levels = description["columns"], description["index"]
    if not columns:
        return pd.DataFrame(index=pd.RangeIndex(description["rows"])) if description["rows"] else pd.DataFrame()
    # Fractions are read as text, since the parser of pandas 2 may be out in the last digit.
    types = {place: c["type"] if _WHOLE_TYPES.fullmatch(c["type"]) else object for place, c in enumerate(columns)}
    read = pd.read_csv(io.BytesIO(text), header=None, skiprows=1, names=list(types), dtype=types, na_filter=False)
    if not read.index.equals(pd.RangeIndex(description["rows"])):
        raise ValueError("a table has other rows or columns than the manifest says")
    frame = pd.DataFrame({place: _typed(read[place], column) for place, column in enumerate(columns)})
    names = [column["name"] for column in columns]
    if levels:
        frame = frame.set_index(list(range(levels))).rename_axis(index=names[:levels] if levels > 1 else [names[0]])
    return frame.set_axis(pd.Index(names[levels:], name=description["heading"]), axis="columns")


def _type_of(column: pd.Series) -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = list(map(_json_value, column.dtype.categories))
        return {"type": "category", "categories": categories, "ordered": bool(column.dtype.ordered)}
    name = str(column.dtype)
    return {"type": name if _NUMBER_TYPES.fullmatch(name) or _OTHER_TYPES.fullmatch(name) else "object"}


def _typed(cells: pd.Series, column: dict[str, Any]) -> pd.Series:
    if _NUMBER_TYPES.fullmatch(column["type"]):
        return pd.Series(cells.to_numpy().astype(column["type"]))
    values = pd.Series([_value(cell) for cell in cells], dtype=object)
    if column["type"] == "category":
        return values.astype(pd.CategoricalDtype(column["categories"], column["ordered"]))
    if not _OTHER_TYPES.fullmatch(column["type"]):
        raise ValueError(f"a column has the unknown type {column['type']}")
    return pd.Series(values.to_numpy(), dtype=column["type"])


def _cells(column: pd.Series) -> list[Any]:
    values = column.tolist()
    return values if _NUMBER_TYPES.fullmatch(str(column.dtype)) else list(map(_cell, values))


def _cell(value: Any) -> str:
    """Plain text as it is, a missing value as nothing, and anything else as an apostrophe and its JSON."""
    if isinstance(value, str):
        return _text_cell(value)
    return "" if value is not None and pd.isna(value) is True else "'" + json.dumps(_json_value(value))


@lru_cache(maxsize=4096)
def _text_cell(text: str) -> str:
    return text if _PLAIN_TEXT.fullmatch(text) else "'" + json.dumps(text)


def _value(cell: str) -> Any:
    if cell.startswith("'"):
        return json.loads(cell[1:])
    return cell or np.nan


def _json_value(value: Any) -> Any:
    """Dates, and whatever else a boundary file's fields may hold, are kept as their text."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)
