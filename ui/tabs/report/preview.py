"""The report as a sheet of paper on screen."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTextBrowser

TEXT_WIDTH, MARGIN, SCROLL_BAR_ROOM = 720, 28, 30


class Preview(QTextBrowser):
    """White in either theme, as the saved report is. Its only links are those of the contents."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the report")
        self.setStyleSheet("QTextBrowser { background: white; color: #1f2933; }")
        self.document().setDocumentMargin(MARGIN)
        self.setLineWrapMode(QTextBrowser.LineWrapMode.FixedPixelWidth)
        self.setLineWrapColumnOrWidth(TEXT_WIDTH + 2 * MARGIN)

    def show_page(self, html: str) -> None:
        """Stays at the place that was being read."""
        place = self.verticalScrollBar().value()
        self.setHtml(html)
        if place:
            self.document().documentLayout().documentSize()  # lays out all of it, or the scroll bar would be short
            self.verticalScrollBar().setValue(place)

    def go_to(self, words: str) -> None:
        """Scroll to where these words start, unless that is on view."""
        found = self.document().find(words[:60])
        if not found.isNull() and not self.viewport().rect().contains(place := self.cursorRect(found)):
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + place.top() - self.viewport().height() // 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        spare = self.width() - TEXT_WIDTH - 2 * MARGIN - SCROLL_BAR_ROOM
        self.setViewportMargins(max(0, spare // 2), 0, max(0, spare // 2), 0)
        super().resizeEvent(event)
