"""Linked selection: the places that are chosen in one of a page's maps, charts or tables are marked in all of them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

if TYPE_CHECKING:
    from .pane import Pane


class Selection(QObject):
    """It holds codes, so it outlasts a change of indicator, group or view; but not a map of other places."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.codes: frozenset[str] = frozenset()
        self._panes: list[Pane] = []
        self._mapped: object = None

    def link(self, *panes: Pane) -> None:
        for pane in panes:
            self._panes.append(pane)
            pane.zones_chosen.connect(partial(self._take, pane))
            pane.shown.connect(partial(self._catch_up, pane))

    def choose(self, codes: Iterable[str], but: Pane | None = None) -> None:
        self.codes = frozenset(codes)
        for pane in self._panes:
            if pane is not but:
                pane.choose_zones(self.codes)
        self.changed.emit()

    def _take(self, source: Pane, codes: tuple[str, ...], adding: bool) -> None:
        """With Ctrl, one place goes in or out, and several go in. A table shows its own choice already."""
        chosen = frozenset(codes)
        if adding:
            chosen = self.codes ^ chosen if len(chosen) == 1 else self.codes | chosen
        self.choose(chosen, source if source.table_view.isVisibleTo(source) else None)

    def _catch_up(self, pane: Pane) -> None:
        if system := getattr(pane.view, "system", None):
            before, self._mapped = self._mapped, (system.codes, system.merged_from and system.merged_from[1])
            if before not in (None, self._mapped) and self.codes:
                self.choose(())
        pane.choose_zones(self.codes)
