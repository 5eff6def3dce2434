"""The colours of a choropleth's classes: ColorBrewer's (Cynthia Brewer) and viridis, safe for colour-blind readers."""

from collections.abc import Sequence

GREYS = "greys"
SEQUENTIAL = ("#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
DIVERGING = ("#b2182b", "#ef8a62", "#fddbc7", "#d1e5f0", "#67a9cf", "#2166ac")
CENTRE = "#f0f0f0"

# Each with its name in the window.
_SEQUENTIAL = {
    "yellow-blue": ("Yellow to blue", SEQUENTIAL),
    "yellow-red": ("Yellow to red", ("#ffffb2", "#fed976", "#feb24c", "#fd8d3c", "#f03b20", "#bd0026")),
    "blues": ("Blues", ("#eff3ff", "#c6dbef", "#9ecae1", "#6baed6", "#3182bd", "#08519c")),
    "viridis": ("Yellow to purple", ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")),
}
_DIVERGING = {
    "red-blue": ("Diverging: red and blue", DIVERGING),
    "brown-green": ("Diverging: brown and green", ("#8c510a", "#d8b365", "#f6e8c3", "#c7eae5", "#5ab4ac", "#01665e")),
    "gold-purple": ("Diverging: gold and purple", ("#b35806", "#f1a340", "#fee0b6", "#d8daeb", "#998ec3", "#542788")),
}
_RAMPS = _SEQUENTIAL | _DIVERGING | {GREYS: ("Greyscale", ("#e0e0e0", "#2b2b2b"))}  # white is for "no data"
RAMP_NAMES = {key: name for key, (name, _) in _RAMPS.items()}


def class_colours(ramp: str, below: int, middle: bool, above: int, reverse: bool = False) -> list[str]:
    """For classes below a centre, perhaps one that holds it, and classes above it. From low to high.

    Classes that are equally many steps from the centre are equally dark.
    """
    stops = _RAMPS[ramp][1][:: -1 if reverse else 1]
    if ramp not in _DIVERGING:
        return _along(stops, below + middle + above)
    steps = max(below, above)
    return [*_along(stops[:3], steps)[steps - below :], *[CENTRE] * middle, *_along(stops[3:], steps)[:above]]


def is_dark(colour: str) -> bool:
    return colour.startswith("#") and lightness(colour) < 128


def lightness(colour: str) -> float:
    red, green, blue = bytes.fromhex(colour[1:7])
    return 0.299 * red + 0.587 * green + 0.114 * blue


def _along(stops: Sequence[str], count: int) -> list[str]:
    colours = []
    for step in range(count):
        place = (len(stops) - 1) * (step / (count - 1) if count > 1 else 0.5)
        first = min(int(place), len(stops) - 2)
        pairs = zip(bytes.fromhex(stops[first][1:]), bytes.fromhex(stops[first + 1][1:]), strict=True)
        colours.append("#" + bytes(round(one + (other - one) * (place - first)) for one, other in pairs).hex())
    return colours
