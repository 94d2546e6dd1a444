"""The stations' local magnitudes, and why any is left out."""

from collections.abc import Hashable
from functools import partial

from phaselens.analysis import magnitudes
from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.views.common.workbench import Workbench
from phaselens.views.panels.base import Panel, Row, Table
from phaselens_engine.signal import WOOD_ANDERSON_GAIN


class MagnitudePanel(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.table = Table(("Station", ">km", ">mm", ">ML", " Note"), self._choose)
        self.column.addWidget(self.table)
        self.column.addWidget(self.caption)

    def inputs(self, review: Review) -> Hashable:
        return review.revision, review.view.calibration, review.view.sensors

    def fill(self, review: Review) -> None:
        values, rows = magnitudes.station_values(review), []
        for station in values:
            largest = max((amplitude.metres for amplitude in station.amplitudes), default=None)
            cells = (
                station.key.rpartition(".")[2],
                "" if station.distance_km is None else f"{station.distance_km:.0f}",
                "" if largest is None else f"{1e3 * WOOD_ANDERSON_GAIN * largest:.3g}",
                "" if station.value is None else f"{station.value:.2f}",
                f" {station.reason}",
            )
            rows.append(Row(station.key, cells, ink=self.bench.theme.quiet if station.value is None else None))
        self.table.show_rows(rows)
        waiting = any(station.reason == "not measured" for station in values)
        stale = (result for result in review.out_of_date if result.kind == "magnitude")
        kept = "".join(
            f"The saved ML {review.magnitude:.2f} is out of date: {result.reason}. Now: " for result in stale
        )
        self.say(kept + magnitudes.summary(review, values) + " M measures." * waiting)

    def follow(self, review: Review) -> None:
        self.table.mark(lambda key: key == review.view.station)

    def _choose(self, key: str) -> None:
        if self.bench.review and key in self.bench.review.stations:
            self.bench.perform(partial(navigation.select_station, station_id=key))
