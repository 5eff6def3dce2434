"""In the window's corner: the data set and the group that every page shows."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QPushButton

from studio.problems import counted

from .session import Session
from .widgets.controls import spoken, tooltip

# More levels than this go into a menu of their own, where there are several groupings.
MOST_IN_LINE = 6


class _Chooser(QPushButton):
    """A menu's button that says what is chosen, in at most `room` pixels."""

    def __init__(self, session: Session, name: str, room: int) -> None:
        super().__init__()
        self.session, self.choices, self._room = session, QMenu(self), room
        spoken(self, name).setProperty("role", "chooser")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMenu(self.choices)
        self.choices.setStyleSheet("QMenu { menu-scrollable: 1; }")
        self.choices.aboutToShow.connect(self._fill_afresh)
        self.hide()

    def say(self, words: str, hint: str) -> None:
        self.setVisible(bool(words))
        self.setText(self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideMiddle, self._room).replace("&", "&&"))
        self.setToolTip(tooltip(f"{words}\n{hint}"))
        self.setAccessibleDescription(words)

    def fill(self) -> None:
        raise NotImplementedError

    def _fill_afresh(self) -> None:
        self.choices.clear()
        for part in (*self.choices.findChildren(QMenu), *self.choices.findChildren(QActionGroup)):
            part.deleteLater()
        self.fill()


class DataChooser(_Chooser):
    why_hidden = "There is no data yet."

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Data set", 150)
        session.changed.connect(self._follow)

    def fill(self) -> None:
        project, one_of = self.session.project, QActionGroup(self.choices)
        for data_set in project.data_sets:
            show = partial(self.session.show_data, data_set.id)
            _add_choice(self.choices, one_of, data_set.name, data_set.id == project.current, show)

    def _follow(self) -> None:
        system = self.session.system
        size = counted(len(system), "zone") if system else ""
        self.say(system.title if system else "", f"The data set on every page: {size}")


class GroupChooser(_Chooser):
    why_hidden = "These flows have no groups, such as years or ages."

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Group", 220)
        session.system_changed.connect(self._follow)
        session.group_wanted.connect(self.showMenu, Qt.ConnectionType.QueuedConnection)

    def fill(self) -> None:
        from studio.data.grouped import group_choices  # loads pandas, which the window does not wait for

        chosen = dict(self.session.group)
        groupings = group_choices(self.session.project.data_set().system, self.session.group)
        for column, levels in groupings.items():
            menu, one_of = self.choices, QActionGroup(self.choices)
            menu.addSeparator()
            if len(groupings) > 1 and len(levels) > MOST_IN_LINE:
                menu = menu.addMenu(f"{column} = {chosen.get(column, 'all')}".replace("&", "&&"))
            for level in (None, *levels):
                group = tuple((name, one) for name in groupings if (one := (chosen | {column: level}).get(name)))
                words = f"{column}: all added up" if level is None else f"{column} = {level}"
                _add_choice(menu, one_of, words, chosen.get(column) == level, partial(self.session.show_group, group))

    def _follow(self) -> None:
        whole, system = self.session.project.system, self.session.system
        self.say(system.group_words() if system and whole and whole.groupings else "", "The group on every page")


def _add_choice(menu: QMenu, one_of: QActionGroup, words: str, chosen: bool, choose: Callable[[], object]) -> None:
    action = menu.addAction(words.replace("&", "&&"))
    action.setCheckable(True)
    action.setChecked(chosen)
    action.setActionGroup(one_of)
    action.triggered.connect(lambda: choose())
