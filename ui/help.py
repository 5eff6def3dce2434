"""Help pages, the glossary and About."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from resources import FOLDER
from studio.indicators.catalogue import BETA, CONCENTRATION, GLOBAL, LOCAL, REFERENCES
from studio.version import __version__
from ui.crashes import versions
from ui.preferences import APPLICATION
from ui.widgets.controls import button, column, row, spoken


class HelpWindow(QDialog):
    """Stays open beside the work; there is one at most."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = spoken(QTextBrowser(openExternalLinks=True), "Help")
        self.text.document().setDocumentMargin(16)
        layout = column(self.text, row(None, button("Close", self.close)), spacing=8)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.resize(680, 580)


def show_help(parent: QWidget, topic: str) -> None:
    _show(parent, "Help", _page(topic))


def show_about(parent: QWidget) -> None:
    _show(parent, f"About {APPLICATION}", _page("about").format(version=__version__, versions=versions()))


def show_glossary(parent: QWidget) -> None:
    parts = [_page("glossary")]
    groups = {
        "Global indicators": [*GLOBAL.values(), *CONCENTRATION.values(), BETA],
        "Local indicators": LOCAL.values(),
    }
    for title, indicators in groups.items():
        parts.append(f"## {title}")
        parts += [f"**{each.heading}**. {each.meaning} {each.source}.\\\n`{each.formula}`" for each in indicators]
    _show(parent, "Glossary", "\n\n".join([*parts, "## Sources", *REFERENCES.values()]))


def _page(topic: str) -> str:
    return (FOLDER / "help" / f"{topic}.md").read_text(encoding="utf-8")


def _show(parent: QWidget, title: str, markdown: str) -> None:
    window = next((each for each in parent.findChildren(HelpWindow) if each.isVisible()), None) or HelpWindow(parent)
    window.setWindowTitle(title)
    window.text.setMarkdown(markdown)
    # Qt sets Markdown's paragraphs close together.
    everything, spacing = QTextCursor(window.text.document()), QTextBlockFormat()
    everything.select(QTextCursor.SelectionType.Document)
    spacing.setTopMargin(7)
    everything.mergeBlockFormat(spacing)
    window.show()
    window.raise_()
