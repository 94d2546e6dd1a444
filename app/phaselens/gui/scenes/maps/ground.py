"""What lies under a map's symbols: sea and land, borders, the graticule, and the user's layers."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPainterPath, QPolygonF

from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes.canvas import Labels, PagePainter, is_on_pixels, pen, polygon, text_width, write
from phaselens.io.read_result import Layer
from phaselens.plots.maps.graticule import GridLine, graticule
from phaselens.plots.maps.outlines import is_inside_out, natural_earth, outlines_of
from phaselens.plots.maps.projection import RIM_KM, Frame, unit_vectors

_MOST_POINTS_ON_A_PAGE = 3000
_PAGE_DENSITY = 2.0
RINGS_FROM_KM = 5000.0
"""In a frame that reaches farther, circles of distance say more than a scale."""


def shape(pixels: np.ndarray) -> QPolygonF:
    return polygon(pixels.real, pixels.imag)


def point(pixel: complex) -> QPointF:
    return QPointF(pixel.real, pixel.imag)


class Ground(NamedTuple):
    """In pixels."""

    coasts: list[np.ndarray]
    is_inside_out: bool
    borders: list[np.ndarray]
    grid: list[GridLine]


@lru_cache(maxsize=4)
def ground_in(frame: Frame) -> Ground:
    """Half the work of painting it, which another thread may do beforehand."""
    coasts, borders = natural_earth()
    return Ground([*coasts.on(frame).values()], is_inside_out(frame), [*borders.on(frame).values()], graticule(frame))


def paint_ground(painter: QPainter, frame: Frame, theme: Theme, layers: Sequence[Layer], labels: Labels) -> None:
    ground, box = ground_in(frame), QRectF(0, 0, frame.width, frame.height)
    centre, rim = point(complex(frame.pixels_of(np.zeros(())))), RIM_KM / frame.km_per_pixel
    has_rim = abs(frame.middle) + frame.reach_km > RIM_KM
    globe = (centre, rim) if has_rim else None
    if isinstance(painter, PagePainter) and sum(map(len, ground.coasts)) > _MOST_POINTS_ON_A_PAGE:
        image = QImage((box.size() * _PAGE_DENSITY).toSize(), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PAGE_DENSITY)
        image.fill(colour(theme.paper))
        with QPainter(image) as own:
            own.setRenderHint(QPainter.RenderHint.Antialiasing)
            _land_and_sea(own, ground, theme, box, globe)
        painter.drawImage(box, image)
    else:
        _land_and_sea(painter, ground, theme, box, globe)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for layer in layers:
        _stroke(painter, map(shape, outlines_of(layer).on(frame).values()), theme.groups[2], 1.0)
        painter.setPen(pen(theme.groups[2], width=4, rounded=True))
        painter.drawPoints(shape(within(frame, frame.pixels(unit_vectors(*layer.points.T[::-1])))))
    painter.setFont(font(10))
    if frame.reach_km > RINGS_FROM_KM:
        _distance_rings(painter, theme, centre, rim, labels)
    if not has_rim:
        _name_the_lines(painter, frame, theme, ground.grid, labels)


def _land_and_sea(
    painter: QPainter, ground: Ground, theme: Theme, box: QRectF, globe: tuple[QPointF, float] | None
) -> None:
    """`globe` is its centre and radius, if its rim is in view."""
    rings = list(map(shape, ground.coasts))
    outside, inside = (theme.land, theme.sea) if ground.is_inside_out else (theme.sea, theme.land)
    painter.fillRect(box, colour(theme.paper if globe else outside))
    if globe:
        painter.setPen(pen(theme.coast))
        painter.setBrush(colour(outside))
        painter.drawEllipse(globe[0], globe[1], globe[1])
    enclosed = QPainterPath()
    for ring in rings:
        enclosed.addPolygon(ring)
    painter.fillPath(enclosed, colour(inside))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    _stroke(painter, (shape(line.pixels) for line in ground.grid), theme.coast, 0.35)
    _stroke(painter, map(shape, ground.borders), theme.coast, 0.65)
    _stroke(painter, rings, theme.coast, 1.0)


def is_within(frame: Frame, pixels: np.ndarray) -> np.ndarray:
    return np.asarray(
        (np.abs(pixels.real - frame.width / 2) < frame.width / 2 + 8)
        & (np.abs(pixels.imag - frame.height / 2) < frame.height / 2 + 8)
    )


def within(frame: Frame, pixels: np.ndarray) -> np.ndarray:
    return np.asarray(pixels[is_within(frame, pixels)])


def _stroke(painter: QPainter, lines: Iterable[QPolygonF], ink: str, opacity: float) -> None:
    # Qt strokes a line of one device pixel many times faster than a wider one.
    painter.setPen(pen(ink, opacity, width=0 if is_on_pixels(painter) else 0.7))
    for line in lines:
        painter.drawPolyline(line)


def _distance_rings(painter: QPainter, theme: Theme, centre: QPointF, rim: float, labels: Labels) -> None:
    for degrees in range(30, 180, 30):
        radius = rim * degrees / 180
        painter.setPen(pen(theme.pick, 0.4, width=0, dashes=(4, 4)))
        painter.drawEllipse(centre, radius, radius)
        ends = (centre + QPointF(x, y) * radius for x, y in ((0, 1), (0, -1), (1, 0), (-1, 0)))
        if spot := labels.place(QRectF(end.x() + 2, end.y() - 12, 28, 12) for end in ends):
            write(painter, spot, f"{degrees}°", theme.pick)


def _name_the_lines(painter: QPainter, frame: Frame, theme: Theme, grid: list[GridLine], labels: Labels) -> None:
    """Parallels where they leave by the left edge, and meridians by the top."""
    for line in grid:
        across, along = (line.pixels.real, line.pixels.imag)[:: 1 if line.is_parallel else -1]
        width = text_width(painter, line.text) + 2
        for at in np.flatnonzero(np.diff(across > 0))[:1].tolist():
            where = along[at] + (along[at + 1] - along[at]) * across[at] / (across[at] - across[at + 1])
            box = QRectF(3, where - 12, width, 12) if line.is_parallel else QRectF(where + 2, 1, width, 12)
            if spot := labels.place([box]):
                write(painter, spot, line.text, theme.quiet)
