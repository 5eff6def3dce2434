"""Work on other threads. Callbacks run on the GUI thread, and never for work that has been superseded."""

import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from shiboken6 import isValid

from studio.problems import InputError
from studio.progress import Cancelled, Progress, Step

from .pulse import Pulse

POLL_MILLISECONDS = 100
LINGER_MILLISECONDS = 800
HEAD_START_SECONDS = 0.05


@dataclass(eq=False)
class Task:
    """`text` names it in the status bar; without one it runs unseen. An `essential` one is never cancelled.

    One that `saves` a file can be cancelled by the user, but closing the window lets it finish.
    """

    slot: "TaskSlot"
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[InputError], object] | None
    text: str
    essential: bool
    saves: bool
    step: Step | None = None
    first_step: tuple[float, Step] | None = None
    thread: threading.Thread | None = None
    abandoned: bool = False
    lingering: bool = False  # cancelled, but inside something that can't be interrupted: nobody waits for it
    progress: Progress = field(init=False)

    def __post_init__(self) -> None:
        self.progress = Progress(self._hear)

    @property
    def awaited(self) -> bool:
        return not (self.abandoned or self.lingering)

    def _hear(self, step: Step) -> None:
        self.step = step
        if step.done and (self.first_step is None or self.first_step[1].total != step.total):
            self.first_step = time.monotonic(), step

    def seconds_left(self) -> float | None:
        """From the pace since the first step, which leaves out start-up and compiling."""
        if not self.first_step or not self.step or not self.step.total:
            return None
        began, first = self.first_step
        elapsed, advance = time.monotonic() - began, self.step.done - first.done
        return elapsed * (self.step.total - self.step.done) / advance if advance > 0 and elapsed > 0.4 else None


class Tasks(QObject):
    """All running work. `changed` also ticks while any runs, so that progress is polled and can't flood the window."""

    changed = Signal()
    refused = Signal(object)  # an InputError that nobody else shows
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Task] = []
        self._pulse = Pulse(self)
        self._ticker = QTimer(self, interval=POLL_MILLISECONDS)
        self._ticker.timeout.connect(self.changed)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def shown(self) -> list[Task]:
        return [task for task in self.running if task.text and task.awaited]

    def launch(self, task: Task) -> None:
        # Started at once, workers would take turns with the rest of this event, and draw it out.
        QTimer.singleShot(0, (event_ended := threading.Event()).set)
        task.thread = threading.Thread(
            target=self._work, args=(task, event_ended), name=task.text or "view", daemon=True
        )
        self.running.append(task)
        self._follow_drawing()
        task.thread.start()
        if not self._ticker.isActive():
            self._ticker.start()
        self.changed.emit()

    def cancel_shown(self) -> None:
        for task in self.shown:
            task.slot.cancel()

    @property
    def threads_alive(self) -> bool:
        return any(task.thread and task.thread.is_alive() for task in self.running)

    def shut_down(self, patience: float) -> None:
        """Stop everything. Saves and essential work are waited for; the rest for `patience` seconds."""
        for task in self.running:
            task.essential |= task.saves and not task.progress.cancelled
            if isValid(task.slot):
                task.slot.abandon()
        deadline = time.monotonic() + patience
        for task in self.running:
            if task.thread:
                task.thread.join(None if task.essential else max(0, deadline - time.monotonic()))

    def _follow_drawing(self) -> None:
        self._pulse.set_beating(any(task.slot.draws for task in self.running))

    def _work(self, task: Task, event_ended: threading.Event) -> None:
        event_ended.wait(HEAD_START_SECONDS)
        result = error = None
        try:
            with self._pulse.heeded() if task.slot.draws else nullcontext():
                result = task.work(task.progress)
        except MemoryError:
            error = InputError("This needs more memory than is free. Try fewer zones, scales or workers.")
        except Exception as raised:
            error = raised  # type: ignore[assignment]
        if isValid(self):
            self._ended.emit(task, result, error)

    def _deliver(self, task: Task, result: Any, error: Exception | None) -> None:
        self.running.remove(task)
        self._follow_drawing()
        if not self.running:
            self._ticker.stop()
        wanted = isValid(task.slot) and not task.abandoned
        if isValid(task.slot):
            task.slot.move_on()
        self.changed.emit()
        if not wanted or isinstance(error, Cancelled):
            return
        if error is None:
            task.done(result)
        elif isinstance(error, InputError):
            (task.failed or self.refused.emit)(error)
        else:
            raise error  # to the handler of unexpected errors


class TaskSlot(QObject):
    """Runs one task at a time. A new one supersedes the last, and starts once that has stopped.

    One that `draws` a view gives way to the window, which has most to do just then.
    """

    busy_changed = Signal(bool)

    def __init__(self, tasks: Tasks, parent: QObject, draws: bool = False) -> None:
        super().__init__(parent)
        self._tasks, self.draws = tasks, draws
        self._current: Task | None = None
        self._waiting: list[Task] = []

    @property
    def busy(self) -> bool:
        return bool(self._waiting) or (self._current is not None and self._current.awaited)

    @property
    def step(self) -> Step | None:
        return self._current.step if self._current and self._current.awaited else None

    def start(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[InputError], object] | None = None,
        text: str = "",
        essential: bool = False,
        saves: bool = False,
    ) -> None:
        """Run `work` on a thread, so it must touch no widget; then call `done` with its result, or `failed`."""
        self._drop()
        self._waiting.append(Task(self, work, done, failed, text, essential, saves))
        if self._current is None:
            self.move_on()
        else:
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Ask the work to stop. What it has finished by then is still delivered."""
        self._waiting = [task for task in self._waiting if task.essential]
        if self._current and not self._current.essential:
            self._current.progress.cancel()
            QTimer.singleShot(LINGER_MILLISECONDS, self, partial(self._stop_waiting, self._current))
        self.busy_changed.emit(self.busy)

    def abandon(self) -> None:
        """Stop the work, and deliver nothing."""
        self._drop()
        self.busy_changed.emit(self.busy)

    def move_on(self) -> None:
        self._current = self._waiting.pop(0) if self._waiting else None
        if self._current:
            self._tasks.launch(self._current)
        self.busy_changed.emit(self.busy)

    def _stop_waiting(self, task: Task) -> None:
        if task is self._current:
            task.lingering = True
            self.busy_changed.emit(self.busy)

    def _drop(self) -> None:
        self._waiting = [task for task in self._waiting if task.essential]
        if self._current and not self._current.essential:
            self._current.abandoned = True
            self._current.progress.cancel()
