"""A table as people see it, in the window and in reports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from studio.distances import Indices
from studio.system import ZoneSystem, code_order
from studio.wording import capitalised, fixed, number, p_value

# Numbers that are labels, and take no thousands separator.
_LABELS = {"year", "period", "cohort", "seed"}
# Columns whose promised names are not the words that users read.
_WORDS = {"configuration": "zonation", "configurations": "zonations"}


@dataclass(frozen=True, eq=False)
class Listing:
    """A titled table. The frame's index is not shown, and its columns keep their plain names for saving.

    `headings` gives columns their words, and `hints` their tooltips. A column's numbers share their decimals, unless
    they are of very different sizes or the column is named in `mixed`; `decimals` sets them for numbers below
    1,000. `zone_column` holds codes that a map can show. A table whose rows are the zones of `places` can be saved
    with their boundaries.
    """

    title: str
    frame: pd.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    mixed: tuple[str, ...] = ("value",)
    zone_column: str | None = None
    decimals: Mapping[str, int] = field(default_factory=dict)
    subtitle: str = ""  # whose data it is
    key: str = ""  # of the `View` that made it
    places: ZoneSystem | None = field(default=None, kw_only=True)

    def heading(self, column: str) -> str:
        return self.headings.get(column, capitalised(_WORDS.get(column, column).replace("_", " ")))

    def is_numeric(self, column: str) -> bool:
        return pd.api.types.is_numeric_dtype(self.frame[column]) and not pd.api.types.is_bool_dtype(self.frame[column])

    def cell_writer(self, column: str) -> Callable[[Any], str]:
        """The function that turns a cell of this column into text."""
        if column in _LABELS or not self.is_numeric(column):
            return _plain
        write = self._number_writer(column)
        return lambda cell: "" if pd.isna(cell) else write(cell)

    def _number_writer(self, column: str) -> Callable[[float], str]:
        if column == "p" and self.frame[column].dropna().between(0, 1).all():
            return p_value
        if column in self.decimals:
            return lambda value: fixed(value, self.decimals[column] if abs(value) < 1000 else 0)
        sizes = np.abs(self.frame[column].to_numpy(dtype=float, na_value=np.nan))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        if column not in self.mixed and len(sizes) and (sizes % 1).any():
            small, typical = np.quantile(sizes, [0.1, 0.5])
            if small > 1e-4 and typical / small < 100:
                decimals = int(np.clip(2 - np.floor(np.log10(typical)) + (1 <= typical < 3), 0, 6))
                return lambda value: fixed(value, decimals)
        return number

    def order_by(self, column: str, descending: bool = False) -> Indices:
        """The rows' positions when sorted: blanks last, and digits in text as numbers."""
        cells = self.frame[column].reset_index(drop=True)
        if not self.is_numeric(column):
            ranked = sorted(cells.dropna().unique(), key=lambda cell: code_order(str(cell).casefold()))
            cells = cells.astype(object).map({cell: rank for rank, cell in enumerate(ranked)})
        return cells.sort_values(ascending=not descending, kind="stable").index.to_numpy()

    def texts(self) -> list[list[str]]:
        """Every row, as text."""
        writers = [self.cell_writer(column) for column in self.frame.columns]
        rows = self.frame.itertuples(index=False, name=None)
        return [[write(cell) for write, cell in zip(writers, row, strict=True)] for row in rows]


def decimals_for(values: Iterable[float]) -> int:
    """Enough to show the largest to three digits."""
    largest = max((abs(value) for value in values if np.isfinite(value)), default=100)
    return sum(largest < size for size in (100, 10, 1, 0.1, 0.01))


def _plain(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    if pd.api.types.is_bool(cell):
        return "Yes" if cell else "No"
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)
