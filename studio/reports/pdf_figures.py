"""Figures for the PDF, which are drawn once it is known how much of the page is left."""

from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from studio.progress import Progress
from studio.reports.document import Figure
from studio.reports.pdf_text import HEIGHT, WIDTH, paragraph

DPI = 300
LOWEST_SHARE, LOWEST_INCHES = 0.75, 2.6  # of a figure that gives way


class FigureFlowable(Flowable):
    """A chart over its caption. To fill a page it is drawn lower or higher, with type of the same size."""

    spaceBefore, spaceAfter = 6, 12

    def __init__(self, figure: Figure, count: int, progress: Progress) -> None:
        super().__init__()
        self.figure, self.count, self.progress = figure, count, progress
        self.following: FigureFlowable | None = None  # with nothing between them
        self.caption = paragraph(figure.caption, "figure caption", f"Figure {figure.number}.", figure.source)
        self.below = min(self.caption.wrap(WIDTH, HEIGHT)[1] + 2, HEIGHT / 4)
        across, up = figure.chart.size
        self.scale = min(72, WIDTH / across)  # points to an inch
        wanted = min(up * self.scale, HEIGHT - self.below - 70)
        self.most = self.below + wanted
        self.least = self.below + min(wanted, max(LOWEST_SHARE * wanted, LOWEST_INCHES * self.scale))

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        """The figures that can share the rest of the page give way alike."""
        least, most, following = self.least, self.most, self.following
        while following and least + self.spaceAfter + following.least + self.spaceBefore <= height:
            least += self.spaceAfter + following.least + self.spaceBefore
            most += self.spaceAfter + following.most + self.spaceBefore
            following = following.following
        share = min((height - least) / max(most - least, 1), 1.4 if following else 1)
        self.height = self.least + max(0, share - 0.01) * (self.most - self.least)
        return WIDTH, self.height

    def draw(self) -> None:
        number, chart, height = self.figure.number, self.figure.chart, self.height - self.below
        self.progress.check()
        self.progress.report(f"Drawing figure {number} of {self.count}", number - 1, self.count)
        image, width = ImageReader(chart.image(DPI, height / self.scale)), chart.size[0] * self.scale
        self.canv.drawImage(image, (WIDTH - width) / 2, self.below, width, height)
        self.caption.drawOn(self.canv, 0, self.below - 2 - self.caption.height)
