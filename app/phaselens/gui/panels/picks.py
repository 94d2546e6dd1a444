"""The picks, their residuals, and what the location made of each."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt

from phaselens.core.events.picks import Pick
from phaselens.core.times import clock
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.widgets import ElidedLabel
from phaselens.gui.panels.base import FEW_PICKS, Panel
from phaselens.gui.scenes.canvas import distance_text
from phaselens.gui.scenes.pick_marks import caption
from phaselens.gui.scenes.table import Row, Rows, Table
from phaselens.session import navigation, residuals, section
from phaselens.session.picking import uncertainty_text
from phaselens.session.review import Review

_HEADINGS = ("Station", "Phase", "Time", ">Res. s", ">Dist.", ">Az.", ">Wt.", "Used", "Details")


class PickPanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        go_to = navigation.go_to_pick
        self.table = Table(_HEADINGS, lambda pick: bench.perform(partial(go_to, pick=pick)), last_if_it_fits=True)
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(self._offer_menu)
        self._sorting: tuple[int, bool] | None = None
        """The column, and whether it descends."""
        self._entry: object = None
        self.column.addWidget(self.table)
        self._current = ElidedLabel()
        self._current.setMinimumHeight(self.fontMetrics().height() + 6)
        self.column.addWidget(self._current)
        self.column.addWidget(self.caption)

    def _offer_menu(self, at: QPoint) -> None:
        if (row := self.table.rowAt(at.y())) >= 0:
            pick = self.table.rows.rows.subjects[row]
            self.bench.perform(partial(navigation.go_to_pick, pick=pick))
            if self.bench.review and self.bench.review.current_pick == pick:
                self.bench.menu_asked_for.emit("Pick", self.table.viewport().mapToGlobal(at))

    def _sort_by(self, column: int) -> None:
        """Up, down, and then as the record section again."""
        self._sorting = {(column, False): (column, True), (column, True): None}.get(self._sorting, (column, False))  # type: ignore[arg-type]
        self.bench.changed.emit()

    def let_go(self) -> None:
        super().let_go()
        if self.visibleRegion().isEmpty():
            self.table.show_rows([])

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions if review.all_of(Pick) else None, review.view.sort, self._sorting

    def preparation(self, review: Review) -> Callable[[Review], object] | None:
        return residuals.residuals if len(review.all_of(Pick)) > FEW_PICKS else None

    def fill(self, review: Review) -> None:
        groups = review.picks_by_station
        order = list(filter(groups.__contains__, dict.fromkeys([*section.station_order(review), *review.stations, ""])))
        picks = [pick for key in order for pick in groups[key]]
        counts = [f"{len(picks)} pick{'s' * (len(picks) != 1)}"]
        counts += [f"{n} to check"] if (n := sum(p.unchecked for key in order if key for p in groups[key])) else []
        counts += [f"{n} left out"] if (n := len(residuals.left_out(review))) else []
        counts += [f"{len(groups[''])} with no waveform"] if "" in groups else []
        said = ", ".join(counts)
        if self._sorting:
            value_of = _sort_key(review, self._sorting[0])
            picks.sort(key=value_of, reverse=self._sorting[1])
            picks.sort(key=lambda pick: value_of(pick) == math.inf)  # a missing value is last in either direction
            said += f"; by {_HEADINGS[self._sorting[0]].lstrip('>')} {'↑↓'[self._sorting[1]]}"
        if review.entry is not self._entry:
            self._entry = review.entry
            self.table.forget_widths()
        self.table.show_rows(Rows(picks, partial(self._row, review)))
        self.say(said if picks else "No picks yet. P or S picks at the cursor; ? shows the keys.")

    def follow(self, review: Review) -> None:
        current = review.current_pick
        self.table.mark(lambda pick: pick is current)
        details = current and _details(review, current)
        self._current.setText(f"{current.phase} at {current.channel.station}: {details}" if current and details else "")

    def _row(self, review: Review, pick: Pick) -> Row:
        residual_s, way = review.residual_s(pick), review.distance_azimuth(review.place_key(pick))
        decimals = 3 if way and way.distance_km < 1 else 2
        cells = (
            *(pick.channel.station, caption(pick), clock(pick.time_ns, decimals)),
            "" if residual_s is None else f"{residual_s:+z.{decimals}f}".replace("-", "−"),
            distance_text(way.distance_deg, way.distance_km).replace(" ", "\u200a") if way else "",
            f"{round(way.azimuth_deg) % 360}°" if way else "",
            f"{residuals.weight_of(review, pick):.2f}".rstrip("0").rstrip("."),
            residuals.use_of(review, pick),
            _details(review, pick),
        )
        return Row(pick, cells, self._ink(review, pick))

    def _ink(self, review: Review, pick: Pick) -> str | None:
        theme = self.bench.theme
        if not (pick.enabled and review.station_of(pick)):
            return theme.quiet
        return theme.warning if pick.id in residuals.left_out(review) else theme.automatic if pick.unchecked else None


def _sort_key(review: Review, column: int) -> Callable[[Pick], Any]:
    def way(name: str) -> Callable[[Pick], float]:
        return lambda pick: getattr(review.distance_azimuth(review.place_key(pick)), name, math.inf)

    keys: tuple[Callable[[Pick], Any], ...] = (
        lambda pick: pick.channel.station,
        lambda pick: pick.phase,
        lambda pick: pick.time_ns,
        lambda pick: math.inf if (residual_s := review.residual_s(pick)) is None else residual_s,
        way("distance_km"),
        way("azimuth_deg"),
        partial(residuals.weight_of, review),
        partial(residuals.use_of, review),
        partial(_details, review),
    )
    return keys[column]


def _details(review: Review, pick: Pick) -> str:
    state = "auto" if pick.unchecked else "accepted" * pick.automatic
    if not pick.enabled:
        state = "rejected" if pick.automatic else "disabled"
    weight = f"weight {pick.weight:g}" if pick.weight != 1 else ""
    why = residuals.left_out(review).get(pick.id)
    parts = (why and f"left out ({why})", pick.channel.component, state, uncertainty_text(pick), weight, pick.comment)
    return " ".join(filter(None, parts))
