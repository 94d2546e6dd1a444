"""Tooltips for the marks of a drawing, which Qt cannot know of."""

import html

from PySide6.QtCore import QEvent, QPointF, QRect
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip, QWidget

_WRAP_ABOVE, _WRAPPED_WIDTH = 70, 420
"""A tooltip with a line of more characters than this is wrapped, to this width in pixels."""


def rich_text(text: str) -> str:
    """Return a plain text as a tooltip's HTML, in which only long lines wrap."""
    is_short = all(len(line) <= _WRAP_ABOVE for line in text.splitlines())
    paragraph = f'<p style="white-space: {"pre" if is_short else "pre-wrap"}">{html.escape(text)}</p>'
    return text and (
        paragraph if is_short else f'<table width="{_WRAPPED_WIDTH}"><tr><td>{paragraph}</td></tr></table>'
    )


def show_tooltip(widget: QWidget, event: QHelpEvent, text: str) -> None:
    """Show a tooltip until the mouse leaves the point of the event, or hide any if the text is empty."""
    QToolTip.showText(event.globalPos(), rich_text(text), widget, QRect(event.x() - 4, event.y() - 4, 9, 9))


class TooltipWidget(QWidget):
    """A drawing whose tooltip depends on the mark under the mouse."""

    def tooltip_at(self, point: QPointF) -> str:
        """Return what is drawn at a point, with its values; nothing if no mark is there."""
        raise NotImplementedError

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            show_tooltip(self, event, self.tooltip_at(QPointF(event.pos())))
            return True
        return super().event(event)
