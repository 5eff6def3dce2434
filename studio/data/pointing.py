"""Cells, rows and columns as a spreadsheet names them, and the roles that a user gives them."""

import re
from typing import NamedTuple

from studio.problems import InputError

ROLES = {
    "origin": "Origin",
    "destination": "Destination",
    "count": "Count",
    "margin": "Margin of error",
    "group": "Group",
    "nothing": "Nothing",
}
ROW_ROLES = ("origin", "destination", "group", "nothing")
TO_THE_END = 10**9


class Block(NamedTuple):
    """Positions from 0."""

    rows: range
    columns: range

    def __str__(self) -> str:
        last = "" if self.rows.stop >= TO_THE_END else self.rows.stop
        right = "" if self.columns.stop >= TO_THE_END else letters(self.columns.stop - 1)
        return f"{letters(self.columns.start)}{self.rows.start + 1}:{right}{last}".removesuffix(":")


class Pointed(NamedTuple):
    """A role for some `rows`, some `columns`, or the column of a `name`."""

    role: str
    rows: range = range(0)
    columns: range = range(0)
    name: str = ""

    def __str__(self) -> str:
        if self.rows:
            return f"{self.rows.start + 1}:{self.rows.stop}={self.role}"
        return f"{self.name or f'{letters(self.columns.start)}:{letters(self.columns.stop - 1)}'}={self.role}"


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_at(text: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(text.upper()[::-1])) - 1


def block_at(text: str) -> Block:
    """'B4:BW79'. With 'B4:BW' the block runs to the last row, and with 'B4' to the last column too."""
    found = re.fullmatch(r"([A-Za-z]{1,3})([1-9]\d{0,7})(?::([A-Za-z]{0,3})([1-9]\d{0,7})?)?", text.replace("$", ""))
    if found:
        rows = range(int(found[2]) - 1, int(found[4] or TO_THE_END))
        columns = range(column_at(found[1]), column_at(found[3]) + 1 if found[3] else TO_THE_END)
        if rows and columns:
            return Block(rows, columns)
    raise InputError(f"“{text}” should be the first and the last cell of the numbers, such as B4:K20.", "block")


def pointed_at(entry: str) -> Pointed:
    """'C:C=origin', '2:3=destination' or 'Total=count'."""
    target, _, role = (part.strip() for part in entry.rpartition("="))
    role = role.lower()
    if not target or role not in ROLES:
        raise InputError(
            f"“{entry}” should be rows or columns and their role, such as A:A=origin or 2:3=destination. "
            f"The roles are {', '.join(ROLES)}.",
            "role",
        )
    if found := re.fullmatch(r"([1-9]\d{0,7}):([1-9]\d{0,7})", target):
        if role not in ROW_ROLES:
            raise InputError(f"In “{entry}”, the role of a row must be one of {', '.join(ROW_ROLES)}.", "role")
        first, last = sorted(map(int, found.groups()))
        return Pointed(role, rows=range(first - 1, last))
    if found := re.fullmatch(r"([A-Za-z]{1,3}):([A-Za-z]{1,3})", target):
        first, last = sorted(map(column_at, found.groups()))
        return Pointed(role, columns=range(first, last + 1))
    return Pointed(role, name=target)
