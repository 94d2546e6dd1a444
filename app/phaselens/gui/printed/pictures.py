"""Pictures of the window's panels and views, as PNG, SVG or PDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QRect, QRectF
from PySide6.QtGui import QPainter, QRegion
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QComboBox,
    QGraphicsView,
    QScrollBar,
    QWidget,
)

from phaselens.gui.printed.figure import write_figure
from phaselens.gui.printed.plotting import paint_view
from phaselens.gui.scenes.canvas import HEADER_HEIGHT, MARGIN, RIGHT, draw_text, text_width_in
from phaselens.gui.theme import Theme, colour, font
from phaselens.session import section
from phaselens.session.displayed_event import DisplayedEvent

_PIXEL_RATIO = 2
"""The pixels of a PNG file for each pixel of the window, so that it can be printed."""
_MIN_SIDE, _MAX_HEIGHT = 300, 4000
_MIN_VIEW_SIZE = (900, 560)


def write_view_picture(path: Path, displayed: DisplayedEvent, theme: Theme, view: str, width: int) -> None:
    """Write the "station" view, or the record "section" with all its stations, without the cursor."""
    rows = len(section.station_order(displayed)) if view == "section" else 0
    height = round(displayed.view.row_height * rows + 4 * HEADER_HEIGHT)
    size = max(width, _MIN_VIEW_SIZE[0]), min(max(height, _MIN_VIEW_SIZE[1]), _MAX_HEIGHT)
    write_figure(path, size, partial(paint_view, displayed, theme, size, view), pixel_ratio=_PIXEL_RATIO)


def write_panel_picture(path: Path, panel: QWidget, theme: Theme, titles: tuple[str, str]) -> None:
    """Write a panel without its controls, under its own title and the event's. This needs the window's thread.

    A widget that paints from a cached image has a method `paint_picture`, by which it is drawn in full resolution.
    """
    title_width = round(text_width_in(font(13, bold=True), titles[0]) + text_width_in(font(12), titles[1]))
    with _enlarged(panel, title_width + 4 * int(MARGIN) + 12):
        parts = [(part, QRect(part.mapTo(panel, QPoint()), part.size())) for part in _parts(panel)]
        top = min((box.top() for _, box in parts), default=0) - int(HEADER_HEIGHT) - 4
        size = max(panel.width(), _MIN_SIDE), max(panel.height() - top, _MIN_SIDE)

        def paint(painter: QPainter) -> None:
            painter.fillRect(QRect(0, 0, *size), colour(theme.background))
            _paint_titles(painter, theme, titles, size[0])
            for part, box in parts:
                painter.save()
                painter.translate(box.left(), box.top() - top)
                painter.setClipRect(part.rect())
                _paint_part(painter, part)
                painter.restore()

        write_figure(path, size, paint, pixel_ratio=_PIXEL_RATIO)


def _paint_titles(painter: QPainter, theme: Theme, titles: tuple[str, str], width: int) -> None:
    box = QRectF(MARGIN, 2, width - 2 * MARGIN, HEADER_HEIGHT)
    painter.setFont(font(12))
    box.setWidth(box.width() - draw_text(painter, box, titles[1], theme.secondary_text, RIGHT) - MARGIN)
    painter.setFont(font(13, bold=True))
    draw_text(painter, box, titles[0], theme.text)


def _parts(widget: QWidget) -> Iterator[QWidget]:
    """Yield the visible widgets that show something, as opposed to controls and those that only arrange others."""
    for child in widget.children():
        if not isinstance(child, QWidget) or not child.isVisible() or child.objectName() == "panel title":
            continue
        if type(child) is QWidget:
            yield from _parts(child)
        elif not isinstance(child, QAbstractButton | QComboBox | QScrollBar):
            yield child


def _paint_part(painter: QPainter, part: QWidget) -> None:
    if paint_picture := getattr(part, "paint_picture", None):
        paint_picture(painter)
    else:
        part.render(painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)


@contextmanager
def _enlarged(panel: QWidget, min_width: int) -> Iterator[None]:
    """Make the panel tall enough for all that it would have to scroll, up to a limit, and then restore it."""
    areas = [area for area in panel.findChildren(QAbstractScrollArea) if not isinstance(area, QGraphicsView)]
    positions = {area.verticalScrollBar(): area.verticalScrollBar().value() for area in areas if area.isVisible()}
    size, dock = panel.size(), panel.parentWidget()
    dock_layout = dock.layout() if dock else None

    def resize(width: int, height: int) -> None:
        panel.resize(width, height)
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    try:
        if dock_layout:  # It would give the panel its own size back.
            dock_layout.setEnabled(False)
        resize(max(size.width(), min_width), size.height())
        for height in range(size.height() + 40, _MAX_HEIGHT, 40):
            if not any(bar.maximum() for bar in positions):
                break
            resize(panel.width(), height)
        yield
    finally:
        resize(size.width(), size.height())
        if dock_layout:
            dock_layout.setEnabled(True)
        for bar, value in positions.items():
            bar.setValue(value)
