"""The map of a catalogue's epicentres, with the stations, the line of the depth section and a legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from phaselens.core.events.catalog import Table
from phaselens.core.notes import count_noun
from phaselens.core.times import format_date_time, seconds_to_ns
from phaselens.gui.scenes.canvas import CENTRE, RIGHT, LabelLayout, draw_text, pen, text_width
from phaselens.gui.scenes.catalog.frame import TITLE_HEIGHT, CatalogScene
from phaselens.gui.scenes.catalog.symbols import level_colours, paint_events, paint_shifts, paint_symbol
from phaselens.gui.scenes.maps.basemap import paint_basemap, polygon_of
from phaselens.gui.theme import Theme, colour, font
from phaselens.io.read_result import MapLayer
from phaselens.plots.catalog.cross_section import SectionLine
from phaselens.plots.catalog.seismicity import (
    COLOUR_COLUMNS,
    COLOUR_LEVELS,
    EARTHQUAKE,
    OTHER_FAMILIES,
    OTHER_TYPE,
    REJECTED,
    Mask,
    Seismicity,
)
from phaselens.plots.catalog.ticks import number_ticks
from phaselens.plots.maps.polylines import GeoPolylines
from phaselens.plots.maps.projection import Viewport, unit_vectors
from phaselens_engine.arrays import ComplexArray, FloatArray

_LEGEND_HEIGHT = 50.0
_MARGIN = 6.0
_MAX_LABELLED_STATIONS = 30
_TRIANGLE = np.exp(1j * np.radians([-90, 30, 150]))


@dataclass(frozen=True, eq=False)
class MapBackdrop:
    """What a catalogue's map shows besides the events: the stations' codes and unit vectors, and the user's layers."""

    codes: Sequence[str] = ()
    vectors: FloatArray = field(default_factory=lambda: np.zeros((0, 3)))
    layers: Sequence[MapLayer] = ()

    @classmethod
    def of(cls, stations: Table, layers: Sequence[MapLayer]) -> "MapBackdrop":
        """Return the backdrop with the stations of `Stations.table`."""
        return cls(stations["station"].tolist(), unit_vectors(stations["latitude"], stations["longitude"]), layers)


class SeismicityMap(CatalogScene):
    """The map of a catalogue. It covers a viewport's area, or else the core of the events.

    That grows to every event and station with `shows_all`, and to the ends of the section with `shows_line`.
    """

    explanation = (
        "Circles are events, and the crosshair marks the current row of the table. A–A′ is the line of the depth "
        "section, and the dashed box holds the events in it. A thin line joins a relocated event to its earlier "
        "position."
    )

    def __init__(
        self,
        events: Seismicity,
        theme: Theme,
        size: tuple[float, float],
        backdrop: MapBackdrop,
        section: SectionLine | None,
        viewport: Viewport | None = None,
        shows_all: bool = False,
        shows_line: bool = False,
    ) -> None:
        super().__init__(events, theme, size)
        width, height = max(size[0] - 2 * _MARGIN, 20), max(size[1] - TITLE_HEIGHT - _LEGEND_HEIGHT, 20)
        self.plot_box = QRectF(_MARGIN, TITLE_HEIGHT, width, height)
        self.corner = complex(_MARGIN, TITLE_HEIGHT)
        """The pixel of the scene at which the viewport's pixels begin."""
        self.backdrop, self.section = backdrop, section
        if viewport:
            km_per_pixel = viewport.km_per_pixel * max(viewport.width / width, viewport.height / height)
            resized = replace(viewport, km_per_pixel=km_per_pixel, width=width, height=height)
            self.viewport: Viewport | None = resized.clamped()
        else:
            others = [backdrop.vectors] if shows_all else []
            others += [section.vectors_at([0, 1])] if section and shows_line else []
            self.viewport = events.viewport(width, height, *others, every_event=shows_all)
        if self.viewport:
            self.place_events(self.viewport.vectors_to_pixels(events.vectors) + self.corner)
            located = int(np.count_nonzero(np.isfinite(events.table["latitude"])))
            left_out = {"outside the map": located - self.shown_count, "with no origin": len(events) - located}
            remarks = (f"{count:,} {why}" for why, count in left_out.items() if count)
            self.title = "; ".join(
                [f"{count_noun(self.shown_count, 'event')} {events.relocation_text}".strip(), *remarks]
            )

    def vector_at(self, pixel: complex) -> FloatArray:
        """Return the unit vector at a pixel of the scene."""
        assert self.viewport
        return self.viewport.projection.unproject(self.viewport.pixels_to_plane(pixel - self.corner))

    @property
    def section_ends(self) -> list[complex]:
        """Return the pixels of A and A′, if there is a section."""
        if not (self.viewport and self.section):
            return []
        return list(self.viewport.vectors_to_pixels(self.section.vectors_at([0, 1])) + self.corner)

    def paint_plot(self, painter: QPainter, selected: Mask | None) -> None:
        if (viewport := self.viewport) is None:
            self.paint_notice(painter, "No event has an origin." if len(self.events) else "There are no events.")
            return
        area = QRectF(0, 0, viewport.width, viewport.height)
        labels, stations = LabelLayout(area), viewport.vectors_to_pixels(self.backdrop.vectors)
        painter.save()
        painter.translate(self.plot_box.topLeft())
        painter.setClipRect(area)
        paint_basemap(painter, viewport, self.theme, self.backdrop.layers, labels, rings=False)
        if self.events.relocation_view == "both":
            starts = np.where(self.events.has_moved, viewport.vectors_to_pixels(self.events.previous_vectors), np.nan)
            paint_shifts(painter, starts, self.pixels - self.corner, selected, self.theme, area)
        paint_events(painter, self.events, self.pixels - self.corner, selected, self.theme, area)
        if self.section:
            self._paint_section(painter, viewport, self.section, labels)
        has_stations = self._paint_stations(painter, stations, viewport.contains(stations, 0), labels)
        painter.restore()
        painter.setPen(pen(self.theme.secondary_text, width=0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(self.plot_box)
        painter.setFont(font(10))
        self._paint_symbol_legend(painter, self.plot_box.bottom() + 3, has_stations=has_stations)
        self._paint_colour_bar(painter, self.plot_box.bottom() + 26)

    def _paint_section(self, painter: QPainter, viewport: Viewport, section: SectionLine, labels: LabelLayout) -> None:
        steps, theme = np.linspace(0, 1, 90), self.theme
        along = np.concatenate([steps, np.ones_like(steps), 1 - steps, np.zeros_like(steps)])
        across = np.concatenate([np.ones_like(steps), 1 - 2 * steps, -np.ones_like(steps), 2 * steps - 1])
        for vectors, line_pen in (
            (section.vectors_at(along, across), pen(theme.text, 0.5, 0.8, (5, 4))),
            (section.vectors_at(steps), pen(theme.text, 0.8, 1.1)),
        ):
            painter.setPen(line_pen)
            for line in GeoPolylines(vectors, np.zeros(len(vectors), int)).pixels_in(viewport).values():
                painter.drawPolyline(polygon_of(line))
        painter.setFont(font(11, bold=True))
        for text, end in zip(("A", "A′"), np.array(self.section_ends) - self.corner, strict=True):
            painter.setPen(pen(theme.text, width=0.8))
            painter.setBrush(colour(theme.background, 0.9))
            painter.drawRoundedRect(box := QRectF(end.real - 9, end.imag - 8, 18, 16), 3, 3)
            draw_text(painter, box, text, theme.text, CENTRE)
            labels.reserve(box)

    def _paint_stations(self, painter: QPainter, pixels: ComplexArray, is_shown: Mask, labels: LabelLayout) -> bool:
        """Paint the stations that are in view, and tell whether there were any."""
        rows = np.flatnonzero(is_shown).tolist()
        is_sparse = len(rows) <= _MAX_LABELLED_STATIONS
        for pixel in pixels[rows].tolist():
            self._paint_station(painter, pixel, 6.5 if is_sparse else 4.5)
            if is_sparse:
                labels.reserve(QRectF(pixel.real - 5, pixel.imag - 6, 10, 10))
        painter.setFont(font(10))
        epicentres = self.pixels - self.corner
        for row in rows if is_sparse else ():
            code, x, y = self.backdrop.codes[row], pixels[row].real, pixels[row].imag
            width = text_width(painter, code) + 1
            offsets = (7, -7), (-7 - width, -7), (-width / 2, 5), (-width / 2, -19)
            choices = (QRectF(x + dx, y + dy, width, 12) for dx, dy in offsets)
            if box := labels.place(sorted(choices, key=partial(_count_within, epicentres))):
                painter.fillRect(box, colour(self.theme.land, 0.6))
                draw_text(painter, box, code, self.theme.text)
        return bool(rows)

    def _paint_station(self, painter: QPainter, pixel: complex, size: float) -> None:
        painter.setPen(pen(self.theme.background, width=0.7))
        painter.setBrush(colour(self.theme.waves[2]))
        painter.drawPolygon(polygon_of(pixel + size * _TRIANGLE))

    def _paint_symbol_legend(self, painter: QPainter, top: float, *, has_stations: bool) -> None:
        events, theme, x = self.events, self.theme, _MARGIN + 2
        entries: list[tuple[int | None, float, str]] = []
        if events.magnitude_range:
            low, high = events.magnitude_range
            sizes = number_ticks(low, high, 3.5) if high - low > 0.25 else [(high, f"{high:.1f}")]
            diameters = events.diameters_for(np.array([value for value, _ in sizes])).tolist()
            entries = [(EARTHQUAKE, size, f"M {text}") for size, (_, text) in zip(diameters, sizes, strict=True)]
        others = events.table["event_type"][events.kinds == OTHER_TYPE]
        if others.size:
            entries.append((OTHER_TYPE, 7, str(others[0]) if (others == others[0]).all() else "other types"))
        entries += [(REJECTED, 7, "rejected")] if (events.kinds == REJECTED).any() else []
        entries += [(None, 10, "station")] if has_stations else []
        for kind, diameter, text in entries:
            centre = complex(x + diameter / 2, top + 10)
            if kind is None:
                self._paint_station(painter, centre + 1j, 6.5)
            else:
                painter.setPen(pen(theme.text, width=0.8))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                paint_symbol(painter, centre, diameter, kind, theme)
            x += diameter + 5
            x += 12 + draw_text(painter, QRectF(x, top, self.box.width() - x, 20), text, theme.text)
        if events.relocation_view == "both" and events.has_moved.any():
            start = np.array([complex(x + 1, top + 10)])
            paint_shifts(painter, start, start + 14, None, theme, self.box)
            draw_text(painter, QRectF(x + 20, top, self.box.width() - x - 20, 20), "from before", theme.text)

    def _paint_family_legend(self, painter: QPainter, left: float, top: float) -> None:
        events, colours = self.events, level_colours(self.theme)
        entries = {level: str(family) for family, level in events.family_levels.items()}
        shared = {OTHER_FAMILIES: "others", COLOUR_LEVELS: "none"}
        entries |= {level: text for level, text in shared.items() if (events.colour_levels == level).any()}
        for level, text in entries.items():
            painter.setPen(pen(self.theme.text, 0.55, 0.5))
            painter.setBrush(colours[level])
            paint_symbol(painter, complex(left + 4, top + 4), 8, EARTHQUAKE, self.theme)
            box = QRectF(left + 11, top - 2, self.box.width() - left - 11, 12)
            left += 19 + draw_text(painter, box, text, self.theme.text)

    def _paint_colour_bar(self, painter: QPainter, top: float) -> None:
        theme, column = self.theme, self.events.colour_column
        if self.events.colour_range is None:
            text = f"{COLOUR_COLUMNS[column]}: no event has a value."
            draw_text(painter, QRectF(_MARGIN + 2, top - 2, self.plot_box.width(), 12), text, theme.secondary_text)
            return
        low, high = self.events.colour_range
        left = (
            _MARGIN + 14 + draw_text(painter, QRectF(_MARGIN + 2, top - 2, 130, 12), COLOUR_COLUMNS[column], theme.text)
        )
        if column == "family":
            self._paint_family_legend(painter, left, top)
            return
        width, colours = max(min(self.plot_box.right() - left - 12, 260), 20), level_colours(theme)[:COLOUR_LEVELS]
        for level, fill in enumerate(colours):
            # Each step runs to the end and the next covers it, which leaves no seams.
            start = level * width / len(colours)
            painter.fillRect(QRectF(left + start, top, width - start, 8), fill)
        if column == "time":
            digits = 10 if high - low > 5 * 86_400 else 16
            first, last = (format_date_time(seconds_to_ns(seconds))[:digits] for seconds in (low, high))
            draw_text(painter, ends := QRectF(left, top + 9, width, 13), first, theme.text)
            draw_text(painter, ends, last, theme.text, RIGHT)
            return
        for value, text in number_ticks(low, high, math.floor(width / 40)):
            x = left + (value - low) / (high - low) * width
            painter.fillRect(QRectF(x - 0.4, top + 5, 0.8, 5), colour(theme.text))
            draw_text(painter, QRectF(x - 25, top + 9, 50, 13), text, theme.text, CENTRE)


def _count_within(pixels: ComplexArray, box: QRectF) -> int:
    """Return the number of symbols that a label's box would cover or touch."""
    near = pixels[np.abs(pixels.imag - box.center().y()) < box.height() / 2 + 3]
    return int(np.count_nonzero(np.abs(near.real - box.center().x()) < box.width() / 2 + 3))
