"""The panel that lists the events most like the open one."""

from collections.abc import Hashable

from phaselens.core.notes import format_lengths, join_names
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.processing.template_matching import TRUSTED_COEFFICIENT
from phaselens.session.review import Review
from phaselens.session.similar.state import ListedEvent, origin_and_magnitude, separation_km, time_and_magnitude_texts

_COLUMNS = (
    Column("Time (UTC)", "The similar event's origin time. A click chooses it, and a double click opens it."),
    Column("Mag.", "Its preferred magnitude.", is_number=True, drop_order=3),
    Column("Distance", "The distance between its hypocentre and the open event's.", is_number=True, drop_order=4),
    Column(
        "Correlation",
        f"The correlation coefficient over the shared stations. Rows below {TRUSTED_COEFFICIENT:g} are grey.",
        is_number=True,
    ),
    Column("Stations", "The number of stations at which both events were compared.", is_number=True, drop_order=2),
    Column("Reversed", "The stations at which the waveforms match upside down.", drop_order=1, is_remark=True),
)
_BUTTONS = {
    "panel.similar": "Find",
    "similar.overlay": "Overlay",
    "similar.cursor": "To its pick",
    "panel.aligned": "Rows",
    "similar.open": "Open",
}


class SimilarEventPanel(Panel):
    """A table of the events most like the open one. A click chooses one, and a double click opens it."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(_COLUMNS, lambda one: controller.similar_chosen.emit(one.entry))
        self.table.doubleClicked.connect(lambda _: controller.action_requested.emit("similar.open"))
        self.bar.setContentsMargins(4, 3, 4, 3)
        self.bar.setSpacing(3)
        for action_id, text in _BUTTONS.items():
            self.add_action_button(text, action_id)
        self.column.addWidget(self.table.with_details(), 1)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return self.controller.similar.listed, review.origin

    def fill(self, review: Review) -> None:
        listed, key = self.controller.similar.listed, self.controller.key_label
        # Built now, as a function that builds them later would keep the review's samples in memory.
        rows = {one: self._row(review, one) for one in (listed.events if listed else ())}
        self.table.show_rows(list(rows), rows.__getitem__)
        if rows:
            hint = f"{key('similar.previous')} and {key('similar.next')} choose; {key('similar.overlay')} overlays."
            self.set_caption(hint)
        else:
            self.set_caption(
                listed.summary if listed else f"{key('panel.similar')} lists the events most like this one."
            )

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda one: one.entry is self.controller.similar.chosen)

    def _row(self, review: Review, one: ListedEvent) -> TableRow:
        session = self.controller.require_session()
        origin, _ = origin_and_magnitude(session, review, one.entry)
        distance = format_lengths(round(separation_km(review.origin, origin), 3)) if review.origin and origin else ""
        results = f"{one.coefficient:.2f}", str(one.station_count), join_names(one.reversed_stations)
        is_alike = round(one.coefficient, 2) >= TRUSTED_COEFFICIENT
        cells = (*time_and_magnitude_texts(session, review, one.entry), distance, *results)
        return TableRow(cells, None if is_alike else self.controller.theme.secondary_text)
