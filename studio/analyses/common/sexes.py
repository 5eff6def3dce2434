"""Which sex a label stands for."""

from studio.data.tables.names import is_named
from studio.data.tables.wordlists import phrases

WOMEN, MEN = 0, 1


def sex_of(label: str) -> int:
    """`WOMEN`, `MEN`, or -1 if the label does not say. M is left open: it may be for mujeres."""
    words = (*phrases("levels", "female"), "f", "w", "woman"), (*phrases("levels", "male"), "man")
    return next((sex for sex, names in enumerate(words) if is_named(label, names)), -1)


def usual_sex(label: str) -> int:
    """With M for men."""
    return MEN if is_named(label, ("m",)) else sex_of(label)
