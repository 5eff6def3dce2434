"""Writing a file whole or not at all."""

import os
import re
import secrets
import shutil
import stat
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from studio.problems import InputError

FilePath = str | os.PathLike[str]

_DRAFT = re.compile(r"\.draft-(?:([0-9a-f]{8})-(\d+)-[0-9a-f]{6}|[0-9a-f]{12})(\..*)?")  # the second is release 1.0's
_LONGEST_NAME = 255
_SECONDS_LEFT = 24 * 3600


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A draft path to write to, which takes the place of `path` only once the block has ended well."""
    with _drafting(Path(path)) as draft:
        if is_device(path):
            yield draft
            return
        _remove_left_over(draft)
        yield draft
        with draft.open("r+b") as written:  # Windows syncs only a file that is open for writing
            os.fsync(written.fileno())
        target = Path(path).resolve()
        if target.exists():
            shutil.copymode(target, draft)
        _swap(draft, target)


def check_writable(path: FilePath) -> None:
    """Refuse now what `replacing` would refuse after the work. Another program may be saving the file meanwhile."""
    with _drafting(Path(path)):
        if Path(path).is_file():
            Path(path).open("r+b").close()  # Windows refuses while a spreadsheet has it open


def check_folder(folder: FilePath) -> None:
    """Refuse a folder that can't be made, or written in. Nothing is left behind."""
    path = Path(folder).absolute()
    try:
        nearest = next((place for place in (path, *path.parents) if place.is_symlink() or place.exists()), path)
        if not nearest.is_dir():
            raise NotADirectoryError(f"{nearest.name} is a file")
        draft = _draft_in(nearest)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{folder} can't be used as a folder: {reason}. Choose another place.") from error


def is_device(path: FilePath) -> bool:
    """Whether it is a pipe or a device, which is written to and must not be replaced."""
    if os.name == "nt" and Path(path).name.upper() in ("NUL", "CON"):
        return True
    try:
        return stat.S_IFMT(Path(path).stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    except OSError:
        return False


@contextmanager
def _drafting(given: Path) -> Iterator[Path]:
    """An empty file in the folder of `given`, since only there is the swap atomic. It is removed afterwards."""
    target = given if is_device(given) else Path(os.path.realpath(given))
    draft = _draft_in(target.parent, target.name)
    try:
        if len(target.name) > _LONGEST_NAME:  # which Windows would say only at the swap
            raise OSError("its name is too long")
        if given.is_dir():
            raise InputError(f"{given} is a folder. Give the name of a file.")
        if is_device(given):
            yield given
            return
        if target.exists() and not os.access(target, os.W_OK):  # only Windows would refuse to replace it
            raise PermissionError("it is read-only")
        draft.touch(exist_ok=False)
        yield draft
    except OSError as error:
        lost = isinstance(error, FileNotFoundError | NotADirectoryError) and not target.parent.is_dir()
        reason = "its folder does not exist" if lost else error.strerror or str(error)
        raise InputError(
            f"{given} could not be written: {reason}. Nothing was changed. "
            "Choose another place, or close the program that has the file open."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_in(folder: Path, name: str = "") -> Path:
    """Named after the file that it is for, and the process that writes it."""
    file = zlib.crc32(os.fsencode(name))
    return folder / f".draft-{file:08x}-{os.getpid()}-{secrets.token_hex(3)}{Path(name).suffix}"


def _remove_left_over(draft: Path) -> None:
    """A program that is killed leaves its draft. That goes when the file is next saved, or any other a day later."""
    _, file, process, _ = draft.name.split("-", 3)
    with suppress(OSError):
        for other in draft.parent.glob(".draft-*"):
            if found := _DRAFT.fullmatch(other.name):
                is_superseded = found[1] == file and found[2] != process
                if is_superseded or time.time() - other.stat().st_mtime > _SECONDS_LEFT:
                    other.unlink()


def _swap(draft: Path, target: Path) -> None:
    """On Windows a virus scanner or a synced folder holds a new file for a moment, and it can't be moved till then."""
    for seconds in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(seconds)
    draft.replace(target)
