"""The widget that shows the record section, and its response to the mouse."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.scene_view import SceneView
from phaselens.gui.scenes.section_scene import SectionScene, rows_that_fit
from phaselens.gui.scenes.tooltips.section import section_tooltip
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
        """The event, the selected row and the rows to a page, when the view last scrolled to the selection."""

    def inputs(self, review: Review) -> Hashable:
        return self._visible_rows(review), _inputs(review)

    def scene_settings(self, review: Review) -> tuple[Any, ...]:
        return *super().scene_settings(review), self._visible_rows(review)

    @staticmethod
    def make_scene(review: Review, settings: tuple[Any, ...]) -> SectionScene:
        return SectionScene(review, *settings)

    def scene_inputs(self, review: Review) -> Hashable:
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

    def tooltip_at(self, point: QPointF) -> str:
        return section_tooltip(scene, point) if (scene := self.painted_scene) else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.review is None:
            return
        scene, position = self.scene(self.review), event.position()
        row = scene.row_at(position.y())
        self.controller.navigate(partial(navigation.select_station, station_id=scene.stations[row]))
        if scene.plot.contains(position):
            self.controller.navigate(partial(time_window.place_cursor, time_ns=scene.time_at(row, position.x())))

    def wheelEvent(self, event: QWheelEvent) -> None:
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
    source = review.predictions, review.rotation_key, review.magnitude, review.event.point_source, review.overlaid
    others = (source, *review.synthetics.faults, follows_picks and review.revision)
    # The selected station matters only through its band and its phases.
    return replace(view, station="").content_key, review.band, review.phases, others
