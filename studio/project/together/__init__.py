"""Several runs of one analysis at once: their charts laid over each other, and their tables side by side."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from studio.analyses.view import View, Views
from studio.project.together.picking import pick

if TYPE_CHECKING:
    from studio.project.project import Project


def compared(project: Project, ids: Sequence[str], indicator: str | None = None) -> Views:
    """The charts, where the runs can share their axes, and the tables. The last table says how the runs differ.

    Sweeps are compared by one global `indicator`, or by "beta".

    >>> country = studio.sample_country(40)
    >>> steep = studio.fit_model(country, studio.ModelSettings(decay="exponential"))
    >>> project = studio.Project(country, results={"Power": studio.fit_model(country), "Exponential": steep})
    >>> [view.title for view in studio.compared(project, [run.id for run in project.runs])][-1]
    'How the runs differ'
    """
    from studio.project.together.charts import charts_of
    from studio.project.together.tables import differences_listing, tables_of

    picked = pick(project, ids, indicator)
    of = f"/{picked.indicator}" if picked.indicators else ""
    tables = tables_of(picked)
    tables["How the runs differ"] = partial(differences_listing, picked)
    return Views(
        [
            *(View(f"overlaid/{title}{of}", title, "chart", make) for title, make in charts_of(picked).items()),
            *(View(f"side by side/{title}", title, "table", make, picked.subtitle) for title, make in tables.items()),
        ]
    )


def indicators_of(project: Project, ids: Sequence[str]) -> tuple[str, ...]:
    """The indicators that sweeps can be compared by; none for other runs."""
    return pick(project, ids).indicators
