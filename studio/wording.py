"""Numbers and lists as people read them."""

import math
from collections.abc import Sequence

from studio.problems import separator


def number(value: float, digits: int = 4) -> str:
    """Thousands separated, about `digits` significant digits but every whole one; blank where not defined."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == int(value):
        return fixed(value, 0)
    if abs(value) < 1e-5:
        return f"{value:.{digits - 2}e}".replace("-", "−")
    return fixed(value, _decimals(value, digits))


def fixed(value: float, decimals: int) -> str:
    """Thousands separated, with a true minus sign."""
    return "" if math.isnan(value) else f"{value:z,.{decimals}f}".replace("-", "−")


def compact(value: float) -> str:
    """For axes and legends: 2.5 M, 40,000, 0.125."""
    for size, suffix in ((1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return compact(value / size) + suffix
    text = number(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else fixed(p, 3)


def listed(names: Sequence[str], joint: str = "and") -> str:
    """'a, b and c'."""
    return f" {joint} ".join(filter(None, [separator(names).join(names[:-1]), *names[-1:]]))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))


def duration(seconds: float) -> str:
    """'4 s', '2 min', '1 h 20 min'."""
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
