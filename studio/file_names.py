"""A file's name is no title. Where it is all that data is called, figures show it only if it reads as plain words."""

import re

# Words that tell of the file, and not of its subject.
_OF_FILES = {
    *("lookup", "lut", "table", "sheet", "book", "file", "data", "dataset", "export", "input", "output", "result"),
    *("matrix", "shape", "shapefile", "shp", "csv", "layer", "polygon", "boundary", "boundaries", "untitled", "adm"),
    *("new", "old", "copy", "final", "test", "tmp", "temp", "raw", "clean", "long", "wide", "download", "zonation"),
}
# Words that say nothing by themselves.
_OF_ANY_DATA = {
    *("flow", "move", "migration", "population", "total", "zone", "area", "region", "place", "people", "map"),
    *("centre", "center", "centroid", "death", "birth", "rate", "distance", "code", "name"),
}
_SHORT = {"of", "by", "in", "to", "de"}


def in_plain_words(stem: str) -> str:
    """From italy_provinces_2019, “Italy provinces 2019”; from cb_2018_us_county_20m or lookup, nothing."""
    words = re.split(r"[\s_]+", stem.strip())
    roots = [word.casefold().removesuffix("s") for word in words if not _is_years(word)]
    if not all(_is_word(word) or _is_years(word) for word in words) or set(roots) <= _OF_ANY_DATA:
        return ""
    if _OF_FILES & {*roots, *map(str.casefold, words)}:
        return ""
    text = " ".join(words)
    return text[0].upper() + text[1:]


def _is_years(word: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d([-–]\d{2,4})?", word))


def _is_word(word: str) -> bool:
    if not word.isascii():
        return not re.search(r"[\d.]", word)
    is_initials = re.fullmatch(r"[A-Z]{2,3}", word)
    is_spoken = re.fullmatch(r"[A-Za-z][a-z]{3,}(-[A-Za-z][a-z]+)*|and|age|sex", word) and re.search("[aeiouy]", word)
    return bool(is_initials or is_spoken or word in _SHORT)
