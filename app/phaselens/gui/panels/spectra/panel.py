"""The panel of the displacement spectra from which Mw follows."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QHBoxLayout

from phaselens.core.events.spectra import SpectralReading
from phaselens.core.notes import format_lengths
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.gui.widgets import button
from phaselens.operations.magnitudes import values
from phaselens.operations.magnitudes.spectral.displacement import stored_spectrum
from phaselens.operations.magnitudes.values import StationValue
from phaselens.plots.chart import Chart
from phaselens.plots.spectra import spectrum_chart
from phaselens.session.results.magnitudes import full_note, short_note, source_values
from phaselens.session.review import Review
from phaselens.session.tools import magnitudes, navigation

_TOGGLE_ACTION = "magnitude.spectrum"
_COLUMNS = (
    Column("Station", "The station's code. A double click excludes or includes it."),
    Column("Distance", "The distance from the source to the station.", is_number=True, drop_order=2),
    Column("Mw", "The station's moment magnitude, with its error.", is_number=True),
    Column("Corner", "The corner frequency of the fitted source spectrum.", "Hz", is_number=True, drop_order=3),
    Column("t*", "The fitted attenuation: the travel time divided by Q.", "s", is_number=True, drop_order=4),
    Column("Band", "The frequencies that were fitted.", "Hz", is_number=True, drop_order=5),
    Column("Note", "Why the station is left out, or any warning.", drop_order=1, is_remark=True),
)


class _SpectraContents(NamedTuple):
    stations: list[StationValue]
    chart: Chart
    caption: str


def _reading_of(station: StationValue) -> SpectralReading | None:
    return station.amplitudes[0].spectrum if station.amplitudes else None


def _contents(review: Review) -> _SpectraContents:
    """Return the station values, the chart of the selected station, and any hint."""
    stations = values.station_values(review.without_trial(), "Mw")
    caption = magnitudes.measurement_hint(stations)
    if review.origin is None:
        stations, caption = [], magnitudes.NEEDS_ORIGIN
    elif "Mw" not in magnitudes.applicable_types(review):
        stations, caption = [], "Mw from spectra is for local and regional stations, and all of these are too far."
    selected = next((station for station in stations if station.station_id == review.view.station), None)
    return _SpectraContents(stations, _chart_of(review, selected) if selected else Chart(), caption)


def _chart_of(review: Review, station: StationValue) -> Chart:
    code, reading = station.station_id.rpartition(".")[2], _reading_of(station)
    spectrum = stored_spectrum(review, station.amplitudes[0]) if reading else None
    if reading and spectrum and len(spectrum.frequency_hz):
        return spectrum_chart(code, reading, spectrum, review.reference_ns)
    return Chart(title=f"{code}: no spectrum", always_show_title=True)


def _fit_cells(station: StationValue, mw_error: float) -> tuple[str, ...]:
    """Return the cells from Mw to the band."""
    reading = _reading_of(station)
    if not (reading and reading.fit and reading.band_hz):
        return ("",) * 4
    fit, corner = reading.fit, "not resolved"
    mw = "" if station.value is None else f"{station.value:z.2f} ± {mw_error:.2f}"
    if reading.resolves_corner:
        decimals = 2 if fit.corner_hz < 3 else 1
        corner = f"{fit.corner_hz:.{decimals}f} ± {reading.corner_error_hz:.{decimals}f}"
    band = "–".join(f"{float(f'{hz:.2g}'):g}" for hz in reading.band_hz)
    return mw, corner, f"{fit.tstar_s:.3f} ± {fit.tstar_error_s:.3f}", band


class SpectraPanel(Panel):
    """The selected station's spectrum, noise and fit, beside a table of every station's fit.

    A click on a row selects its station, and a double click excludes or restores it.
    """

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.chart, self.view, self.table = Chart(), ChartView(), Table(_COLUMNS, self._select_station)
        self.toggle = button("", partial(controller.action_requested.emit, _TOGGLE_ACTION))
        self.values, self._table_area = ValueStrip(controller), self.table.with_details()
        self.table.doubleClicked.connect(self._toggle_row)
        self.bar.addWidget(self.toggle)
        row = QHBoxLayout()
        row.addWidget(self.view, 2)
        row.addWidget(self._table_area, 3)
        self.column.addLayout(row, 1)
        self.column.addWidget(self.caption)

    def _select_station(self, station_id: str) -> None:
        if self.controller.review and station_id in self.controller.review.stations:
            self.controller.navigate(partial(navigation.select_station, station_id=station_id))

    def _toggle_row(self, index: QModelIndex) -> None:
        station_id = self.table.row_model.rows.items[index.row()]
        if self.controller.review and station_id in self.controller.review.stations:
            self._select_station(station_id)
            self.controller.action_requested.emit(_TOGGLE_ACTION)

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.model, review.view.sensors, review.view.station

    def preparation(self, review: Review) -> Callable[[Review], object]:
        return _contents

    def fill(self, review: Review) -> None:
        stations, self.chart, caption = self.prepared
        theme, rows, mw_error = self.controller.theme, {}, values.station_error(stations)
        for station in stations:
            km = station.distance_km
            distance = "" if km is None else format_lengths(km, km_decimals=int(km < 10))
            code = station.station_id.rpartition(".")[2]
            cells = code, distance, *_fit_cells(station, mw_error), short_note(station)
            colour_name = theme.secondary_text if station.value is None else None
            rows[station.station_id] = TableRow(cells, colour_name, full_note(station))
        self.table.show_rows(list(rows), rows.__getitem__)
        self.view.show_charts([self.chart], theme)
        self.set_caption(caption)
        self.set_values(source_values(stations))
        for widget in (self.view, self._table_area, self.toggle):
            widget.setVisible(bool(stations))
        plateaus = [a for one in stations if one.station_id == review.view.station for a in one.amplitudes if a.value]
        verb = "Include" if plateaus and plateaus[0].rejected else "Exclude"
        self.toggle.setText(" ".join([verb, *(f"({key})" for key in self.controller.key_labels(_TOGGLE_ACTION)[:1])]))
        self.toggle.setEnabled(bool(plateaus))

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda station_id: station_id == review.view.station)
