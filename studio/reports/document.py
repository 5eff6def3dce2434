"""A report, and the order of its parts. Every format sets the same parts, with the same numbers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate, count
from typing import Literal

from studio.charts.chart import Chart
from studio.display import Listing
from studio.problems import Note, counted
from studio.reports.blocks import Block, Entry, Finding, Heading, Section
from studio.reports.folders import FileNames
from studio.settings import Run
from studio.version import __version__
from studio.wording import listed

Form = Literal["full", "short", "composed"]

MOST_HEADLINES, MOST_HEADLINE_LETTERS = 3, 450

# A longer table would bury the text, so it goes in the appendix.
MOST_ROWS_IN_TEXT = 45

# In a command, a name in capitals stands for a file that was never saved.
_UNSAVED = re.compile(r"(?<= )[A-Z_]+\.(csv|mstudio)\b")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_SHORT = (
    "This is the short report. The full one has every finding, figure and table, with all the methods and settings."
)
_HOW_TO_SAVE = {
    "mstudio": "PROJECT.mstudio stands for the project, which had not been saved when this report was made.",
    "csv": "A table that is named in capitals came from no file. Its page in the window saves it, as “Table used”.",
}


@dataclass(frozen=True, eq=False)
class Report:
    """`notes` are the user's own, a paragraph to a line. `command_line` gives the command that repeats a run.

    A short one has no contents and no tables of settings. A composed one is its own `blocks`, and takes from its
    sections only the methods, the commands and the references.
    """

    title: str
    sections: tuple[Section, ...]
    command_line: Callable[[Run], str]
    subtitle: str = ""
    notes: str = ""
    day: date = field(default_factory=date.today)
    form: Form = "full"
    blocks: tuple[Block, ...] = ()

    @property
    def imprint(self) -> str:
        return f"{self.day.day} {self.day:%B %Y} · Migration Studio {__version__}"


@dataclass(frozen=True)
class Title:
    """A heading. Those with an `anchor` are in the contents."""

    text: str
    level: Literal[1, 2] = 1
    number: str = ""
    anchor: str = ""


@dataclass(frozen=True)
class Text:
    """A paragraph, which may start with a `lead` in bold."""

    text: str
    role: Literal["body", "finding", "warning", "info", "aside", "entry", "source", "command"] = "body"
    lead: str = ""


@dataclass(frozen=True)
class Contents:
    titles: tuple[Title, ...]


@dataclass(frozen=True)
class Values:
    """Settings, as labels and values."""

    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Figure:
    number: int
    chart: Chart

    @property
    def caption(self) -> str:
        return " ".join(map(sentence, filter(None, (self.chart.title, self.chart.explanation))))

    @property
    def source(self) -> str:
        """Whose data it shows, and the user's source line, to follow the caption."""
        return " ".join(map(sentence, filter(None, (in_prose(self.chart.subtitle), self.chart.style.source))))


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` is how many rows there were before any were cut. A table `apart` from its section names it."""

    number: int
    listing: Listing
    rows: int
    section: str = ""
    apart: bool = False

    @property
    def numeric(self) -> list[bool]:
        return [self.listing.is_numeric(column) for column in self.listing.frame.columns]

    @property
    def caption(self) -> str:
        shown = len(self.listing.frame)
        whose = f" From “{self.section}”." if self.apart else ""
        return (
            sentence(self.listing.title)
            + whose
            + (f" The first {shown:,} of {self.rows:,} rows." * (shown < self.rows))
        )


Part = Title | Text | Contents | Values | Figure | Table


def parts_of(report: Report, most_rows: int, supplements: bool = False) -> list[Part]:
    """All that follows the title. Tables are cut to `most_rows`; `supplements` adds those that no page could hold."""
    body = list(_Layout(report, most_rows, supplements).parts())
    front: list[Part] = [*_paragraphs(report.notes)]
    if report.form == "short":
        front.append(Text(_SHORT, "aside"))
    if report.form != "full":
        return front + body
    headlines = _headlines(report.sections)
    front += [Title("Main findings"), *headlines] if headlines else []
    chapters = tuple(part for part in body if isinstance(part, Title) and part.anchor)
    if chapters:
        front += [Title("Contents"), Contents(chapters)]
    return front + body


class _Layout:
    """Numbers the chapters, figures and tables as it goes."""

    def __init__(self, report: Report, most_rows: int, supplements: bool) -> None:
        self.report, self.most_rows, self.supplements = report, most_rows, supplements
        self.chapters, self.figures, self.tables, self.anchors = count(1), count(1), count(1), count(1)
        self.appendix: list[Table] = []
        self.described: dict[tuple[str, ...], str] = {}  # the title of the first section with these methods
        self.commands = {
            section: [(section.command_line or report.command_line)(run) for run in section.runs]
            for section in report.sections
        }
        self.files = FileNames(command for commands in self.commands.values() for command in commands)

    def parts(self) -> Iterator[Part]:
        sections = self.report.sections
        yield from (self._part(block, Section("")) for block in self.report.blocks)
        for section in sections if self.report.form != "composed" else ():
            yield from self._chapter(section.title, list(self._results(section)))
        yield from self._chapter("Methods", _under_titles(sections, self._methods))
        yield from self._chapter("How to repeat this work", self._repeating())
        sources = sorted({source for section in sections for source in section.sources}, key=str.casefold)
        yield from self._chapter("References", [Text(source, "source") for source in sources], numbered=False)
        if self.supplements and self.report.form == "full":
            self.appendix += [self._table(listing, section) for section in sections for listing in section.supplements]
        yield from self._chapter("Appendix: long tables", self.appendix, numbered=False)

    def _chapter(self, title: str, parts: Sequence[Part], numbered: bool = True) -> Iterator[Part]:
        if parts:
            numbered = numbered and self.report.form != "composed"
            yield Title(title, 1, str(next(self.chapters)) if numbered else "", f"part-{next(self.anchors)}")
            yield from parts

    def _results(self, section: Section) -> Iterator[Part]:
        if section.subject:
            yield Text(sentence(in_prose(section.subject)), "entry", "Data:")
        yield from _paragraphs(section.remarks)
        if len(self.report.sections) > 1 or self.report.form == "short":
            yield from _findings(section)
        notes = sorted(dict.fromkeys(section.notes), key=lambda note: note.level != "warning")
        yield from (self._part(block, section) for block in (*notes, *section.blocks))
        if section.supplements and not self.supplements:
            titles = listed([f"“{listing.title}”" for listing in section.supplements])
            yield Text(f"The workbook of this report also has {titles}.", "aside")

    def _methods(self, section: Section) -> list[Part]:
        """Runs of one analysis often have the very same, which are then given once."""
        # A composed report has no other place for a section's warnings.
        warnings = [note for note in section.notes if note.level == "warning" and self.report.form == "composed"]
        parts = [self._part(note, section) for note in dict.fromkeys(warnings)]
        if section.methods in self.described:
            return [Text(f"As for “{self.described[section.methods]}”."), *parts] if section.methods else parts
        self.described[section.methods] = section.title
        return [*map(Text, section.methods), *parts]

    def _part(self, block: Block, section: Section) -> Part:
        if isinstance(block, Heading):
            return Title(block.text, block.level, anchor=f"part-{next(self.anchors)}" if block.level == 1 else "")
        if isinstance(block, Finding):
            return Text(block.text, "finding")
        if isinstance(block, Note):
            return Text(
                self.files.in_text(block.text), block.level, "Warning." if block.level == "warning" else "Note."
            )
        if isinstance(block, Entry):
            return Text(block.text, "entry", block.lead)
        if isinstance(block, Chart):
            return Figure(next(self.figures), block)
        if isinstance(block, str):
            return Text(block)
        table = self._table(block, section)
        if table.rows <= MOST_ROWS_IN_TEXT:
            return table
        self.appendix.append(replace(table, apart=bool(section.title) and len(self.report.sections) > 1))
        where = f"{sentence(block.title)} Its {counted(table.rows, 'row')} are in the appendix."
        return Text(where, "aside", f"Table {table.number}.")

    def _table(self, listing: Listing, section: Section) -> Table:
        shown = replace(listing, frame=listing.frame.head(self.most_rows))
        return Table(next(self.tables), shown, len(listing.frame), section.title)

    def _repeating(self) -> list[Part]:
        parts = _under_titles(self.report.sections, lambda section: list(self._runs(section)))
        opening = (
            f"This report was made with Migration Studio {__version__}. With the same files, each command below "
            "gives the same result again; random zonations are fixed by their seed."
        )
        if self.files.names:
            opening += " Files are named without their folders: run the commands in a folder that holds them."
        commands = " ".join(part.text for part in parts if isinstance(part, Text) and part.role == "command")
        unsaved = [_HOW_TO_SAVE[ending] for ending in dict.fromkeys(_UNSAVED.findall(commands))]
        return parts and [Text(" ".join([opening, *unsaved])), *parts]

    def _runs(self, section: Section) -> Iterator[Part]:
        """Each run's commands, under the settings in which it differs from the runs before it."""
        given: set[str] = set()
        standing: dict[str, str] = {}
        for run, command in zip(section.runs, self.commands[section], strict=True):
            steps = [step for step in (*run.steps, run) if isinstance(step, Run)]
            pairs = [pair for step in steps for settings in step.settings for pair in settings.in_words()]
            lines = self.files.in_command(command).splitlines()
            new = tuple(pair for pair in dict.fromkeys(pairs) if pair not in standing.items())
            if new and self.report.form == "full":
                yield Values(tuple((label, self.files.in_text(value)) for label, value in new))
            yield from (Text(line, "command") for line in lines if line not in given)
            given.update(lines)
            standing.update(pairs)
        yield from (self._part(listing, section) for listing in section.inputs)


def _paragraphs(words: str) -> list[Text]:
    return [Text(line.strip()) for line in words.splitlines() if line.strip()]


def _findings(section: Section) -> list[Text]:
    return [Text(finding, "finding") for finding in section.findings]


def _headlines(sections: Sequence[Section]) -> list[Text]:
    """A paragraph for each section. A report of one section has all its findings here, and only here."""
    if len(sections) == 1:
        return _findings(sections[0])
    return [_headline(section) for section in sections if section.findings]


def _headline(section: Section) -> Text:
    """The first finding, and as many more as keep the paragraph short."""
    room = sum(length <= MOST_HEADLINE_LETTERS for length in accumulate(map(len, section.findings)))
    lead = f"{section.title} ({in_prose(section.subject)})" if section.subject else section.title
    return Text(" ".join(section.findings[: max(1, min(room, MOST_HEADLINES))]), lead=sentence(lead))


def _under_titles(sections: Sequence[Section], parts_for: Callable[[Section], list[Part]]) -> list[Part]:
    found = [(section.title, parts_for(section)) for section in sections]
    if len(found) == 1:
        return found[0][1]
    return [part for title, parts in found if parts for part in (Title(title, 2), *parts)]


def in_prose(subtitle: str) -> str:
    return subtitle.replace(" · ", "; ")


def encodable(text: str) -> str:
    """Without the half characters that an undecodable file name leaves."""
    return text.encode(errors="replace").decode()


def printable(text: str) -> str:
    """On one line, and without the characters that XML forbids."""
    return _UNPRINTABLE.sub(" ", encodable(text))


def sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!", "。", "؟", "।")) else f"{text}."
