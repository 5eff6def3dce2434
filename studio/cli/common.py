"""What the commands share. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from studio.cli.outputs import Callback
from studio.cli.saving import chosen_data
from studio.problems import Note, Remedy
from studio.progress import Progress, Step
from studio.settings import Option, Settings, options_of
from studio.shell import shell_line

if TYPE_CHECKING:
    import pandas as pd

    from studio.data.settings import DataSettings
    from studio.system import ZoneSystem


def options(settings: type[Settings], name: str = "settings", without: Sequence[str] = ()) -> Callable[..., Callback]:
    """Give a command a flag for each declared setting, and pass it the finished settings as the argument `name`."""
    declared = [option for option in options_of(settings).values() if option.name not in without]

    def decorate(command: Callback) -> Callback:
        @functools.wraps(command)
        def with_settings(**arguments: Any) -> Any:
            given = {option.name: _value(option, arguments.pop(f"{name}__{option.name}")) for option in declared}
            chosen = settings(**{key: value for key, value in given.items() if value is not None})
            return command(**arguments, **{name: chosen})

        for option in reversed(declared):
            _parameter(option, f"{name}__{option.name}")(with_settings)
        return with_settings

    return decorate


def _parameter(option: Option, key: str) -> Callable[[Callback], Callback]:
    if option.positional:
        metavar = option.metavar or option.name.upper()
        return click.argument(key, required=False, metavar=metavar, nargs=-1 if option.repeat else 1)
    if option.kind is bool:
        return click.option(option.flag, key, is_flag=True, help=option.help)
    default = option.to_text(option.default) or option.blank.lower()
    return click.option(
        option.flag,
        key,
        type=click.Choice(list(option.choices)) if option.choices and option.kind is str else str,
        multiple=option.repeat or bool(option.further),
        metavar=option.metavar or {int: "N", float: "NUMBER"}.get(option.kind),
        help=f"{option.help} [default: {default}]" if default else option.help,
    )


def _value(option: Option, given: Any) -> Any:
    if option.kind is bool:
        return not option.default if given else None
    if option.repeat or option.further:
        return given or None
    return None if given is None else option.from_text(given)


def emit(table: pd.DataFrame | Iterable[pd.DataFrame], output: Path | None, places: ZoneSystem | None = None) -> None:
    """The result: to standard output as CSV, or to a file."""
    from studio.output import write_csv, write_table

    if output:
        write_table(table, output, places=places)
    else:
        write_csv(table, sys.stdout)


def advice(remedies: Iterable[Remedy]) -> str:
    """Remedies as the flags that apply them, a line each."""
    lines = []
    for remedy in remedies:
        if remedy.setting == "swap_ends" and not remedy.value:  # undone by leaving the flag out
            continue
        flag = "--" + ("no-" if remedy.value is False else "") + remedy.setting.replace("_", "-")
        uses = (
            flag if isinstance(value, bool) else f"{flag} {_typed('…' if value is None else str(value))}"
            for value in remedy.values
        )
        lines.append(f"\n  {remedy.label}: {' '.join(uses)}")
    return "".join(lines)


def _typed(value: str) -> str:
    """Quoted, where a shell would split it or act on it."""
    return value if re.fullmatch(r"[\w…=:,./+-]+", value) else shell_line([value])


def show_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        click.echo(f"{'Warning' if note.level == 'warning' else 'Note'}: {note.text}{advice(note.remedies)}", err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A `Progress` that draws a bar where standard error is a terminal. Leaving the block cancels what still runs."""
    bar = None
    if sys.stderr.isatty():
        from tqdm import tqdm

        bar = tqdm(total=1, leave=False, delay=0.5, bar_format="{desc} {bar} {percentage:3.0f}% · {remaining} left")

    def draw(step: Step) -> None:
        if bar is not None:
            bar.set_description_str(step.text, refresh=False)
            bar.update((step.done / step.total if step.total else 0) - bar.n)

    progress = Progress(draw)
    try:
        yield progress
    finally:
        progress.cancel()
        if bar is not None:
            bar.close()


def load_data(data: DataSettings, by: str | None = None, by_years: bool = False) -> ZoneSystem:
    """The zone system that DATA names, with its notes shown; but not that the groups of `by` were added up.

    With `by_years`, the years are the groups unless `by` names others.
    """
    from studio.data.directions import is_direction, largest_flow, stating
    from studio.data.geometry.contiguity import links_together
    from studio.data.grouped import period_groupings
    from studio.data.matching.pairs import SWAP_ENDS

    system = chosen_data(data)
    if by_years and not by:
        by = next(iter((*period_groupings(system), *system.groupings)), None)
    show_notes(note for note in links_together(system.notes) if not by or _columns_to_pick_by(note) != {by.casefold()})
    if not any(map(is_direction, system.notes)) and (largest := largest_flow(system)):
        is_prepared = (
            (data.path or "").lower().endswith(".mstudio") or data.swap_ends or data.rows_are == "destinations"
        )
        show_notes([stating(largest, Note("", "info", remedies=() if is_prepared else (SWAP_ENDS,)))])
    return system


def _columns_to_pick_by(note: Note) -> set[str]:
    return {str(remedy.value).partition("=")[0].casefold() for remedy in note.remedies if remedy.setting == "where"}
