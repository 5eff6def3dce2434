"""What a composed report is made of, as a project keeps it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

WORDS = ("heading", "subheading", "paragraph")


@dataclass(frozen=True, eq=False)
class Copy:
    """A figure or a table as it was when it was added, because no view of the project makes just that one.

    A figure is a `pdf` and a `png`; a table is the fields of its `Listing`. `fingerprint` is that of its data then,
    and `subject` its title and subtitle before any edits.
    """

    subtitle: str = ""
    explanation: str = ""
    source: str = ""
    size: tuple[float, ...] = ()
    pdf: bytes = b""
    png: bytes = b""
    table: Mapping[str, Any] = field(default_factory=dict)
    fingerprint: str = ""
    subject: tuple[str, ...] = ()


@dataclass(frozen=True)
class Piece:
    """`text` is the user's own: all of a heading or a paragraph, or a caption in place of the `title`.

    A figure or a table is the view `key` of its `owner`, made with these `options`, in the style that is kept
    where it is `edited`: an owner and a key. A table shows its first `rows` in the `order` of a column, and the
    `columns` that are picked from its `headings`.
    """

    kind: Literal["heading", "subheading", "paragraph", "findings", "figure", "table"]
    text: str = ""
    title: str = ""
    owner: str = ""
    key: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    edited: tuple[str, ...] = ()
    order: str = ""
    descending: bool = False
    rows: int | None = None
    columns: tuple[str, ...] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    copy: Copy | None = None

    @property
    def ids(self) -> list[str]:
        """Of the runs, or the data set, that it is made from."""
        return self.owner.split("+") if self.owner else []

    def sorted_by(self, order: str, descending: bool) -> Piece:
        columns = tuple(name for name in self.headings if name in (*self.columns, order))
        return replace(self, order=order, descending=descending, columns=columns)

    def shows_the_same_as(self, other: Piece) -> bool:
        """Whatever its caption, and however old its copy."""
        names = ("kind", "owner", "key", "options", "order", "descending")
        subjects = [one.copy and one.copy.subject for one in (self, other)]
        return subjects[0] == subjects[1] and all(getattr(self, name) == getattr(other, name) for name in names)
