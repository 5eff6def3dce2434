"""Letting the window go first.

Drawing lets go of Python's lock and takes it back every few microseconds, too soon for the window's thread to wake up.
Each of the hundreds of steps in one of the window's events would then wait for milliseconds.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from PySide6.QtCore import QObject, Qt, QTimer

BEAT_MILLISECONDS, LATE_SECONDS = 8, 0.016
LONGEST_WAIT = 0.05  # the worker then has as long to itself, since the window may be waiting for it


class Pulse(QTimer):
    """Beats on the window's thread, unless that is held up."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=BEAT_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._due, self._beaten = 0.0, threading.Event()
        self.timeout.connect(self._beat)

    def set_beating(self, beating: bool) -> None:
        if not beating:
            self.stop()
        elif not self.isActive():
            self._beat()
            self.start()

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """For a worker, which stands still at its next call of a function whenever a beat is late.

        Being watched makes Python's part of the work up to two thirds longer, so it is for short tasks.
        """

        def give_way(frame: object, event: str, argument: object) -> None:
            if perf_counter() > self._due:
                self._beaten.clear()
                if not self._beaten.wait(LONGEST_WAIT):
                    self._due = perf_counter() + LONGEST_WAIT

        before = sys.gettrace()
        sys.settrace(before or give_way)  # a debugger keeps its own
        try:
            yield
        finally:
            sys.settrace(before)

    def _beat(self) -> None:
        self._due = perf_counter() + LATE_SECONDS
        self._beaten.set()
