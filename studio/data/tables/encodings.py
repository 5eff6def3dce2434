"""Which encoding a file's text is in."""

import codecs
import re
import unicodedata
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñüàèòçï", "áàâãçéêíóôõúü", "àèéìòù", "æøåäöéüšžá", "äöõüšž"),
    "éèëïöüâêûú",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
# Code pages of the Latin script, the commonest first, with the accented letters of the languages that use each.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşüâî",),
    "windows-1252": ("áðéíóúýþæöø",),  # Icelandic, after Turkish, which it would otherwise be taken for
    "iso8859_2": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
}
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp866",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "big5",
]
_PUNCTUATION = "\u00a0–—’‘“”„…·°²³¹±©§†€£ºª«»"


def guess_encoding(data: bytes) -> str:
    """The encoding that the bytes declare or prove; failing that, the likeliest legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) > min(len(data), 4000) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    # A few damaged bytes don't turn UTF-8 into a code page; reading it will name the place.
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    if len(text) - len(text.encode("ascii", "ignore")) - damaged >= 3 * damaged:
        return "utf-8"
    return _code_page(data)


def respellings(text: str) -> list[str]:
    """What a text may have been before it was read in the wrong code page, as ZÃ¼rich was Zürich."""
    spellings = []
    for wrong in ("cp1252", "cp1250"):
        with suppress(UnicodeError):
            data = text.encode(wrong)
            spellings += [data.decode(right, "replace") for right in ("utf-8", *_ALPHABETS)]
    return spellings


def is_legacy(encoding: str) -> bool:
    return not encoding.startswith("utf")


def _code_page(data: bytes) -> str:
    found = (word for word in re.split(rb"[\x00-\x2f:-?]+", data[:8_000_000]) if not word.isascii())
    sample = b" ".join(list(dict.fromkeys(found))[:2000])
    fits = {encoding: _latin_fit(sample.decode(encoding, "replace"), _ALPHABETS[encoding]) for encoding in _ALPHABETS}
    latin = max(fits, key=fits.__getitem__)
    # In other scripts whole words lie beyond ASCII; in the Latin one, a letter here and there.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if in_runs < len(re.findall(rb"[\x80-\xff]", sample)) / 4 and fits[latin] > 0.6:
        return latin
    return _other_script(sample) or latin


def _latin_fit(text: str, alphabets: tuple[str, ...]) -> float:
    """The share of the characters beyond ASCII that one language would write there."""
    odd = len(
        re.findall(r"[a-z][À-ÖØ-ÞŠŽŒŸ]|\w[²³¹£§†…“„°±©«»€][^\W\d]|(?<!\S)[£³¹§†…][^\W\d]|[a-z][’‘]\s|\d[à-ÿ]\d", text)
    )
    beyond = [character for character in text if not character.isascii()]
    known = max(
        sum(1 if character in letters + letters.upper() else 0.9 * (character in _PUNCTUATION) for character in beyond)
        for letters in alphabets
    )
    return (known - odd) / max(len(beyond), 1)


def _other_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Korean read as Chinese looks just as plausible, but Chinese read as Korean is not all Hangul.
    korean = [character for character in sample.decode("euc_kr", "replace") if not character.isascii()]
    if sum(unicodedata.name(character, "").startswith("HANGUL SYL") for character in korean) > 0.95 * len(korean):
        return "cp949"
    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=0.5).best()
    return best.encoding if best else None
