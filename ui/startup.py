"""What is done behind the window once it is up: imports first, then compiling."""

import gc
import importlib
import logging
import sys
from collections.abc import Sequence

from studio.progress import Progress

from .tabs import TABS
from .tasks import TaskSlot
from .window import TOGETHER, Window, tab_module

# Two threads that enter one package at once can get it half imported, so these come first, on one thread.
_FIRST = ("pandas", "scipy.sparse", "scipy.spatial", "shapely", "pyproj", "numba", "matplotlib.figure")
_MOST_SURVIVORS = 50_000
_SOON_NEEDED = ("geopandas", "pyogrio")


def share_the_interpreter() -> None:
    """Each call from Qt into Python waits its turn behind the workers; at the usual 5 ms a table takes seconds."""
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)  # Windows would round the shorter one to zero
    # Freeing several old charts at once would hold up the window too, so full collections come sooner.
    gc.set_threshold(gc.get_threshold()[0], 10, 2)
    if _set_survivors_aside not in gc.callbacks:
        gc.callbacks.append(_set_survivors_aside)


def _set_survivors_aside(phase: str, collection: dict[str, int]) -> None:
    """A full collection stops every thread, for a time that grows with what survives: mostly late imports."""
    if phase == "stop" and collection["generation"] == 2 and len(gc.get_objects(2)) > _MOST_SURVIVORS:
        gc.freeze()


def start_up(window: Window, files: Sequence[str]) -> None:
    tasks = window.session.tasks

    def ready(_: object) -> None:
        window.start(files)
        TaskSlot(tasks, window).start(_compile, lambda _: TaskSlot(tasks, window).start(_import_the_rest, bool))

    TaskSlot(tasks, window).start(
        lambda progress: _import((*_FIRST, *map(tab_module, TABS), TOGETHER), progress), ready
    )


def _compile(progress: Progress) -> None:
    from studio.sweeps.running import warm_up

    warm_up()


def _import_the_rest(progress: Progress) -> None:
    _import(_SOON_NEEDED, progress)


def _import(modules: Sequence[str], progress: Progress) -> None:
    for module in modules:
        progress.check()
        try:
            importlib.import_module(module)
        except ImportError:  # the rest still works, and the user is told where this is needed
            logging.exception("%s could not be loaded", module)
        gc.freeze()  # a full collection over all that is imported would hold up the window for a tenth of a second
