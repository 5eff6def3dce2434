"""The charts, maps and tables of a result, as one list that the page and the report both read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from studio.arguments import check_choice
from studio.charts.style import Styles, styled, variant_key
from studio.tabular import one_line

if TYPE_CHECKING:
    import pandas as pd

    from studio.charts.chart import Chart
    from studio.charts.maps import Map
    from studio.display import Listing

Kind = Literal["chart", "map", "table"]


@dataclass(frozen=True, eq=False)
class View:
    """A project keeps a figure's style under its `key`, so that never changes; the `title` may.

    Views of one family, such as a chart for each indicator, have keys like "scale/cmi".
    """

    key: str
    title: str
    kind: Kind
    maker: Callable[[], Chart | Map | Listing]
    subject: str = ""  # whose data a table shows; a chart or a map says so itself
    variant: tuple[object, ...] = field(default=(), kw_only=True)  # see `variant_key`

    @classmethod
    def of_chart(cls, key: str, chart: Chart) -> View:
        """A chart is a recipe already, so one that is quick to set up needs no maker."""
        return cls(key, chart.title, "chart", lambda: chart)

    @classmethod
    def of_frame(cls, key: str, title: str, frame: Callable[[], pd.DataFrame], **details: Any) -> View:
        """`details` are the further fields of a `Listing`."""
        from studio.display import Listing

        return cls(key, title, "table", lambda: Listing(title, frame(), **details))

    def make(self) -> Any:
        """The `Chart`, `Map` or `Listing`, which carries the view's key."""
        changes: dict[str, Any] = {"subtitle": self.subject} if self.kind == "table" else {}
        return replace(self.maker(), key=variant_key(self.key, *self.variant), **changes)

    def block(self, **changes: Any) -> Any:
        """For a report: a `Chart` or a `Listing`, with these fields changed."""
        made = self.make()
        if self.kind == "map":
            made = made.chart(changes.pop("explanation", ""))
        return replace(made, **changes)


class Views:
    """Charts, maps and tables to loop over. Each has a `title`, and its `make()` gives it; a table has a `frame`."""

    def __init__(self, views: Iterable[View], subject: str = "") -> None:
        """They come in the order in which a page offers them. The `subject` goes to those that have none."""
        self._by_key: dict[str, View] = {}
        for view in views:
            if view.key in self._by_key:
                raise ValueError(f"Two views have the key {view.key}.")
            self._by_key[view.key] = replace(view, subject=subject) if subject and not view.subject else view

    def __repr__(self) -> str:
        return one_line(self, ", ".join(self._by_key))

    def __iter__(self) -> Iterator[View]:
        return iter(self._by_key.values())

    def __contains__(self, key: str) -> bool:
        return key in self._by_key

    def __getitem__(self, key: str) -> View:
        check_choice(key, self._by_key, "the key of a view", "key")
        return self._by_key[key]

    def pick(self, *keys: str) -> Views:
        """Those that have these keys or are of these families, in the order asked for. Some may be lacking."""
        return Views(view for key in keys for view in self if view.key == key or view.key.startswith(f"{key}/"))

    def only(self, *kinds: Kind) -> Views:
        return Views(view for view in self if view.kind in kinds)

    def styled(self, styles: Styles) -> Views:
        """With a user's edits, such as `Project.figures_of` gives."""

        def edited(view: View) -> Any:
            return styled(view.make(), styles)

        return Views(replace(view, maker=partial(edited, view)) for view in self)

    def makers(self, *kinds: Kind) -> dict[str, Callable[[], Any]]:
        """For a pane of the window, by title: all of them, or those of some kinds."""
        return {view.title: view.make for view in (self.only(*kinds) if kinds else self)}

    def blocks(self, *keys: str, **changes: Any) -> list[Any]:
        """For a report: all of them, or those that `pick` finds."""
        return [view.block(**changes) for view in (self.pick(*keys) if keys else self)]
