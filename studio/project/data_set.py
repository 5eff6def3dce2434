"""One set of zones and flows in a project: a country, a year, or a part of a country."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from studio.arguments import taken
from studio.problems import InputError, counted

if TYPE_CHECKING:
    from studio.charts.style import Styles
    from studio.data.settings import DataSettings
    from studio.system import Group, ZoneSystem

# In characters. Windows takes a command of 8,191 at most.
LONGEST_STUDY_AREA = 7_000

# By system, so that they outlast a change of a data set's note or of its chosen group.
_narrowed: WeakKeyDictionary[ZoneSystem, dict[Group, ZoneSystem]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class DataSet:
    """Zones and flows in a project. `settings` say how `system` was read.

    `group` is the one on view; with none, all the groups are added up.

    A `label` is a name of the user's own, which the system keeps when it is read again. `figures` holds the styles
    of the charts and maps that belong to no run.
    """

    id: str
    system: ZoneSystem
    settings: DataSettings | None = None
    label: str = ""
    note: str = ""
    group: Group = ()
    figures: Styles = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<DataSet {self.id} “{self.name}”: {counted(len(self.system), self.system.unit)}>"

    @property
    def name(self) -> str:
        return self.system.title

    @property
    def edited(self) -> bool:
        """Whether links have been changed by hand, so that the data's files no longer give this system."""
        return bool(self.system.links_edited)

    @property
    def zones(self) -> ZoneSystem:
        """The system with the flows of the chosen group."""
        return self.zones_in(self.group)

    def zones_in(self, group: Group) -> ZoneSystem:
        """Raises `InputError` if the flows have no such group."""
        if not group:
            return self.system
        from studio.aggregation.groups import in_group

        known = _narrowed.setdefault(self.system, {})
        if group not in known:
            known[group] = in_group(self.system, group)
        return known[group]

    def group_of(self, zones: ZoneSystem) -> Group:
        """The group that was chosen to get these zones from the system, which may be of one group itself."""
        return tuple(level for level in zones.group if level not in self.system.group)

    def gives(self, zones: ZoneSystem) -> bool:
        """Whether the data, in the group that these zones have, is still just what they hold."""
        try:
            present = self.zones_in(self.group_of(zones))
        except InputError:
            return False
        return present is zones or present.fingerprint == zones.fingerprint

    def arguments(self) -> list[str] | None:
        """What a command takes to read the data from its files; None if only the project can give it."""
        return None if self.edited else typed_arguments(self.settings)


def typed_arguments(settings: DataSettings | None) -> list[str] | None:
    if settings is None or len(" --only ".join(settings.only)) > LONGEST_STUDY_AREA:
        return None
    return settings.arguments()


def check_data(system: object, settings: object, optional: bool = False) -> None:
    from studio.data.settings import DataSettings

    taken(settings, DataSettings | None, "The settings of a data set", "data")
    if system is not None or not optional:
        from studio.system import ZoneSystem

        taken(system, ZoneSystem, "A data set", "system")
