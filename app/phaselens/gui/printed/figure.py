"""Figures in PNG, SVG or PDF files, painted with the window's own scenes."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from phaselens.core.errors import InputError
from phaselens.gui.common.application import application
from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes.canvas import HEADER_HEIGHT, MARGIN, RIGHT, write
from phaselens.gui.scenes.section_scene import SectionScene
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.io.atomic import write_output
from phaselens.session import remarks, section
from phaselens.session.review import Review

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


def check_suffix(path: Path) -> None:
    """Raise `InputError` unless a file's name ends as that of a figure must."""
    if path.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"{path.name}: a figure's name must end in {', '.join(FIGURE_SUFFIXES)}")


def write_figure(
    path: Path, size: tuple[int, int], paint: Callable[[QPainter], None], pixel_ratio: float = 1.0
) -> None:
    """Write what `paint` draws on a page of this size in pixels, in the format of the file's suffix."""
    check_suffix(path)
    application(offscreen=True)
    buffer, suffix = QBuffer(), path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QPaintDevice
    if suffix == ".png":
        device = QImage(QSize(*size) * pixel_ratio, QImage.Format.Format_RGB32)
        device.setDevicePixelRatio(pixel_ratio)
    elif suffix == ".svg":
        device = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(QSize(*size))
        device.setViewBox(QRect(0, 0, *size))
    else:
        device = QPdfWriter(buffer)
        device.setResolution(96)
        device.setPageSize(
            QPageSize(QSizeF(*size) * 0.75, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        device.setPageMargins(QMarginsF())
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter)
    if isinstance(device, QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    write_output(path, bytes(buffer.data().data()))


def paint_review(painter: QPainter, review: Review, theme: Theme, size: tuple[int, int], views: str) -> None:
    """Paint an event's title and its `views`: "station", "section" or "both". The section shows every station."""
    width, height = size
    painter.fillRect(QRectF(0, 0, width, height), colour(theme.paper))
    title_box = QRectF(MARGIN, 2, width - 2 * MARGIN, HEADER_HEIGHT)
    depth = f"{review.predictions.depth_km:.4g} km deep, {review.model.name}" if review.predictions else "no origin"
    painter.setFont(font(12))
    details = f"{depth}, {review.filter.label if review.filter else 'no filter'}"
    if remarks.what_predictions_need(review) and review.origin:
        details += ", no station coordinates"
    title_box.setWidth(title_box.width() - write(painter, title_box, details, theme.quiet, RIGHT) - 12)
    painter.setFont(font(14, bold=True))
    write(painter, title_box, review.title, theme.ink)
    available = height - HEADER_HEIGHT - 4
    station_height = {"station": available, "section": 0, "both": round(0.5 * available)}[views]
    painter.translate(0, HEADER_HEIGHT)
    if station_height:
        paint_scene(painter, StationScene(review, theme, width, station_height))
    painter.translate(0, station_height)
    if station_height < available:
        paint_scene(
            painter,
            SectionScene(review, theme, width, available - station_height, range(len(section.station_order(review)))),
        )


def paint_scene(painter: QPainter, scene: StationScene | SectionScene) -> None:
    """Paint both layers of a scene, without the cursor and the selection."""
    scene.paint_still(painter, interactive=False)
    scene.paint_live(painter, interactive=False)
