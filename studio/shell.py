"""Commands as they are typed: in a Unix shell, or on Windows in cmd."""

import glob
import os
import re
import shlex
from collections.abc import Iterable

_ON_WINDOWS = os.name == "nt"
_WINDOWS_WORD = re.compile(r'"(?:[^"]|"")*"|\S+')
_UNIX_WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|[^\s'"])+""")


def shell_line(words: Iterable[str]) -> str:
    """Arguments quoted for this system's shell."""
    return " ".join(map(_quoted_for_windows, words)) if _ON_WINDOWS else shlex.join(words)


def word_pattern() -> re.Pattern[str]:
    """Finds each word of a `shell_line`, with its quotes."""
    return _WINDOWS_WORD if _ON_WINDOWS else _UNIX_WORD


def unquoted(word: str) -> str:
    if not _ON_WINDOWS:
        return "".join(shlex.split(word))
    return re.sub(r'(\\*)\1(?:"(")|$)', r"\1\2", word[1:-1]) if word.startswith('"') else word


def _quoted_for_windows(word: str) -> str:
    """cmd acts on & | < > ^ and brackets outside quotes, and does not know \\" for a quote inside them."""
    if re.fullmatch(r"[\w\-./\\:=+]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', r"\1\1\2\2", word) + '"'


def with_wildcards_expanded(words: Iterable[str]) -> list[str]:
    """As a Unix shell does before the program starts, and Windows leaves to the program."""

    def files(word: str) -> list[str]:
        is_pattern = _ON_WINDOWS and ("*" in word or "?" in word)
        return (is_pattern and sorted(glob.glob(word.replace("[", "[[]")))) or [word]  # noqa: PTH207

    return [file for word in words for file in files(word)]
