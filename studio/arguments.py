"""What a script passes, checked against the type hints, so that a slip is named where it is made."""

import functools
import inspect
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from studio.problems import InputError
from studio.wording import listed

_MISFIT: Any = object()
_WORDS = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    NoneType: "None",
    os.PathLike: "a path",
    Callable: "a function",
    Mapping: "a dict",
}
_LISTS = (Iterable, Collection, Sequence, tuple, list)


class ArgumentError(InputError, TypeError):
    """A wrong name or kind of argument. It is also the `TypeError` that Python would raise."""


def checked(function: Callable[..., Any], public: Callable[[str], object]) -> Callable[..., Any]:
    """The function, refusing unknown names and wrong kinds of value. `public` gives a public type by its name."""
    signature, hints = inspect.signature(function), _hints(function, public, {})

    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        check_names(function.__name__, list(signature.parameters), arguments, named)
        given = dict(zip(signature.parameters, arguments, strict=False))
        for name, value in (*given.items(), *named.items()):
            given[name] = taken(value, hints[name], f"“{name}” of {function.__name__}", name)
        values = list(given.values())[: len(arguments)], {name: given[name] for name in named}
        try:
            signature.bind(*values[0], **values[1])
        except TypeError as error:
            raise ArgumentError(f"{function.__name__}: {error}. It takes: {', '.join(signature.parameters)}.") from None
        return function(*values[0], **values[1])

    return call


def _hints(function: Callable[..., Any], public: Callable[[str], object], found: dict[str, Any]) -> dict[str, Any]:
    try:
        return get_type_hints(function, localns=found)
    except NameError as error:  # its module imports that type only for type checkers
        return _hints(function, public, found | {str(error.name): public(str(error.name))})


def check_names(owner: str, known: Sequence[str], arguments: Sequence[Any], named: Iterable[str]) -> None:
    if len(arguments) > len(known):
        raise ArgumentError(f"{owner} was given {len(arguments)} arguments. It takes: {', '.join(known)}.")
    for name in named:
        if name not in known:
            raise ArgumentError(
                f"{owner} takes no “{name}”.{_nearest(name, known)} It takes: {', '.join(known)}.", name
            )


def check_choice(value: object, choices: Collection[str], kind: str, setting: str) -> None:
    """`kind` is what each choice is, such as "a local indicator"."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"“{value}” is not {kind}.{_nearest(value, choices)} They are: {', '.join(choices)}.", setting)


def taken(value: Any, hint: Any, subject: str, setting: str | None = None) -> Any:
    """The value as its hint would have it: 20.0 and NumPy's 20 are whole numbers, and 2020 will do for text."""
    fitted = _fitted(value, hint)
    if fitted is _MISFIT:
        wanted = listed(list(dict.fromkeys(_in_words(hint))), "or")
        raise ArgumentError(f"{subject} must be {wanted}, not {_described(value)}.", setting)
    return fitted


def _fitted(value: Any, hint: Any) -> Any:
    origin, members = get_origin(hint) or hint, get_args(hint)
    if hint in (Any, object):
        return value
    if origin in (Union, UnionType):
        fits = [fitted for member in members if (fitted := _fitted(value, member)) is not _MISFIT]
        return value if any(fitted is value for fitted in fits) else next(iter(fits), _MISFIT)
    if origin is Literal:
        return value if isinstance(value, str) and value in members else _MISFIT
    if hint in (bool, int, float, str):
        return _plain(value.item() if getattr(value, "shape", None) == () else value, hint)
    if origin in _LISTS:
        return (
            value if _is_list_of(value, members if origin is tuple and ... not in members else members[:1]) else _MISFIT
        )
    return value if isinstance(value, origin) else _MISFIT


def _plain(value: Any, kind: type) -> Any:
    if kind is bool:
        return bool(value) if isinstance(value, Integral) and int(value) in (0, 1) else _MISFIT
    if kind is str and isinstance(text := getattr(value, "srs", value), str):  # pyproj's CRS holds its own text
        return text
    if isinstance(value, bool) or not isinstance(value, Real):
        return _MISFIT
    if kind is float:
        return value
    whole = int(float(value)) if not isinstance(value, int) and float(value).is_integer() else value
    return str(whole) if kind is str else whole if isinstance(whole, int) else _MISFIT


def _is_list_of(value: Any, members: Sequence[Any]) -> bool:
    """Of one kind throughout, or with several `members` of those in turn. An iterator is not used up to see."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return False
    if not isinstance(value, Collection):
        return True
    kinds = members if len(members) > 1 else [*members] * len(value)
    return len(kinds) == len(value) and all(
        _fitted(part, kind) is not _MISFIT for part, kind in zip(value, kinds, strict=True)
    )


def _in_words(hint: Any) -> Iterator[str]:
    origin, members = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        for member in members:
            if member is not str or os.PathLike[str] not in members:  # "a path" says both
                yield from _in_words(member)
    elif origin is Literal:
        yield from map(repr, members)
    elif origin is tuple and ... not in members:
        yield f"a tuple ({', '.join(next(_in_words(member)) for member in members)})"
    elif origin in _LISTS:
        yield f"a list (each {' or '.join(dict.fromkeys(_in_words(members[0])))})"
    else:
        yield _WORDS.get(origin) or _with_article(origin)


def _described(value: Any) -> str:
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    is_plain = value is None or isinstance(value, str | Real | list | tuple)
    return repr(value) if is_plain and len(repr(value)) < 60 else _with_article(type(value))


def _with_article(kind: type) -> str:
    return f"{'an' if kind.__name__[0] in 'AEIOUaeio' else 'a'} {kind.__name__}"


def _nearest(word: object, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    return "".join(f" Did you mean “{near}”?" for near in get_close_matches(str(word), list(known), 1))
