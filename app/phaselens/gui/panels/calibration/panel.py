"""The panel in which a calibrated model is looked over, edited, and accepted or discarded."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.calibration.summary import summary_values
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.chart_view import ChartView
from phaselens.gui.scenes.maps.correction_scene import CorrectionScene
from phaselens.gui.scenes.maps.map_view import MapView
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.gui.widgets import button, plain_label
from phaselens.plots import calibration as charts
from phaselens.plots.chart import Chart
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation
from phaselens.plots.maps.corrections import correction_map
from phaselens.plots.maps.extents import EXTENTS
from phaselens.session.calibration_draft import CalibrationDraft
from phaselens.session.queue.calibration import shown_calibration
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.store.queue.rows import QueueRow
from phaselens_engine.earth import CalibratedModel, FittedCorrection

_BUTTONS = {
    "calibration.run": "Calibrate",
    "calibration.edit": "Edit",
    "calibration.export": "Export",
    "calibration.discard": "Discard",
    "calibration.accept": "Accept",
}
_CORRECTION_MEANING = (
    "The time that is added here to the {} times of the fitted velocities. It is relative to those, and not to the "
    "starting model, so its sign may differ from that of the earlier residuals."
)
_COLUMNS = (
    Column("Station", "The station. * marks a correction that you edited. A double click edits one."),
    Column("P corr.", _CORRECTION_MEANING.format("P"), "s", is_number=True),
    Column("P picks", "The number of P picks that the correction was fitted to.", is_number=True, drop_order=1),
    Column("S corr.", _CORRECTION_MEANING.format("S"), "s", is_number=True),
    Column("S picks", "The number of S picks that the correction was fitted to.", is_number=True, drop_order=1),
)
_NOTHING_YET = (
    "This folder has no calibrated model. Calibrate fits P and S speeds and station corrections to the picks of the "
    "listed events. Nothing changes until you accept the result."
)


class CalibrationFigures(NamedTuple):
    """What the panel draws of a calibration."""

    shown: CalibrationDraft
    depth_charts: Sequence[Chart]
    residual_charts: Sequence[Chart]
    map: MapContents


class CalibrationPanel(Panel):
    """The speeds, coverage, corrections and residuals of the calibration that awaits a decision, or of the folder's."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.wave = self.add_choice(("P", "S"))
        self.buttons = {
            key: button(text, partial(controller.action_requested.emit, key)) for key, text in _BUTTONS.items()
        }
        self.selected = ""
        """The station that is marked in the table and on the map."""
        self.summary, self.depth_view, self.residual_view = ValueStrip(controller), ChartView(), ChartView()
        self.map = MapView(self._choose_on_map, CorrectionScene)
        self.table = Table(_COLUMNS, lambda correction: self.select(correction.station))
        self.table.doubleClicked.connect(self._edit_selected)
        self.notes = plain_label(wrap=True)
        self.notes.setObjectName("caption")
        self.notes.setMinimumWidth(1)
        self._figures = QWidget()
        self._mapped: CalibratedModel | None = None
        self._lay_out()

    def _lay_out(self) -> None:
        right, row = QVBoxLayout(), QHBoxLayout(self._figures)
        right.addWidget(self.residual_view, 1)
        right.addWidget(listing := self.table.with_details(), 1)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        row.addWidget(self.depth_view, 1)
        row.addWidget(self.map, 1)
        row.addLayout(right, 1)
        for part in (self.depth_view, self.residual_view, listing):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for widget, stretch in ((self.summary, 0), (self._figures, 1), (self.notes, 0)):
            self.column.addWidget(widget, stretch)
        self.column.addStretch(0)

    def add_title(self, title: str, close: Callable[[], object]) -> None:
        """Put the buttons between the caption and Close, each with its key."""
        super().add_title(title, close)
        for widget in self.buttons.values():
            self.bar.insertWidget(self.bar.count() - 1, widget)
        self.show_keys()

    def show_keys(self) -> None:
        is_pending = self.controller.session and self.controller.session.calibration_draft
        labels = _BUTTONS if is_pending else _BUTTONS | {"calibration.accept": "Locate again"}
        for action_id, widget in self.buttons.items():
            keys = self.controller.key_labels(action_id)
            widget.setText(f"{labels[action_id]} ({keys[0]})" if keys else labels[action_id])

    def inputs(self, review: Review) -> Hashable:
        session = self.controller.require_session()
        drafts = session.calibration_draft, session.accepted_calibration
        return drafts, session.folder_models, session.queue.revision, *self.controller.layers

    def preparation(self, review: Review) -> Callable[[Review], CalibrationFigures | None]:
        session = self.controller.require_session()
        shown, wave, layers = (
            shown_calibration(session),
            self.wave.currentText(),
            [*review.layers, *self.controller.layers],
        )
        events = _located_events(session) if shown else []

        def prepare(_: Review) -> CalibrationFigures | None:
            if shown is None:
                return None
            model = shown.calibrated
            return CalibrationFigures(
                shown,
                [charts.speed_chart(model, shown.starting_model), charts.coverage_chart(model, wave)],
                [charts.held_out_chart(shown.residuals, wave)] if shown.residuals else [],
                correction_map(model, wave, session.dataset.stations, events, layers),
            )

        return prepare

    def fill(self, review: Review) -> None:
        session, theme, figures = self.controller.require_session(), self.controller.theme, self.prepared
        is_pending, problem = session.calibration_draft is not None, session.stored_model.problem
        for widget in (self.summary, self._figures, self.wave, *self.buttons.values()):
            widget.setVisible(figures is not None)
        self.buttons["calibration.discard"].setVisible(is_pending)
        self.buttons["calibration.run"].setVisible(not is_pending)
        self.show_keys()
        self.caption.setText("" if figures is None else "Not accepted yet" if is_pending else "The folder's model")
        notes = [f"The folder's calibrated model cannot be used ({problem})."] if problem else []
        notes += _remarks(figures.shown) if figures else [] if problem else [_NOTHING_YET]
        self.notes.setText(" ".join(notes))
        self.notes.setVisible(bool(notes))
        if figures is None:
            self.table.show_rows([], TableRow)
            return
        shown = figures.shown
        if shown.unedited is not self._mapped:  # another calibration starts without the last one's pan and zoom
            self._mapped = shown.unedited
            self.map.fit(EXTENTS[0])
        self.summary.show_values(list(summary_values(shown)))
        self.depth_view.show_charts(figures.depth_charts, theme, columns=2)
        self.residual_view.setVisible(bool(figures.residual_charts))
        self.residual_view.show_charts(figures.residual_charts, theme)
        self.map.show_map(figures.map, theme, by_polarity=False)
        self.table.show_rows(shown.calibrated.corrections, partial(_row, shown.edited_stations, theme.pick))

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda correction: correction.station == self.selected)
        self.map.select(self.selected)

    def select(self, station: str) -> None:
        """Mark a station in the table and on the map."""
        self.selected = station
        self.refresh()

    def zoom(self, factor: float) -> None:
        self.map.zoom(factor)

    def _choose_on_map(self, item: MapStation | MapEvent) -> None:
        if isinstance(item, MapStation):
            self.select(item.station_id)
        elif isinstance(item, QueueRow):
            self.controller.go_to(item.entry)

    def _edit_selected(self) -> None:
        self.controller.correction_edit_requested.emit(self.selected)


def _located_events(session: Session) -> list[QueueRow]:
    rows = map(session.queue.row, session.dataset.entries)
    return [row for row in rows if row.origin and row.status != "rejected"]


def _remarks(shown: CalibrationDraft) -> list[str]:
    """Return the sentences on what the fit could not do, and on what it left out."""
    remarks = [shown.summary] if shown.summary and not shown.unedited.corrections else []
    remarks += [f"{note.kind.capitalize()}: {note.text}." for note in shown.notes]
    if shown.rms_s and shown.edited_stations:
        remarks.append("The RMS and the residuals are from before your edits.")
    return remarks


def _row(edited: frozenset[str], edited_colour: str, one: FittedCorrection) -> TableRow:
    def seconds(value_s: float, pick_count: int) -> str:
        return f"{value_s:+z.3f}".replace("-", "−") if value_s or pick_count else "–"

    name = f"{one.station} *" if one.station in edited else one.station
    cells = name, seconds(one.p_s, one.p_picks), str(one.p_picks), seconds(one.s_s, one.s_picks), str(one.s_picks)
    return TableRow(cells, edited_colour if one.station in edited else None)
