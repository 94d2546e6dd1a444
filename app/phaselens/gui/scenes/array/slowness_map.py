"""The drawing of a slowness map: the power of the beam by back-azimuth and slowness."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from phaselens.gui.scenes.array import parts
from phaselens.gui.scenes.canvas import CENTRE, HEADER_HEIGHT, LabelLayout, draw_text, pen, text_width
from phaselens.gui.theme import Theme, colour, font
from phaselens.operations.arrays.results import BeamResult
from phaselens.plots.catalog.ticks import number_ticks
from phaselens.session.array.measurement import has_direction

_RIM = 22.0
"""The space around the circle for the labels of back-azimuth."""
_INSET_SHARE = 0.29
"""Half the side of the magnified inset, over the map's radius."""
_MIN_ERROR_PIXELS, _INSET_ERROR_PIXELS, _MAX_MAGNIFICATION = 6, 12, 10


class _PolarFrame(NamedTuple):
    """A circle in pixels, and the slowness at its rim."""

    centre: QPointF
    radius: float
    limit_s_per_deg: float

    def point(self, slowness_s_per_deg: float, back_azimuth_deg: float) -> QPointF:
        """Return where a wave lies."""
        offset = cmath.rect(slowness_s_per_deg / self.limit_s_per_deg * self.radius, math.radians(back_azimuth_deg))
        return self.centre + QPointF(offset.imag, -offset.real)


class SlownessMapScene:
    """A polar chart in which a wave lies in the direction of its source, as far from the centre as it is slow."""

    def __init__(self, beam: BeamResult, theme: Theme, area: QRectF) -> None:
        self._beam, self._theme, self._area = beam, theme, area
        below_title = area.adjusted(0, HEADER_HEIGHT, 0, 0)
        radius = max(min(below_title.width() - 18, below_title.height()) / 2 - _RIM, 10)
        self.frame = _PolarFrame(below_title.center(), radius, float(beam.slowness_map.east_s_per_deg[-1]))

    def direction_at(self, point: QPointF) -> tuple[float, float] | None:
        """Return the slowness in s/deg and the back-azimuth at a point; None outside the map."""
        box, frame = self._inset() or (QRectF(), self.frame)
        centre, radius, limit_s_per_deg = frame if box.contains(point) else self.frame
        pixels, angle = cmath.polar(complex(centre.y() - point.y(), point.x() - centre.x()))
        return None if pixels > radius else (pixels / radius * limit_s_per_deg, math.degrees(angle) % 360)

    def paint(self, painter: QPainter) -> None:
        """Paint the power, the grid, the model's phases and the measured peak."""
        parts.draw_title(painter, self._theme, self._area, "Slowness map", "beam power by back azimuth")
        self._paint_power(painter, self.frame)
        labels, inset = LabelLayout(parts.square_about(self.frame.centre, self.frame.radius)), self._inset()
        self._paint_grid(painter, labels)
        labels.reserve(inset[0] if inset else QRectF())
        self._paint_marks(painter, self.frame, labels)
        if inset:
            self._paint_inset(painter, *inset)

    def _inset(self) -> tuple[QRectF, _PolarFrame] | None:
        """Return a box opposite the peak and a frame that magnifies it there, if its error is too small to be seen."""
        beam, (centre, radius, limit_s_per_deg) = self._beam, self.frame
        sideways = beam.slowness_s_per_deg * math.radians(beam.back_azimuth_error_deg)
        error_pixels = max(beam.slowness_error_s_per_deg, sideways) / limit_s_per_deg * radius
        if error_pixels >= _MIN_ERROR_PIXELS or radius < 100:
            return None
        factor = min(round(_INSET_ERROR_PIXELS / max(error_pixels, 0.1)), _MAX_MAGNIFICATION)
        to_peak = self.frame.point(beam.slowness_s_per_deg, beam.back_azimuth_deg) - centre
        away = QPointF(-math.copysign(0.52, to_peak.x()), -math.copysign(0.42, to_peak.y())) * radius
        box = parts.square_about(centre + away, _INSET_SHARE * radius)
        return box, _PolarFrame(box.center() - to_peak * factor, radius * factor, limit_s_per_deg)

    def _paint_inset(self, painter: QPainter, box: QRectF, frame: _PolarFrame) -> None:
        theme = self._theme
        painter.save()
        painter.setClipRect(box)
        painter.fillRect(box, colour(theme.background))
        painter.setOpacity(0.5)  # so that the error bars stand out
        self._paint_power(painter, frame)
        painter.setOpacity(1)
        self._paint_marks(painter, frame, LabelLayout(box), are_named=False)
        painter.restore()
        painter.setPen(pen(theme.secondary_text, width=0.8))
        painter.drawRect(box)
        painter.setFont(font(10))
        text = f"peak ×{frame.radius / self.frame.radius:.0f}"
        caption = QRectF(box.left() + 1, box.bottom() - 13, text_width(painter, text) + 6, 12)
        parts.draw_backed_text(painter, theme, caption, text, theme.text)

    def _paint_marks(
        self, painter: QPainter, frame: _PolarFrame, labels: LabelLayout, *, are_named: bool = True
    ) -> None:
        theme, beam = self._theme, self._beam
        slowness, back_azimuth = beam.slowness_s_per_deg, beam.back_azimuth_deg
        labels.reserve(parts.square_about(peak := frame.point(slowness, back_azimuth), 4))
        # Phases that come minutes later would crowd out those that the measured wave could be.
        reach_ns = 3 * (beam.window_ns[1] - beam.window_ns[0])
        by_time = sorted(beam.phases, key=lambda phase: (phase.phase != beam.phase, abs(phase.time_ns - beam.time_ns)))
        near = [phase for phase in by_time if abs(phase.time_ns - beam.time_ns) < reach_ns] or by_time[:1]
        marks = [
            (phase.label if are_named else "", frame.point(phase.slowness_s_per_deg, phase.back_azimuth_deg))
            for phase in near
            if phase.slowness_s_per_deg <= frame.limit_s_per_deg
        ]
        parts.draw_predicted(painter, theme, marks, labels)
        if has_direction(beam):
            error, turn_deg = beam.slowness_error_s_per_deg, min(beam.back_azimuth_error_deg, 180)
            ends = (
                frame.point(min(max(slowness + e, 0), frame.limit_s_per_deg), back_azimuth) for e in (-error, error)
            )
            arc = [frame.point(slowness, back_azimuth + turn) for turn in np.linspace(-turn_deg, turn_deg, 25).tolist()]
            parts.draw_measured(painter, theme, peak, [QLineF(*ends), *map(QLineF, arc, arc[1:])])

    def _paint_power(self, painter: QPainter, frame: _PolarFrame) -> None:
        power = self._beam.slowness_map.power
        circle = QPainterPath()
        circle.addEllipse(frame.centre, frame.radius, frame.radius)
        painter.save()
        painter.setClipPath(circle, Qt.ClipOperation.IntersectClip)
        # The outermost values lie on the circle, so their pixels reach half a step beyond it.
        target = parts.square_about(frame.centre, frame.radius * len(power) / (len(power) - 1))
        parts.draw_shading(painter, self._theme, power / (power.max() or 1), target)
        painter.restore()

    def _paint_grid(self, painter: QPainter, labels: LabelLayout) -> None:
        theme, frame, (centre, radius, limit) = self._theme, self.frame, self.frame
        painter.setFont(font(10))
        for back_azimuth_deg in range(0, 360, 30):
            painter.setPen(pen(theme.secondary_text, 0.25))
            painter.drawLine(centre, frame.point(limit, back_azimuth_deg))
            outside = 10 + 7 * abs(math.sin(math.radians(back_azimuth_deg)))
            at = frame.point(limit * (1 + outside / radius), back_azimuth_deg)
            text = f"{back_azimuth_deg}°" if back_azimuth_deg else "N"
            draw_text(painter, QRectF(at.x() - 16, at.y() - 7, 32, 14), text, theme.secondary_text, CENTRE)
        rings = [tick for tick in number_ticks(0, limit, radius / 22) if 0 < tick[0] < 0.95 * limit]
        # The rings are labelled on the side away from the source, where there is nothing to hide.
        away_deg = 180 if math.cos(math.radians(self._beam.back_azimuth_deg)) > 0 else 0
        for slowness, number in rings:
            painter.setPen(pen(theme.secondary_text, 0.35))
            painter.drawEllipse(parts.square_about(centre, slowness / limit * radius))
            text, at = f"{number} s/deg", frame.point(slowness, away_deg)
            width = text_width(painter, text) + 4
            labels.reserve(box := QRectF(at.x() - width / 2, at.y() - 6, width, 12))
            parts.draw_backed_text(painter, theme, box, text, theme.secondary_text)
        painter.setPen(pen(theme.secondary_text, width=0.8))
        painter.drawEllipse(centre, radius, radius)
