"""Sweeps on a Dask cluster."""

import asyncio
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from studio.problems import InputError
from studio.progress import Cancelled
from studio.sweeps.measuring import Measurer
from studio.sweeps.planning import Plan
from studio.sweeps.workers import Pool
from studio.version import __version__

ANSWER_SECONDS = 3
DESERTED_SECONDS = 30  # how long a sweep waits for new workers once the last has gone


class Cluster(Pool):
    def __init__(self, client: Any, address: str) -> None:
        super().__init__(sum(client.nthreads().values()))
        self._client, self._address = client, address
        self._asked = self._manned = time.monotonic()

    @contextmanager
    def _started(self, plan: Plan) -> Iterator[tuple[Executor, Any]]:
        import dask

        executor = self._client.get_executor(pure=False)
        self._asked = self._manned = time.monotonic()
        try:
            # Each worker fetches the result of this task once. Unlike scattered data, it outlives any worker.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
                measurer = self._client.submit(_measurer, _Parcel(plan), __version__, pure=False)
            yield executor, measurer
        except (Cancelled, InputError):
            raise
        except Exception as error:
            raise InputError(
                f"The cluster at {self._address} could not finish the sweep ({type(error).__name__}: {error}). "
                f"Its scheduler and workers must keep running, and need Migration Studio {__version__} installed.",
                "scheduler",
            ) from error
        finally:
            with suppress(Exception):  # the scheduler may be gone
                executor.shutdown(wait=False)

    def _check(self) -> None:
        now = time.monotonic()
        if now - self._asked < 1:
            return
        self._asked = now
        if self._client.status != "running":
            raise ConnectionError("the scheduler stopped answering")
        if self._client.nthreads(callback_timeout=DESERTED_SECONDS + ANSWER_SECONDS):
            self._manned = now
        elif now - self._manned > DESERTED_SECONDS:
            raise ConnectionError("all its workers have gone")


class _Parcel:
    """Keeps Dask from searching the plan's fields for tasks."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def _measurer(parcel: _Parcel, version: str) -> Measurer:
    if version != __version__:
        raise InputError(f"The cluster has Migration Studio {__version__}, and this is {version}.", "scheduler")
    return Measurer(parcel.plan)


async def _knock(address: str) -> None:
    """Dask's own client waits for ever on a port that takes the call and says nothing, as a dashboard's does."""
    from distributed import Security, comm

    call = comm.connect(address, ANSWER_SECONDS, **Security().get_connection_args("client"))
    (await asyncio.wait_for(call, ANSWER_SECONDS)).abort()


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """The cluster whose scheduler has this address, for the length of the block."""
    try:
        from distributed import Client
    except ImportError:
        message = 'Running on a cluster needs Dask. Install Migration Studio with: pip install ".[cluster]"'
        raise InputError(message, "scheduler") from None
    try:
        with ThreadPoolExecutor(1) as aside:  # in a notebook, this thread has an event loop already
            aside.submit(asyncio.run, _knock(address)).result()
        client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no one error for an address that is mistyped, dead or something else's
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, which looks like tcp://server:8786, and that "
            "“dask scheduler” is running there.",
            "scheduler",
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=ANSWER_SECONDS)
        except TimeoutError:
            message = f"The scheduler at {address} has no workers. Start some with “dask worker {address}”."
            raise InputError(message, "scheduler") from None
        yield Cluster(client, address)
    finally:
        with suppress(Exception):
            client.close(timeout=ANSWER_SECONDS)
