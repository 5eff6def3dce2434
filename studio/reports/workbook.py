"""A report as a workbook: its text on the first sheet, a list of the tables on the second, then a sheet for each."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from studio.files import FilePath
from studio.output import MOST_SHEET_ROWS, sheet_names, write_workbook
from studio.progress import Progress
from studio.reports.document import Figure, Part, Report, Table, Text, Title, Values, encodable, parts_of
from studio.wording import capitalised


def write_xlsx(report: Report, path: FilePath, progress: Progress) -> None:
    parts = parts_of(report, MOST_SHEET_ROWS - 1, supplements=True)
    tables = sorted((part for part in parts if isinstance(part, Table)), key=lambda table: table.number)
    names = sheet_names(map(_sheet_title, tables))

    def in_words(table: Table) -> Iterator[pd.DataFrame]:
        frame = table.listing.frame
        frame = frame.set_axis([table.listing.heading(column) for column in frame.columns], axis="columns")
        for first in range(0, max(len(frame), 1), 2_000):
            progress.check()
            progress.report(f"Writing table {table.number} of {len(tables)}", table.number - 1, len(tables))
            yield frame.iloc[first : first + 2_000]

    sheets = {
        "Report": pd.DataFrame(
            [map(encodable, line) for line in _lines(report, parts)], columns=["Part", "Item", "Text"]
        ),
        "Tables": pd.DataFrame(
            [
                (name, encodable(replace(table, apart=False).caption), encodable(table.section))
                for name, table in zip(names, tables, strict=True)
            ],
            columns=["Sheet", "Table", "Section"],
        ),
        **{name: in_words(table) for name, table in zip(names, tables, strict=True)},
    }
    write_workbook(sheets, path)


def _sheet_title(table: Table) -> str:
    """As many whole words as Excel allows."""
    title = capitalised(table.listing.title.removeprefix("The "))
    whole_words = textwrap.wrap(f"{table.number} {title}", 31, break_on_hyphens=False)[0]
    return re.sub(r"([,:]| (of|the|and|by|in|to|for|from|between|against|each|over|all))+$", "", whole_words)


def _lines(report: Report, parts: Sequence[Part]) -> Iterator[tuple[str, str, str]]:
    yield from (("Title", "", text) for text in (report.title, report.subtitle, report.imprint) if text)
    chapter, heading = "Notes", ""
    for part in parts:
        if isinstance(part, Title):
            chapter, heading = (part.text, "") if part.level == 1 else (chapter, part.text)
        elif isinstance(part, Text) and part.role != "aside":
            yield chapter, part.lead.rstrip(".") or heading, part.text
        elif isinstance(part, Figure) and report.form == "composed":  # her captions are among her words
            yield chapter, f"Figure {part.number}", f"{part.caption} {part.source}".strip()
        elif isinstance(part, Values):
            yield from ((chapter, f"{heading}: {label}", value) for label, value in part.pairs)
