"""The words of statistical offices, from resources/words.toml."""

import tomllib
from functools import cache

from studio.locations import RESOURCES

_WORDS = tomllib.loads((RESOURCES / "words.toml").read_text(encoding="utf-8"))


def _split(text: str) -> tuple[str, ...]:
    return tuple(phrase.strip() for phrase in text.split(","))


@cache
def phrases(section: str, kind: str) -> tuple[str, ...]:
    return _split(_WORDS[section][kind])


def tiers(kind: str) -> tuple[tuple[str, ...], ...]:
    """The names of a column of counts. One of the first tier beats one of the second."""
    return tuple(map(_split, _WORDS["counts"][kind]))
