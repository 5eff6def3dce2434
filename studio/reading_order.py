"""Keeping names that run from the right, as Arabic and Hebrew ones do, in their places in a line of English."""

import re

MARK = "\N{LEFT-TO-RIGHT MARK}"
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_LETTER = re.compile(f"[{_LETTERS}]")
# From one right-to-left letter to the last that follows with only spaces, hyphens and joiners between them.
FROM_THE_RIGHT = re.compile(f"([{_LETTERS}](?:[ '\"\u200c\u200d-]*[{_LETTERS}])*)")


def reads_from_right(text: str) -> bool:
    """Whether all of it does, as a name alone or the user's own sentence may. “A → B” never does."""
    if text.isascii() or "→" in text:
        return False
    letters = [bool(_LETTER.match(letter)) for letter in text if letter.isalpha()]
    return bool(letters) and letters[0] and 2 * sum(letters) > len(letters)


def in_order(text: str) -> str:
    """With invisible marks around such names. Without them “A → B” shows B first, and the arrow points to A."""
    if text.isascii() or MARK in text or not _LETTER.search(text) or reads_from_right(text):
        return text
    return MARK * bool(_LETTER.match(text)) + FROM_THE_RIGHT.sub(rf"\1{MARK}", text).removesuffix(MARK)


def embedded(text: str) -> str:
    """The same, for text that shares a line of English: one that reads from the right is marked as a whole."""
    return f"\u202b{text}\u202c{MARK}" if reads_from_right(text) else in_order(text)
