"""The status bar: the latest message, what is running, how long it will take, and Cancel."""

from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from studio.wording import duration

from .tasks import Tasks
from .widgets.controls import button, label, spoken


class StatusBar(QStatusBar):
    def __init__(self, tasks: Tasks, messages: QWidget) -> None:
        super().__init__()
        self._tasks = tasks
        self.bar = spoken(QProgressBar(textVisible=False), "Progress")
        self.bar.setFixedWidth(160)
        self.text = label(role="muted", wrap=False)
        self.cancel_button = button("Cancel", tasks.cancel_shown, "link", "Stop, and keep what is finished (Esc)")
        self.addPermanentWidget(messages, 1)
        for widget in (self.text, self.bar, self.cancel_button):
            self.addPermanentWidget(widget)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(4, 0, 8, 0)
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)
        tasks.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        running = self._tasks.shown
        self.bar.setVisible(bool(running))
        self.cancel_button.setVisible(any(not task.essential for task in running))
        if not running:
            self.text.setText("Ready")
            return
        task = running[-1]
        step, left = task.step, task.seconds_left()
        self.bar.setRange(0, 1000 if step and step.total else 0)
        if step and step.total:
            self.bar.setValue(round(1000 * step.done / step.total))
        words = [step.text if step else task.text, f"{duration(left)} left" if left else ""]
        self.text.setText("Stopping…" if task.progress.cancelled else " · ".join(filter(None, words)))
