"""The picture of a map, on any paint device."""

import copy
import math
from collections.abc import Hashable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF

from phaselens.gui.common.theme import Theme, colour, font
from phaselens.gui.scenes.canvas import CENTRE, Labels, nice_step, pen, text_width, write
from phaselens.gui.scenes.maps.ground import RINGS_FROM_KM, is_within, paint_ground, point, shape
from phaselens.plots.maps.contents import MapContents, MapStation, vectors_of
from phaselens.plots.maps.outlines import Outlines
from phaselens.plots.maps.projection import Frame
from phaselens.session.queue.listing import Listing
from phaselens_engine.arrays import ComplexArray

LEGEND = 20.0
"""The height of the line beneath the map."""
_MOST_NAMED = 80
_MOST_OUTLINED = 600
_GRAB_PIXELS = 9
_UP = np.exp(1j * np.radians([-90, 30, 150]))
_STAR = np.exp(1j * np.radians(36 * np.arange(10) - 90)) * np.tile([1, 0.42], 5)


class MapScene:
    """The ground changes only with the frame, and the symbols with the picks. The selection is drawn over both."""

    def __init__(self, contents: MapContents, frame: Frame, theme: Theme, *, by_polarity: bool = False) -> None:
        self.contents, self.frame, self.theme, self.by_polarity = contents, frame, theme, by_polarity
        self.box = QRectF(0, 0, frame.width, frame.height)
        self.station_pixels = frame.pixels(contents.station_vectors)
        self.event_pixels = frame.pixels(contents.event_vectors)
        places = [(origin.latitude, origin.longitude) for _, origin in contents.other_origins]
        self._stars = frame.pixels(vectors_of(places + ([contents.epicentre] if contents.epicentre else [])))
        self._named: dict[int, QRectF] = {}
        self._spare_spots: dict[int, QRectF] = {}
        """For the names that show only while their station is selected."""
        self._full_s = contents.full_residual_s
        self._shown: list[int] = np.flatnonzero(is_within(frame, self.station_pixels)).tolist()
        self._size = 7.5 if len(self._shown) <= _MOST_NAMED else 5
        self._picked = [row for row in self._shown if contents.stations[row].is_picked]
        self._rows = {station.key: row for row, station in enumerate(contents.stations)}
        self._unpicked_pixels = self.station_pixels[[n for n in self._shown if not contents.stations[n].is_picked]]

    def recoloured(self, contents: MapContents) -> "MapScene":
        """For contents with the same `places`."""
        made = copy.copy(self)
        made.contents, made._full_s = contents, contents.full_residual_s  # noqa: SLF001
        return made

    def subject_at(self, pixel: complex) -> MapStation | Listing | None:
        """A station comes before an event."""
        stations, events = np.abs(self.station_pixels - pixel), np.abs(self.event_pixels - pixel)
        if stations.min(initial=np.inf) <= _GRAB_PIXELS:
            return self.contents.stations[int(stations.argmin())]
        return self.contents.events[int(events.argmin())] if events.min(initial=np.inf) <= _GRAB_PIXELS / 2 else None

    def paint_ground(self, painter: QPainter) -> Labels:
        """Returns the room that its labels have taken."""
        labels = Labels(self.box)
        painter.save()
        painter.setClipRect(self.box)
        self._keep_clear(labels)
        paint_ground(painter, self.frame, self.theme, self.contents.layers, labels)
        if self.frame.reach_km <= RINGS_FROM_KM:
            self._scale(painter)
        painter.restore()
        return labels

    @property
    def backdrop_key(self) -> Hashable:
        """On one ground, equal keys give equal backdrops."""
        magnitudes = tuple(event.magnitude for event in self.contents.events)
        legend = self.by_polarity, self._full_s
        return magnitudes, self.event_pixels.tobytes(), self._unpicked_pixels.tobytes(), self._size, legend

    def paint_backdrop(self, painter: QPainter, *, with_legend: bool = True) -> None:
        """What seldom changes: the legend, the other events, and the stations with no picks, which may be many."""
        painter.save()
        painter.setClipRect(self.box)
        self._events(painter)
        painter.strokePath(_triangles(self._unpicked_pixels, 0.8 * self._size), pen(self.theme.quiet, width=0))
        painter.restore()
        if with_legend:
            self._legend(painter)

    def paint_symbols(self, painter: QPainter, labels: Labels) -> None:
        painter.save()
        painter.setClipRect(self.box)
        shown, picked, size = self._shown, self._picked, self._size
        if len(picked) > _MOST_OUTLINED:
            self._dots(painter, picked)
        for row in picked if len(picked) <= _MOST_OUTLINED else ():
            self._station(painter, self.contents.stations[row], self.station_pixels[row], size)
        self._origins(painter, labels)
        if len(shown) <= _MOST_NAMED:
            self._names(painter, shown, labels)
        painter.restore()

    def paint_selection(self, painter: QPainter, key: str) -> None:
        if (row := self._rows.get(key)) is not None:
            painter.setClipRect(self.box)
            painter.setPen(pen(self.theme.ink, width=1.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(at := point(self.station_pixels[row]), 10, 10)
            if row in self._shown and row not in self._named:  # there was no room for its name
                painter.setFont(font(10, bold=True))
                width = text_width(painter, code := self.contents.stations[row].code) + 6
                if row not in self._spare_spots:
                    self._spare_spots[row] = self._least_harmful_spot(at, width)
                painter.fillRect(spot := self._spare_spots[row], colour(self.theme.paper, 0.9))
                write(painter, spot, code, self.theme.ink, CENTRE)

    def _least_harmful_spot(self, at: QPointF, width: float) -> QRectF:
        """For a name: on the map, clear of the origins, and over the fewest stations and names."""
        stars = self._stars.tolist()
        # Where there are too many stations to name, it hides some wherever it goes.
        stations = self.station_pixels[self._shown].tolist() if self._named else []

        def count(pixels: list[complex], spot: QRectF, reach: float) -> int:
            near = spot.adjusted(-reach, -reach, reach, reach)
            return sum(near.contains(pixel.real, pixel.imag) for pixel in pixels)

        def harm(spot: QRectF) -> tuple[bool, bool, int]:
            names = sum(map(spot.intersects, self._named.values()))
            return not self.box.contains(spot), bool(count(stars, spot, 8)), names + count(stations, spot, 5)

        corners = [(x, y) for x in (7, -7 - width) for y in (7, -21)]
        offsets = (*_offsets_of_a_name(width), *corners)
        return min((QRectF(at.x() + x, at.y() + y, width, 14) for x, y in offsets), key=harm)

    def _keep_clear(self, labels: Labels) -> None:
        if self.frame.reach_km <= RINGS_FROM_KM:
            labels.reserve(QRectF(0, self.frame.height - 26, 110, 26))

    def _scale(self, painter: QPainter) -> None:
        km = nice_step(100 * self.frame.km_per_pixel, 2.5)
        right, y = 8 + km / self.frame.km_per_pixel, self.frame.height - 7.5
        painter.setPen(pen(self.theme.ink))
        painter.drawLines([QLineF(8, y, right, y), QLineF(8, y, 8, y - 4), QLineF(right, y, right, y - 4)])
        painter.setFont(font(10))
        text = f"{km:,g} km" if km >= 1 else f"{1000 * km:g} m"
        write(painter, QRectF(12, y - 14, 80, 12), text, self.theme.ink)

    def _events(self, painter: QPainter) -> None:
        """Each pixel once, so that a long queue costs no more than a crowded map."""
        magnitudes = np.array([event.magnitude for event in self.contents.events], float)
        least = np.fmin.reduce(magnitudes, initial=np.inf)
        sizes = np.nan_to_num(np.clip(np.round(4 + 1.5 * (magnitudes - least)), 4, 12), nan=4)
        is_shown = is_within(self.frame, self.event_pixels)
        for size in np.unique(sizes[is_shown]).tolist():
            painter.setPen(pen(self.theme.selection, 0.45, size, rounded=True))
            painter.drawPoints(shape(np.unique(np.round(self.event_pixels[is_shown & (sizes == size)]))))

    def _fill(self, station: MapStation) -> str | None:
        theme = self.theme
        if self.by_polarity:
            return {"positive": theme.groups[1], "negative": theme.groups[0]}.get(station.polarity or "")
        if station.is_used and station.residual_s is not None:
            share = round(min(max(station.residual_s / self._full_s, -1), 1), 1)
            return _residual_colour(theme.groups[share > 0], abs(share))
        return theme.quiet if station.is_used else None

    def _dots(self, painter: QPainter, rows: list[int]) -> None:
        """Where there are too many for a triangle each."""
        by_fill: dict[str | None, list[int]] = {}
        for row in rows:
            by_fill.setdefault(self._fill(self.contents.stations[row]), []).append(row)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for fill, own in by_fill.items():
            painter.setPen(pen(fill or self.theme.quiet, width=3))
            painter.drawPoints(shape(np.unique(np.round(self.station_pixels[own]))))
        painter.restore()

    def _station(self, painter: QPainter, station: MapStation, pixel: complex, size: float) -> None:
        theme, is_down = self.theme, self.by_polarity and station.polarity == "negative"
        brush = colour(fill) if (fill := self._fill(station)) else None
        is_left_out = station.is_picked and not station.is_used and not self.by_polarity
        painter.setPen(pen(theme.ink if brush else theme.warning if is_left_out else theme.quiet, width=0))
        painter.setBrush(brush or Qt.BrushStyle.NoBrush)
        painter.drawPolygon(_triangle(size if brush or is_left_out else 0.8 * size, is_down).translated(point(pixel)))
        if is_left_out:
            at = point(pixel)
            painter.setPen(pen(theme.warning, width=1.5))
            painter.drawLines([QLineF(at + QPointF(-4, s * 4), at + QPointF(4, -s * 4)) for s in (-1, 1)])

    def _origins(self, painter: QPainter, labels: Labels) -> None:
        theme, contents, frame = self.theme, self.contents, self.frame
        painter.setPen(pen(theme.pick))
        if contents.ellipse:
            painter.setBrush(colour(theme.pick, 0.12))
            ellipse = contents.ellipse_vectors
            for ring in Outlines(ellipse, np.zeros(len(ellipse), np.intp)).on(frame).values():
                painter.drawPolygon(shape(ring))
        others, epicentres = self._stars[: len(contents.other_origins)], self._stars[len(contents.other_origins) :]
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pixel in others[is_within(frame, others)] if len(others) else ():
            painter.drawPolygon(shape(pixel + 7 * _STAR))
        for pixel in epicentres:
            painter.setPen(pen(theme.paper, width=0.8))
            painter.setBrush(colour(theme.pick))
            painter.drawPolygon(shape(pixel + 9 * _STAR))
            labels.reserve(QRectF(pixel.real - 8, pixel.imag - 8, 16, 16))
        painter.setFont(font(10))
        for (number, _), pixel in zip(contents.other_origins, others, strict=True):
            if spot := labels.place([QRectF(pixel.real + 9, pixel.imag - 6, 16, 12)]):
                write(painter, spot, str(number), theme.pick)

    def _names(self, painter: QPainter, rows: list[int], labels: Labels) -> None:
        for pixel in self.station_pixels[rows].tolist():
            labels.reserve(QRectF(pixel.real - 6, pixel.imag - 7, 12, 11))
        for row in rows:
            station, at = self.contents.stations[row], point(self.station_pixels[row])
            width = text_width(painter, station.code) + 1
            if spot := labels.place(QRectF(at.x() + x, at.y() + y, width, 12) for x, y in _offsets_of_a_name(width)):
                self._named[row] = spot
                write(painter, spot, station.code, self.theme.ink if station.has_waveforms else self.theme.quiet)

    def _legend(self, painter: QPainter) -> None:
        theme, top, full = self.theme, self.frame.height, f"{self._full_s:g} s"
        painter.fillRect(QRectF(0, top, self.frame.width, LEGEND), colour(theme.paper))
        kinds = [("up", 0.0, "positive"), ("down", 0.0, "negative"), ("no polarity", 0.0, None)]
        if not self.by_polarity:
            kinds = [(f"{full} early", -math.inf, None), (f"{full} late", math.inf, None), ("unused", 0.0, None)]
            kinds += [("no pick", 0.0, None)]
        painter.setFont(font(10))
        x = 12.0
        for text, residual_s, polarity in kinds:
            sample = MapStation("", (0, 0), True, text != "no pick", residual_s, bool(residual_s), polarity)
            self._station(painter, sample, complex(x, top + LEGEND / 2 + 1), 6)
            x += 24 + write(painter, QRectF(x + 9, top, self.frame.width - x - 9, LEGEND), text, theme.quiet)


def _offsets_of_a_name(width: float) -> tuple[tuple[float, float], ...]:
    return (12, -7), (-12 - width, -7), (-width / 2, 11), (-width / 2, -23)


def _triangles(pixels: ComplexArray, size: float) -> QPainterPath:
    """As one shape, since they may be most of a large network."""
    path, triangle = QPainterPath(), _triangle(size, False)
    for pixel in pixels.tolist():
        path.addPolygon(triangle.translated(pixel.real, pixel.imag))
        path.closeSubpath()
    return path


@lru_cache(maxsize=16)
def _triangle(size: float, is_down: bool) -> QPolygonF:
    return shape(size * _UP * (-1 if is_down else 1))


@lru_cache(maxsize=64)
def _residual_colour(ink: str, share: float) -> str:
    """From light grey for none to the full ink."""
    full = colour(ink)
    return QColor.fromRgbF(*(0.8 + share * (part - 0.8) for part in (full.redF(), full.greenF(), full.blueF()))).name()
