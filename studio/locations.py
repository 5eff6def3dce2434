"""Where the program's own files are: those that it comes with, and those that it can make again."""

import os
from pathlib import Path

CACHE_VARIABLE = "MIGRATION_STUDIO_CACHE"

# A wheel has them inside the package, where no `resources` of a user's own can be taken for them.
_PACKAGE = Path(__file__).parent
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


def cache_folder() -> Path:
    """The user's own, whichever copy of the program asks, and from whatever working folder."""
    import platformdirs

    return Path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_path("migration-studio", False))
