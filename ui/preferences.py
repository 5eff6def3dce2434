"""What the program remembers between runs, apart from projects."""

from pathlib import Path
from typing import Any

from platformdirs import user_data_path, user_documents_path
from PySide6.QtCore import QSettings

APPLICATION = "Migration Studio"
MOST_RECENT_FILES = 8
# Keys sit under their version, so that a later layout can be told from this one.
_VERSION = "v1"


def data_folder() -> Path:
    """For the log and for autosaved projects."""
    return user_data_path("migration-studio", appauthor=False, ensure_exists=True)


class Preferences:
    def __init__(self, file: Path | None = None) -> None:
        ini = QSettings.Format.IniFormat
        user = QSettings.Scope.UserScope
        self._store = QSettings(str(file), ini) if file else QSettings(ini, user, "migration-studio", "settings")

    def get(self, key: str, default: Any = None) -> Any:
        """The value as the default's type, since the file holds only text."""
        if default is None:
            return self._store.value(f"{_VERSION}/{key}")
        return self._store.value(f"{_VERSION}/{key}", default, type(default))

    def set(self, key: str, value: Any) -> None:
        self._store.setValue(f"{_VERSION}/{key}", value)
        self._store.sync()

    @property
    def folder(self) -> Path:
        """Where the user last opened or saved something."""
        candidates = (self.get("folder", ""), user_documents_path())
        return next((Path(folder) for folder in candidates if folder and Path(folder).is_dir()), Path.home())

    @property
    def recent_files(self) -> list[str]:
        return [file for file in self.get("recent", "").split("\n") if file]

    def remember_file(self, file: str | Path, keep: bool = True) -> None:
        """Put a project first among the recent ones, or with `keep=False` take it off the list."""
        path = str(Path(file).absolute())
        if keep:
            self.set("folder", str(Path(path).parent))
        others = [other for other in self.recent_files if other != path]
        self.set("recent", "\n".join(([path, *others] if keep else others)[:MOST_RECENT_FILES]))
