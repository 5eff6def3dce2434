"""Files that the program reads while it runs."""

from pathlib import Path

FOLDER = Path(__file__).parent
