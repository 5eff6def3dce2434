"""Light and dark: the window takes its colours from the charts' theme."""

from dataclasses import asdict
from string import Template

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from studio.charts.theme import DARK, LIGHT, Theme
from studio.locations import RESOURCES

_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_FURTHER_COLOURS = {  # light, dark
    "window": ("#f3f5f7", "#161a1f"),
    "border": ("#d0d6dd", "#3d4650"),
    "stripe": ("#f7f9fa", "#232930"),
    "selection": ("#dcedf8", "#26445c"),
    "disabled": ("#a3abb5", "#66707b"),
    "button": ("#0072b2", "#1f7dbd"),
    "button_hover": ("#005c91", "#2f8fd1"),
    "warning": ("#fdf1d3", "#463a18"),
    "error": ("#fde4e1", "#4d2523"),
}


def icon(name: str) -> QIcon:
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def theme_for(choice: str) -> Theme:
    """The theme for "light", "dark" or "system". Title bars and the system's own dialogs are asked to follow it."""
    hints, scheme = QApplication.styleHints(), _SCHEMES.get(choice, Qt.ColorScheme.Unknown)
    with QSignalBlocker(hints):
        hints.setColorScheme(scheme)
    return DARK if Qt.ColorScheme.Dark is (scheme if choice in _SCHEMES else hints.colorScheme()) else LIGHT


def apply_theme(theme: Theme) -> None:
    colours = asdict(theme) | {name: pair[theme.dark] for name, pair in _FURTHER_COLOURS.items()}
    colours |= {"accent": theme.accent, "icons": (RESOURCES / "icons").as_posix()}
    sheet = Template((RESOURCES / "style.qss").read_text(encoding="utf-8")).substitute(colours)
    application = QApplication.instance()
    if isinstance(application, QApplication) and application.styleSheet() != sheet:
        if application.styleSheet():
            application.setStyleSheet("")  # replacing a sheet takes Qt five times as long as removing and setting it
        else:
            application.setStyle("Fusion")
        application.setPalette(_palette(colours))
        application.setStyleSheet(sheet)


def _palette(colours: dict[str, str]) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours["background"]), QColor(colours["window"]))
    texts = (role.WindowText, role.Text, role.ButtonText, role.HighlightedText, role.ToolTipText)
    for name, roles in {
        "text": texts,
        "background": (role.Base, role.ToolTipBase),
        "stripe": (role.AlternateBase,),
        "selection": (role.Highlight,),
        "muted": (role.PlaceholderText,),
        "accent": (role.Link, role.Accent),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(colours[name]))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours["disabled"]))
    return palette
