"""What a report is made of. Each analysis contributes a `Section`; the writers know nothing of analyses."""

from dataclasses import dataclass

from studio.charts.chart import Chart
from studio.display import Listing
from studio.problems import Note
from studio.settings import Run


@dataclass(frozen=True)
class Heading:
    text: str


# A str is a paragraph of plain text. A map goes in as `Map.chart()`.
Block = Heading | str | Chart | Listing


@dataclass(frozen=True, eq=False)
class Section:
    """`findings` are headline sentences; `methods` are paragraphs; `sources` are full references."""

    title: str
    findings: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()
    notes: tuple[Note, ...] = ()
    methods: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    runs: tuple[Run, ...] = ()
    supplements: tuple[Listing, ...] = ()  # too large for a page: only the workbook has them
