"""Figures in PNG, SVG or PDF files, painted with the window's own scenes."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from phaselens.core.errors import InputError
from phaselens.gui.common.application import application
from phaselens.gui.scenes.section_scene import SectionScene
from phaselens.gui.scenes.station_scene import StationScene
from phaselens.io.atomic import write_output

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
    if not all(300 <= side <= 12_000 for side in size):
        raise InputError(f"size {size[0]}x{size[1]}: give a width and a height from 300 to 12000, like 1600x1000")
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


def paint_scene(painter: QPainter, scene: StationScene | SectionScene) -> None:
    """Paint both layers of a scene, without the cursor and the selection."""
    scene.paint_still(painter, interactive=False)
    scene.paint_live(painter, interactive=False)
