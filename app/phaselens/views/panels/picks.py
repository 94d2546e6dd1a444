"""The picks and their residuals."""

import math
from collections.abc import Hashable
from functools import partial

from phaselens.records.picks import Pick
from phaselens.records.times import clock
from phaselens.review import navigation, residuals, section
from phaselens.review.picking import uncertainty_text
from phaselens.review.review import Review
from phaselens.views.common.widgets import ElidedLabel
from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel, Row, Table
from phaselens.views.scenes.pick_marks import caption


class PickPanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        headings = ("Station", "Phase", "Time", ">Resid. s", " Details")
        self.table = Table(headings, lambda pick: bench.perform(partial(navigation.go_to_pick, pick=pick)), sorts=True)
        self.column.addWidget(self.table)
        self._current = ElidedLabel()
        self._current.setMinimumHeight(self.fontMetrics().height() + 6)
        self.column.addWidget(self._current)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.predictions, review.view.sort

    def fill(self, review: Review) -> None:
        groups = review.picks_by_station
        order = dict.fromkeys([*section.station_order(review), *review.stations, ""])
        self.table.show_rows([self._row(review, pick, bool(key)) for key in order for pick in groups.get(key, [])])
        picks = review.all_of(Pick)
        counts = [f"{len(picks)} pick{'s' * (len(picks) != 1)}"]
        counts += [f"{n} to check"] if (n := sum(p.unchecked for p in picks if review.station_of(p))) else []
        counts += [f"{n} left out"] if (n := len(residuals.left_out(review))) else []
        counts += [f"{len(groups[''])} with no waveform"] if "" in groups else []
        self.say(", ".join(counts) if picks else "No picks yet. P or S picks at the cursor; ? shows all keys.")

    def follow(self, review: Review) -> None:
        current = review.current_pick
        self.table.mark(lambda pick: pick is current)
        self._current.setText(f"{current.phase}: {_details(review, current)}" if current else "")

    def _row(self, review: Review, pick: Pick, has_waveform: bool) -> Row:
        residual_s = review.residual_s(pick)
        details = _details(review, pick)
        residual = "" if residual_s is None else f"{residual_s:+z.2f}".replace("-", "−")
        return Row(
            pick,
            (pick.channel.station, caption(pick), clock(pick.time_ns, 2), residual, f" {details}"),
            (pick.channel.station, pick.phase, pick.time_ns, math.inf if residual_s is None else residual_s, details),
            self._ink(review, pick, has_waveform),
        )

    def _ink(self, review: Review, pick: Pick, has_waveform: bool) -> str | None:
        theme = self.bench.theme
        if not (pick.enabled and has_waveform):
            return theme.quiet
        return theme.warning if pick.id in residuals.left_out(review) else theme.automatic if pick.unchecked else None


def _details(review: Review, pick: Pick) -> str:
    state = "auto" if pick.unchecked else "accepted" * pick.automatic
    if not pick.enabled:
        state = "rejected" if pick.automatic else "disabled"
    weight = f"weight {pick.weight:g}" if pick.weight != 1 else ""
    why = residuals.left_out(review).get(pick.id)
    return " ".join(
        filter(
            None,
            (why and f"left out ({why})", pick.channel.component, state, uncertainty_text(pick), weight, pick.comment),
        )
    )
