"""Matching the codes in a table with the zones, however they are spelled."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, product

import numpy as np
import pandas as pd

from studio.data.matching.crossing import crossed
from studio.data.matching.spellings import in_full, last_resorts, miscoded, run_together, unpunctuated, without_kind
from studio.data.tables.cells import loose, without_footnote
from studio.data.tables.table import Table
from studio.distances import Indices
from studio.problems import first_few

_CODE_THEN_NAME = re.compile(r"[(\[]?(?P<code>\w*\d\w*)[)\]]?\s*[ :–-]\s*(?P<name>\D.*)")
_NAME_THEN_CODE = re.compile(r"(?P<name>.+?)\s*[(\[](?P<code>\w+)[)\]]")
_MOST_COUNTED = 5_000
_MOST_JOINED = 400
_DIGITS_AND_HYPHENS = re.compile(r"[0-9-]+")


class Matcher:
    """Finds zones by code or, failing that, by name. A spelling that fits two zones finds neither."""

    def __init__(self, codes: Sequence[str], names: Sequence[str] = ()) -> None:
        self.codes, self.names = codes, names
        self._exact = {code: zone for zone, code in enumerate(codes)}

    def __len__(self) -> int:
        return len(self.codes)

    def positions(self, labels: Sequence[str]) -> Indices:
        """The zone of each label, or -1. Give distinct labels, such as a column's levels."""
        found: Indices = np.array([self.find(label) for label in labels], dtype=np.int32)
        if (found < 0).sum() > len(found) / 2 and not all(map(_is_one_word, labels)):
            found = max(found, self._by_half(labels, "name"), self._by_half(labels, "code"), key=zones_found)
        left = [
            place for place in np.flatnonzero(found < 0).tolist() if not _DIGITS_AND_HYPHENS.fullmatch(labels[place])
        ]
        if left and len(self):
            self._second_look(labels, left, found)
        return found

    def count(self, labels: Sequence[str]) -> int:
        """How many zones the labels find. Of very many labels, a sample first shows whether they are zones at all."""
        if 1000 < len(labels) < 10 * len(self) and (self.positions(labels[:: len(labels) // 300]) < 0).all():
            return 0
        most = max(_MOST_COUNTED, 2 * len(self))
        if len(labels) > most:
            labels = list(dict.fromkeys([*labels[:: len(labels) // most + 1], *self._exact.keys() & labels]))
        return zones_found(self.positions(labels))

    def with_nearest(self, labels: Sequence[str]) -> str:
        """For a message: the first few labels, each with the zones that it comes closest to."""
        known = list(dict.fromkeys([*self.codes, *self.names]))

        def described(label: str) -> str:
            alike = [text for text in known if loose(text) == loose(label)]
            nearest = alike[:2] or difflib.get_close_matches(label[:60], known, 2)
            return f"“{label[:60]}”" + (f" (nearest: {', '.join(nearest)})" if nearest else "")

        return first_few([*map(described, labels[:5]), *labels[5:]])

    def find(self, label: str) -> int:
        """The zone that a label spells out, whatever the other labels are; or -1."""
        if label in self._exact:
            return self._exact[label]
        if label.isdigit() and label.isascii():
            key = label.lstrip("0") or "0"
            zone = self._by_code.get(key, self._by_name.get(key))
            return zone if zone is not None else self._by_letters.get(key, -1) if self._has_round_codes else -1
        if label[:1].isalpha() and self._is_numeric:
            return -1
        if "-" in label and _DIGITS_AND_HYPHENS.fullmatch(label):
            return self._by_code.get(label, self._by_name.get(label, -1))
        for key in (
            [loose(label)] if label.isalnum() and label.isascii() else map(loose, (label, without_footnote(label)))
        ):
            if key and (zone := self._by_code.get(key, self._by_name.get(key))) is not None:
                return zone
        return -1 if label.isalnum() else self._by_letters.get(unpunctuated(label), -1)

    def _second_look(self, labels: Sequence[str], places: list[int], found: Indices) -> None:
        """Fill in the labels that are spelled more freely. They can't have a zone that a plainer label has."""
        taken = set(found.tolist()) | {-1}
        for place in () if self._is_numeric else places:
            label = labels[place]
            zones = {self._by_run.get(run_together(label), -1)} - {-1}
            if not zones and not self._is_ascii:
                zones = {self._by_miscoding.get(loose(label), -1), *map(self.find, miscoded(label))} - {-1}
            if not zones and len(taken) > 1:
                zones = set(map(self.find, last_resorts(label))) - {-1}
            if len(zones) == 1 and not zones & taken:
                found[place] = zones.pop()
        taken |= set(found.tolist())
        claims = defaultdict(list)
        for place in places:
            zones = set(map(self.find, without_kind(labels[place]))) - {-1} if found[place] < 0 else set()
            if len(zones) == 1 and not zones & taken:
                claims[zones.pop()].append(place)
        for zone, claimants in claims.items():
            if len({loose(labels[place]) for place in claimants}) == 1:
                found[claimants] = zone

    def _by_half(self, labels: Sequence[str], half: str) -> Indices:
        """Labels such as '11 Seoul' and 'Seoul (11)', by one of their halves."""
        splits = [_CODE_THEN_NAME.fullmatch(label) or _NAME_THEN_CODE.fullmatch(label) for label in labels]
        found = np.array([self.find(split[half]) if split else -1 for split in splits], dtype=np.int32)
        shared = np.flatnonzero(np.bincount(found[found >= 0]) > 1)
        found[np.isin(found, shared)] = -1
        return found if zones_found(found) > min(len(labels), len(self)) / 2 else np.full_like(found, -1)

    @cached_property
    def _by_code(self) -> dict[str, int]:
        return _index(self.codes)

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return _index(self.names)

    @cached_property
    def _by_letters(self) -> dict[str, int]:
        return _index(map(unpunctuated, self.names)) | _index(map(unpunctuated, self.codes)) | {"": -1}

    @cached_property
    def _by_run(self) -> dict[str, int]:
        return _only_zones((zone, run_together(text)) for zone, text in self._texts() if not text.isdigit())

    @cached_property
    def _by_miscoding(self) -> dict[str, int]:
        return _only_zones((zone, loose(form)) for zone, text in self._texts() for form in miscoded(text))

    @cached_property
    def _is_numeric(self) -> bool:
        return all(map(str.isdigit, chain(self.codes, self.names)))

    @cached_property
    def _is_ascii(self) -> bool:
        return all(text.isascii() for _, text in self._texts())

    @cached_property
    def _has_round_codes(self) -> bool:
        return any(in_full(code) for code in self.codes if "+" in code)

    def _texts(self) -> Iterable[tuple[int, str]]:
        return chain(enumerate(self.codes), enumerate(self.names))


def _is_one_word(label: str) -> bool:
    return label.replace("-", "").isdigit() or label.isalnum()


def _only_zones(spellings: Iterable[tuple[int, str]]) -> dict[str, int]:
    """The zone of each spelling, or -1 where several have it."""
    index = {"": -1}
    for zone, spelling in spellings:
        index[spelling] = zone if index.get(spelling, zone) == zone else -1
    return index


def _index(texts: Iterable[str]) -> dict[str, int]:
    return _only_zones(enumerate(map(loose, texts)))


def zones_found(positions: Indices) -> int:
    return len(np.unique(positions[positions >= 0]))


def labels_of(table: Table, columns: Sequence[str], zones: Matcher | None = None) -> tuple[Indices, list[str]]:
    """As `Table.levels`, for a code that may be split over columns: joined in the way that finds most zones."""
    if len(columns) == 1:
        return table.levels(columns[0])
    positions = pd.factorize(crossed(*(table.levels(column)[0] for column in columns)))[0]
    examples = np.unique(positions, return_index=True)[1]
    parts = []
    for column in columns:
        places, texts = table.levels(column)
        parts.append(np.array(list(map(_digits, texts)), dtype=object)[places[examples]].tolist())
    plain = (0,) * len(parts), "-"
    if zones is None:
        return positions, _joined(parts, *plain)
    longest = [max(map(len, texts), default=0) for texts in parts[1:]]
    ways: list[tuple[tuple[int, ...], str]]
    ways = [((0, *widths), "") for widths in product(*((*range(width, width + 4), 0) for width in longest))]
    for mark in sorted(set("-_./: ") & set(zones.codes[0])):
        ways += [(plain[0], mark), (_widths(zones.codes[0], mark), mark)]
    sample = [texts[:: len(examples) // _MOST_JOINED + 1] for texts in parts]
    distinct = len(set(zip(*parts, strict=True)))
    ranked = sorted([*ways, plain], key=lambda way: -zones.count(_joined(sample, *way)))
    joined = ((way, _joined(parts, *way)) for way in ranked)
    # 1 and 11 must stay apart from 11 and 1.
    return positions, next(labels for way, labels in joined if way == plain or len(set(labels)) == distinct)


def _digits(text: str) -> str:
    return text[:-2] if text[-2:] in (".0", ",0") and text[:-2].isdigit() else text


def _widths(code: str, mark: str) -> tuple[int, ...]:
    return tuple(map(len, code.split(mark)))


def _joined(parts: list[list[str]], widths: Sequence[int], mark: str) -> list[str]:
    padded = (
        [text.zfill(width) for text in texts] if width else texts
        for texts, width in zip(parts, (*widths, *[0] * len(parts)), strict=False)
    )
    rows = zip(zip(*parts, strict=True), zip(*padded, strict=True), strict=True)
    return [mark.join(row) if any(bare) else "" for bare, row in rows]
