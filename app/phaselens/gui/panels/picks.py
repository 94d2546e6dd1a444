"""The panel of picks, with their residuals and their use in the location."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt

from phaselens.core.events import Pick
from phaselens.core.events.pick_probability import stated_probability
from phaselens.core.notes import count_noun
from phaselens.core.times import format_time_of_day
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.canvas import distance_text
from phaselens.gui.scenes.pick_markers import pick_label
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.gui.widgets import plain_label
from phaselens.processing import residuals
from phaselens.processing.implied_source import describe_direction
from phaselens.session import section
from phaselens.session.review import Review
from phaselens.session.tools import navigation
from phaselens.session.tools.uncertainties import uncertainty_text

_WEIGHT_MEANING = (
    "The pick's weight in the location, where the most precise pick has 1. It is lower if the pick's uncertainty or "
    "the model's error for its phase is larger, or if you have reduced it. Until it is used, it shows its own weight."
)
_LOWERED_BY_LOCATOR = (
    "The locator lowered its weight. The most precise pick has 1; the others have less, by their uncertainty and the "
    "model's error for their phase and distance."
)
_LOWERED_BY_RELOCATION = "The relocation lowered its weight, because its residual is large for this station."
_RELATIVE_OUTLIER = "An outlier is judged by its own station's scatter, so the same residual may pass at another."
_PROBABILITY_MEANING = "The probability is the chance that the pick is right, from its onset and its residual."
_COLUMNS = (
    Column("Station", "The station's code. A click on a heading sorts by that column."),
    Column("Phase", "The phase, with its onset (i impulsive, e emergent, ? questionable) and first motion (↑ or ↓)."),
    Column("Time (UTC)", "The time of the pick.", drop_order=3),
    Column("Residual", "The picked time minus the predicted time. A late pick is positive.", "s", is_number=True),
    Column("Distance", "The distance from the epicentre to the station.", is_number=True, drop_order=2),
    Column("Azimuth", "The direction from the epicentre to the station, clockwise from north.", "°", True, 5),
    Column("Weight", _WEIGHT_MEANING, is_number=True, drop_order=4),
    Column("Used", "Whether the preferred origin used the pick. “off” is a disabled or rejected pick.", drop_order=1),
    Column("Details", "The pick's component, review status, uncertainty and comment.", drop_order=6),
)
_RELATIVE_MEANING = (
    "A relative residual is the pick's residual minus the mean of the neighbouring events' at that station. "
    "It is not the time from the dashed line to the pick."
)
_RELATIVE_RESIDUAL = Column("Residual", _RELATIVE_MEANING, "s, relative", True)
_RELATIVE_COLUMNS = tuple(_RELATIVE_RESIDUAL if column.heading == "Residual" else column for column in _COLUMNS)


class PickPanel(Panel):
    """A table of the picks. A click goes to a pick, and a click on a heading sorts by that column."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(_COLUMNS, self._go_to)
        # The station view's header has the selected pick's.
        self.table.not_in_details = [index for index, column in enumerate(_COLUMNS) if column.heading == "Azimuth"]
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._show_menu)
        self._sorting: tuple[int, bool] | None = None
        """The column by which the table is sorted, and whether in descending order; None for the section's order."""
        self.column.addWidget(self.table.with_details(), 1)
        self.direction = plain_label(wrap=True)
        """The direction of the current pick, and what it implies."""
        self.direction.setContentsMargins(6, 2, 6, 2)
        self.direction.setMinimumWidth(1)
        self.column.addWidget(self.direction)
        self.column.addWidget(self.caption)

    def _go_to(self, pick: Pick) -> None:
        self.controller.navigate(partial(navigation.go_to_pick, pick=pick))

    def _show_menu(self, position: QPoint) -> None:
        if (row := self.table.rowAt(position.y())) >= 0:
            pick = self.table.row_model.rows.items[row]
            self._go_to(pick)
            if self.controller.review and self.controller.review.current_pick == pick:
                self.controller.menu_requested.emit("Pick", self.table.viewport().mapToGlobal(position))

    def _sort_by(self, column: int) -> None:
        """Cycle through ascending order, descending order, and the order of the record section."""
        if self._sorting == (column, True):
            self._sorting = None
        else:
            self._sorting = column, self._sorting == (column, False)
        self.controller.changed.emit()

    def release_event(self) -> None:
        """Release the previous event, and with it the rows if the panel is hidden."""
        super().release_event()
        if self.visibleRegion().isEmpty():
            self.table.show_rows([], TableRow)

    def inputs(self, review: Review) -> Hashable:
        return (
            review.revision,
            review.predictions if review.items_of_type(Pick) else None,
            review.view.sort,
            self._sorting,
        )

    def preparation(self, review: Review) -> Callable[[Review], object]:
        return _direction_texts

    def fill(self, review: Review) -> None:
        by_station = review.picks_by_station
        # Hidden stations follow those of the record section, and then come the picks that have no waveform.
        order = dict.fromkeys([*section.station_order(review), *review.stations, ""])
        picks = [pick for station_id in order for pick in by_station.get(station_id, ())]
        counts = {
            "to check": sum(pick.is_unreviewed for key in order if key for pick in by_station.get(key, ())),
            "left out": len(residuals.left_out_reasons(review)),
            "with no waveform": len(by_station.get("", ())),
        }
        summary = ", ".join([count_noun(len(picks), "pick"), *(f"{n} {what}" for what, n in counts.items() if n)])
        summary += "; residuals are against the trial" if review.trial else ""
        if self._sorting:
            value_of = _sort_key(review, self._sorting[0])
            picks.sort(key=value_of, reverse=self._sorting[1])
            picks.sort(key=lambda pick: value_of(pick) == math.inf)  # a missing value is last in either direction
            summary += f"; by {_COLUMNS[self._sorting[0]].heading} {'↑↓'[self._sorting[1]]}"
        columns = _RELATIVE_COLUMNS if residuals.are_relative(review) else _COLUMNS
        self.table.show_rows(picks, partial(self._row, review), columns)
        self.set_caption(summary if picks else "No picks yet. P or S picks at the cursor; ? shows the keys.")

    def mark_selection(self, review: Review) -> None:
        current = review.current_pick
        self.table.highlight(lambda pick: pick is current)
        text = (self.prepared or {}).get(current.id, "") if current else ""
        self.direction.setText(text)
        self.direction.setVisible(bool(text))

    def _row(self, review: Review, pick: Pick) -> TableRow:
        residual_s = residuals.reported_residual_s(review, pick)
        separation = review.distance_azimuth(review.station_id_of(pick))
        decimals = 3 if separation and separation.distance_km < 1 else 2
        cells = (
            pick.channel.station,
            pick_label(pick),
            format_time_of_day(pick.time_ns, decimals),
            "" if residual_s is None else f"{residual_s:+z.{decimals}f}".replace("-", "−"),
            distance_text(separation.distance_deg, separation.distance_km).replace(" ", "\u200a") if separation else "",
            f"{round(separation.azimuth_deg) % 360}" if separation and review.has_azimuths else "",
            f"{residuals.pick_weight(review, pick):.2f}".rstrip("0").rstrip("."),
            "" if (usage := residuals.pick_usage(review, pick)) == "–" else usage,
            _details(review, pick),
        )
        colour_name, meaning = self._colour_and_meaning(review, pick)
        probability = "" if stated_probability(pick) is None else _PROBABILITY_MEANING
        relative = _RELATIVE_MEANING if residuals.are_relative(review) else ""
        tooltip = meaning, _weight_reason(review, pick), relative, probability
        return TableRow(cells, colour_name, "\n".join(filter(None, tooltip)))

    def _colour_and_meaning(self, review: Review, pick: Pick) -> tuple[str | None, str]:
        theme = self.controller.theme
        if not (pick.enabled and review.recorded_station_of(pick)):
            return theme.secondary_text, f"Grey: the pick {'has no waveform' if pick.enabled else 'is switched off'}."
        if pick.id in (reasons := residuals.left_out_reasons(review)):
            if reasons[pick.id] == "outlier" and residuals.are_relative(review):
                return theme.warning, f"Amber: the relocation left this pick out. {_RELATIVE_OUTLIER}"
            return theme.warning, "Amber: the locator left this pick out."
        return (theme.automatic, "Violet: an automatic pick, not yet checked.") if pick.is_unreviewed else (None, "")


def _weight_reason(review: Review, pick: Pick) -> str:
    """Return why a pick has less weight in the preferred origin than its own, if Phaselens lowered it."""
    origin = review.event.origin
    if origin is None or origin.imported or not 0 < residuals.pick_weight(review, pick) < pick.weight - 0.005:
        return ""
    return _LOWERED_BY_RELOCATION if origin.is_relative else _LOWERED_BY_LOCATOR


def _direction_texts(review: Review) -> dict[str, str]:
    """Return the description of each pick's direction, by its id. The predictions then have the residuals cached."""
    residuals.residuals(review)
    directions = review.event.directions
    picks = (pick for pick in review.event.picks if pick.id in directions and review.recorded_station_of(pick))
    return {pick.id: describe_direction(review, pick, directions[pick.id]) for pick in picks}


def _sort_key(review: Review, column: int) -> Callable[[Pick], Any]:
    def by_geometry(name: str) -> Callable[[Pick], float]:
        return lambda pick: getattr(review.distance_azimuth(review.station_id_of(pick)), name, math.inf)

    keys: tuple[Callable[[Pick], Any], ...] = (
        lambda pick: pick.channel.station,
        lambda pick: pick.phase,
        lambda pick: pick.time_ns,
        lambda pick: math.inf if (seconds := residuals.reported_residual_s(review, pick)) is None else seconds,
        by_geometry("distance_km"),
        by_geometry("azimuth_deg"),
        partial(residuals.pick_weight, review),
        partial(residuals.pick_usage, review),
        partial(_details, review),
    )
    return keys[column]


def _details(review: Review, pick: Pick) -> str:
    """Return the text of a pick's last column: its component, state, uncertainty, weight and comment."""
    state = "automatic" if pick.is_unreviewed else "accepted" if pick.automatic else ""
    if not pick.enabled:
        state = "rejected" if pick.automatic else "disabled"
    weight = f"own weight {pick.weight:g}" if pick.weight != 1 else ""
    reason = residuals.left_out_reasons(review).get(pick.id)
    left_out = f"left out ({reason})" if reason else ""
    has_probability = stated_probability(pick) is not None
    comment = f"probability {residuals.pick_probability(review, pick):.2f}" if has_probability else pick.comment
    uncertainty = uncertainty_text(pick)
    component = f"component {pick.channel.component}" if pick.channel.component else ""
    parts = left_out, component, state, uncertainty and f"uncertainty {uncertainty} s", weight, comment
    return ", ".join(filter(None, parts))
