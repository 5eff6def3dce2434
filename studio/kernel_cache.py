"""Keeping compiled kernels in one folder of the user's.

numba's own choice depends on where the source and the program are, and on Windows it hangs in a read-only folder.
Here the code is filed under the text of its source, so every copy of one release shares it.
"""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

from studio.locations import cache_folder

_SECONDS_KEPT = 90 * 24 * 3600  # what other releases compiled is removed after this


def keep_compiled(dispatcher: Any, function: Callable[..., Any], *shared_modules: str) -> None:
    """The code goes out of date with the function's module, and with those that it shares with other kernels."""
    with suppress(OSError, KeyError, AttributeError):  # with no source to file it under, it is compiled each time
        edition = _edition(function.__module__, *shared_modules)
        root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "compiled")
        dispatcher._cache = _Cache(function, root / edition)


@cache
def _edition(*modules: str) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    for module in modules:
        digest.update(Path(sys.modules[module].__file__ or "").with_suffix(".py").read_bytes().replace(b"\r", b""))
    return f"{modules[0].rpartition('.')[2]}-{digest.hexdigest()[:12]}"


class _Place:
    """What numba calls a locator."""

    def __init__(self, folder: Path, source: str) -> None:
        self._folder, self._py_file = folder, source

    def from_function(self, *_: object) -> "_Place":
        return self

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return "0"

    def ensure_cache_path(self) -> None:
        if self._folder.is_dir():
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        for other in self._folder.parent.glob(f"{self._folder.name[:-12]}{'[0-9a-f]' * 12}"):
            if time.time() - other.stat().st_mtime > _SECONDS_KEPT:
                shutil.rmtree(other, ignore_errors=True)


class _Cache(FunctionCache):
    """A cache that can't be read or written costs time, and nothing else."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        class Placed(CompileResultCacheImpl):
            _locator_classes = (_Place(folder, function.__code__.co_filename),)  # type: ignore[assignment]

        self._impl_class = Placed
        super().__init__(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)  # numba would first import all that compiling needs, and SciPy's BLAS
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
