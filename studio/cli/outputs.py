"""A command's outputs, checked before its work starts: each can be written, and none replaces an input or another."""

import functools
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from studio.data.input_files import NamedPath, is_input, sources_in
from studio.files import check_folder, check_writable, is_device
from studio.problems import InputError
from studio.wording import listed

Callback = Callable[..., Any]


class NewFile(click.ParamType):
    """A file to be written, whose name has one of the `endings`, if any are given."""

    name = "file"

    def __init__(self, *endings: str) -> None:
        self.endings = endings

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value)
        if self.endings and path.suffix.lower() not in self.endings:
            raise InputError(f"End the name of {path} in {listed(self.endings, 'or')}.")
        return path


class NewFolder(click.ParamType):
    """A folder to be written in, with the names of its `files` where they are known in advance."""

    name = "folder"

    def __init__(self, *files: str) -> None:
        self.files = files

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        return Path(value)


class _NewTable(NewFile):
    def __init__(self, of_places: bool = False) -> None:
        super().__init__()
        self.of_places = of_places

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        from studio.output import check_table_name

        check_table_name(value, self.of_places)
        return Path(value)


class _NewProject(NewFile):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value)
        if path.suffix.lower() not in ("", ".mstudio"):
            self.fail(f"a project's name ends in .mstudio, not in {path.suffix}.", param, ctx)
        return path


NEW_FILE, NEW_PROJECT, NEW_TABLE = NewFile(), _NewProject(), _NewTable()


def with_outputs_checked(command: Callback) -> Callback:
    @functools.wraps(command)
    def checked(**arguments: Any) -> Any:
        check_outputs()
        return command(**arguments)

    return checked


def output_option(command: Callback, of_places: bool = False) -> Callback:
    """Give a command -o, and check all its outputs."""
    help = "Save the result as .csv or .xlsx" + (", or a table of places as .gpkg." if of_places else ".")
    return click.option("-o", "--output", type=_NewTable(of_places), help=help)(with_outputs_checked(command))


places_output_option = functools.partial(output_option, of_places=True)


def check_outputs(further: Iterable[tuple[str, Path]] = ()) -> None:
    """Of the running command. `further` are flags with files whose names were not known at its start."""
    context = click.get_current_context()
    outputs, files, folders = list(further), [], []
    sources: list[NamedPath] = []
    for parameter in context.command.params:
        flag, name = parameter.opts[0], parameter.name or ""
        value = context.params.get(name)
        if value and isinstance(parameter.type, NewFile):
            outputs.append((flag, value))
            files.append(value)
        elif value and isinstance(parameter.type, NewFolder):
            outputs += [(flag, value / file) for file in parameter.type.files]
            folders.append(value)
        else:
            sources += sources_in({name.rpartition("__")[2]: value})
    # A data set may be named after its project, as in study.mstudio#Spain.
    sources += [(name, part[1]) for name, word in sources if (part := re.match(r"(?i)(.*?\.mstudio)#", word))]
    present = [path for _, path in outputs if os.path.lexists(path)]
    _refuse_clashes(outputs, [*sources, *(_sources_of_projects(sources) if present else ())])
    for folder in folders:
        check_folder(folder)
    for file in dict.fromkeys([*files, *present]):
        check_writable(file)


def _sources_of_projects(sources: Sequence[NamedPath]) -> list[NamedPath]:
    found: list[NamedPath] = []
    for path in (
        word
        for name, word in sources
        if name in ("path", "zones", "earlier", "add_to") and word.lower().endswith(".mstudio")
    ):
        from studio.project.input_files import sources_of
        from studio.project.storage import open_project

        with suppress(InputError):  # the command itself says what is wrong with it
            found += sources_of(open_project(path))
    return found


def _refuse_clashes(outputs: Sequence[tuple[str, Path]], sources: Sequence[NamedPath]) -> None:
    written: dict[str, str] = {}
    for flag, path in outputs:
        if is_input(path, sources):
            raise click.UsageError(
                f"{flag} would replace {path}, which this command reads or its data was made from. "
                "Input files are never changed: choose another name or place."
            )
        other = written.setdefault(os.path.normcase(os.path.realpath(path)), flag)
        if other != flag and not is_device(path):
            raise click.UsageError(f"{other} and {flag} would both write {path}. Give each its own name.")
