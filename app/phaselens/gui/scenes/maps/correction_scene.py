"""The drawing of a map of station corrections."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from phaselens.gui.scenes.canvas import LabelLayout, draw_text, pen
from phaselens.gui.scenes.maps.basemap import label_distance_rings, point_of
from phaselens.gui.scenes.maps.map_scene import LEGEND_HEIGHT, MapScene
from phaselens.gui.theme import colour, font
from phaselens.plots.maps.contents import MapStation

_FULL_RADIUS, _CROWDED_RADIUS, _LEAST_RADIUS = 8.0, 5.5, 1.5
_CROWDED_FROM = 40
_MAX_SCALES = 3.0
"""A correction of more times the legend's than this is drawn no larger."""


class CorrectionScene(MapScene):
    """A map with a circle at each station that is late, and a square at each that is early. The area is the size."""

    def describe_station(self, station: MapStation) -> str:
        correction = "none" if station.residual_s is None else f"{station.residual_s:+z.3f} s"
        return f"{station.station_id.strip('.')}\nCorrection: {correction}"

    @property
    def legend_tooltip(self) -> str:
        return (
            "A symbol's area is the size of the station's correction. Late and early are relative to the fitted "
            "velocities, not to the starting model. Grey dots are events."
        )

    def paint_symbols(self, painter: QPainter, labels: LabelLayout) -> None:
        """Paint the events, the corrections with the smallest on top, and the stations' labels."""
        stations = self.contents.stations
        painter.save()
        painter.setClipRect(self.box)
        self._paint_events(painter)
        for row in sorted(self._shown, key=lambda row: (stations[row].is_picked, -abs(stations[row].residual_s or 0))):
            self._paint_correction(painter, stations[row].residual_s, point_of(self.station_pixels[row]))
        if len(self._shown) < _CROWDED_FROM:
            painter.setFont(font(10))
            self._paint_labels(painter, self._shown, labels)
        label_distance_rings(painter, self.viewport, self.theme, labels, self.station_pixels[self._shown])
        painter.restore()

    def _paint_correction(self, painter: QPainter, seconds: float | None, centre: QPointF) -> None:
        theme = self.theme
        if seconds is None:
            painter.setPen(pen(theme.secondary_text))
            for sign in (-2.5, 2.5):
                painter.drawLine(centre + QPointF(-2.5, sign), centre + QPointF(2.5, -sign))
            return
        full_radius = _FULL_RADIUS if len(self._shown) < _CROWDED_FROM else _CROWDED_RADIUS
        radius = max(full_radius * math.sqrt(min(abs(seconds) / self._full_scale_s, _MAX_SCALES)), _LEAST_RADIUS)
        colour_name = theme.waves[seconds > 0] if seconds else theme.secondary_text
        painter.setPen(pen(colour_name))
        painter.setBrush(colour(colour_name, 0.55))
        if seconds >= 0:
            painter.drawEllipse(centre, radius, radius)
        else:
            half_side = radius * math.sqrt(math.pi) / 2
            painter.drawRect(QRectF(centre.x() - half_side, centre.y() - half_side, 2 * half_side, 2 * half_side))

    def paint_legend(self, painter: QPainter) -> None:
        """Paint the symbols of a late and an early station, of a smaller correction and of none, beneath the map."""
        top, width, full_s = self.viewport.height, self.viewport.width, self._full_scale_s
        painter.fillRect(QRectF(0, top, width, LEGEND_HEIGHT), colour(self.theme.background))
        painter.setFont(font(10))
        entries = {f"+{full_s:g} s, late": full_s, f"+{full_s / 5:g} s": full_s / 5, f"−{full_s:g} s, early": -full_s}
        x = 12.0
        for text, seconds in (*entries.items(), ("none", None)):
            self._paint_correction(painter, seconds, QPointF(x, top + LEGEND_HEIGHT / 2))
            text_box = QRectF(x + 11, top, width - x - 11, LEGEND_HEIGHT)
            x += 27 + draw_text(painter, text_box, text, self.theme.secondary_text)
