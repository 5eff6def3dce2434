"""What a report is made of. Each analysis contributes a `Section`; the writers know nothing of analyses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from studio.charts.chart import Chart
from studio.display import Listing
from studio.problems import Note
from studio.settings import Run


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 2  # the first is for sections, and for the headings of a composed report


@dataclass(frozen=True)
class Finding:
    text: str


@dataclass(frozen=True)
class Entry:
    """One of a list of paragraphs in small type, with its `lead` in bold."""

    lead: str
    text: str


# A str is a paragraph of plain text. A map goes in as `Map.chart()`.
Block = Heading | Entry | Finding | Note | str | Chart | Listing


@dataclass(frozen=True, eq=False)
class Section:
    """`findings` are headline sentences; `methods` are paragraphs; `sources` are full references.

    `subject` says whose data it is, where the report's title may not, so that the findings need not.
    """

    title: str
    findings: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()
    notes: tuple[Note, ...] = ()
    methods: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    runs: tuple[Run, ...] = ()
    supplements: tuple[Listing, ...] = ()  # too large for a page: only the workbook has them
    subject: str = ""
    inputs: tuple[Listing, ...] = ()  # tables that the commands read, and that are in no file
    remarks: str = ""  # the user's own, a paragraph to a line
    command_line: Callable[[Run], str] | None = None  # in place of the report's, where that has several data sets
    highlights: tuple[str, ...] = ()  # keys or families of the blocks that a short report takes before the others
