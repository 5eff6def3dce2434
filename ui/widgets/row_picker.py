"""Which rows of an analysis's tables count, and the column that splits them into groups."""

from functools import partial

from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from studio.data.group_settings import GroupSettings
from studio.data.settings import needs_value
from studio.problems import Remedy
from studio.settings import options_of

from .controls import button, column, drop_down, row
from .form import SettingsForm

ROW_SETTINGS = tuple(options_of(GroupSettings))


class RowPicker(QWidget):
    """`labels` are the tables' columns, each with its values. How to read a table shows only once it is overruled."""

    def __init__(self) -> None:
        super().__init__()
        self.labels: dict[str, list[str]] = {}
        self.form = SettingsForm(GroupSettings(), ["by", "where", "read_as"], listed=["by"])
        self.menu = QMenu(self)
        self._pick = button("Pick rows…", self._list_rows, "link", "Keep only the rows with some value")
        self.form.editors["where"].setPlaceholderText("All rows")
        self.setLayout(column(self.form, row(self._pick, None), spacing=2))
        self.offer({})

    def set_settings(self, settings: GroupSettings) -> None:
        self._list_columns(settings.by)
        self.form.set_settings(GroupSettings(settings.where, settings.by, settings.read_as))
        self.form.set_shown("read_as", bool(settings.read_as))

    def offer(self, labels: dict[str, list[str]]) -> None:
        self.labels = labels
        self._pick.setEnabled(bool(labels))
        self._list_columns(self.form.editors["by"].value)

    def mend(self, remedy: Remedy) -> bool:
        """Apply a remedy; False if the user has still to type its value."""
        editor = self.form.editors[remedy.setting]
        if remedy.value is not None and remedy.setting == "by":
            self._list_columns(str(remedy.value))
            editor.set_value(remedy.value)
        elif remedy.value is not None:
            self._add(remedy.setting, str(remedy.value))
        if needs_value(remedy):
            editor.setFocus()
            if isinstance(editor, QLineEdit) and editor.text().endswith("…"):
                editor.setSelection(len(editor.text()) - 1, 1)
        return not needs_value(remedy)

    def _list_columns(self, chosen: str | None) -> None:
        columns = [*self.labels, *filter(None, [chosen])]
        self.form.set_choices("by", {None: "Nothing", **{name: name for name in columns}})

    def _list_rows(self) -> None:
        self.menu.clear()
        for name, levels in self.labels.items():
            values = self.menu.addMenu(name.replace("&", "&&"))
            for level in levels:
                values.addAction(level.replace("&", "&&"), partial(self._add, "where", f"{name}={level}"))
        drop_down(self.menu, self._pick)

    def _add(self, name: str, entry: str) -> None:
        self.form.set_shown(name, True)
        self.form.set_value(name, tuple(dict.fromkeys((*getattr(self.form.settings(), name), entry))))
