"""The short report: what matters most of each section, on about six pages."""

from collections.abc import Sequence
from dataclasses import replace

from studio.charts.chart import Chart
from studio.data.geometry.contiguity import links_together
from studio.display import Listing
from studio.reports.blocks import Block, Section

# For the whole report. Each section has an equal share, and at least one of each.
FIGURES, FINDINGS = 7, 15
MOST_ROWS, MOST_COLUMNS = 12, 8  # of a table that is worth its room
MOST_SECTIONS_WITH_TABLES = 3


def shortened(sections: Sequence[Section]) -> tuple[Section, ...]:
    """Every warning stays, though many links to islands get one together; and so does every command."""
    return tuple(_shortened(section, len(sections)) for section in sections)


def _shortened(section: Section, among: int) -> Section:
    ranked = _ranked(section)
    figures = [block for block in ranked if isinstance(block, Chart)][: max(1, FIGURES // among)]
    tables = [block for block in ranked if isinstance(block, Listing) and _is_small(block)]
    methods = section.methods[:1] if among > 1 else section.methods
    cited = " ".join((*methods, *section.findings))
    return replace(
        section,
        findings=section.findings[: max(2, FINDINGS // among)],
        blocks=(*figures, *tables[: among <= MOST_SECTIONS_WITH_TABLES or not figures]),
        notes=tuple(note for note in links_together(section.notes, 2) if note.level == "warning"),
        methods=methods,
        sources=tuple(source for source in section.sources if source.partition(",")[0] in cited),
        supplements=(),
    )


def _ranked(section: Section) -> list[Block]:
    """Its highlights first, in their order."""

    def rank(block: Block) -> int:
        key = getattr(block, "key", "")
        found = (place for place, wanted in enumerate(section.highlights) if wanted in (key, key.partition("/")[0]))
        return next(found, len(section.highlights))

    return sorted(section.blocks, key=rank)


def _is_small(listing: Listing) -> bool:
    return 0 < len(listing.frame) <= MOST_ROWS and len(listing.frame.columns) <= MOST_COLUMNS
