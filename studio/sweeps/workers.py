"""Where a sweep's batches run: on this computer's threads, or on a cluster."""

import os
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import islice
from typing import Any

from studio.progress import Progress
from studio.sweeps.measuring import Measured, Measurer
from studio.sweeps.planning import Batch, Plan
from studio.sweeps.settings import WorkerSettings

_POLL_SECONDS = 0.05
_AHEAD = 16  # batches for each worker that are handed out before their results are due
_GRACE_SECONDS = 0.5  # how long a cancelled sweep waits for the zonations in hand


class Pool:
    """Threads on this computer. A cluster overrides `_started` and `_check`."""

    def __init__(self, size: int) -> None:
        self.size = size

    def measure(self, plan: Plan, batches: Sequence[Batch], progress: Progress) -> Generator[Measured, None, None]:
        """The batches' results, in their order. Raises `Cancelled` as soon as `progress` is."""
        with self._started(plan) as (executor, measurer):
            # The last batch is usually the zones, whose exact fit would leave the other workers idle at the end.
            order = list(range(len(batches)))
            order.insert(max(0, len(order) - 1 - _AHEAD * self.size // 2), order.pop())
            submitted = ((place, executor.submit(Measurer.measure, measurer, batches[place])) for place in order)
            pending, due = dict(islice(submitted, _AHEAD * self.size)), 0
            while pending:
                progress.check()
                if wait([pending[due]], _POLL_SECONDS).done:
                    pending.update(islice(submitted, 1))
                    yield pending.pop(due).result()
                    due += 1
                else:
                    self._check()

    @contextmanager
    def _started(self, plan: Plan) -> Iterator[tuple[Executor, Any]]:
        """An executor, and what stands for the plan's `Measurer` in the calls that it is given."""
        measurer = Measurer(plan)
        threads = max(1, min(self.size, _memory_bytes() // 2 // (plan.worker_bytes + 1)))
        executor = ThreadPoolExecutor(threads, "sweep")
        try:
            yield executor, measurer
        finally:
            measurer.stop()
            _shut_down(executor)

    def _check(self) -> None:
        """Raise if the results that are awaited will never come."""


def open_pool(where: WorkerSettings | Pool | None = None) -> AbstractContextManager[Pool]:
    """Workers for one sweep or for many: `with open_pool(settings) as pool: sweep(…, workers=pool)`."""
    if isinstance(where, Pool):
        return nullcontext(where)
    where = where or WorkerSettings()
    if address := (where.scheduler or "").strip():
        from studio.sweeps.cluster import connect

        return connect(address)
    return nullcontext(Pool(where.workers or core_count()))


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _memory_bytes() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows
        return 8 * 1024**3


def _shut_down(executor: Executor) -> None:
    """A kernel can't be interrupted, so a thread that is in a very large zonation, or compiling, ends on its own."""
    closing = threading.Thread(target=executor.shutdown, kwargs={"cancel_futures": True})
    closing.start()
    closing.join(_GRACE_SECONDS)
