"""The look that all charts share, light and dark."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

LEGEND_POINTS = 8.5

# What tells series apart without their colours.
DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.3, 1.2, 1.3)), (0, (9, 2)))
MARKERS = "osD^vP"
# Paul Tol's schemes, in an order that starts with a cool colour and a warm one, as gains and losses need.
SERIES = {
    "bright": ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377", "#332288"),
    "muted": ("#332288", "#cc6677", "#117733", "#ddcc77", "#88ccee", "#882255", "#44aa99", "#999933", "#aa4499"),
}

# Fonts for scripts that DejaVu Sans lacks, as Linux, Windows and macOS name them.
FALLBACK_FONTS = (
    *("Noto Sans CJK KR", "Noto Sans CJK JP", "Noto Sans KR", "NanumGothic", "WenQuanYi Zen Hei", "UnDotum"),
    *("Noto Sans Thai", "Noto Sans Devanagari", "Noto Sans Bengali", "Noto Sans Ethiopic", "Droid Sans Fallback"),
    *("Malgun Gothic", "Microsoft YaHei", "Yu Gothic", "Leelawadee UI", "Nirmala UI"),
    *("Apple SD Gothic Neo", "PingFang SC", "Hiragino Sans", "Arial Unicode MS"),
)


@dataclass(frozen=True)
class Theme:
    """Colours by role. `series` are safe for colour-blind readers (Okabe and Ito's, then Tol's)."""

    dark: bool
    background: str
    text: str
    muted: str
    grid: str
    land: str
    blank: str  # a zone with no value
    series: tuple[str, ...]

    @property
    def accent(self) -> str:
        return self.series[0]

    @property
    def highlight(self) -> str:
        return self.series[1]

    def colour(self, position: int) -> str:
        return self.series[position % len(self.series)]

    def line(self, position: int) -> dict[str, Any]:
        """Colour and dashes for one of many lines; the dashes change once the colours have run out."""
        return {"color": self.colour(position), "linestyle": ("-", "--", "-.", ":")[position // len(self.series) % 4]}

    def in_palette(self, palette: str) -> "Theme":
        """The other palettes are for paper, so they are never dark. Each has as many colours as the standard one."""
        if palette == "standard":
            return self
        own = SERIES.get(palette, ())
        return replace(LIGHT, series=(*own, *LIGHT.series[len(own) :]))

    def matplotlib_settings(self) -> dict[Any, Any]:
        from cycler import cycler

        return {
            "text.parse_math": False,  # a zone called $x^$ is just text
            "font.family": ["DejaVu Sans", "sans-serif"],  # `set_scripts` adds others only where needed
            "font.size": 9,
            "figure.titlesize": 10.5,
            "figure.titleweight": "bold",
            "axes.titlesize": 10.5,
            "axes.titleweight": "bold",
            "axes.titlelocation": "left",
            "axes.titlepad": 8,
            "axes.prop_cycle": cycler(color=self.series),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.formatter.useoffset": False,
            "grid.linewidth": 0.6,
            "lines.linewidth": 1.8,
            "lines.markersize": 4,
            "legend.frameon": False,
            "legend.fontsize": LEGEND_POINTS,
            "font.sans-serif": ["DejaVu Sans", "Verdana"],  # for an SVG's reader; Verdana is about as wide
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
            "svg.fonttype": "none",
            "svg.hashsalt": "migration-studio",
            "grid.color": self.grid,
            **dict.fromkeys(("figure.facecolor", "axes.facecolor", "savefig.facecolor"), self.background),
            **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), self.text),
            **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), self.muted),
        }


LIGHT = Theme(
    dark=False,
    background="#ffffff",
    text="#1f2933",
    muted="#5f6b78",
    grid="#e6e9ed",
    land="#e9eef2",
    blank="#c4c8cc",
    series=(
        "#0072b2",
        "#d55e00",
        "#009e73",
        "#cc79a7",
        "#e69f00",
        "#56b4e9",
        "#332288",
        "#999933",
        "#882255",
        "#555555",
    ),
)
DARK = Theme(
    dark=True,
    background="#1e2329",
    text="#e4e8ec",
    muted="#939eaa",
    grid="#323a43",
    land="#37414b",
    blank="#555d66",
    series=(
        "#56b4e9",
        "#f5873c",
        "#2cc79b",
        "#e394c0",
        "#f0c040",
        "#3d8bd4",
        "#a99cf0",
        "#b9bb55",
        "#e0668f",
        "#bbbbbb",
    ),
)


@cache
def installed_fallback_fonts() -> tuple[str, ...]:
    from matplotlib.font_manager import findSystemFonts, fontManager

    # matplotlib keeps its list of fonts for good, so it lacks any that were installed since.
    for file in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # a font that it can't use
            fontManager.addfont(file)
    installed = {font.name for font in fontManager.ttflist}
    return tuple(name for name in FALLBACK_FONTS if name in installed)
