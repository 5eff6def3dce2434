"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from studio.problems import InputError

FilePath = str | os.PathLike[str]


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A draft path to write to, which takes the place of `path` only once the block has ended well."""
    given = Path(path)
    if given.is_dir():
        raise InputError(f"{given} is a folder. Give the name of a file.")
    target = given.resolve()
    # In the same folder, since only there is the swap atomic.
    draft = target.with_name(f".draft-{secrets.token_hex(6)}{target.suffix}")
    try:
        if given.exists() and not given.is_file():  # a pipe or a device, which must not be replaced
            yield given
            return
        if target.exists() and not os.access(target, os.W_OK):  # only Windows would refuse to replace it
            raise PermissionError("it is read-only")
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("r+b") as written:  # Windows syncs only a file that is open for writing
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        _swap(draft, target)
    except OSError as error:
        reason = "its folder does not exist" if not target.parent.is_dir() else error.strerror or str(error)
        raise InputError(
            f"{given} could not be written: {reason}. Nothing was changed. "
            "Choose another place, or close the program that has the file open."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _swap(draft: Path, target: Path) -> None:
    """On Windows a virus scanner or a synced folder holds a new file for a moment, and it can't be moved till then."""
    for seconds in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(seconds)
    draft.replace(target)
