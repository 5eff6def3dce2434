"""Naming files without their folders, since a report is sent on and a folder may name a person or a client."""

import os
import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

from studio.shell import shell_line, unquoted, word_pattern

# Of any system, since projects travel: from the root, a drive, home or here; or else folders before a file's ending.
_PATH = re.compile(r"(?:[A-Za-z]:|~|\.\.?)?[/\\].*[^/\\].*|[^=:]+[/\\][^/\\]+\.[A-Za-z][A-Za-z0-9]{1,6}", re.DOTALL)
# Without a folder, a command or its reader would take these for a flag, the sample or a file that was never saved.
_MISTAKEN = re.compile(r"-.*|sample|[A-Z_]+\.(csv|mstudio)")


class FileNames:
    """The files that some commands name. Those of one name keep as many of their folders as tell them apart."""

    def __init__(self, commands: Iterable[str]) -> None:
        words = {unquoted(word) for command in commands for word in word_pattern().findall(command)}
        paths = {word: _parts(word) for word in words if _is_path(word)}
        self.names = {path: _shortest(parts, set(paths.values())) for path, parts in paths.items()}
        longest_first = "|".join(map(re.escape, sorted(self.names, key=len, reverse=True)))
        self._named = re.compile(rf"(?<![\w/\\])(?:{longest_first})(?!\w)") if self.names else None

    def in_text(self, text: str) -> str:
        return self._named.sub(lambda path: self.names[path[0]], text) if self._named else text

    def in_command(self, command: str) -> str:
        return word_pattern().sub(lambda word: self._argument(word[0]), command)

    def _argument(self, word: str) -> str:
        if (name := self.names.get(unquoted(word))) is None:
            return word
        return shell_line([f"./{name}" if _MISTAKEN.fullmatch(name) else name])


def _is_path(word: str) -> bool:
    return bool(_PATH.fullmatch(word)) or (len(PureWindowsPath(word).parts) > 1 and os.path.isdir(word))  # noqa: PTH112


def _parts(path: str) -> tuple[str, ...]:
    """What follows a project's name is one of its data sets, which may have a slash in its own."""
    file, *data_set = re.split(r"(?i)(\.mstudio#)", path, maxsplit=1)
    *folders, name = PureWindowsPath(file).parts or ("",)
    return (*folders, "".join([name, *data_set]))


def _shortest(parts: tuple[str, ...], paths: set[tuple[str, ...]]) -> str:
    length = 1
    while length < len(parts) and any(other != parts and other[-length:] == parts[-length:] for other in paths):
        length += 1
    return "/".join(part.rstrip("\\") for part in parts[-length:])
