"""The level of a factor against which a regression measures the others."""

from collections.abc import Iterable, Sequence
from typing import Any

from studio.problems import InputError, first_few
from studio.settings import setting


def reference_setting(default: str) -> Any:
    """Declare `reference`. `default` says which level is taken otherwise, such as "The first level"."""
    help = "The level of a factor that the others are compared with, such as sex=male."
    return setting((), "Reference level", help, repeat=True, metavar="COLUMN=LEVEL", blank=default)


def references_of(entries: Iterable[str], factors: Sequence[str]) -> dict[str, str]:
    """Entries such as 'sex=male' as the level of each factor that they name, keyed as in `factors`."""
    from studio.data.tables.names import squeezed

    references: dict[str, str] = {}
    for entry in entries:
        name, _, level = (part.strip() for part in entry.partition("="))
        if not name or not level:
            raise InputError(f"“{entry}” should be a factor and one of its levels, such as sex=male.", "reference")
        named = [factor for factor in factors if factor == name or squeezed(factor) == squeezed(name) != ""]
        if not named:
            known = f"The factors are: {first_few(factors, 12)}." if factors else "The model has no factors."
            raise InputError(f"“{name}” is not a factor of the model, so it has no reference. {known}", "reference")
        references |= dict.fromkeys([name] if name in named else named, level)
    return references


def reference_position(factor: str, level: str, levels: Sequence[str]) -> int:
    """Where a level that the user typed stands among a factor's levels."""
    from studio.data.tables.cells import loose

    if level in levels:
        return levels.index(level)
    for position, known in enumerate(levels):
        if loose(known) == loose(level):
            return position
    raise InputError(f"No row in use has {factor} = “{level}”. There are: {first_few(levels, 12)}.", "reference")
