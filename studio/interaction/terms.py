"""The terms of a gravity regression. They are parsed and never evaluated, because projects get passed around."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from studio.problems import InputError

Form = Literal["value", "log", "factor"]

_QUOTED = r"`[^`]*`"
_CALL = re.compile(rf"(log|factor)\s*\(((?:{_QUOTED}|[^`])*)\)", re.IGNORECASE | re.DOTALL)
HOW_TO_WRITE = "A term is a column, log(column), factor(column) or a product a:b, and terms are joined by +."


@dataclass(frozen=True)
class Part:
    """One column, as it enters a term. `text` is as it was typed."""

    text: str
    form: Form
    column: str

    @classmethod
    def of(cls, form: Form, column: str) -> "Part":
        """A part as it would be typed: backticks go around a name that could be taken for more than a name."""
        name = f"`{column}`" if re.search(r"[+:()]", column) else column
        return cls(name if form == "value" else f"{form}({name})", form, column)

    @property
    def key(self) -> tuple[Form, str]:
        return self.form, self.column.casefold()


@dataclass(frozen=True)
class Term:
    """The product of its parts."""

    text: str
    parts: tuple[Part, ...]


def parse_terms(text: str) -> tuple[Term, ...]:
    """'log(distance) + factor(year):contiguous' as terms."""
    return tuple(Term(term, tuple(map(_part, _split(term, ":")))) for term in _split(text, "+"))


def parts_of(models: Iterable[str]) -> list[Part]:
    """Every part of any of these models, once."""
    parts = [part for model in models for term in parse_terms(model) for part in term.parts]
    return list({part.key: part for part in parts}.values())


def _split(text: str, sign: str) -> list[str]:
    """Split at each sign that stands outside brackets and backticks."""
    pieces, depth = [""], 0
    for token in re.findall(rf"{_QUOTED}|.", text, re.DOTALL):
        depth += (token == "(") - (token == ")")
        if depth < 0 or token == "`":
            depth = -1
            break
        if token == sign and not depth:
            pieces.append("")
        else:
            pieces[-1] += token
    if depth:
        raise InputError(f"A bracket or backtick in “{text}” has no partner. {HOW_TO_WRITE}", "terms")
    if not all(piece.strip() for piece in pieces):
        raise InputError(f"A term is missing in “{text}”. {HOW_TO_WRITE}", "terms")
    return [piece.strip() for piece in pieces]


def _part(text: str) -> Part:
    call = _CALL.fullmatch(text)
    column = (call[2] if call else text).strip()
    if re.fullmatch(_QUOTED, column):
        column = column[1:-1]
    if not column:
        raise InputError(f"The term “{text}” names no column. {HOW_TO_WRITE}", "terms")
    return Part(text, "value" if not call else "log" if call[1].lower() == "log" else "factor", column)
