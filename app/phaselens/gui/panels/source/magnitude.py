"""The panel of station magnitudes, as a plot against distance and as a table that says why any is left out."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox

from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.notes import format_lengths
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.canvas import CENTRE, RIGHT, draw_text, pen
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column, first_clause
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.gui.widgets import ElidedLabel
from phaselens.operations.magnitudes import scales, values
from phaselens.operations.magnitudes.values import StationValue
from phaselens.session.results.labelled import LabelledValue
from phaselens.session.results.magnitudes import (
    TYPE_DESCRIPTIONS,
    calibration_formula,
    calibration_title,
    coda_title,
    full_note,
    other_magnitude_values,
    short_note,
    unsaved_magnitude_values,
)
from phaselens.session.results.origin_texts import is_from_detector
from phaselens.session.review import Review
from phaselens.session.tools import magnitudes, navigation
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.signal import WOOD_ANDERSON_GAIN

_LEFT, _BOTTOM = 34, 15
_NEAR_PIXELS = 8
_DISPLAY_UNITS = {"m": ("nm", 1e9), "m/s": ("nm/s", 1e9), "s": ("s", 1), "m*s": ("nm·s", 1e9)}


def _shorter_notes(note: str) -> list[str]:
    without_error = re.sub(r" ± [\d.]+", "", note)
    return [without_error, *first_clause(without_error)]


def _columns(kind: str, unit: str) -> tuple[Column, ...]:
    reading = Column("Amplitude", "The station's largest reading, from zero to peak.", unit, is_number=True)
    if kind == "ML":
        reading = Column("Amplitude", "The largest zero-to-peak Wood-Anderson amplitude.", unit, is_number=True)
    elif unit == "s":
        reading = Column("Duration", "The time from P to the end of the coda.", unit, is_number=True)
    elif unit == "nm·s":
        reading = Column("Plateau", "The low-frequency level of the displacement spectrum.", unit, is_number=True)
    return (
        Column("Station", "The station's code. A station that gives no magnitude is grey."),
        Column("Distance", "The distance from the source to the station.", is_number=True),
        reading,
        Column(kind, "The station magnitude.", is_number=True),
        Column(
            "Note",
            "How the station was measured, or why it is left out.",
            drop_order=1,
            is_remark=True,
            shorten=_shorter_notes,
        ),
    )


def _select_station(controller: SessionController, station_id: str) -> None:
    if controller.review and station_id in controller.review.stations:
        controller.navigate(partial(navigation.select_station, station_id=station_id))


def _distance_text(distance: float, km_per_unit: float) -> str:
    """Format a distance that is in km if `km_per_unit` is 1, and otherwise in degrees."""
    return format_lengths(distance, km_decimals=int(distance < 10)) if km_per_unit == 1 else f"{distance:.0f}°"


class DistancePlot(TooltipWidget):
    """A plot of each reading's magnitude against distance, about the network magnitude. A click selects a station."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller, self.network_magnitude, self.km_per_unit = controller, 0.0, 1.0
        self.kind = ""
        self.readings: list[tuple[str, float, float]] = []
        """The station, the distance and the magnitude of each reading."""
        self.setFixedHeight(76)

    def show_values(self, kind: str, stations: Sequence[StationValue], km_per_unit: float) -> None:
        """Show the magnitudes of these stations, or hide the plot if there are fewer than two."""
        self.kind = kind
        self.readings = [
            (station.station_id, (station.distance_km or 0) / km_per_unit, magnitude)
            for station in stations
            for _, magnitude in station.readings
        ]
        self.network_magnitude, self.km_per_unit = (values.network_value(stations) or (0, 0))[0], km_per_unit
        self.setVisible(len(self.readings) > 1)

    def _limits(self) -> tuple[float, float, float]:
        """Return the least and the greatest distance, and the half range of the magnitude axis."""
        distances = [distance for _, distance, _ in self.readings]
        deviations = [abs(magnitude - self.network_magnitude) for _, _, magnitude in self.readings]
        return min(distances), max(distances), max(0.3, *deviations)

    def points(self) -> list[QPointF]:
        """Return the position of each reading in the widget."""
        (near, far, half_range), middle = self._limits(), (self.height() - _BOTTOM) / 2
        x_scale, y_scale = (self.width() - _LEFT - 18) / (far - near or 1), (middle - 8) / half_range
        return [
            QPointF(_LEFT + 6 + (distance - near) * x_scale, middle - (magnitude - self.network_magnitude) * y_scale)
            for _, distance, magnitude in self.readings
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the axes and the readings, with those of the selected station larger."""
        theme, review, bottom = self.controller.theme, self.controller.review, self.height() - _BOTTOM
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(theme.background))
            if not (self.readings and review):
                return
            near, far, half_range = self._limits()
            painter.setFont(font(10))
            for y, offset in ((8, half_range), (bottom / 2, 0), (bottom - 8, -half_range)):
                label = f"{self.network_magnitude + offset:z.1f}".replace("-", "−")
                draw_text(painter, QRectF(0, y - 6, _LEFT - 5, 12), label, theme.secondary_text, RIGHT)
                painter.setPen(pen(theme.border if offset else theme.secondary_text))
                painter.drawLine(QLineF(_LEFT, y, self.width() - 6, y))
            axis = QRectF(_LEFT, bottom - 2, self.width() - _LEFT - 6, _BOTTOM)
            draw_text(painter, axis, _distance_text(near, self.km_per_unit), theme.secondary_text)
            draw_text(painter, axis, _distance_text(far, self.km_per_unit), theme.secondary_text, RIGHT)
            draw_text(painter, axis, f"{self.kind} of each reading, against distance", theme.secondary_text, CENTRE)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for (station_id, _, _), point in zip(self.readings, self.points(), strict=True):
                dot_colour, size = (theme.pick, 8) if station_id == review.view.station else (theme.selection, 5)
                painter.setPen(pen(dot_colour, width=size, rounded=True))
                painter.drawPoint(point)

    def tooltip_at(self, point: QPointF) -> str:
        """Return the station and the magnitude of the reading at a point, or else what the marks are."""
        for (station_id, distance, magnitude), at in zip(self.readings, self.points(), strict=True):
            if (at - point).manhattanLength() <= _NEAR_PIXELS:
                where = _distance_text(distance, self.km_per_unit)
                return f"{station_id.strip('.')}, at {where}: {self.kind} {magnitude:z.2f}"
        return "The middle line is the median of the readings. The large dots are the selected station's."

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.readings:
            distances = [(point - event.position()).manhattanLength() for point in self.points()]
            _select_station(self.controller, self.readings[distances.index(min(distances))][0])


class _MagnitudeContents(NamedTuple):
    kinds: list[str]
    """The types that apply to the event."""
    kind: str
    stations: list[StationValue]
    magnitudes: list[LabelledValue]
    """The network magnitudes that the summary strip does not show."""
    caption: str


def _contents(review: Review) -> _MagnitudeContents:
    context, kinds = review.without_trial(), magnitudes.applicable_types(review)
    kind = magnitudes.shown_type(review)
    stations = values.station_values(context, kind, review.view.calibration) if kinds else []
    shown = [*unsaved_magnitude_values(context, kind, stations), *other_magnitude_values(context, kind)]
    caption, preferred = magnitudes.measurement_hint(stations), review.event.magnitude
    if caption and preferred and preferred.type == kind and is_from_detector(review.event, preferred):
        caption = "The detector's readings are not kept. M measures them."
        stations = [replace(one, note="not kept") if one.note == values.NOT_MEASURED else one for one in stations]
    elif preferred and preferred.is_fitted:
        caption = f"{caption} The preferred Mw {preferred.value:.2f} is from the waveform fit.".strip()
    if review.origin is None or not kinds:
        caption = magnitudes.NO_TYPE_APPLIES if review.origin else magnitudes.NEEDS_ORIGIN
    return _MagnitudeContents(kinds, kind, stations, shown, caption)


class MagnitudePanel(Panel):
    """The station magnitudes of one type, which is chosen from those that apply to the event."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.types = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.types.setAccessibleName("Magnitude type")
        self.types.textActivated.connect(
            lambda kind: controller.navigate(lambda review: review.update_view(scale=kind), needs_station=False)
        )
        self.method = ElidedLabel()
        """The calibration of ML or Mc, or what another type is measured from."""
        self.bar.setContentsMargins(6, 3, 4, 3)
        self.bar.addWidget(self.types)
        self.bar.addWidget(self.method, 1)
        self.values, self.plot = ValueStrip(controller), DistancePlot(controller)
        self.table = Table(_columns("ML", "mm"), partial(_select_station, controller))
        self._table_area = self.table.with_details()
        self.column.addWidget(self.plot)
        self.column.addWidget(self._table_area, 1)
        self.column.addWidget(self.values)
        self.column.addWidget(self.caption)
        self.column.addStretch()

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.model, review.view.calibration, review.view.sensors, review.view.scale

    def preparation(self, review: Review) -> Callable[[Review], object]:
        return _contents

    def fill(self, review: Review) -> None:
        kinds, kind, stations, shown, caption = self.prepared
        self.types.clear()
        self.types.addItems(kinds)
        self.types.setCurrentText(kind)
        self.types.setToolTip(
            " or ".join(("The magnitude type: choose it here", *self.controller.key_labels("magnitude.kind")))
        )
        self._show_method(review, kind)
        for widget in (self.types, self.method, self._table_area):
            widget.setVisible(bool(kinds and review.origin))
        self.set_values(shown)
        self._show_stations(kind, stations)
        self.set_caption(caption)

    def _show_method(self, review: Review, kind: str) -> None:
        scale = scales.magnitude_scale(review.without_trial(), kind, review.view.calibration)
        text, details = TYPE_DESCRIPTIONS[kind], [f"Constants: {scale.constants}."]
        if kind == "ML":
            text, details = calibration_title(review, scale.constants), [*calibration_formula(scale.ml_calibration)]
        elif kind == "Mc":
            text, details = coda_title(review, scale.constants), [f"{text}.", *details]
        self.method.setText(text)
        self.method.details = details

    def _show_stations(self, kind: str, stations: Sequence[StationValue]) -> None:
        rows = {}
        km_per_unit = 1 if kind in ("ML", "Mc", "mb_Lg", "Mw") else KM_PER_DEG
        unit, factor = ("mm", 1e3 * WOOD_ANDERSON_GAIN) if kind == "ML" else _DISPLAY_UNITS[AMPLITUDE_TYPES[kind][1]]
        for station in stations:
            reading = max(station.amplitudes, key=lambda amplitude: amplitude.value, default=None)
            largest = factor * reading.value if reading else 0
            period = f"period {reading.period_s:.2f} s" if reading and reading.period_s and kind != "ML" else ""
            cells = (
                station.station_id.rpartition(".")[2],
                "" if station.distance_km is None else _distance_text(station.distance_km / km_per_unit, km_per_unit),
                "" if not largest else f"{largest:.3g}" if largest < 999 else f"{largest:,.0f}",
                "" if station.value is None else f"{station.value:.2f}",
                "; ".join(filter(None, (short_note(station), period))),
            )
            colour_name = self.controller.theme.secondary_text if station.value is None else None
            rows[station.station_id] = TableRow(cells, colour_name, full_note(station))
        self.table.show_rows(list(rows), rows.__getitem__, _columns(kind, unit))
        self.plot.show_values(kind, stations, km_per_unit)

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda station_id: station_id == review.view.station)
        self.plot.update()
