"""The zones of flows that come with no boundaries or centres: their own labels, without the totals."""

from itertools import combinations

import numpy as np
import pandas as pd

from studio.data.matching.codes import Matcher
from studio.data.matching.flows import wanted_flows, with_level_picked
from studio.data.matching.near import NearZones, proposals
from studio.data.matching.pair_reading import read_pairs
from studio.data.matching.pairs import Pairs
from studio.data.matching.shapes import Shape, find_shape, side_labels
from studio.data.matching.sums import PartsByTotal, total_places, totals_note
from studio.data.settings import DataSettings
from studio.data.study_area import share
from studio.data.tables.cells import loose, without_footnote
from studio.data.tables.names import is_total
from studio.data.tables.table import Table
from studio.distances import Indices, Mask
from studio.problems import InputError, Note, Remedy, counted, first_few

# Among fewer, a real zone may well send to most others and get nobody back.
_FEWEST_TO_SUSPECT = 6


def labelled_zones(table: Table, settings: DataSettings) -> tuple[list[str], list[str], list[Note]]:
    """The zones' codes and names, and what to beware of."""
    settings = with_level_picked(table, settings)
    table, wanted = table.where(settings.where), wanted_flows(settings)
    shape = find_shape(table, wanted)
    if shape.is_matrix and shape.side is None:
        raise InputError(
            f"{table.name} is a matrix without the zones' codes down its side and across its top, so nothing says "
            "which zones it is about. Add the codes, or boundaries that list the zones in the same order.",
            "flows",
            [Remedy("Add boundaries", "boundaries")],
        )
    pairs = read_pairs(table, wanted, _on_both_axes(table, shape) if shape.is_matrix else None)
    is_zone, summed = _without_totals(pairs)
    own = is_zone & ~_respelled(pairs, is_zone)
    codes, named = [pairs.labels[place] for place in np.flatnonzero(own)], _names(pairs)
    codes, notes = _without_strangers(pairs, codes, settings)
    return codes, [named.get(code) or code for code in codes], [*summed, *notes]


def _on_both_axes(table: Table, shape: Shape) -> Matcher | None:
    """The labels that are surely zones, so that a line of units or of notes may hold anything."""
    side = [label for label in side_labels(table, shape)[1] if label]
    found = Matcher(list(dict.fromkeys(shape.across))).positions(side)
    both = [label for label, place in zip(side, found, strict=True) if place >= 0]
    return Matcher(both) if len(both) > 1 else None


def _without_totals(pairs: Pairs) -> tuple[Mask, list[Note]]:
    """A total says so, or its numbers are the sums of other labels'."""
    is_zone = np.array([bool(label) and not is_total(label) for label in pairs.labels], dtype=bool)
    kept = is_zone[pairs.origins] & is_zone[pairs.destinations]
    totals = total_places(
        pairs.origins[kept], pairs.destinations[kept], np.nan_to_num(pairs.values[kept]), pairs.labels
    )
    if not _is_hierarchy(totals):
        return is_zone, []
    is_zone[list(totals)] = False
    return is_zone, totals_note(pairs.table.name, totals, pairs.labels)


def _is_hierarchy(totals: PartsByTotal) -> bool:
    """Whether no two totals overlap in part. Where all lines are in proportion, many are sums of others by chance."""
    groups = [set(parts) for parts in totals.values()]
    return all(one.isdisjoint(other) or one <= other or other <= one for one, other in combinations(groups, 2))


def _respelled(pairs: Pairs, is_zone: Mask) -> Mask:
    """The labels that spell another one in a second way: 1001 beside 01001, or a name with a footnote's mark."""
    keys = [loose(label) for label in pairs.labels]
    known = set(keys)
    bare = [loose(without_footnote(label)) for label in pairs.labels]
    again = pd.Series(keys).duplicated().to_numpy() | [
        plain != key and plain in known for key, plain in zip(keys, bare, strict=True)
    ]
    sends, gets = (np.isin(np.arange(len(keys)), end) for end in (pairs.origins, pairs.destinations))
    side, top = (np.flatnonzero(is_zone & ~again & one & ~other) for one, other in ((sends, gets), (gets, sends)))
    if len(side) and len(top):
        found = Matcher([pairs.labels[place] for place in side]).positions([pairs.labels[place] for place in top])
        again[top[found >= 0]] = True
    return again


def _names(pairs: Pairs) -> dict[str, str]:
    """The name of each code, from a column that has its own words for every code at one end."""
    names: dict[str, str] = {}
    for end in (pairs.destinations, pairs.origins):
        codes, first, inverse = np.unique(end, return_index=True, return_inverse=True)
        labels = [pairs.labels[code] for code in codes]
        if 2 * sum(any(map(str.isdigit, label)) or label.isupper() for label in labels) < len(labels):
            continue
        for column in pairs.further[:12]:
            positions, texts = pairs.table.levels(column)
            positions = positions[pairs.rows]
            own = [texts[position] for position in positions[first]]
            is_wordy = 2 * sum(any(map(str.isdigit, text)) for text in own) < len(own)
            if is_wordy and len(set(own)) > 0.8 * len(own) and (positions == positions[first][inverse]).all():
                names |= zip(labels, own, strict=True)
                break
    return names


def _partners(pairs: Pairs, codes: list[str]) -> tuple[Indices, Indices]:
    """How many zones each one has an entry to, and from."""
    found = Matcher(codes).positions(pairs.labels).astype(np.int64)
    origins, destinations = found[pairs.origins], found[pairs.destinations]
    cells = pd.unique((origins * len(codes) + destinations)[(origins >= 0) & (destinations >= 0)])
    return np.bincount(cells // len(codes), minlength=len(codes)), np.bincount(cells % len(codes), minlength=len(codes))


def _without_strangers(pairs: Pairs, codes: list[str], settings: DataSettings) -> tuple[list[str], list[Note]]:
    """Most zones have flows with a place such as "Abroad", but only in one direction. It can be left out."""
    if len(codes) < _FEWEST_TO_SUSPECT:
        return codes, []
    (sends, gets), name = _partners(pairs, codes), pairs.table.name
    if not (sends * gets).any():
        text = (
            f"No origin in {name} is also a destination: it has {first_few(np.array(codes)[sends > 0], 3)} at one "
            f"end, and {first_few(np.array(codes)[gets > 0], 3)} at the other. Check that both ends hold the zones."
        )
        choices = (Remedy(f"Choose the {end}'s column", f"{end}_column") for end in ("origin", "destination"))
        return codes, [Note(text, remedies=tuple(choices))]
    is_odd = (sends * gets == 0) & (2 * (sends + gets) > len(codes))
    is_odd &= Matcher([end for entry in settings.match for end in entry.rsplit("=", 1)]).positions(codes) < 0
    odd, sending, getting = (np.array(codes, object)[is_odd & end].tolist() for end in (True, sends > 0, gets > 0))
    if not odd:
        return codes, []
    flows = np.nan_to_num(pairs.values) * (pairs.origins != pairs.destinations)
    found = Matcher(codes).positions(pairs.labels)
    whole, kept = (
        float(flows @ (zones[pairs.origins] & zones[pairs.destinations]))
        for zones in (found >= 0, (found >= 0) & ~is_odd[found])
    )
    if settings.drop_unmatched and kept:
        return [code for code in codes if code not in odd], []
    text = (
        f"{name} has {counted(len(odd), 'place')} at only one end of its flows ({first_few(odd)}), counted among the "
        "zones. A place such as “abroad” should not be."
    )
    leave_out = Remedy(f"Leave them out (keeps {share(kept, whole)} of migrants)", "drop_unmatched", True)
    misspelt = _misspelt(sending, getting, name) if sending and getting else []
    return codes, [*misspelt, Note(text, remedies=(leave_out,) if kept else ())]


def _misspelt(sending: list[str], getting: list[str], name: str) -> list[Note]:
    """Labels of which one is only an origin, the other only a destination, and that nearly agree."""
    near = NearZones(Matcher(getting))
    ends = np.ones((len(sending), 1), bool)
    found = proposals(list(map(near.candidates, sending)), ends, np.zeros((1, len(getting)), bool))
    alike = {label: getting[zone] for label, zone in zip(sending, found, strict=True) if zone >= 0}
    listed = first_few(f"“{label}” and “{other}”" for label, other in alike.items())
    text = f"{name} may spell a zone in one way as an origin, and in another as a destination: {listed}."
    remedy = Remedy("Take them for one zone (keeps all migrants)", "match", tuple(map("=".join, alike.items())))
    return [Note(text, remedies=(remedy,))] if alike else []
