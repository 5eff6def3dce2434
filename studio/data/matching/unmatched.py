"""Labels of the flows that no zone has, and what could be done about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studio.data.matching.codes import Matcher
from studio.data.matching.finer import nested
from studio.data.matching.near import Candidate, NearZones, proposals
from studio.data.matching.pairs import Pairs
from studio.data.matching.recoder import Kept, Recoder
from studio.data.study_area import share
from studio.distances import Floats, Indices, Mask
from studio.problems import InputError, Note, Remedy, counted, first_few

DROP_UNMATCHED = Remedy("Go on without them", "drop_unmatched", True)
CHOOSE_MATCHES = Remedy("Match them with zones", "match")
MOST_COMPARED = 1000


@dataclass(frozen=True, eq=False)
class Strays:
    """The labels of one table that no zone has, those with most migrants first.

    `ends` marks the columns of codes that each label stands in, and `taken` the zones that each of those has.
    """

    table: str
    labels: list[str]
    migrants: Floats
    ends: Mask
    taken: Mask
    zones: Matcher

    @cached_property
    def _near(self) -> NearZones:
        return NearZones(self.zones)

    def candidates(self, place: int) -> list[Candidate]:
        """The zones that a label comes close to, and that no other label has."""
        taken = self.taken[self.ends[place]].any(axis=0)
        return [found for found in self._near.candidates(self.labels[place]) if not taken[found.zone]]

    @cached_property
    def proposed(self) -> dict[str, int]:
        """The zones of the labels that clearly come closest to one. A number is no nearer for most of its digits."""
        places = [place for place, label in enumerate(self.labels) if not label.isdigit()][:MOST_COMPARED]
        near = [self._near.candidates(self.labels[place]) for place in places]
        zones = proposals(near, self.ends[places], self.taken)
        return {self.labels[place]: zone for place, zone in zip(places, zones, strict=True) if zone >= 0}

    def accepting(self, gives: str) -> Remedy:
        matches = tuple(f"{label}={self.zones.codes[zone]}" for label, zone in self.proposed.items())
        what = "the proposed match" if len(matches) == 1 else f"the {len(matches):,} proposed matches"
        return Remedy(f"Accept {what} ({gives})", "match", matches)

    def described(self) -> str:
        """For a message: the first few labels, each with the zone that is proposed or those that come closest."""

        def one(label: str) -> str:
            if label not in self.proposed:
                return self.zones.with_nearest([label])
            zone = self.proposed[label]
            return f"“{label[:60]}” (probably {(self.zones.names or self.zones.codes)[zone]})"

        return first_few([*map(one, self.labels[:5]), *self.labels[5:]])


class UnmatchedError(InputError):
    def __init__(self, message: str, setting: str | None, remedies: Sequence[Remedy], strays: Strays) -> None:
        super().__init__(message, setting, remedies)
        self.strays = strays


def rolling_up(gives: object) -> Remedy:
    return Remedy(f"Roll finer codes up to the zones ({gives})", "roll_up", True)


def unmatched_notes(pairs: Pairs, found: Indices, totals: Mask, zones: Matcher, drop: bool) -> list[Note]:
    """What became of the labels that are not the zones' own. Unless they are to be dropped, strays are an error."""
    notes = _recoded_notes(pairs, found, totals, zones) if isinstance(zones, Recoder) else []
    strange = (found < 0) & ~totals
    if not strange.any():
        return notes
    entries = (strange[pairs.origins] | strange[pairs.destinations]) & ~totals[pairs.origins]
    entries &= ~totals[pairs.destinations]
    strange &= np.array([label != "" for label in pairs.labels]) | bool((pairs.values[entries] > 0).any())
    if not strange.any():
        return notes
    moves = _moves(pairs, totals)
    table, strays, kept = pairs.table, _strays(pairs, found, strange, moves, zones), _kept(pairs, found, moves)
    remedies = _mending(pairs, found, moves, strays, zones)
    codes, migrants = (
        f"{counted(len(strays.labels), 'code')} that no zone has",
        counted(moves[entries].sum(), "migrant"),
    )
    listed = first_few(f"“{label}”" for label in strays.labels)
    if (found < 0).all():
        message = (
            f"None of the codes in {table.name} is a zone's. It has {listed}; the zones have {first_few(zones.codes)}. "
            "Check that the files belong together, and the columns of codes."
        )
        remedies += [Remedy("Choose the code field", "id_field"), Remedy("Choose the origin's column", "origin_column")]
        raise UnmatchedError(message, table.setting, [*remedies, CHOOSE_MATCHES], strays)
    can_go_on = kept.between > 0 or not kept.migrants
    if drop and can_go_on:
        text = f"Left out of {table.name}: {codes} ({listed}), with {migrants}."
        return [*notes, Note(text, remedies=(*remedies, CHOOSE_MATCHES))]
    if can_go_on:
        gives = f" (keeps {share(kept.matched, kept.migrants)} of migrants)" if kept.migrants else ""
        remedies.append(replace(DROP_UNMATCHED, label=DROP_UNMATCHED.label + gives))
    where = f", first in row {table.row_numbers[pairs.rows[entries.argmax()]]:,}" if entries.any() else ""
    advice = "Correct the codes, or go on without them." if can_go_on else "Without them no migrants would be left."
    message = f"{table.name} has {codes}{where}: {strays.described()}. At stake: {migrants}. {advice}"
    raise UnmatchedError(message, table.setting, [*remedies, CHOOSE_MATCHES], strays)


def _moves(pairs: Pairs, totals: Mask) -> Floats:
    """The migrants of each entry: none in a total, or from a label to itself."""
    counts = ~totals[pairs.origins] & ~totals[pairs.destinations] & (pairs.origins != pairs.destinations)
    return np.where(counts, np.nan_to_num(pairs.values), 0)


def _ends(pairs: Pairs) -> Mask:
    """Whether each label is an origin, and whether it is a destination."""
    ends = np.zeros((len(pairs.labels), 2), bool)
    ends[pairs.origins, 0] = ends[pairs.destinations, 1] = True
    return ends


def _strays(pairs: Pairs, found: Indices, strange: Mask, moves: Floats, zones: Matcher) -> Strays:
    recoder, ends = Recoder.of(zones), _ends(pairs)
    ends[~ends.any(axis=1) & strange] = True
    migrants: Floats = np.add(*(np.bincount(end, moves, len(found)) for end in (pairs.origins, pairs.destinations)))
    places = np.flatnonzero(strange)[np.argsort(-migrants[strange], kind="stable")]
    taken = np.zeros((2, len(recoder.today)), bool)
    for end in (0, 1):
        taken[end, recoder.reached(found[ends[:, end]])] = True
    labels = [pairs.labels[place] for place in places]
    return Strays(pairs.table.name, labels, migrants[places], ends[places], taken, recoder.today)


def _kept(pairs: Pairs, found: Indices, moves: Floats) -> Kept:
    origins, destinations = found[pairs.origins], found[pairs.destinations]
    matched = (origins >= 0) & (destinations >= 0)
    return Kept(*(float(moves[chosen].sum()) for chosen in (..., matched, matched & (origins != destinations))))


def _mending(pairs: Pairs, found: Indices, moves: Floats, strays: Strays, zones: Matcher) -> list[Remedy]:
    """Each way to give zones to more labels, with what it gives."""
    remedies = []
    if strays.proposed:
        accepted = np.array([strays.proposed.get(label, zone) for label, zone in zip(pairs.labels, found, strict=True)])
        if (kept := _kept(pairs, accepted, moves)).between:
            remedies.append(strays.accepting(str(kept)))
    if not Recoder.of(zones).roll_up:
        kept = _kept(pairs, Recoder.of(zones, roll_up=True).positions(pairs.labels), moves)
        if kept.between and kept.matched > _kept(pairs, found, moves).matched:
            remedies.append(rolling_up(kept))
    return remedies


def rolled_up_note(table: str, zones: Indices) -> Note:
    text = f"{counted(len(zones), 'finer code')} in {table}, into {counted(len(np.unique(zones)), 'zone')}"
    return Note(f"Rolled up: {text}.", "info")


def _recoded_notes(pairs: Pairs, found: Indices, totals: Mask, zones: Recoder) -> list[Note]:
    zones.meet(pairs.labels, "flows")
    if not zones.roll_up:
        return []
    finer = zones.traced(pairs.labels)[2]
    if not len(finer):
        return []
    zones.kept = _kept(pairs, found, _moves(pairs, totals))
    notes = [rolled_up_note(pairs.table.name, found[finer])]
    for at_end in _ends(pairs).T:
        wholes = nested(pairs.labels, np.where(at_end, found, -1))
        if len(parts := np.flatnonzero(wholes >= 0)):
            text = (
                f"{pairs.table.name} has codes of several levels, such as “{pairs.labels[wholes[parts[0]]]}” and "
                f"“{pairs.labels[parts[0]]}”, and all were added up. If the shorter are totals of the longer, migrants "
                "are counted twice: keep one level."
            )
            return [*notes, Note(text)]
    return notes
