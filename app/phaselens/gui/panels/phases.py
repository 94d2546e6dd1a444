"""The panel of the phases that are predicted at the selected station."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.processing.prediction.markers import MAJOR_ARC_NOTE, ArrivalMarker
from phaselens.processing.prediction.overlay import Overlay
from phaselens.session.review import Review
from phaselens.session.tools import arming, navigation

_COLUMNS = (
    Column("Phase", f"The predicted phase, in the colour of the wave that leaves the source. {MAJOR_ARC_NOTE}"),
    Column("Time", "The model's travel time, from the origin time.", "s", is_number=True),
    Column("Error", "How much earlier or later it may arrive (2.5 standard deviations).", "s", True, drop_order=1),
    Column("Shift", "How far this station's picks have moved the prediction from the model's time.", "s", True, 2),
    Column("Slowness", "The ray parameter, dT/dΔ. It is negative along the major arc.", "s/deg", True, 4),
    Column("Take-off", "The angle at which the ray leaves the source, from straight down.", "°", True, 5),
    Column("Amplitude", "The predicted amplitude, relative to the largest arrival at this station.", "%", True, 3),
)


class PhasePanel(Panel):
    """A table of the predicted arrivals, with the model's times, their bands, and the rays' angles and amplitudes."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(
            _COLUMNS, lambda marker: controller.navigate(partial(navigation.go_to_marker, marker=marker))
        )
        self.column.addWidget(self.table.with_details(), 1)
        self.column.addWidget(self.caption)
        self.caption.setToolTip("The number keys that select a phase to pick.")
        self._keys_text, self._is_prompt_open = "", False
        controller.prompt_toggled.connect(self._follow_prompt)

    def _follow_prompt(self, is_open: bool) -> None:
        self._is_prompt_open = is_open
        if self._keys_text:
            self._show_keys_text()

    def _show_keys_text(self) -> None:
        """Show the number keys, or leave their line blank while a prompt gives them another meaning."""
        self.set_caption(" " if self._is_prompt_open and self._keys_text else self._keys_text)

    def inputs(self, review: Review) -> Hashable:
        return (review.overlay, review.numbered_phases) if review.stations else None

    def fill(self, review: Review) -> None:
        overlay = review.overlay if review.stations else None
        if overlay is None:
            self._keys_text = ""
            self.table.show_rows([], TableRow)
            self.set_caption("Predictions need an origin and the station's coordinates, or a trial distance.")
            return
        self.table.show_rows(overlay.markers, partial(self._row, overlay, review.predicted_origin_ns))
        self._keys_text = _keys_text(review)
        self._show_keys_text()

    def mark_selection(self, review: Review) -> None:
        current = navigation.current_marker(review) if review.stations else None
        self.table.highlight(lambda marker: marker == current)

    def _row(self, overlay: Overlay, zero_ns: int, marker: ArrivalMarker) -> TableRow:
        rays = overlay.predicted.rays
        takeoff_deg, has_amplitude = rays.takeoff_deg[marker.row], overlay.amplitudes[:, :, marker.row].any()
        percent = f"{100 * marker.strength:.0f}" if marker.strength >= 0.005 else "<1"
        cells = (
            marker.label,
            f"{(marker.model_time_ns - zero_ns) / NS_PER_S:.2f}",
            f"{marker.band_s:.{2 if marker.band_s < 1 else 1}f}",
            f"{marker.shift_s:+z.2f}".replace("-", "−") if round(marker.shift_s, 2) else "",
            f"{rays.slowness_s_per_deg[marker.row]:.2f}".replace("-", "−"),
            "" if np.isnan(takeoff_deg) else f"{takeoff_deg:.0f}",
            percent if has_amplitude else "–",
        )
        return TableRow(cells, self.controller.theme.waves[marker.labels[0][1]])


def _keys_text(review: Review) -> str:
    """Return the number keys of the phases that are predicted here, and account for any gap in the numbers."""
    phases = dict(enumerate(review.numbered_phases[:9], start=1))
    if not (keys := [key for key, phase in phases.items() if arming.is_predicted(review, phase)]):
        return ""
    skipped = ", ".join(f"{key}\u00a0{phases[key]}" for key in range(1, keys[-1]) if key not in keys)
    remark = f"(not\u00a0predicted\u00a0here:\u00a0{skipped})" if skipped else ""
    return "   ".join(["Keys:", *(f"{key}\u00a0{phases[key]}" for key in keys), remark]).rstrip()
