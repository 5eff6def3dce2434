"""Labels in a table of flows that are no zone's and stand for totals: they say so, or their numbers are sums."""

import re
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from studio.data.matching.pairs import Pairs
from studio.data.matching.sums import adds_up
from studio.data.tables.names import is_total, mentions
from studio.distances import Floats, Indices, Mask

_SLACK = 0.03  # a total of everything may have suppressed parts
_SLACK_OF_A_REGION = 0.01
_MOST_REGIONS = 600


def total_labels(pairs: Pairs, is_zone: Mask) -> Mask:
    if is_zone.all() or is_zone.sum() < 2:
        return ~is_zone & np.array([len(is_zone) < 1000 and is_total(label) for label in pairs.labels], dtype=bool)
    totals = np.zeros_like(is_zone)
    totals[~is_zone] = [is_total(pairs.labels[place]) for place in np.flatnonzero(~is_zone)]
    size = len(pairs.labels)
    flows = sparse.csr_array((np.nan_to_num(pairs.values), (pairs.origins, pairs.destinations)), shape=(size, size))
    axes = ((flows, pairs.origins), (flows.T.tocsr(), pairs.destinations))
    if (~is_zone).sum() <= _MOST_REGIONS:
        for lines, ends in axes:
            totals |= _regions(lines, _in_file_order(ends), pairs.labels, is_zone, totals)
        totals |= _higher_level(flows, pairs.labels, is_zone)
    for lines, _ in axes:
        totals |= _of_everything(lines, is_zone, totals)
    return totals | _without_destination(pairs, is_zone)


def _sum_of(lines: sparse.csr_array, chosen: Mask) -> Floats:
    return lines.T @ chosen.astype(float)


def _of_everything(lines: sparse.csr_array, is_zone: Mask, totals: Mask) -> Mask:
    found, within = np.zeros_like(is_zone), lines.diagonal() * is_zone
    inner = _sum_of(lines, is_zone) * is_zone
    sizes = lines @ is_zone.astype(float)
    for label in np.flatnonzero(~is_zone & ~totals & (sizes >= (1 - _SLACK) * (inner - within).sum()))[:20]:
        own = np.arange(len(is_zone)) == label
        # Totals may also count the places that are not zones, such as abroad.
        line, rest = (_sum_of(lines, chosen) * is_zone for chosen in (own, ~is_zone & ~totals & ~found & ~own))
        found[label] = any(adds_up(line, inner - less + more, _SLACK) for less in (0, within) for more in (0, rest))
    return found


def _in_file_order(ends: Indices) -> Indices:
    distinct, first = np.unique(ends, return_index=True)
    return distinct[first.argsort()]


def _regions(lines: sparse.csr_array, order: Indices, labels: list[str], is_zone: Mask, known: Mask) -> Mask:
    """Regions among their zones. They are compared beyond their own borders, where every way of counting agrees."""
    found = np.zeros_like(is_zone)
    sizes, prefixed = lines @ is_zone.astype(float), _by_prefix(labels, is_zone)
    for at in np.flatnonzero(~is_zone[order] & ~known[order] & (sizes[order] > 0)):
        label = order[at]
        line = lines[[label]].toarray()[0]
        for members in (*_runs(order, int(at), is_zone, sizes), *prefixed.get(label, ())):
            beyond = is_zone.copy()
            beyond[members] = False
            if sizes[members].sum() < (1 - _SLACK_OF_A_REGION) * sizes[label] or (line[beyond] > 0).sum() < 2:
                continue
            if adds_up(line[beyond], lines[members].sum(axis=0)[beyond], _SLACK_OF_A_REGION * (len(members) > 1)):
                found[label] = True
                break
    return found


def _runs(order: Indices, at: int, is_zone: Mask, sizes: Floats) -> Iterator[Indices]:
    """The zones just before or after a label: as far as the next other label, or as far as makes up its sum."""
    for side in (order[:at][::-1], order[at + 1 :]):
        zones, next_other = side[is_zone[side]], np.cumsum(is_zone[side])[~is_zone[side]]
        if len(zones):
            nearest = np.abs(np.cumsum(sizes[zones]) - sizes[order[at]]).argmin() + 1
            lengths = {int(nearest), *next_other[next_other > 0][:1].tolist(), len(zones)}
            yield from (zones[:length] for length in lengths)


def _by_prefix(labels: list[str], is_zone: Mask) -> dict[int, list[Indices]]:
    """The zones whose codes begin with another label, as 01001 does with 01 and with 01000."""
    zones = np.flatnonzero(is_zone)
    codes = np.array([labels[zone] for zone in zones], dtype=str)
    found: dict[int, list[Indices]] = {}
    for label in np.flatnonzero(~is_zone).tolist():
        stems = {labels[label][:end] for end in range(len(re.sub(r"0+$", "", labels[label])), len(labels[label]) + 1)}
        members = [zones[np.char.startswith(codes, stem)] for stem in sorted(stems, reverse=True) if stem]
        found[label] = [some for some in members if len(some)]
    return found


def _higher_level(flows: sparse.csr_array, labels: list[str], is_zone: Mask) -> Mask:
    """The flows between regions, listed with those between their zones."""
    found = np.zeros_like(is_zone)
    members = {label: ways[0] for label, ways in _by_prefix(labels, is_zone).items() if ways}
    regions = np.array(list(members), dtype=int)
    if len(regions) < 2:
        return found
    merging = np.zeros((len(regions), len(labels)))
    for region, zones in enumerate(members.values()):
        merging[region, zones] = 1
    apart = merging @ merging.T == 0
    merged, own = merging @ (flows @ merging.T), flows[regions][:, regions].toarray()
    found[regions] = adds_up(own[apart], merged[apart], _SLACK_OF_A_REGION)
    return found


def _without_destination(pairs: Pairs, is_zone: Mask) -> Mask:
    """A list's rows with no destination, such as a pivot table's "Wales Total", or a last one with only the sum."""
    found = np.zeros_like(is_zone)
    if "" in pairs.labels:
        blank, values = pairs.labels.index(""), np.nan_to_num(pairs.values)
        named = ~is_zone & np.array([mentions(label, ("total",)) for label in pairs.labels])
        found[pairs.origins[(pairs.destinations == blank) & named[pairs.origins]]] = True
        bare = (pairs.origins == blank) & (pairs.destinations == blank)
        only_there = bare.sum() == (pairs.origins == blank).sum() == (pairs.destinations == blank).sum()
        found[blank] = only_there and adds_up(values[bare].sum(), values[~bare].sum(), 0.001)
    return found
