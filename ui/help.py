"""Help pages, the glossary and About."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from studio.indicators.catalogue import BETA, CHANCE, CONCENTRATION, GLOBAL, LOCAL, REFERENCES
from studio.locations import RESOURCES
from studio.version import __version__

from .crashes import versions
from .tabs import TABS
from .widgets.controls import button, column, row, spoken

TOPICS = {
    "start": "Getting started",
    **TABS,
    "project": "Projects and runs",
    "figures": "Editing a figure",
    "glossary": "Glossary",
    "about": "About, and how to cite",
}


class HelpWindow(QDialog):
    """Stays open beside the work."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self.topics = spoken(QListWidget(), "Topics")
        self.topics.addItems(list(TOPICS.values()))
        self.topics.setFixedWidth(self.topics.sizeHintForColumn(0) + 24)
        self.topics.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.text = spoken(QTextBrowser(openExternalLinks=True), "Help")
        self.text.document().setDocumentMargin(16)
        layout = column(row(self.topics, self.text, spacing=8), row(None, button("Close", self.close)), spacing=8)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.resize(880, 580)
        self.topics.currentRowChanged.connect(self._turn_to)

    def _turn_to(self, position: int) -> None:
        self.text.setMarkdown(_page(list(TOPICS)[position]))
        # Qt sets Markdown's paragraphs close together.
        everything, spacing = QTextCursor(self.text.document()), QTextBlockFormat()
        everything.select(QTextCursor.SelectionType.Document)
        spacing.setTopMargin(7)
        everything.mergeBlockFormat(spacing)


def show_help(parent: QWidget, topic: str) -> None:
    window = parent.findChild(HelpWindow) or HelpWindow(parent)
    window.topics.setCurrentRow(list(TOPICS).index(topic))
    window.text.setFocus()
    window.show()
    window.raise_()
    window.activateWindow()


def _page(topic: str) -> str:
    text = (RESOURCES / "help" / f"{topic}.md").read_text(encoding="utf-8")
    if topic == "about":
        return text.format(version=__version__, versions=versions())
    return "\n\n".join([text, *_glossary()]) if topic == "glossary" else text


def _glossary() -> list[str]:
    parts = []
    groups = {
        "Global indicators": [*GLOBAL.values(), *CONCENTRATION.values(), BETA, *CHANCE.values()],
        "Local indicators": LOCAL.values(),
    }
    for title, indicators in groups.items():
        parts.append(f"## {title}")
        for each in indicators:
            source = f" {each.source}." if each.source else ""
            parts.append(f"**{each.heading}**. {each.meaning}{source}\\\n`{each.formula}`")
    return [*parts, "## Sources", *REFERENCES.values()]
