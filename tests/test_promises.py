"""What a release has offered to programs stays on offer.

`promised.txt` has a line for each public name with its arguments, for each type with its attributes (`Type:`, and
methods with brackets), and for each command with its flags. `python -m tests.test_promises` adds what is new, for a
release, as `docs/make_reference.py` lists it. Nothing is ever taken out of it.
"""

import inspect
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import click
import pandas as pd
import pytest

import studio
from docs.make_reference import ATTRIBUTES, MADE_BY_SCRIPTS, OWN_ARGUMENTS, arguments
from studio.analyses import ANALYSES
from studio.cli.app import commands
from studio.cli.names import command_names
from studio.settings import Settings

PROMISED = Path(__file__).with_name("promised.txt")


def promised():
    return {name: rest for name, *rest in map(str.split, PROMISED.read_text(encoding="utf-8").splitlines())}


def offered():
    """For each public name that a script calls its arguments, and for each command its flags."""
    found = {}
    for name in sorted(studio.__all__):
        value = getattr(studio, name)
        is_settings = inspect.isclass(value) and issubclass(value, Settings)
        if inspect.isfunction(value) or is_settings or name in MADE_BY_SCRIPTS:
            found[f"studio.{name}"] = arguments(name)
    for name in command_names():
        parameters = commands.get_command(None, name).params
        found[name] = [flag for one in parameters if isinstance(one, click.Option) for flag in one.opts]
    return found


def in_the_manual():
    return {f"{kind}:": words.split() for kind, words in ATTRIBUTES.items()}


def has_attribute(kind, words):
    """`words` are such as "runs", or for a method "zonation(scale,configuration)", which may since take more."""
    name, bracket, arguments = words.partition("(")
    found = getattr(kind, name, None)
    if bracket:
        wanted = re.findall(r"\w+", arguments)
        return inspect.isfunction(found) and list(inspect.signature(found).parameters)[1:][: len(wanted)] == wanted
    if kind is studio.InputError:
        return name in vars(kind(""))
    is_field = is_dataclass(kind) and name in [field.name for field in fields(kind)]
    return is_field or (found is not None and not callable(found))


def test_arguments_keep_their_names_and_places_and_flags_stay():
    now = offered()
    for name, words in promised().items():
        if name.startswith("studio."):
            assert now[name][: len(words)] == words, name
        elif not name.endswith(":"):
            assert set(words) <= set(now[name]), name


@pytest.mark.parametrize("name", OWN_ARGUMENTS)
def test_the_programs_own_arguments_shift_none_that_is_on_offer(name):
    parameters, listed = inspect.signature(getattr(studio, name)).parameters, arguments(name)
    by_place = [key for key, one in parameters.items() if one.kind is not one.KEYWORD_ONLY]
    assert by_place[: len(listed)] == listed[: len(by_place)]
    assert set(OWN_ARGUMENTS[name].split()) <= set(parameters)


@pytest.mark.parametrize("listed", [promised, in_the_manual])
def test_attributes_stay_attributes_and_methods_methods(listed):
    kinds = {getattr(studio, name[:-1]): words for name, words in listed().items() if name.endswith(":")}
    assert studio.SweepResult in kinds
    assert [(kind, one) for kind, words in kinds.items() for one in words if not has_attribute(kind, one)] == []


def test_the_manual_has_every_promised_attribute():
    manual = in_the_manual()
    for kind, words in promised().items():
        if kind.endswith(":"):
            assert {one.partition("(")[0] for one in words} <= {one.partition("(")[0] for one in manual[kind]}, kind


@pytest.mark.parametrize("key", [key for key, analysis in ANALYSES.items() if analysis.takes != "zones"])
def test_a_table_is_a_data_frame(key):
    result = ANALYSES[key].example()
    for words in promised().get(f"{type(result).__name__}:", ()):
        if words.startswith("table"):
            assert isinstance(result.table() if "(" in words else result.table, pd.DataFrame)


if __name__ == "__main__":
    test_arguments_keep_their_names_and_places_and_flags_stay()
    test_attributes_stay_attributes_and_methods_methods(promised)
    test_the_manual_has_every_promised_attribute()
    lines = offered() | in_the_manual()
    PROMISED.write_text("".join(f"{name} {' '.join(words)}\n" for name, words in lines.items()), encoding="utf-8")
