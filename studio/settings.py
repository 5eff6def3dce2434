"""Settings are declared once: flags, forms, "Copy as command" and reports all read the declaration.

@dataclass(frozen=True)
class ModelSettings(Settings):
    decay: str = setting("power", "Decay", "How flows fall with distance.", choices={"power": "Power", ...})
"""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, Self, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from studio.arguments import check_names, taken
from studio.problems import InputError
from studio.shell import shell_line

# In a repeatable command, the file that carries a zonation from the command that makes it to the one that uses it.
REGIONS_FILE = "regions.csv"
PROJECT_FILE = "PROJECT.mstudio"  # for a project that has not been saved
PART = "#"  # where one word has to name a part of a project: study.mstudio#Spain

_Kept = TypeVar("_Kept")
_Given = TypeVar("_Given")


class Converted(Generic[_Kept, _Given]):
    """For type checkers, a setting that may be given in more forms than it is kept in. At run time, the kept type."""

    if TYPE_CHECKING:

        def __get__(self, settings: object, owner: object = None) -> _Kept: ...
        def __set__(self, settings: object, value: _Given) -> None: ...

    else:

        def __class_getitem__(cls, types: tuple[Any, Any]) -> Any:
            return types[0]


Texts: TypeAlias = Converted[tuple[str, ...], str | Iterable[str | float | os.PathLike[str]]]
File: TypeAlias = Converted[str | None, str | os.PathLike[str] | None]


@dataclass(frozen=True)
class Option:
    """One declared setting.

    Its `kind` is read from the annotation: bool, int, float, str, or tuple (texts between commas, or with `repeat`
    one for each use of the flag). A value of any other shape is typed as text, through `parse` and `show`.
    """

    name: str
    kind: type
    default: Any
    label: str
    help: str
    choices: Mapping[str, str] | None = None  # value → the words for it
    minimum: float | None = None
    maximum: float | None = None
    parse: Callable[[str], Any] | None = None  # raises InputError
    show: Callable[[Any], str] | None = None
    repeat: bool = False
    positional: bool = False
    metavar: str | None = None
    blank: str = ""  # what leaving it empty means, such as "All cores"
    flag_name: str | None = None
    further: str | None = None  # for a setting that usually has one value: the field that holds any after the first
    optional: bool = False  # whether it may be None

    @property
    def flag(self) -> str:
        """A switch that is on by default has a flag that turns it off."""
        return self.flag_name or f"--{'no-' if self.default is True else ''}{self.name.replace('_', '-')}"

    def from_text(self, text: str) -> Any:
        if self.parse:
            return self.parse(text)
        if self.kind is tuple:
            return tuple(part.strip() for part in text.split(",") if part.strip())
        try:
            return self.kind(text)
        except ValueError:
            wanted = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{self.label} must be {wanted}, not “{text}”.", self.name) from None

    def to_text(self, value: Any) -> str:
        if value is None:
            return ""
        if self.show:
            return self.show(value)
        if self.kind is tuple:
            return ",".join(map(str, value))
        return exactly(value) if isinstance(value, float) else str(value)

    def in_words(self, value: Any) -> str:
        if self.kind is bool:
            return "Yes" if value else "No"
        if self.choices and value in self.choices:
            return self.choices[value]
        if self.kind is tuple and value and not self.show:
            return ("; " if self.repeat else ", ").join(map(str, value))
        return self.to_text(value) or self.blank

    def kept(self, value: Any) -> Any:
        """A value from a script, a form or a flag, checked and in the one form that the settings hold."""
        if value is None and self.optional:
            return None
        if value is None and self.kind in (bool, tuple):
            return self.kind()
        value, subject = _spelled_out(value), f"{self.label} (“{self.name}”)"
        if self.kind is tuple and not self.parse:
            if isinstance(value, str | int | float):
                value = (value,) if self.repeat else self.from_text(str(value))
            parts = taken(value, Iterable[Any], subject, self.name)
            value = tuple(taken(_spelled_out(part), str, f"Each of {subject}", self.name) for part in parts)
        elif self.choices and not isinstance(value, str):
            value = str(value)[:60]
        elif not self.parse:
            value = taken(value, self.kind, subject, self.name)
        self.check(value)
        return value

    def check(self, value: Any) -> None:
        if self.choices and self.kind is not tuple and value not in self.choices:
            raise InputError(f"{self.label} must be one of {', '.join(self.choices)}, not “{value}”.", self.name)
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{self.label} must be a number, not {value}.", self.name)
        if self.minimum is not None and value < self.minimum:
            raise InputError(f"{self.label} must be at least {self.minimum:,}, not {value:,}.", self.name)
        if self.maximum is not None and value > self.maximum:
            raise InputError(f"{self.label} must be at most {self.maximum:,}, not {value:,}.", self.name)


def _spelled_out(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a `Settings` class. `details` are the further fields of `Option`."""
    return field(default=default, metadata={"label": label, "help": help, **details})


def _read_options(settings: type) -> dict[str, Option]:
    """The fields that were declared with `setting`, by name."""
    hints = get_type_hints(settings)
    return {
        declared.name: Option(
            declared.name,
            _kind(hints[declared.name]),
            declared.default,
            optional=type(None) in get_args(hints[declared.name]),
            **declared.metadata,
        )
        for declared in fields(settings)
        if declared.metadata
    }


options_of: Callable[[type], dict[str, Option]] = cache(_read_options)


def _kind(hint: Any) -> type:
    members = [member for member in get_args(hint) if member is not type(None)]
    origin = get_origin(hint)
    if origin is None:
        return hint if hint in (bool, int, float) else str
    if getattr(origin, "__name__", "") in ("UnionType", "Union"):
        return _kind(members[0])
    return str if isinstance(members[0], str) else tuple  # a Literal of texts, or a sequence


@dataclass(frozen=True)
class Settings:
    """Base of every analysis's settings. Values are checked when the settings are made, whoever makes them."""

    def __new__(cls, *values: Any, **named: Any) -> Self:
        check_names(cls.__name__, [declared.name for declared in fields(cls)], values, named)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, option in options_of(type(self)).items():
            if option.further:
                self._spread(name, option.further)
            object.__setattr__(self, name, option.kept(getattr(self, name)))

    def _spread(self, name: str, further: str) -> None:
        """Several values may be given at once. Without a first there are no further ones."""
        first, others = getattr(self, name), getattr(self, further)
        if isinstance(first, list | tuple):
            first, *others = first or [None]
        others = taken(others, Iterable[str | os.PathLike[str]], f"“{name}”", name)
        object.__setattr__(self, name, first)
        object.__setattr__(self, further, () if first is None or str(first) == "" else tuple(map(os.fspath, others)))

    def _further(self, option: Option) -> tuple[str, ...]:
        return getattr(self, option.further) if option.further else ()

    def arguments(self) -> list[str]:
        """The command-line arguments that give these settings; defaults are left out, but for the seed."""
        words: list[str] = []
        for name, option in options_of(type(self)).items():
            value = getattr(self, name)
            if value is None or (value == option.default and name != "seed"):
                continue
            if option.kind is bool:
                words.append(option.flag)
                continue
            for text in map(str, value) if option.repeat else [option.to_text(value), *self._further(option)]:
                words += [text] if option.positional else [option.flag, text]
        return words

    def in_words(self) -> list[tuple[str, str]]:
        """Each setting that has a value, as a label and that value in words."""
        pairs = [
            (option.label, "; ".join([option.in_words(getattr(self, name)), *self._further(option)]))
            for name, option in options_of(type(self)).items()
        ]
        return [(label, words) for label, words in pairs if words]


@dataclass(frozen=True)
class Run:
    """What repeats a result: a command, its settings, and any further arguments.

    With `on_data`, the command also takes DATA, which only the project knows (see `Project.command_line`).
    A run on regions has their `ZoneSystem.zonation_source` as its `zonation`; if they are made of other regions, the
    sources of those are `earlier`.
    """

    command: str
    settings: tuple[Settings, ...] = ()
    further: tuple[str, ...] = ()
    on_data: bool = True
    zonation: "str | Run | None" = None
    data_flag: str | None = None  # for a command that takes DATA as one path, after this flag
    earlier: "tuple[str | Run, ...]" = ()

    @property
    def steps(self) -> "tuple[str | Run, ...]":
        """The files, fields and runs that lead from the zones to its regions."""
        return (*self.earlier, self.zonation) if self.zonation else ()

    def lines(self, data: list[str], data_of_regions: list[str]) -> list[str]:
        """The commands, where these words stand for DATA. Those that make its regions come first."""
        lines: list[list[str]] = []
        zonations: list[str] = []
        for place, step in enumerate(self.steps, 1):
            file = REGIONS_FILE if place == 1 else REGIONS_FILE.replace(".", f"-{place}.")
            if isinstance(step, Run):
                lines.append([*step._words(data_of_regions), *zonations, "-o", file])
            zonations += ["--zonation", step if isinstance(step, str) and step != REGIONS_FILE else file]
        return [shell_line(words) for words in (*lines, [*self._words(data), *zonations])]

    def _words(self, data: list[str]) -> list[str]:
        settings = [word for settings in self.settings for word in settings.arguments()]
        return ["migration-studio", self.command, *(data if self.on_data else ()), *settings, *self.further]


def exactly(value: float) -> str:
    """A number as text that gives the very same number again."""
    return short if float(short := f"{value:.15g}") == value else repr(float(value))
