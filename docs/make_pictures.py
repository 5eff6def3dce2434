"""Take the manual's screenshots, in the real window on the simulated sample: python docs/make_pictures.py"""

import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

sys.path.insert(0, str(Path(__file__).parents[1]))

from ui.preferences import Preferences
from ui.startup import share_the_interpreter
from ui.window import Window

PICTURES = Path(__file__).parent / "pictures"


def settle(window: Window) -> None:
    """Wait until nothing has been running for half a second."""
    quiet = 0
    while quiet < 10:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        quiet = 0 if window.session.tasks.running else quiet + 1


def take(window: Window, name: str) -> None:
    settle(window)
    window.grab().save(str(PICTURES / f"{name}.png"))


def main() -> None:
    application = QApplication([])
    share_the_interpreter()
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        preferences = Preferences(Path(folder) / "settings.ini")
        preferences.set("theme", "light")
        preferences.set("autosave", False)
        window = Window(preferences)
        window.resize(1366, 768)
        window.show()
        window.start(["sample"])
        take(window, "sweep")
        window.show_tab("data")
        take(window, "data")
        window.show_tab("indicators").open("Local, on the map")
        take(window, "local")
        model = window.show_tab("interaction").current
        settle(window)
        model.submit()
        take(window, "model")
        window.show_tab("report")
        take(window, "report")
        window.session.tasks.shut_down(5)
    application.quit()


if __name__ == "__main__":
    main()
