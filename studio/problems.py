"""Problems as values: the one error for bad input, and notes that travel with a result.

No text here names a flag or a button. A `Remedy` names a setting, which a command shows as a flag and the window as
a button.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, SupportsFloat


@dataclass(frozen=True)
class Remedy:
    """A change of one setting that would mend a problem. With no `value`, the user has to supply one."""

    label: str
    setting: str
    value: str | float | bool | tuple[str, ...] | None = None  # several, for a setting that may be repeated

    @property
    def values(self) -> tuple[str | float | bool | None, ...]:
        return self.value if isinstance(self.value, tuple) else (self.value,)


@dataclass(frozen=True)
class Note:
    """What was done with the user's data, or what to beware of. `zones` are the codes that a map should show."""

    text: str
    level: Literal["info", "warning"] = "warning"
    zones: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = ()


class InputError(ValueError):
    """Input that can't be used. The message says what is wrong, where, and what to do.

    `setting` names the field of the settings that caused it, so that the window can show the error beside it.
    """

    def __init__(self, message: str, setting: str | None = None, remedies: Sequence[Remedy] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.remedies = tuple(remedies)


def separator(texts: Iterable[str]) -> str:
    """A semicolon where the texts have commas of their own, as "Henry, Virginia" has."""
    return "; " if any(", " in text for text in texts) else ", "


def first_few(values: Iterable[object], most: int = 5) -> str:
    """Offending values for a message: 'a, b, c and 12 more'."""
    texts = [str(value) for value in values]
    shown = separator(texts[:most]).join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: SupportsFloat, noun: str, plural: str | None = None) -> str:
    """'1 zone', '3,142 zones'."""
    return f"{float(count):,.0f} {noun if count == 1 else plural or noun + 's'}"
