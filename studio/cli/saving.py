"""The flags that tie a command to a project: which of its data sets to read, and where to keep the run.

They are no arguments of the command itself. They wait in its context for `chosen_data` and `save_run`.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from studio.cli.outputs import NEW_PROJECT, Callback
from studio.files import check_writable
from studio.problems import InputError
from studio.progress import Progress

if TYPE_CHECKING:
    from studio.data.settings import DataSettings
    from studio.project.project import Project
    from studio.system import ZoneSystem


@dataclass
class _Asked:
    """What the flags say, and the `data` once it has been read: its whole system, and how."""

    data_set: str | None = None
    in_group: tuple[str, ...] = ()
    save: Path | None = None
    add_to: Path | None = None
    label: str | None = None
    data: tuple[ZoneSystem, DataSettings | None] | None = None


def _asked() -> _Asked:
    return click.get_current_context().meta.setdefault(__name__, _Asked())


def choosing_data(command: Callback) -> Callback:
    """Give a command that takes DATA the flags --data-set and --in-group."""

    @click.option("--data-set", metavar="NAME", help="The data set to use, where DATA is a project that has several.")
    @click.option(
        "--in-group",
        multiple=True,
        metavar="COLUMN=VALUE",
        help="Use the flows of one group, such as year=2020, and keep all the zones.",
    )
    @functools.wraps(command)
    def with_choice(data_set: str | None, in_group: tuple[str, ...], **arguments: Any) -> Any:
        _asked().data_set, _asked().in_group = data_set, in_group
        return command(**arguments)

    return with_choice


def saving(command: Callback) -> Callback:
    """Give a command --save, --add-to and --label. A project that can't be added to is refused before the work."""

    @click.option("--save", type=NEW_PROJECT, help="Start a project (.mstudio) with this run, for the window to open.")
    @click.option("--add-to", metavar="PROJECT", help="Add this run to a project, with its data unless that is there.")
    @click.option("--label", metavar="NAME", help="The run's name in the project.")
    @functools.wraps(command)
    def with_saving(save: Path | None, add_to: str | None, label: str | None, **arguments: Any) -> Any:
        if save and add_to is not None:
            raise click.UsageError("Give --save to start a project or --add-to to add to one, but not both.")
        if label is not None and not (save or add_to):
            raise click.UsageError("--label names a run in a project, so it needs --save or --add-to.")
        if label is not None and not label.strip():
            raise click.UsageError("--label can't be empty.")
        if add_to is not None:
            _opened(Path(add_to))
            check_writable(add_to)
        asked = _asked()
        asked.save, asked.add_to, asked.label = save, Path(add_to) if add_to else None, label
        return command(**arguments)

    return with_saving


def chosen_data(data: DataSettings) -> ZoneSystem:
    """The zones that DATA names, with the flows of the group that was asked for."""
    from studio.aggregation.groups import in_group
    from studio.data.loading import load
    from studio.project.opening import is_project, read_data_set

    asked = _asked()
    if data.path and is_project(data.path):
        if flags := [word for word in data.arguments() if word.startswith("--")]:
            other = " --in-group picks one of its groups." if flags[0] == "--where" else ""
            raise InputError(
                f"{data.path} holds data that is already prepared, so {flags[0]} does not apply to it.{other}"
            )
        data_set = read_data_set(data.path, asked.data_set)
        asked.data = data_set.system, data_set.settings
    elif asked.data_set is not None:
        raise InputError("--data-set picks one of the data sets of a project, and DATA is not a project.")
    else:
        asked.data = load(data, Progress()), data
    return in_group(asked.data[0], asked.in_group)


def check_no_choice(instead: str) -> None:
    """For a command that was given no DATA, which it takes after the flag `instead`."""
    if _asked().data_set is not None or _asked().in_group:
        raise InputError(f"--data-set and --in-group choose among the zones' flows, so they need {instead}.")


def is_saving() -> bool:
    return bool(_asked().save or _asked().add_to)


def save_run(result: Any) -> None:
    """Keep a result as the flags ask. It may be regions, or the zones themselves, which are kept as a data set."""
    from studio.project.adding import with_work
    from studio.project.project import Project
    from studio.project.storage import save_project
    from studio.project.turns import taking_turns

    asked = _asked()
    if path := asked.save or asked.add_to:
        with taking_turns(path):
            project = _opened(path) if asked.add_to else Project()  # other commands may have added to it meanwhile
            project, name = with_work(project, result, asked.data, asked.label or "")
            save_project(project, path)
        if asked.add_to or asked.label:
            click.echo(f"Note: {path} has this as “{name}”.", err=True)


def _opened(path: Path) -> Project:
    from studio.project.storage import open_project

    if not path.exists():
        raise InputError(f"There is no project {path} to add to. Start one with --save.")
    return open_project(path)
