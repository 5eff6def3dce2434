"""The `migration-studio` command: finds the subcommand, and turns problems into exit statuses."""

import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import click

from studio.analyses import ANALYSES
from studio.cli.analysis import plain_command
from studio.cli.common import advice
from studio.cli.names import command_names
from studio.problems import InputError
from studio.progress import Cancelled
from studio.shell import with_wildcards_expanded
from studio.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return command_names()

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """The one that is written by hand, if there is one; or else the one that an analysis's declaration gives."""
        if cmd_name not in command_names():
            return None
        if find_spec(module := f"studio.cli.{cmd_name}"):
            return importlib.import_module(module).command
        return plain_command(next(each for each in ANALYSES.values() if each.command == cmd_name))

    def invoke(self, ctx: click.Context) -> Any:
        """Standard output may be a pipe whose reader has seen enough, or a file on a full disk."""
        try:
            status = super().invoke(ctx)
            sys.stdout.flush()
        except OSError as error:
            is_unread = error.errno == errno.EPIPE or (error.errno == errno.EINVAL and os.name == "nt")
            if error.filename or not (is_unread or error.errno in (errno.ENOSPC, errno.EFBIG)):
                raise
            with suppress(OSError):  # or Python complains again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if is_unread:
                return 0
            raise InputError(f"The result could not be written whole: {error.strerror}.") from error
        return status


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="Migration Studio")
def commands() -> None:
    """Migration Studio: how internal migration indicators depend on the number and shape of regions.

    With no command, opens the window; with a project, an archive or the word "sample", opens the window on it.
    Results go to standard output as CSV, or with -o to a file.
    """


def run(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    if isinstance(sys.stderr, io.TextIOWrapper) and not sys.stderr.isatty():
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = commands.main(with_wildcards_expanded(arguments), "migration-studio", standalone_mode=False)
    except InputError as error:
        click.echo(f"Error: {error}{advice(error.remedies)}", err=True)
        return BAD_INPUT
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except MemoryError:
        click.echo("Error: This needs more memory than is free. Try fewer zones, scales or workers.", err=True)
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt, Cancelled):
        click.echo("Interrupted.", err=True)
        return INTERRUPTED
    return status if isinstance(status, int) else 0
