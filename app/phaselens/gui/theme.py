"""The light and dark colour themes, and fonts.

P, SV and SH have Okabe and Ito's blue, vermilion and green, which colour-blind eyes tell apart.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette


@dataclass(frozen=True, slots=True)
class Theme:
    """The colours of the window and its figures, as hexadecimal RGB."""

    background: str
    """The background of the traces and of tables."""
    panel: str
    text: str
    """The colour of ordinary text."""
    secondary_text: str
    """The colour of secondary text."""
    border: str
    """The colour of borders and grid lines."""
    trace: str
    selection: str
    pick: str
    automatic: str
    """The colour of automatic picks that have not been reviewed."""
    warning: str
    warning_background: str
    error_background: str
    waves: tuple[str, str, str]
    """The colours of P, SV and SH."""
    sea: str
    land: str
    coast: str


THEMES = {
    "light": Theme(
        background="#ffffff",
        panel="#f2f3f5",
        text="#1b2026",
        secondary_text="#646d78",
        border="#dadde2",
        trace="#20262d",
        selection="#5b6f8a",
        pick="#a61e7a",
        automatic="#6f5bb5",
        warning="#8a5200",
        warning_background="#fff3d6",
        error_background="#fde0dc",
        waves=("#0072b2", "#d55e00", "#009e73"),
        sea="#e6eff6",
        land="#faf8f2",
        coast="#9aa7b3",
    ),
    "dark": Theme(
        background="#14181d",
        panel="#1e242b",
        text="#e4e8ec",
        secondary_text="#97a1ad",
        border="#323a44",
        trace="#d3d9df",
        selection="#8fa6c4",
        pick="#f58ccb",
        automatic="#b4a4f5",
        warning="#f2c063",
        warning_background="#3a2f14",
        error_background="#4a1f1f",
        waves=("#56b4e9", "#f08c3c", "#2fc79b"),
        sea="#111922",
        land="#232a30",
        coast="#5d6b78",
    ),
}


def system_theme() -> str:
    """Return "dark" or "light", whichever the desktop uses."""
    return "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"


@lru_cache(maxsize=512)
def colour(name: str, opacity: float = 1.0) -> QColor:
    """Return a cached colour, which must not be changed."""
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


@cache
def font(pixels: int = 12, *, bold: bool = False, strike_out: bool = False) -> QFont:
    """Return a cached font of this height in pixels, which must not be changed."""
    result = QFont()
    result.setPixelSize(pixels)
    result.setBold(bold)
    result.setStrikeOut(strike_out)
    return result


def palette(theme: Theme) -> QPalette:
    """Return Qt's palette for a theme."""
    role = QPalette.ColorRole
    result = QPalette(colour(theme.panel))
    roles = {
        theme.panel: (role.Window, role.Button, role.AlternateBase),
        theme.background: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.secondary_text: (role.PlaceholderText,),
        theme.selection: (role.Highlight, role.Accent),
        theme.waves[0]: (role.Link,),
    }
    for name, colour_roles in roles.items():
        for one in colour_roles:
            result.setColor(one, colour(name))
    for one in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, one, colour(theme.secondary_text))
    return result


def style_sheet(theme: Theme) -> str:
    """Return the window's style sheet for a theme."""
    return f"""
        #sheet {{ background: {theme.panel}; border: 1px solid {theme.secondary_text}; border-radius: 6px; }}
        #warning {{ color: {theme.warning}; }}
        #secondary_text {{ color: {theme.secondary_text}; }}
        #caption {{ color: {theme.secondary_text}; padding: 4px 6px; }}
        QToolBar {{ border: none; border-bottom: 1px solid {theme.border}; padding: 2px; spacing: 3px; }}
        QSlider::groove:horizontal {{ background: {theme.secondary_text}; height: 2px; }}
        QSlider::handle:horizontal {{ background: {theme.selection}; width: 12px; margin: -5px 0; border-radius: 6px; }}
        QRadioButton::indicator {{ width: 10px; height: 10px; border: 1px solid {theme.secondary_text};
                                   border-radius: 6px; background: {theme.background}; }}
        QRadioButton::indicator:checked {{ background: {theme.waves[0]}; }}
        QStatusBar::item {{ border: none; }}
        QSplitter::handle, QMainWindow::separator {{ background: {theme.border}; width: 3px; height: 3px; }}
        QHeaderView {{ background: {theme.background}; }}
        QHeaderView::section {{ background: {theme.background}; color: {theme.secondary_text}; padding: 2px 3px;
                                border: none; border-bottom: 1px solid {theme.border}; }}
    """
