"""Opens the window, or runs a command."""

import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    from studio.cli.app import COMMANDS, run

    words = list(sys.argv[1:] if arguments is None else arguments)
    # Anything that is neither a command nor a flag, and looks like a file, is for the window to open.
    if words and (words[0] in COMMANDS or not all(map(_is_data, words))):
        return run(words)

    from ui.app import open_window

    return open_window(words)


def _is_data(word: str) -> bool:
    return word == "sample" or (not word.startswith("-") and (Path(word).exists() or bool(Path(word).suffix)))


if __name__ == "__main__":
    sys.exit(main())
