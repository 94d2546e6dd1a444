"""The record section, and what the mouse does in it."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from phaselens.core.events.picks import Pick
from phaselens.gui.common.controller import SessionController
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.scenes.section_scene import SectionScene, rows_that_fit
from phaselens.session import navigation, section
from phaselens.session.review import Review


class SectionView(SceneView[SectionScene]):
    """A click selects a station and places the cursor. The wheel scrolls, or with Ctrl zooms."""

    def __init__(self, bench: SessionController, after: SceneView[Any]) -> None:
        super().__init__(bench, after)
        self.setAccessibleName("Record section")
        self._first_row = 0.0
        self._followed: Hashable = None
        self._seen: object = None
        self._scaled: object = None
        self._selected = ""
        self._picks: dict[str, list[Pick]] = {}

    def refresh(self) -> None:
        """A move of the cursor or a pick repaints its own row alone, and a pan leaves the rows' names."""
        review, scene = self.review, self._scene
        seen = review and (
            review,
            self.bench.theme,
            bool(review.stations) and self._rows(review),
            bool(review.stations) and _inputs(review),
            review.solution,
            id(review.neighbours),
        )
        view = review and review.view
        scaled = view and (view.window_ns and (view.window_ns, view.station), view.armed, view.gain)
        picks, before = review.picks_by_station if review else {}, self._picks
        if review is None or scene is None or seen != self._seen:
            self.update()
        else:
            if scaled != self._scaled:
                self.update(scene.scaled_region)
            if scaled == self._scaled or picks is not before or review.view.station != self._selected:
                for row, key in enumerate(scene.stations):
                    if key in (review.view.station, self._selected) or picks.get(key) != before.get(key):
                        self.update(scene.row_box(row).toAlignedRect())
        self._scaled = scaled
        self._seen, self._picks, self._selected = seen, picks, review.view.station if review else ""

    def inputs(self, review: Review) -> Hashable:
        return self._rows(review), _inputs(review)

    def setting(self, review: Review) -> tuple[Any, ...]:
        return *super().setting(review), self._rows(review)

    @staticmethod
    def make_scene(review: Review, setting: tuple[Any, ...]) -> SectionScene:
        return SectionScene(review, *setting)

    def scene_inputs(self, review: Review) -> Hashable:
        return _inputs(review)

    def _rows(self, review: Review) -> range:
        place = partial(_place, review)
        (row, count), fit = review.memo("section's place", review.state, place), rows_that_fit(review, self.height())
        if self._followed != (review.entry.time_ns, row, fit):
            self._followed = (review.entry.time_ns, row, fit)
            # Turning a page, not a row at a time, keeps the rows still while the analyst steps through them.
            if row >= self._first_row + fit:
                self._first_row = row - fit // 8
            elif row < self._first_row:
                self._first_row = row - fit + 1 + fit // 8
        self._first_row = max(0, min(self._first_row, count - fit))
        return range(int(self._first_row), min(count, int(self._first_row) + fit))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.review is None:
            return
        scene, at = self.scene(self.review), event.position()
        row = scene.row_at(at.y())
        self.bench.perform(partial(navigation.select_station, station_id=scene.stations[row]))
        if scene.plot.contains(at):
            self.bench.perform(partial(navigation.place_cursor, time_ns=scene.time_at(row, at.x())))

    def wheelEvent(self, event: QWheelEvent) -> None:
        up = event.angleDelta().y() / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.bench.perform(partial(navigation.zoom, factor=0.75**up))
        else:
            self._first_row -= 3 * up
            self.update()


def _place(review: Review) -> tuple[int, int]:
    """The selected station's row, and the number of rows."""
    order = section.station_order(review)
    return order.index(review.view.station), len(order)


def _inputs(review: Review) -> Hashable:
    """What a scene depends on, but for the cursor, the scale and the picks drawn on it."""
    return review.memo("section's inputs", (review.state, *review.waveforms.faults), partial(_inputs_now, review))


def _inputs_now(review: Review) -> Hashable:
    view = review.view
    follows_picks = view.align_on_picks or view.sort == "residual"
    others = (
        review.predictions,
        review.magnitude,
        review.results.source,
        *review.waveforms.faults,
        follows_picks and review.revision,
    )
    # The selected station matters only through its band and its phases.
    return replace(view, station="").apart_from_the_scale, review.band, review.phases, others
