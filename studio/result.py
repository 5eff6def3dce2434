"""What every result can do. It is not in `studio.analyses`, as the engine below that makes results too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from studio.tabular import Tabular

if TYPE_CHECKING:
    from studio.settings import Run
    from studio.system import ZoneSystem


class Result(Tabular):
    """The base of every analysis's result. It has no fields.

    A result is a `dataclass(frozen=True, eq=False, repr=False)` with its `settings`, and supplies `_frames`,
    `_in_brief` and `repeat`, and `made_from` if it is made from zones.
    """

    def repeat(self) -> Run:
        """The command and the settings that give this result again."""
        raise NotImplementedError

    def made_from(self) -> ZoneSystem | None:
        """The zones or regions that it was made from; None if it was made from tables of its own."""
        return None

    def _places(self) -> ZoneSystem | None:
        return self.made_from()
