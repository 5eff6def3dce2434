"""The setting that says which groups of the loaded flows are compared."""

from typing import Any

from studio.settings import setting


def by_setting(blank: str = "") -> Any:
    help = "The column of the flows whose groups are compared, such as year, age or sex."
    return setting(None, "Compare by", help, metavar="COLUMN", blank=blank)
