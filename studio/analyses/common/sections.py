"""What the sections share, above all those on analyses of tables, which may be split into groups."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from studio.analyses.view import Views
from studio.data.group_settings import GroupSettings
from studio.display import Listing
from studio.reports.blocks import Block, Section
from studio.wording import capitalised

BUONOMO = (
    "Buonomo, A. (2018). Internal migration in Italy in recent years: a top-down approach. PhD thesis, Sapienza "
    "University of Rome."
)
BRINKWORTH = (
    "Miljanic Brinkworth, M. Internal migration of the Maltese population: an application of a mathematical model."
)
MOST_GROUPS = 4  # with findings and charts of their own; the tables have them all


def plain_section(title: str, result: Any, views_of: Callable[[str], Views]) -> Section:
    """For an analysis with no section of its own: its charts and maps, its tables, its notes and its command."""
    groups = list(getattr(result, "parts", [""]))
    shown = [views_of(group) for group in groups[:MOST_GROUPS]]
    figures = [block for views in shown for block in views.only("chart", "map").blocks()]
    blocks: list[Block] = list({(chart.key, chart.subtitle): chart for chart in figures}.values())
    blocks += [*groups_left_out(len(groups)), *shown[0].only("table").blocks()]
    subject = result.title() if hasattr(result, "parts") else ""
    return Section(title, (), tuple(blocks), getattr(result, "notes", ()), runs=(result.repeat(),), subject=subject)


def command_input(file: str, frame: pd.DataFrame) -> Listing:
    """A table that a section's command reads, and that is in no file. Its headings are its columns' own names."""
    return Listing(f"What the command reads from {file}", frame, {name: name for name in frame})


def of_group(settings: GroupSettings, group: str, finding: str) -> str:
    """A sentence that says which group it is about, if there are groups."""
    return f"Where {settings.by} is {group}, {finding}" if group else capitalised(finding)


def groups_left_out(groups: int, shown: int = MOST_GROUPS) -> list[str]:
    """A paragraph that owns up to the groups that have no charts, if there are any."""
    return [f"The first {shown} of {groups:,} groups are shown singly; the tables have them all."] * (groups > shown)
