"""Figures in PNG, SVG or PDF files, painted with the window's own scenes."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QFont, QFontInfo, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import Waveforms
from phaselens.gui.application import application
from phaselens.gui.scenes.canvas import blank_image
from phaselens.gui.theme import THEMES
from phaselens.io.atomic import write_output
from phaselens.plots.chart import Chart
from phaselens.processing.models import ModelOrName
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation
from phaselens.store.settings import Settings

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
_HOUR_NS = 3600 * NS_PER_S


def check_suffix(path: Path) -> None:
    """Raise `InputError` unless the file's suffix is one of `FIGURE_SUFFIXES`."""
    if path.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"{path.name}: a figure's name must end in {', '.join(FIGURE_SUFFIXES)}")


def write_figure(path: Path, size: tuple[int, int], paint: Callable[[QPainter], None], *, pixel_ratio: int = 1) -> None:
    """Write what `paint` draws on a page of this size in pixels, in the format of the file's suffix.

    A PNG file has `pixel_ratio` pixels, each way, for each pixel of the page.
    """
    check_suffix(path)
    if not all(300 <= side <= 12_000 for side in size):
        raise InputError(f"size {size[0]}x{size[1]}: give a width and a height from 300 to 12000, like 1600x1000")
    application(offscreen=True)
    buffer, suffix = QBuffer(), path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QPaintDevice
    if suffix == ".png":
        device = blank_image(QSize(*size), pixel_ratio)
    elif suffix == ".svg":
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default, SVG Tiny, cannot clip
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
    data = bytes(buffer.data().data())
    write_output(path, _with_font_fallback(data) if suffix == ".svg" else data)


def _with_font_fallback(svg: bytes) -> bytes:
    """Name the font that was used and then a generic one, since Qt writes a name that only it may know."""
    asked, used = QFont().family(), QFontInfo(QFont()).family()
    return svg.replace(f'font-family="{asked}"'.encode(), f"font-family=\"'{used}', sans-serif\"".encode())


def write_charts(path: Path, size: tuple[int, int], charts: Sequence[Chart], columns: int, theme: str) -> None:
    """Write a figure of charts in so many columns, in the colours of the named theme."""
    from phaselens.gui.scenes.chart_view import ChartView  # only charts need pyqtgraph, which is slow to import

    def paint(painter: QPainter) -> None:
        view = ChartView()
        view.show_charts(charts, THEMES[theme], columns=columns, titles=True)
        view.paint_at(painter, size)

    write_figure(path, size, paint)


def default_display(
    event: Event, stations: Stations, waveforms: Waveforms, model: ModelOrName, settings: Settings | None
) -> DisplayedEvent:
    """Read an event in the view with which the window opens it. Of long continuous records, only the start is read."""
    records, span_ns = waveforms.for_event(event), event.provenance.span_ns
    if event.folder.is_continuous and span_ns and span_ns[1] - span_ns[0] > 4 * _HOUR_NS:
        records = records.between(span_ns[0], span_ns[0] + 2 * _HOUR_NS)
    displayed = DisplayedEvent(event, stations, records, model, settings)
    navigation.reset_to_first_arrival(displayed)
    return displayed
