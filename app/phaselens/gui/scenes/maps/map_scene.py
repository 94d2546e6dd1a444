"""The drawing of a map, on any paint device."""

import math
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF

from phaselens.gui.scenes.canvas import CENTRE, LabelLayout, draw_text, pen, text_width
from phaselens.gui.scenes.maps.basemap import label_distance_rings, paint_basemap, point_of, polygon_of
from phaselens.gui.scenes.maps.bearing_marks import paint_bearings, paint_trial
from phaselens.gui.scenes.maps.density_shading import DensityShading
from phaselens.gui.theme import Theme, colour, font
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation, vectors_of
from phaselens.plots.maps.polylines import GeoPolylines
from phaselens.plots.maps.projection import Viewport
from phaselens_engine.arrays import ComplexArray

LEGEND_HEIGHT = 20.0
"""The height of the legend beneath the map."""
_MAX_LABELLED = 80
_MAX_AVOIDED_EVENTS = 2000
"""A station's label goes where it covers the fewest events, unless the map shows more than this many."""
_MAX_TRIANGLES = 600
_MAX_WEDGES = 3
"""Of more bearings than this, only the selected station's has its wedge."""
_GRAB_PIXELS = 9
_FIRST_MOTIONS = {"positive": "up", "negative": "down"}
_TRIANGLE = np.exp(1j * np.radians([-90, 30, 150]))
_STAR = np.exp(1j * np.radians(36 * np.arange(10) - 90)) * np.tile([1, 0.42], 5)


class MapScene:
    """The drawing of a map, in layers that can be cached apart: base map, symbols and selection."""

    def __init__(self, contents: MapContents, viewport: Viewport, theme: Theme, *, by_polarity: bool = False) -> None:
        self.contents, self.viewport, self.theme, self.by_polarity = contents, viewport, theme, by_polarity
        self.box = QRectF(0, 0, viewport.width, viewport.height)
        self.station_pixels = viewport.vectors_to_pixels(contents.station_vectors)
        self.event_pixels = viewport.vectors_to_pixels(contents.event_vectors)
        positions = [(origin.latitude, origin.longitude) for _, origin in contents.other_origins]
        positions += [contents.epicentre] if contents.epicentre else []
        self.origin_pixels = viewport.vectors_to_pixels(vectors_of(positions))
        shading = DensityShading(contents.density, viewport, theme) if contents.density else None
        self.shading = shading if shading and shading.is_visible else None
        self._label_boxes: dict[int, QRectF] = {}
        self._full_scale_s = contents.full_residual_s
        self._shown: list[int] = np.flatnonzero(viewport.contains(self.station_pixels)).tolist()
        self._rows = {station.station_id: row for row, station in enumerate(contents.stations)}

    def item_at(self, pixel: complex) -> MapStation | MapEvent | None:
        """Return the station at a pixel, or else the event there, or None."""
        stations, events = np.abs(self.station_pixels - pixel), np.abs(self.event_pixels - pixel)
        if stations.min(initial=np.inf) <= _GRAB_PIXELS:
            return self.contents.stations[int(stations.argmin())]
        return self.contents.events[int(events.argmin())] if events.min(initial=np.inf) <= _GRAB_PIXELS / 2 else None

    def describe_station(self, station: MapStation) -> str:
        """Return a station's tooltip, with the values that its symbol shows."""
        remarks = {
            f"Residual of its first pick: {station.residual_s or 0:+z.2f} s": station.residual_s is not None,
            f"First motion: {_FIRST_MOTIONS.get(station.polarity or '')}": station.polarity in _FIRST_MOTIONS,
            "Not used in the location" if station.is_picked else "No pick": not station.is_used,
            "No waveforms": not station.has_waveforms,
        }
        return "\n".join([station.station_id.strip("."), *(text for text, applies in remarks.items() if applies)])

    @property
    def legend_tooltip(self) -> str:
        """Return what the symbols mean, in more words than the legend has room for."""
        meaning = "first motion" if self.by_polarity else "P residual, in full colour from the value shown"
        return (
            f"Triangles are stations, coloured by their {meaning}. The filled star is the preferred origin, hollow "
            "stars are other origins, and grey dots are other events. Dashed circles are distances from the epicentre."
        )

    def paint_basemap(self, painter: QPainter) -> LabelLayout:
        """Paint the base map and the scale bar, and return the space that their labels have taken."""
        labels = LabelLayout(self.box)
        painter.save()
        painter.setClipRect(self.box)
        paint_basemap(painter, self.viewport, self.theme, self.contents.layers, labels)
        painter.restore()
        return labels

    def paint_symbols(self, painter: QPainter, labels: LabelLayout) -> None:
        """Paint the epicentre's density, the other events, the stations, the origins, and the stations' labels."""
        painter.save()
        painter.setClipRect(self.box)
        shown, stations = self._shown, self.contents.stations
        size = 7.5 if len(shown) <= _MAX_LABELLED else 5
        picked = [row for row in shown if stations[row].is_picked]
        unpicked = [row for row in shown if not stations[row].is_picked]
        if self.shading:
            self.shading.paint(painter)
            self.shading.paint_key(painter, labels)
        self._paint_events(painter)
        bearings, trial = self.contents.bearings, self.contents.trial
        if len(bearings) <= _MAX_WEDGES or (len(bearings) <= _MAX_LABELLED and not self.contents.epicentre):
            paint_bearings(painter, self.viewport, self.theme, bearings, with_wedges=len(bearings) <= _MAX_WEDGES)
        painter.strokePath(
            _triangles(self.station_pixels[unpicked], 0.8 * size), pen(self.theme.secondary_text, width=0)
        )
        if len(picked) > _MAX_TRIANGLES:
            self._paint_dots(painter, picked)
        else:
            for row in picked:
                self._paint_station(painter, stations[row], self.station_pixels[row], size)
        self._paint_origins(painter, labels)
        if trial is not None and len(trial):
            painter.save()
            paint_trial(painter, self.viewport, self.theme, trial, labels)
            painter.restore()
        if len(shown) <= _MAX_LABELLED:
            self._paint_labels(painter, shown, labels)
        label_distance_rings(painter, self.viewport, self.theme, labels, self.station_pixels[shown])
        painter.restore()

    def paint_selection(self, painter: QPainter, station_id: str) -> None:
        """Circle the selected station, and label it if it has no label yet."""
        if (row := self._rows.get(station_id)) is not None:
            painter.setClipRect(self.box)
            if len(bearings := self.contents.bearings) > _MAX_WEDGES:
                own = [bearing for bearing in bearings if bearing.station_id == station_id]
                paint_bearings(painter, self.viewport, self.theme, own, with_wedges=True)
            painter.setPen(pen(self.theme.text, width=1.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(centre := point_of(self.station_pixels[row]), 10, 10)
            if row in self._shown and row not in self._label_boxes:  # there was no space for its label
                painter.setFont(font(10, bold=True))
                width = text_width(painter, code := self.contents.stations[row].code) + 6
                painter.fillRect(label_box := self._best_label_box(centre, width), colour(self.theme.background, 0.9))
                draw_text(painter, label_box, code, self.theme.text, CENTRE)

    def _best_label_box(self, centre: QPointF, width: float) -> QRectF:
        """Return a box for a label that is on the map, clear of the origins, and over the fewest other things."""
        stars = self.origin_pixels.tolist()
        # Where there are too many stations to label, this label hides some wherever it goes.
        stations = self.station_pixels[self._shown].tolist() if self._label_boxes else []

        def count(pixels: list[complex], label_box: QRectF, margin: float) -> int:
            near = label_box.adjusted(-margin, -margin, margin, margin)
            return sum(near.contains(pixel.real, pixel.imag) for pixel in pixels)

        def overlap(label_box: QRectF) -> tuple[bool, bool, int]:
            names = sum(map(label_box.intersects, self._label_boxes.values()))
            covers_an_origin = bool(count(stars, label_box, 8))
            return not self.box.contains(label_box), covers_an_origin, names + count(stations, label_box, 5)

        corners = [(x, y) for x in (7, -7 - width) for y in (7, -21)]
        offsets = (*_label_offsets(width), *corners)
        return min((QRectF(centre.x() + x, centre.y() + y, width, 14) for x, y in offsets), key=overlap)

    def _paint_events(self, painter: QPainter) -> None:
        """Paint the other events, each pixel once, so that a long queue costs no more than a crowded map."""
        magnitudes = self.contents.event_magnitudes
        least = np.fmin.reduce(magnitudes, initial=np.inf)
        sizes = np.nan_to_num(np.clip(np.round(4 + 1.5 * (magnitudes - least)), 4, 12), nan=4)
        is_shown = self.viewport.contains(self.event_pixels)
        for size in np.unique(sizes[is_shown]).tolist():
            painter.setPen(pen(self.theme.selection, 0.45, size, rounded=True))
            painter.drawPoints(polygon_of(np.unique(np.round(self.event_pixels[is_shown & (sizes == size)]))))

    def _fill_colour(self, station: MapStation) -> str | None:
        theme = self.theme
        if self.by_polarity:
            return {"positive": theme.waves[1], "negative": theme.waves[0]}.get(station.polarity or "")
        if station.is_used and station.residual_s is not None:
            fraction = round(min(max(station.residual_s / self._full_scale_s, -1), 1), 1)
            return _residual_colour(theme.waves[fraction > 0], abs(fraction))
        return theme.secondary_text if station.is_used else None

    def _paint_dots(self, painter: QPainter, rows: list[int]) -> None:
        """Paint stations as dots, where there are too many for a triangle each."""
        by_fill: dict[str | None, list[int]] = {}
        for row in rows:
            by_fill.setdefault(self._fill_colour(self.contents.stations[row]), []).append(row)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for fill, fill_rows in by_fill.items():
            painter.setPen(pen(fill or self.theme.secondary_text, width=3))
            painter.drawPoints(polygon_of(np.unique(np.round(self.station_pixels[fill_rows]))))
        painter.restore()

    def _paint_station(self, painter: QPainter, station: MapStation, pixel: complex, size: float) -> None:
        theme, is_down = self.theme, self.by_polarity and station.polarity == "negative"
        brush = colour(fill) if (fill := self._fill_colour(station)) else None
        is_left_out = station.is_picked and not station.is_used and not self.by_polarity
        painter.setPen(pen(theme.text if brush else theme.warning if is_left_out else theme.secondary_text, width=0))
        painter.setBrush(brush or Qt.BrushStyle.NoBrush)
        triangle = _triangle(size if brush or is_left_out else 0.8 * size, is_down)
        painter.drawPolygon(triangle.translated(point_of(pixel)))
        if is_left_out:
            centre = point_of(pixel)
            painter.setPen(pen(theme.warning, width=1.5))
            painter.drawLines([QLineF(centre + QPointF(-4, s * 4), centre + QPointF(4, -s * 4)) for s in (-1, 1)])

    def _paint_origins(self, painter: QPainter, labels: LabelLayout) -> None:
        theme, contents, viewport = self.theme, self.contents, self.viewport
        painter.setPen(pen(theme.pick))
        if contents.ellipse:
            painter.setBrush(Qt.BrushStyle.NoBrush if self.shading else colour(theme.pick, 0.12))
            ellipse = contents.ellipse_vectors
            for ring in GeoPolylines(ellipse, np.zeros(len(ellipse), np.intp)).pixels_in(viewport).values():
                painter.drawPolygon(polygon_of(ring))
        others, epicentres = np.split(self.origin_pixels, [len(contents.other_origins)])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pixel in others[viewport.contains(others)] if len(others) else ():
            painter.drawPolygon(polygon_of(pixel + 7 * _STAR))
        for pixel in epicentres:
            painter.setPen(pen(theme.background, width=0.8))
            painter.setBrush(colour(theme.pick))
            painter.drawPolygon(polygon_of(pixel + 9 * _STAR))
            labels.reserve(QRectF(pixel.real - 8, pixel.imag - 8, 16, 16))
        painter.setFont(font(10))
        if contents.is_relative:
            text = "Double difference" + (": the ellipse is relative" if contents.ellipse else "")
            width = text_width(painter, text) + 2
            corners = (QRectF(viewport.width - width - 4, top, width, 12) for top in (viewport.height - 16, 16))
            if label_box := labels.place(corners):
                draw_text(painter, label_box, text, theme.pick)
        for (number, _), pixel in zip(contents.other_origins, others, strict=True):
            if label_box := labels.place([QRectF(pixel.real + 9, pixel.imag - 6, 16, 12)]):
                draw_text(painter, label_box, str(number), theme.pick)

    def _paint_labels(self, painter: QPainter, rows: list[int], labels: LabelLayout) -> None:
        for pixel in self.station_pixels[rows].tolist():
            labels.reserve(QRectF(pixel.real - 6, pixel.imag - 7, 12, 11))
        events = self.event_pixels[self.viewport.contains(self.event_pixels)]
        for row in rows:
            station, centre = self.contents.stations[row], point_of(self.station_pixels[row])
            width = text_width(painter, station.code) + 1
            candidates = [QRectF(centre.x() + x, centre.y() + y, width, 12) for x, y in _label_offsets(width)]
            if 0 < len(events) <= _MAX_AVOIDED_EVENTS and _count_beneath(events, candidates[0]):
                candidates.sort(key=partial(_count_beneath, events))
            if label_box := labels.place(candidates):
                self._label_boxes[row] = label_box
                colour_name = self.theme.text if station.has_waveforms else self.theme.secondary_text
                draw_text(painter, label_box, station.code, colour_name)

    def paint_legend(self, painter: QPainter) -> None:
        """Paint the legend of the stations' symbols, beneath the map."""
        theme, top, full = self.theme, self.viewport.height, f"{self._full_scale_s:g} s"
        painter.fillRect(QRectF(0, top, self.viewport.width, LEGEND_HEIGHT), colour(theme.background))
        entries = [("up", 0.0, "positive"), ("down", 0.0, "negative"), ("no polarity", 0.0, None)]
        if not self.by_polarity:
            entries = [(f"{full} early", -math.inf, None), (f"{full} late", math.inf, None), ("unused", 0.0, None)]
            entries += [("no pick", 0.0, None)]
        painter.setFont(font(10))
        x = 12.0
        for text, residual_s, polarity in entries:
            is_picked, is_used = text != "no pick", bool(residual_s)
            sample = MapStation("", (0, 0), True, is_picked, residual_s, is_used, polarity)
            self._paint_station(painter, sample, complex(x, top + LEGEND_HEIGHT / 2 + 1), 6)
            text_box = QRectF(x + 9, top, self.viewport.width - x - 9, LEGEND_HEIGHT)
            x += 24 + draw_text(painter, text_box, text, theme.secondary_text)


def _label_offsets(width: float) -> tuple[tuple[float, float], ...]:
    return (12, -7), (-12 - width, -7), (-width / 2, 11), (-width / 2, -23)


def _count_beneath(pixels: ComplexArray, box: QRectF) -> int:
    """Return how many dots at these pixels would touch a label's box."""
    offsets = pixels - complex(box.center().x(), box.center().y())
    return int(np.count_nonzero((abs(offsets.real) < box.width() / 2 + 3) & (abs(offsets.imag) < box.height() / 2 + 3)))


def _triangles(pixels: ComplexArray, size: float) -> QPainterPath:
    """Return many triangles as one path, since they may be most of a large network."""
    path, triangle = QPainterPath(), _triangle(size, False)
    for pixel in pixels.tolist():
        path.addPolygon(triangle.translated(pixel.real, pixel.imag))
        path.closeSubpath()
    return path


@lru_cache(maxsize=16)
def _triangle(size: float, is_down: bool) -> QPolygonF:
    return polygon_of(size * _TRIANGLE * (-1 if is_down else 1))


@lru_cache(maxsize=64)
def _residual_colour(colour_name: str, fraction: float) -> str:
    """Return a colour between light grey, at a fraction of 0, and the full colour, at 1."""
    full = colour(colour_name)
    red, green, blue = (0.8 + fraction * (part - 0.8) for part in (full.redF(), full.greenF(), full.blueF()))
    return QColor.fromRgbF(red, green, blue).name()
