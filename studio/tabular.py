"""What a script or a notebook gets from anything that the engine returns: its tables, one line, and a short view."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from studio.problems import InputError, Note, counted

if TYPE_CHECKING:
    import pandas as pd

    from studio.files import FilePath
    from studio.progress import Progress

# A table that may not fit in memory is made in parts.
FrameMakers = Mapping[str, Callable[[], "pd.DataFrame | Iterable[pd.DataFrame]"]]

LONGEST_REPR, NOTEBOOK_ROWS, NOTEBOOK_COLUMNS, NOTEBOOK_WARNINGS = 160, 8, 10, 3


def one_line(owner: object, words: str) -> str:
    """A `repr`: the type and these words, cut short."""
    line = " ".join(f"{type(owner).__name__} {words}".split())
    return f"<{line if len(line) <= LONGEST_REPR else line[: LONGEST_REPR - 1] + '…'}>"


class Tabular:
    """A base with no fields. A subclass supplies `_frames` and `_in_brief`; if a dataclass, it has `repr=False`."""

    def _frames(self) -> FrameMakers:
        """How to make each table, by name. The first is the main one: for a result, what its command prints."""
        raise NotImplementedError

    def _in_brief(self) -> str:
        raise NotImplementedError

    def _notes(self) -> Iterable[Note]:
        return getattr(self, "notes", ())

    def _places(self) -> Any:
        """The zone system whose codes its tables have."""
        return None

    def _on_view(self) -> pd.DataFrame:
        """The table whose start a notebook shows."""
        return self.to_frame()

    @property
    def frame_names(self) -> tuple[str, ...]:
        """The names that `to_frame` takes."""
        return tuple(self._frames())

    def to_frame(self, name: str | None = None) -> pd.DataFrame:
        """One of the tables in `frame_names`, as a copy. With no name, the first."""
        import pandas as pd

        made = self._made(name)
        return made.copy() if isinstance(made, pd.DataFrame) else pd.concat(made, ignore_index=True)

    def save_frame(self, path: FilePath, name: str | None = None, progress: Progress | None = None) -> None:
        """Save one of the tables as .csv or .xlsx, or one of places as .gpkg. A long one is written in parts."""
        from studio.output import write_table

        made = self._made(name)
        has_side = hasattr(made, "index") and any(made.index.names)  # as a matrix has
        write_table(made.reset_index() if has_side else made, path, places=self._places())

    def _made(self, name: str | None) -> Any:
        frames = self._frames()
        if name is None:
            name = next(iter(frames))
        if not isinstance(name, str) or name not in frames:
            raise InputError(f"This {type(self).__name__} has no table “{name}”. It has: {', '.join(frames)}.", "name")
        return frames[name]()

    def __repr__(self) -> str:
        return one_line(self, self._in_brief())

    def _repr_html_(self) -> str:
        """For a notebook: the start of a table, and the first warnings."""
        frame = self._on_view()
        warnings = [f"Warning: {note.text}" for note in self._notes() if note.level == "warning"]
        if len(warnings) > NOTEBOOK_WARNINGS:
            warnings[NOTEBOOK_WARNINGS:] = [f"{counted(len(warnings), 'warning')} in all: see notes."]
        size = f"{counted(len(frame), 'row')}. Tables for to_frame(): {', '.join(self.frame_names)}."
        # A notebook would set whatever stands between two dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(repr(self)[1:-1])}</b></p>'
            + frame.head(NOTEBOOK_ROWS).to_html(index=False, na_rep="", max_cols=NOTEBOOK_COLUMNS, escape=True)
            + "".join(f"<p>{escape(line)}</p>" for line in (size, *warnings))
            + "</div>"
        )
