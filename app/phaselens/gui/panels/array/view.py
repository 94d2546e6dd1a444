"""The widget that shows a beam or its aligned traces, and its response to the mouse."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent

from phaselens.gui.control.controller import SessionController
from phaselens.gui.scenes.array import parts
from phaselens.gui.scenes.array.aligned_scene import AlignedScene
from phaselens.gui.scenes.array.beam_scene import BeamScene
from phaselens.gui.scenes.canvas import CENTRE, TimeScale, blank_image, draw_text
from phaselens.gui.scenes.tooltips.display import TooltipWidget
from phaselens.gui.theme import colour, font
from phaselens.session.array.measurement import beam_inputs
from phaselens.session.array.stack_picks import StackPick, current_stack_pick, stack_picks
from phaselens.session.array.state import ArrayState

_GRAB_PIXELS, _DRAG_PIXELS = 5, 3


class ArrayView(TooltipWidget):
    """The array view. A click places the cursor. A double click picks on a trace, and beams again on a shaded chart."""

    direction_chosen = Signal(float, float)
    """Emitted with a slowness and a back-azimuth that were double-clicked on the slowness map."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller = controller
        self.setAccessibleName("Array view")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(600, 360)
        self._background = QImage()
        self._background_inputs: Hashable = None
        self._pressed_at: QPointF | None = None
        self._last_x = 0.0
        self._grabbed: StackPick | None = None
        self._dragged = False
        controller.changed.connect(self.update)

    def release(self) -> None:
        """Drop the cached picture, and with it the beam's samples."""
        self._background, self._background_inputs = QImage(), None

    def scene(self, state: ArrayState) -> BeamScene | AlignedScene:
        """Return the drawing of the page that is shown."""
        page = AlignedScene if state.shows_traces else BeamScene
        return page(state, self.controller.theme, self.width(), self.height())

    def tooltip_at(self, point: QPointF) -> str:
        return self.scene(state).tooltip_at(point) if (state := self.controller.array) else ""

    def paintEvent(self, event: QPaintEvent) -> None:
        state, review, theme = self.controller.array, self.controller.review, self.controller.theme
        with QPainter(self) as painter:
            if state is None or review is None:
                painter.fillRect(self.rect(), colour(theme.background))
                return
            scene = self.scene(state)
            painter.drawImage(0, 0, self._background_of(state, scene))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if isinstance(scene, AlignedScene):
                scene.paint_station_picks(painter, review)
            scene.paint_foreground(painter, stack_picks(review, state.measurement), current_stack_pick(review, state))
            if state.inputs != beam_inputs(review):
                painter.fillRect(self.rect(), colour(theme.background, 0.6))
                if state.attempted_inputs == beam_inputs(review) and not self.controller.queue.running:
                    painter.setFont(font(14))
                    text = f"This beam is out of date. {self.controller.key_label('array.beam')} tries again."
                    draw_text(painter, QRectF(self.rect()), text, theme.warning, CENTRE)

    def _background_of(self, state: ArrayState, scene: BeamScene | AlignedScene) -> QImage:
        page = scene.first_row if isinstance(scene, AlignedScene) else None
        device = self.controller.theme, self.width(), self.height(), self.devicePixelRatioF()
        if (inputs := (state.measurement, page, state.window_ns, state.gain, device)) != self._background_inputs:
            self._background = blank_image(self.size(), self.devicePixelRatioF())
            with QPainter(self._background) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                scene.paint_background(painter)
            self._background_inputs = inputs
        return self._background

    def _change(self, change: Callable[[ArrayState], object]) -> None:
        """Queue a change of the state, which is dropped if another beam is shown by the time it runs."""
        controller = self.controller
        measurement = controller.array and controller.array.measurement

        def command() -> None:
            if controller.array and controller.array.measurement is measurement:
                change(controller.array)

        controller.submit(command)

    def _trace_at(self, state: ArrayState, point: QPointF) -> tuple[TimeScale, QRectF]:
        """Return the time scale at a point, and the box of its beam or stack with the flags above that."""
        scene = self.scene(state)
        box, scale = (scene.beam_box, scene.scale) if isinstance(scene, BeamScene) else scene.column_at(point.x())[:2]
        return scale, box.adjusted(0, -parts.FLAG_HEIGHT, 0, 0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Select a row or toggle its station; and grab the pick under the mouse, or else place the cursor."""
        state, review, point = self.controller.array, self.controller.review, event.position()
        self._pressed_at, self._grabbed, self._dragged = None, None, False
        if state is None or review is None or event.button() != Qt.MouseButton.LeftButton:
            return
        scene, (scale, box) = self.scene(state), self._trace_at(state, point)
        if isinstance(scene, AlignedScene) and (station_id := scene.station_at(point)):
            self.controller.submit(partial(setattr, state, "station_id", station_id))
            if scene.is_on_check_box(point):
                self.controller.action_requested.emit("station.hide")
        if not scale.contains(point.x()):
            return
        self._pressed_at, self._last_x = point, point.x()
        for pick in stack_picks(review, state.measurement) if box.contains(point) else ():
            if abs(scale.x(parts.seconds_on(scale, pick.time_ns)) - point.x()) <= _GRAB_PIXELS:
                self._grabbed = pick
        if pick_on_stack := self._grabbed:
            self._change(lambda state: state.place_cursor(pick_on_stack.time_ns, pick_on_stack.slowness_s_per_deg))
            self.controller.navigate(lambda review: review.update_view(armed=pick_on_stack.phase))
        else:
            self._place_cursor(state, point)

    def _is_on_vespagram(self, state: ArrayState, point: QPointF | None) -> bool:
        scene = self.scene(state)
        return isinstance(scene, BeamScene) and point is not None and scene.vespagram_box.contains(point)

    def _place_cursor(self, state: ArrayState, point: QPointF) -> None:
        scene, scale = self.scene(state), self._trace_at(state, self._pressed_at or point)[0]
        sets_slowness = isinstance(scene, BeamScene) and self._is_on_vespagram(state, self._pressed_at)
        slowness = scene.slowness_at(point.y()) if isinstance(scene, BeamScene) and sets_slowness else None
        self._change(lambda state: state.place_cursor(parts.time_at(scale, point.x()), slowness))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Drag the cursor over the vespagram or with a grabbed pick, or else pan."""
        state, x = self.controller.array, event.position().x()
        if state is None or self._pressed_at is None:
            return
        if not self._dragged and (event.position() - self._pressed_at).manhattanLength() < _DRAG_PIXELS:
            return
        if self._grabbed or self._is_on_vespagram(state, self._pressed_at):
            self._place_cursor(state, event.position())
        else:
            fraction = (self._last_x - x) / self._trace_at(state, self._pressed_at)[0].width
            self._change(partial(ArrayState.pan, fraction=fraction))
        self._last_x, self._dragged = x, True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Move a pick that was dragged to the cursor."""
        if self._grabbed and self._dragged:
            self.controller.action_requested.emit("pick.armed")
        self._pressed_at, self._grabbed, self._dragged = None, None, False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Beam again at a point of the slowness map or of the vespagram, or pick on a trace."""
        self.mousePressEvent(event)
        state, point = self.controller.array, event.position()
        if state is None or event.button() != Qt.MouseButton.LeftButton:
            return
        scene = self.scene(state)
        if isinstance(scene, BeamScene) and (direction := scene.map.direction_at(point)):
            self.direction_chosen.emit(*direction)
        elif self._is_on_vespagram(state, point):
            self.controller.action_requested.emit("array.beam")
        elif self._pressed_at is not None and not self._grabbed:
            self.controller.action_requested.emit("pick.armed")
        self._pressed_at = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom about the mouse; with Ctrl change the gain, with Shift pan, and over the names step the rows."""
        if (state := self.controller.array) is None:
            return
        across, up, point = event.angleDelta().x() / 120, event.angleDelta().y() / 120, event.position()
        scene, scale = self.scene(state), self._trace_at(state, point)[0]
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._change(partial(ArrayState.scale_gain, factor=1.25**up))
        elif abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._change(partial(ArrayState.pan, fraction=-0.1 * (across or up)))
        elif scale.contains(point.x()):
            self._change(partial(ArrayState.zoom, factor=0.75**up, about_ns=parts.time_at(scale, point.x())))
        elif isinstance(scene, AlignedScene):
            self._change(partial(ArrayState.move_up, steps=round(up * scene.rows_per_page / 4)))
