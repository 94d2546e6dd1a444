"""The phases that reach the selected station."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from phaselens.core.times import NS
from phaselens.gui.common.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Row, Table
from phaselens.processing.marks import Mark
from phaselens.session import navigation
from phaselens.session.review import Review


class PhasePanel(Panel):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(bench)
        headings = ("Phase", ">Time s", ">s/deg", ">Take-off", ">Size %", "")
        self.table = Table(headings, lambda mark: bench.perform(partial(navigation.go_to_mark, mark=mark)))
        self.column.addWidget(self.table)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return (review.overlay, review.numbered_phases) if review.stations else None

    def fill(self, review: Review) -> None:
        overlay = review.overlay if review.stations else None
        if overlay is None:
            self.table.show_rows([])
            self.say("Predictions need an origin and the station's coordinates.")
            return
        rays, rows = overlay.expected.rays, []
        for mark in overlay.marks:
            takeoff, sized = rays.takeoff_deg[mark.row], overlay.sizes[:, :, mark.row].any()
            cells = (
                mark.phase,
                f"{(mark.time_ns - review.zero_ns) / NS:.2f}",
                f"{rays.slowness_s_per_deg[mark.row]:.2f}".replace("-", "−"),
                "" if np.isnan(takeoff) else f"{takeoff:.0f}°",
                "–" if not sized else f"{100 * mark.strength:.0f}" if mark.strength >= 0.005 else "<1",
                "",
            )
            rows.append(Row(mark, cells, ink=self.bench.theme.groups[mark.labels[0][1]]))
        self.table.show_rows(rows)
        keys = enumerate(review.numbered_phases[:9], start=1)
        self.say("   ".join(f"{key}\u00a0{phase}" for key, phase in keys if navigation.arrives(review, phase)))

    def follow(self, review: Review) -> None:
        current: Mark | None = navigation.current_mark(review) if review.stations else None
        self.table.mark(lambda mark: mark == current)
