"""What the user's matches and recoding table make of other codes, for one list of zones."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isnan

import numpy as np
from scipy import sparse

from studio.data.geometry.contiguity import piece_labels
from studio.data.matching.codes import Matcher
from studio.data.matching.fields import Labels, field_texts
from studio.data.matching.flows import flow_labels
from studio.data.matching.lookups import Lookup, LookupFile
from studio.data.matching.recoder import Recoder
from studio.data.matching.zone_totals import row_labels
from studio.data.resized import widened, with_zones_merged
from studio.data.settings import DataSettings
from studio.data.tables.cells import loose
from studio.data.tables.table import Table
from studio.data.zones import only_zones
from studio.problems import InputError, Note, counted, first_few
from studio.system import ZoneSystem, neighbour_matrix

# The zones that a label goes to, with their shares. It is empty for a label that is sent to no zone.
Shares = dict[int, float]


@dataclass(frozen=True, eq=False)
class Recoding:
    """The old zones that were `split` stand after today's in `zones`, and `weights` takes them all to today's."""

    zones: Recoder
    split: tuple[str, ...]
    weights: sparse.csr_array
    matched: tuple[str, ...] = ()  # the labels of the user's matches
    lookup: Lookup | None = None
    astray: tuple[str, ...] = ()  # the old codes that the lookup sends to no zone

    @property
    def is_idle(self) -> bool:
        return not self.zones.aliases and not self.zones.roll_up

    @property
    def former(self) -> list[str]:
        """The codes in the recoding table that no zone has today."""
        return [code for code in self.lookup.targets if self.zones.today.find(code) < 0] if self.lookup else []

    @property
    def aliases(self) -> tuple[tuple[str, str], ...]:
        """The labels that stand for one whole zone, each with its code."""
        codes = self.zones.today.codes
        return tuple((label, codes[zone]) for label, zone in self.zones.aliases.items() if 0 <= zone < len(codes))

    def matching(self, matches: Mapping[str, int]) -> "Recoding":
        zones = self.zones
        aliases = zones.aliases | dict(matches)
        return replace(self, zones=Recoder(zones.codes, zones.names, aliases, zones.roll_up, zones.parts))

    def notes(self, more_tables: bool) -> list[Note]:
        """What was matched and recoded in the flows and populations, and what turned out to be in neither."""
        met, today, notes = set().union(*self.zones.met.values()), self.zones.today, []
        if used := [label for label in self.matched if label in met]:
            ways = first_few(f"“{label}” as {today.names[self.zones.aliases[label]]}" for label in used)
            notes.append(Note(f"Read as they were matched: {ways}.", "info"))
        if not more_tables and (idle := [f"“{label}”" for label in self.matched if label not in met]):
            notes.append(Note(f"No table has {first_few(idle)}, so matching that with a zone had no effect."))
        if self.lookup and (recoded := met & self.lookup.targets.keys()):
            notes.append(Note(f"{self.lookup.name} was applied to {counted(len(recoded), 'code')}.", "info"))
        elif self.lookup:
            codes = first_few(self.lookup.targets, 3)
            notes.append(Note(f"Neither flows nor populations have a code that {self.lookup.name} lists ({codes})."))
        return notes + ([Note(text)] if (text := self.astray_note()) else [])

    def astray_note(self) -> str:
        """Why labels that the recoding table lists have no zone, if the tables have such."""
        met = [code for code in self.astray if any(code in codes for codes in self.zones.met.values())]
        if not met or not self.lookup:
            return ""
        ways = first_few(f"“{code}” to {' and '.join(self.lookup.targets[code])}" for code in met)
        return f"{self.lookup.name} leads {counted(len(met), 'code')} to places that are not all zones: {ways}."


def matches_of(entries: Sequence[str]) -> dict[str, str]:
    """Entries such as 'Lunden=London' as the code of each label. The last for a label holds."""
    matches: dict[str, tuple[str, str]] = {}
    for entry in entries:
        label, _, code = (part.strip() for part in entry.rpartition("="))
        if not label or not code:
            raise InputError(f"“{entry}” should be a label and its zone's code, such as Lunden=London.", "match")
        matches[loose(label)] = label, code
    return dict(matches.values())


def with_matches(settings: DataSettings, changes: Mapping[str, str | None]) -> DataSettings:
    """The settings with these labels matched with these codes or, for None, with nothing."""
    changed = set(map(loose, changes))
    kept = [entry for entry in settings.match if loose(entry.rpartition("=")[0].strip() or entry) not in changed]
    return replace(settings, match=(*kept, *(f"{label}={code}" for label, code in changes.items() if code)))


def recoded_labels(settings: DataSettings, tables: dict[str, Table]) -> Labels:
    """The flows' labels as the codes that they go to, by which a field of codes is judged."""
    labels: Labels
    if "totals" in tables:
        labels = partial(row_labels, tables["totals"].where(settings.where))
    else:
        labels = flow_labels(tables["flows"], settings, tables.get("population"))
    if not (settings.match or settings.recode or settings.roll_up):
        return labels
    file, matches = _lookup_file(settings, tables), matches_of(settings.match)

    def recoded(zones: Matcher) -> list[str]:
        matched = {label: zones.find(code) for label, code in matches.items()}
        shares = _shares(file.lookup(zones), zones, matched) if file else {}
        recoder = _recoding(zones, shares, matched, settings.roll_up).zones
        own = labels(recoder)
        found = recoder.positions(own)
        # A label that is sent to no zone must not find one by its own spelling.
        strays = [label if zones.find(label) < 0 else f"?{label}?" for label in np.array(own, object)[found < 0]]
        return [*(zones.codes[zone] for zone in recoder.reached(found)), *strays]

    return recoded


def recoding_of(system: ZoneSystem, settings: DataSettings, tables: dict[str, Table]) -> tuple[ZoneSystem, Recoding]:
    """The zones, merged where an old one was split without shares, and the way to them."""
    file, matches = _lookup_file(settings, tables), matches_of(settings.match)
    lookup = file.lookup(Matcher(system.codes, system.names)) if file else None
    if (lookup or matches) and not (settings.boundaries or settings.centres or settings.path):
        system = _with_targets(system, lookup, matches)
    zones = Matcher(system.codes, system.names)
    matched = {label: _zone_called(system, zones, label, code) for label, code in matches.items()}
    if lookup is None:
        return system, _recoding(zones, {}, matched, settings.roll_up)
    shares = _shares(lookup, zones, matched)
    if not any(shares.values()):
        targets = first_few(dict.fromkeys(code for codes in lookup.targets.values() for code in codes), 3)
        raise InputError(
            f"{lookup.name} leads to no zone: it leads to {targets or 'nothing'}, and the zones have "
            f"{first_few(system.codes, 3)}. It needs the tables' codes under “from”, and the zones' under “to”.",
            "recode",
        )
    system = system.with_notes(lookup.notes)
    if pieces := [list(parts) for parts in shares.values() if any(map(isnan, parts.values()))]:
        if settings.centres or settings.distances not in (None, "ellipsoid"):
            raise InputError(
                f"{lookup.name} splits {counted(len(pieces), 'old zone')} without shares, so zones have to be merged; "
                "but a table of centres or distances doesn't hold for merged zones. Add a column of shares.",
                "recode",
            )
        system, shares, matched = _in_common_regions(system, pieces, shares, matched, lookup.name)
    recoding = _recoding(Matcher(system.codes, system.names), shares, matched, settings.roll_up)
    return system, replace(recoding, lookup=lookup)


def _lookup_file(settings: DataSettings, tables: dict[str, Table]) -> LookupFile | None:
    def labels() -> list[str]:
        own = flow_labels(tables["flows"], settings)(Matcher([""])) if "flows" in tables else []
        people = tables.get("population")
        return own or (people.levels(people.columns[0])[1] if people else [])

    return LookupFile(settings.recode, labels) if settings.recode else None


def _zone_called(system: ZoneSystem, zones: Matcher, label: str, code: str) -> int:
    """By its code or name, or by another field in which it alone has this value."""
    others = (Matcher(field_texts(values)) for _, values in system.attributes.items())
    found = {zone} if (zone := zones.find(code)) >= 0 else {field.find(code) for field in others} - {-1}
    if len(found) != 1:
        raise InputError(f"“{label}” is matched with {zones.with_nearest([code])}, which is not one zone.", "match")
    return found.pop()


def _shares(lookup: Lookup, zones: Matcher, matched: dict[str, int]) -> dict[str, Shares]:
    codes = list(dict.fromkeys(code for targets in lookup.targets.values() for code in targets))
    found = dict(zip(codes, Recoder(zones.codes, zones.names, matched).positions(codes).tolist(), strict=True))
    later = {loose(code): targets for code, targets in lookup.targets.items()}

    def followed(targets: dict[str, float], seen: frozenset[str]) -> Shares:
        """A code that is no zone's may have changed again since."""
        shares: Shares = defaultdict(float)
        for code, share in targets.items():
            parts = {found[code]: 1.0} if found[code] >= 0 else {}
            if not parts and loose(code) in later and code not in seen and len(seen) < 8:
                parts = followed(later[loose(code)], seen | {code})
            if not parts:
                return {}
            for zone, part in parts.items():
                shares[zone] += share * part
        return dict(shares) if len(shares) > 1 else dict.fromkeys(shares, 1.0)

    return {code: followed(targets, frozenset()) for code, targets in lookup.targets.items()}


def _recoding(zones: Matcher, shares: dict[str, Shares], matched: dict[str, int], roll_up: bool) -> Recoding:
    overruled = set(map(loose, matched))
    shares = {code: parts for code, parts in shares.items() if loose(code) not in overruled}
    aliases: dict[str, int] = {}
    old: list[str] = []
    for code, parts in shares.items():
        if len(parts) > 1:
            aliases[code] = len(zones) + len(old)
            old.append(code)
        else:
            aliases[code] = next(iter(parts), -1)
    rows = [*({zone: 1.0} for zone in range(len(zones))), *(shares[code] for code in old)]
    cells = [share for row in rows for share in row.values()], [zone for row in rows for zone in row]
    weights = sparse.csr_array((*cells, np.cumsum([0, *map(len, rows)])), shape=(len(rows), len(zones)))
    names = [*(zones.names or zones.codes), *old]
    recoder = Recoder([*zones.codes, *old], names, aliases | matched, roll_up, [list(shares[code]) for code in old])
    astray = tuple(code for code, parts in shares.items() if not parts)
    return Recoding(recoder, tuple(old), weights, tuple(matched), astray=astray)


def _in_common_regions(
    system: ZoneSystem, pieces: list[list[int]], shares: dict[str, Shares], matched: dict[str, int], source: str
) -> tuple[ZoneSystem, dict[str, Shares], dict[str, int]]:
    """The zones that share an old one are merged, and their own codes lead to the region."""
    links = np.array([(parts[0], other) for parts in pieces for other in parts[1:]])
    labels = piece_labels(neighbour_matrix(len(system), links))
    regions, sizes = with_zones_merged(system, labels), np.bincount(labels)
    listed, moved = set(map(loose, shares)), {}
    for zone in np.flatnonzero(sizes[labels] > 1).tolist():
        for own in dict.fromkeys((system.codes[zone], system.names[zone])):
            if loose(own) not in listed and (own == system.codes[zone] or system.labels[zone] == own):
                moved[own] = {int(labels[zone]): 1.0}
    for code, parts in shares.items():
        sums: Shares = defaultdict(float)
        for zone, share in parts.items():
            sums[int(labels[zone])] += share
        moved[code] = dict(sums) if len(sums) > 1 else dict.fromkeys(sums, 1.0)
    joined = np.flatnonzero(sizes > 1)
    text = (
        f"{source} splits {counted(len(pieces), 'old zone')} without shares, so {counted(sizes[joined].sum(), 'zone')} "
        f"were merged into {counted(len(joined), 'region')}: {first_few((regions.names[one] for one in joined), 12)}."
    )
    regions = regions.with_notes([Note(text, zones=tuple(regions.codes[one] for one in joined))])
    return regions, moved, {label: int(labels[zone]) for label, zone in matched.items()}


def _with_targets(system: ZoneSystem, lookup: Lookup | None, matches: dict[str, str]) -> ZoneSystem:
    """Where the flows' own labels are the zones, those that are recoded give way to the codes that they go to."""
    zones = Matcher(system.codes)
    ways = (lookup.targets if lookup else {}) | {label: {code: 1.0} for label, code in matches.items()}
    met = {zone: targets for code, targets in ways.items() if (zone := zones.find(code)) >= 0}
    targets = dict.fromkeys(code for targets in met.values() for code in targets)
    added = [code for code in targets if zones.find(code) < 0]
    keep = np.ones(len(system) + len(added), bool)
    keep[list(met.keys() - set(map(zones.find, targets)))] = False
    return only_zones(widened(system, added), keep)
