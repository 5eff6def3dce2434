"""Opens the window, or runs a command."""

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    _provide_streams()
    _keep_font_list()
    # Qt can also draw with no screen, as smoke tests ask it to; the sample's tour is then better given as text.
    if is_for_window(words) and (has_display() or (os.environ.get("QT_QPA_PLATFORM") and words != ["sample"])):
        is_installed = __package__ and Path(__file__).with_name("ui").is_dir()
        return importlib.import_module(f"{__package__}.ui.app" if is_installed else "ui.app").open_window(words)

    try:
        from studio.cli.app import run
    except KeyboardInterrupt:  # from here on, `run` sees to it
        return 130
    # Collections while the libraries load, and the last one, would add a quarter of a second to every command.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    if words == ["sample"]:
        return run(["tour"])
    if is_for_window(words):
        sys.stderr.write("Error: There is no display for the window. For the commands: migration-studio --help\n")
        return 2
    return run(words)


def is_for_window(words: Sequence[str]) -> bool:
    """Nothing, the sample, or files. A bare word is a command, even beside a folder of that name."""

    def is_data(word: str) -> bool:
        return word in ("sample", "sample-years") or (
            not word.startswith("-") and (bool(Path(word).suffix) or Path(word).exists())
        )

    if not words or not all(map(is_data, words)):
        return not words
    from studio.cli.names import command_names

    return words[0] not in command_names()


def has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _provide_streams() -> None:
    """A windowed program on Windows has none, and libraries write to them."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


def _keep_font_list() -> None:
    """PyInstaller gives matplotlib a new folder at every start, so that it would list all the fonts each time."""
    if getattr(sys, "frozen", False):
        from studio.locations import cache_folder

        with suppress(OSError):
            (folder := cache_folder() / "fonts").mkdir(parents=True, exist_ok=True)
            os.environ["MPLCONFIGDIR"] = str(folder)


if __name__ == "__main__":
    sys.exit(main())
