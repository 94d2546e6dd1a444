"""The drawing of a slowness map: the power of the beam by back-azimuth and slowness."""

import cmath
import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPainterPath

from phaselens.gui.scenes.array import parts
from phaselens.gui.scenes.canvas import CENTRE, HEADER_HEIGHT, LabelLayout, draw_text, pen, text_width
from phaselens.gui.theme import Theme, font
from phaselens.operations.arrays.results import BeamResult
from phaselens.plots.catalog.ticks import number_ticks

_RIM = 22.0
"""The space around the circle for the labels of back-azimuth."""


class SlownessMapScene:
    """A polar chart in which a wave lies in the direction of its source, as far from the centre as it is slow."""

    def __init__(self, beam: BeamResult, theme: Theme, area: QRectF) -> None:
        self._beam, self._theme, self._area = beam, theme, area
        below_title = area.adjusted(0, HEADER_HEIGHT, 0, 0)
        self._centre = below_title.center()
        self._radius = max(min(below_title.width() - 18, below_title.height()) / 2 - _RIM, 10)
        self._limit_s_per_deg = float(beam.slowness_map.east_s_per_deg[-1])

    def _point(self, slowness_s_per_deg: float, back_azimuth_deg: float) -> QPointF:
        offset = cmath.rect(slowness_s_per_deg / self._limit_s_per_deg * self._radius, math.radians(back_azimuth_deg))
        return self._centre + QPointF(offset.imag, -offset.real)

    def direction_at(self, point: QPointF) -> tuple[float, float] | None:
        """Return the slowness in s/deg and the back-azimuth at a point; None outside the map."""
        offset = point - self._centre
        pixels, angle = cmath.polar(complex(-offset.y(), offset.x()))
        if pixels > self._radius:
            return None
        return pixels / self._radius * self._limit_s_per_deg, math.degrees(angle) % 360

    def paint(self, painter: QPainter) -> None:
        """Paint the power, the grid, the model's phases and the measured peak."""
        theme, beam = self._theme, self._beam
        parts.draw_title(painter, theme, self._area, "Slowness map", "beam power by back-azimuth")
        self._paint_power(painter)
        labels = LabelLayout(parts.square_about(self._centre, self._radius))
        self._paint_grid(painter, labels)
        slowness, back_azimuth = beam.slowness_s_per_deg, beam.back_azimuth_deg
        labels.reserve(parts.square_about(peak := self._point(slowness, back_azimuth), 4))
        # Phases that come minutes later would crowd out those that the measured wave could be.
        reach_ns = 3 * (beam.window_ns[1] - beam.window_ns[0])
        near = sorted(beam.phases, key=lambda phase: abs(phase.time_ns - beam.time_ns))
        near = [phase for phase in near if abs(phase.time_ns - beam.time_ns) < reach_ns] or near[:1]
        marks = [(phase.phase, self._point(phase.slowness_s_per_deg, phase.back_azimuth_deg)) for phase in near]
        parts.draw_predicted(painter, theme, marks, labels)
        error, turn_deg = beam.slowness_error_s_per_deg, min(beam.back_azimuth_error_deg, 180)
        ends = [self._point(min(max(slowness + e, 0), self._limit_s_per_deg), back_azimuth) for e in (-error, error)]
        arc = [self._point(slowness, back_azimuth + turn) for turn in np.linspace(-turn_deg, turn_deg, 25).tolist()]
        parts.draw_measured(painter, theme, peak, [QLineF(*ends), *map(QLineF, arc, arc[1:])])

    def _paint_power(self, painter: QPainter) -> None:
        power = self._beam.slowness_map.power
        circle = QPainterPath()
        circle.addEllipse(self._centre, self._radius, self._radius)
        painter.save()
        painter.setClipPath(circle)
        # The outermost values lie on the circle, so their pixels reach half a step beyond it.
        target = parts.square_about(self._centre, self._radius * len(power) / (len(power) - 1))
        parts.draw_shading(painter, self._theme, power / (power.max() or 1), target)
        painter.restore()

    def _paint_grid(self, painter: QPainter, labels: LabelLayout) -> None:
        theme, limit = self._theme, self._limit_s_per_deg
        painter.setFont(font(10))
        for back_azimuth_deg in range(0, 360, 30):
            painter.setPen(pen(theme.secondary_text, 0.25))
            painter.drawLine(self._centre, self._point(limit, back_azimuth_deg))
            outside = 10 + 7 * abs(math.sin(math.radians(back_azimuth_deg)))
            at = self._point(limit * (1 + outside / self._radius), back_azimuth_deg)
            text = f"{back_azimuth_deg}°" if back_azimuth_deg else "N"
            draw_text(painter, QRectF(at.x() - 16, at.y() - 7, 32, 14), text, theme.secondary_text, CENTRE)
        rings = [tick for tick in number_ticks(0, limit, self._radius / 22) if 0 < tick[0] < 0.95 * limit]
        # The rings are labelled on the side away from the source, where there is nothing to hide.
        away_deg = 180 if math.cos(math.radians(self._beam.back_azimuth_deg)) > 0 else 0
        for slowness, number in rings:
            radius = slowness / limit * self._radius
            painter.setPen(pen(theme.secondary_text, 0.35))
            painter.drawEllipse(self._centre, radius, radius)
            text, at = f"{number} s/deg", self._point(slowness, away_deg)
            width = text_width(painter, text) + 4
            labels.reserve(box := QRectF(at.x() - width / 2, at.y() - 6, width, 12))
            parts.draw_backed_text(painter, theme, box, text, theme.secondary_text)
        painter.setPen(pen(theme.secondary_text, width=0.8))
        painter.drawEllipse(self._centre, self._radius, self._radius)
