"""The files inside a zip or a folder, read without trusting their names or sizes."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from studio.limits import MOST_FILE_BYTES
from studio.problems import InputError

# All that zipfile raises on a damaged or encrypted archive.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True)
class Member:
    """A file on disk or, with `entry`, inside the zip at `path`. Its `name` is for matching and messages only."""

    name: PurePosixPath
    path: Path
    entry: zipfile.ZipInfo | None = None

    @classmethod
    def on_disk(cls, path: Path) -> "Member":
        return cls(PurePosixPath(path.as_posix()), path)

    def __str__(self) -> str:
        return f"{self.name.name} in {self.path.name}" if self.entry else self.name.name

    @property
    def ending(self) -> str:
        return self.name.suffix.lower()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The contents, if their size is within the limit. A zip never yields more than the size that it declares."""
        with _reading(str(self)):
            size = self.entry.file_size if self.entry else self.path.stat().st_size
            if size > MOST_FILE_BYTES:
                raise InputError(
                    f"{self} is {size / 1024**3:,.1f} GB unpacked, "
                    f"and the limit for one file is {MOST_FILE_BYTES / 1024**3:g} GB."
                )
            if self.entry:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.entry) as stream:
                    yield stream
            else:
                with self.path.open("rb") as stream:
                    yield stream

    def read(self, most: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(most)


def members_of(path: Path) -> list[Member]:
    """The files of a zip, or of a folder and the folders just below it, without what macOS leaves among them."""
    with _reading(str(path)):
        if path.is_dir():
            files = [file for file in (*path.glob("*"), *path.glob("*/*")) if file.is_file()]
            members = [Member(PurePosixPath(file.relative_to(path).as_posix()), file) for file in files]
        else:
            with zipfile.ZipFile(path) as archive:
                entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            members = [Member(PurePosixPath(entry.filename.replace("\\", "/")), path, entry) for entry in entries]
    wanted = [one for one in members if "__MACOSX" not in one.name.parts and not one.name.name.startswith(".")]
    return sorted(wanted, key=lambda member: member.name)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{name} does not exist. Check its name and its folder.") from error
    except OSError as error:
        raise InputError(f"{name} could not be read: {error.strerror or error}.") from error
    except _DAMAGE as error:
        if "encrypted" in str(error):
            raise InputError(f"{name} is protected by a password. Unpack it, and open the folder.") from error
        raise InputError(f"{name} is cut off, damaged or not a zip file ({error}). Get a fresh copy.") from error
