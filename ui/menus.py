"""The menus and their shortcuts."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu

from .choosers import DataChooser, GroupChooser
from .crashes import log_file
from .help import show_help
from .tabs import TABS

if TYPE_CHECKING:
    from .window import Window

Key = QKeySequence.StandardKey


def add_menus(window: Window) -> None:
    file, edit, view, analysis, help = (
        window.menuBar().addMenu(title) for title in ("&File", "&Edit", "&View", "&Analysis", "&Help")
    )
    _fill_file(file, window)
    stack = window.session.undo_stack
    for action, key in ((stack.createUndoAction(edit), Key.Undo), (stack.createRedoAction(edit), Key.Redo)):
        action.setShortcuts(key)
        edit.addAction(action)
    edit.addSeparator()
    _add(edit, "&Settings…", window.edit_settings, "Ctrl+,").setMenuRole(QAction.MenuRole.PreferencesRole)

    for number, (name, title) in enumerate(TABS.items(), start=1):
        _add(view, title, partial(_go_to, window, name), f"Ctrl+{number}")
    view.addSeparator()
    window.panel_action.setShortcut(QKeySequence("Ctrl+0"))
    view.addAction(window.panel_action)
    _add(view, "&Data set…", partial(_choose, window.data_chooser), "Ctrl+E")
    _add(view, "&Group…", partial(_choose, window.group_chooser), "Ctrl+G")
    _add(view, "&Messages", window.messages.fold, "Ctrl+Shift+M")  # ⌘M minimises a Mac's window

    _fill_analysis(analysis, window)

    _add(help, "Help for this &tab", lambda: show_help(window, window.current_name), "F1")
    _add(help, "&Projects and runs", partial(show_help, window, "project"))
    _add(help, "&Getting started", partial(show_help, window, "start"))
    _add(help, "Glossary of the &indicators", partial(show_help, window, "glossary"))
    _add(help, "Open the &log file", partial(_open_log, window))
    help.addSeparator()
    _add(help, "&About, and how to cite", partial(show_help, window, "about")).setMenuRole(QAction.MenuRole.AboutRole)


def _go_to(window: Window, tab: str) -> None:
    """With the focus on the tab itself, Tab goes on from a place that the user can see."""
    window.show_tab(tab)
    window.tabs.setFocus()


def _choose(chooser: DataChooser | GroupChooser) -> None:
    if chooser.isHidden():
        chooser.session.say(chooser.why_hidden, "info")
    elif chooser.isEnabled():
        chooser.showMenu()


def _open_log(window: Window) -> None:
    """Its place is also said, since a computer may have no program for it."""
    window.session.say(f"The log is {log_file()}", "info")
    QDesktopServices.openUrl(QUrl.fromLocalFile(log_file()))


def _fill_file(menu: QMenu, window: Window) -> None:
    projects = window.projects
    _add(menu, "&New project", projects.new, "Ctrl+N")
    _add(menu, "&Open project…", projects.choose, "Ctrl+O")
    recent = menu.addMenu("Open &recent")
    menu.aboutToShow.connect(partial(_fill_recent, recent, window))
    menu.addSeparator()
    for (text, action), key in zip(window.ways_to_add_data().items(), ("Ctrl+D", "Ctrl+I", "", ""), strict=True):
        _add(menu, text, action, key)
    menu.addSeparator()
    _add(menu, "&Save project", projects.save, "Ctrl+S")
    _add(menu, "Save project &as…", projects.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    _add(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)


def _fill_recent(menu: QMenu, window: Window) -> None:
    menu.clear()
    for file in window.session.preferences.recent_files:
        _add(menu, file.replace("&", "&&"), partial(window.open_files, [file]))
    menu.setEnabled(not menu.isEmpty())


def _fill_analysis(menu: QMenu, window: Window) -> None:
    tasks = window.session.tasks
    run = _add(menu, "&Run", lambda: window.page.submit() if window.page else None, "Ctrl+R")
    keep = _add(menu, "&Keep this run", lambda: window.page.keep() if window.page else None, "Ctrl+K")
    cancel = _add(menu, "&Cancel", tasks.cancel_shown, "Esc")
    copy = _add(menu, "Copy as co&mmand", lambda: window.page.copy_command() if window.page else None, "Ctrl+Shift+C")

    def follow_page() -> None:
        page = window.page
        run.setEnabled(page is not None and page.run_button.isVisible() and page.run_button.isEnabled())
        keep.setEnabled(page is not None and page.can_keep)
        copy.setEnabled(page is not None and page.command_button.isEnabled())

    # Greyed only while the menu is open: the shortcuts have to work on whatever page comes next.
    menu.aboutToShow.connect(follow_page)
    for action in (run, keep, copy):
        menu.aboutToHide.connect(partial(action.setEnabled, True))
    tasks.changed.connect(lambda: cancel.setEnabled(bool(tasks.shown)))
    cancel.setEnabled(False)


def _add(menu: QMenu, text: str, action: Callable[[], object], shortcut: str = "") -> QAction:
    item = menu.addAction(text)
    item.setShortcut(QKeySequence(shortcut))
    item.triggered.connect(lambda: action())
    return item
