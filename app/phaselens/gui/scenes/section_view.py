"""The widget that shows the record section, and its response to the mouse."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from phaselens.core.events import Pick
from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.scenes.section_scene import SectionScene, rows_that_fit
from phaselens.session import section
from phaselens.session.review import Review
from phaselens.session.tools import navigation, time_window


class SectionView(SceneView[SectionScene]):
    """The record section. A click selects a station and places the cursor; the wheel scrolls, or with Ctrl zooms."""

    def __init__(self, controller: SessionController, after: SceneView[Any]) -> None:
        super().__init__(controller, after)
        self.setAccessibleName("Record section")
        self._first_row = 0.0
        self._followed: Hashable = None
        self._contents_key: object = None
        self._scale_key: object = None
        self._selected = ""
        self._picks: dict[str, list[Pick]] = {}

    def refresh(self) -> None:
        """Repaint what has changed: one row for a move of the cursor or a pick, and all but the labels for a pan."""
        review, scene = self.review, self._scene
        if review is None:
            self._contents_key, self._picks = None, {}
            self.update()
            return
        view, picks = review.view, review.picks_by_station
        contents_key = (review, self.controller.theme, self.inputs(review), review.own_origin, id(review.neighbours))
        scale_key = (view.window_ns and (view.window_ns, view.station), view.armed, view.gain)
        if scene is None or contents_key != self._contents_key:
            self.update()
        else:
            if scale_key != self._scale_key:
                self.update(scene.scaled_region)
            if scale_key == self._scale_key or picks is not self._picks or view.station != self._selected:
                for row, key in enumerate(scene.stations):
                    if key in (view.station, self._selected) or picks.get(key) != self._picks.get(key):
                        self.update(scene.row_box(row).toAlignedRect())
        self._contents_key, self._scale_key, self._picks, self._selected = contents_key, scale_key, picks, view.station

    def inputs(self, review: Review) -> Hashable:
        """Return all that the slow part of the scene depends on."""
        return self._visible_rows(review), _inputs(review)

    def scene_settings(self, review: Review) -> tuple[Any, ...]:
        """Return the theme, the size and the visible rows."""
        return *super().scene_settings(review), self._visible_rows(review)

    @staticmethod
    def make_scene(review: Review, setting: tuple[Any, ...]) -> SectionScene:
        """Create the scene of the visible rows."""
        return SectionScene(review, *setting)

    def scene_inputs(self, review: Review) -> Hashable:
        """Return all that a scene keeps of the review."""
        return _inputs(review)

    def _visible_rows(self, review: Review) -> range:
        """Return the rows in view, after scrolling to the selected station if that has changed."""
        row, count = review.memo("section's selected row", review.state, partial(_selected_row, review))
        page_rows = rows_that_fit(review, self.height())
        if self._followed != (review.entry.time_ns, row, page_rows):
            self._followed = (review.entry.time_ns, row, page_rows)
            # Turning a page, not a row at a time, keeps the rows still while the analyst steps through them.
            if row >= self._first_row + page_rows:
                self._first_row = row - page_rows // 8
            elif row < self._first_row:
                self._first_row = row - page_rows + 1 + page_rows // 8
        self._first_row = max(0, min(self._first_row, count - page_rows))
        return range(int(self._first_row), min(count, int(self._first_row) + page_rows))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Select the station in the row that was clicked, and place the cursor."""
        if self.review is None:
            return
        scene, position = self.scene(self.review), event.position()
        row = scene.row_at(position.y())
        self.controller.navigate(partial(navigation.select_station, station_id=scene.stations[row]))
        if scene.plot.contains(position):
            self.controller.navigate(partial(time_window.place_cursor, time_ns=scene.time_at(row, position.x())))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scroll the rows, or with Ctrl zoom in time."""
        notches = event.angleDelta().y() / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.controller.navigate(partial(time_window.zoom, factor=0.75**notches))
        else:
            self._first_row -= 3 * notches
            self.update()


def _selected_row(review: Review) -> tuple[int, int]:
    """Return the selected station's row, and the number of rows."""
    order = section.station_order(review)
    return order.index(review.view.station), len(order)


def _inputs(review: Review) -> Hashable:
    """Return all that a scene depends on, apart from the cursor, the time scale and the picks drawn on it."""
    return review.memo("section's inputs", (review.state, *review.synthetics.faults), partial(_collect_inputs, review))


def _collect_inputs(review: Review) -> Hashable:
    view = review.view
    follows_picks = view.align_on_picks or view.sort == "residual"
    source = review.predictions, review.magnitude, review.event.point_source
    others = (source, *review.synthetics.faults, follows_picks and review.revision)
    # The selected station matters only through its band and its phases.
    return replace(view, station="").content_key, review.band, review.phases, others
