"""What the results of the analyses of tables share."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import pandas as pd

from studio.analyses import analysis_of
from studio.data.groups import Inputs, data_title, stacked, table_run
from studio.data.tables import names
from studio.problems import counted
from studio.result import Result
from studio.settings import Run
from studio.system import ZoneSystem


class TableResult(Result):
    """A subclass has these fields. `parts` are by group; without `by`, the one group is called ''."""

    inputs: Inputs
    settings: Any
    parts: Mapping[str, Any]

    keeps_apart: ClassVar[tuple[str, ...]] = names.AGE  # the usual names of the columns that it never adds up

    def title(self, group: str = "", by_files: bool = False) -> str:
        """Whose data it is; and of loaded flows, which groups were added up."""
        title, system = data_title(self.inputs, self.settings, group, by_files), TableResult.made_from(self)
        if system is None:
            return title
        named = (*self.settings.picking_columns, *self.keeps_apart)
        added = system.added_words(column for column in system.groupings if names.is_named(column, named))
        return f"{title} · {added}" if added else title

    def repeat(self) -> Run:
        analysis = analysis_of(self)
        assert analysis and analysis.files
        return table_run(analysis.command, analysis.files, self.inputs, self.settings)

    def made_from(self) -> ZoneSystem | None:
        return next((given.system for given in self.inputs.values() if given.system), None)

    def _in_brief(self) -> str:
        groups = f": {counted(len(self.parts), 'group')} by {self.settings.by}" if self.settings.by else ""
        return self.title(by_files=True) + groups


def of_groups(
    result: TableResult, frame: Callable[[Any], pd.DataFrame], parts: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """The `frame` of each of the result's parts, or of these `parts`, one below another."""
    return stacked(result.settings.by, {group: frame(own) for group, own in (parts or result.parts).items()})
