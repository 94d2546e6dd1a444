"""The choices that the mouse reaches most often: filter, rotation, phases, model and depth."""

import math
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QSizePolicy, QSlider, QToolBar, QWidget

from phaselens.core.events.magnitudes import Magnitude
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import font
from phaselens.gui.common.widgets import ElidedLabel, button, plain_label
from phaselens.gui.scenes.canvas import RIGHT
from phaselens.session.review import Review
from phaselens.session.view import ROTATIONS
from phaselens_engine.earth import BUILT_IN
from phaselens_engine.source import plain_name

_DEEPEST_KM = 800.0
_SLIDER_STEPS = 1000
_IN_METRES_TO_KM = 2.0
"""A depth less than this is shown, and can be typed, to the metre."""


class _DepthBox(QDoubleSpinBox):
    typed = Signal(float)
    """What Enter would make the depth."""

    def __init__(self, refocus: QWidget) -> None:
        super().__init__(suffix=" km", decimals=1, minimum=-9, maximum=1000)
        self._refocus = refocus
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.lineEdit().textEdited.connect(self._tell)

    def _tell(self, text: str) -> None:
        if self.hasAcceptableInput():
            self.typed.emit(self.valueFromText(text))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter must not go on to the window, where it would pick."""
        super().keyPressEvent(event)
        event.accept()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape, Qt.Key.Key_Tab):
            self._refocus.setFocus()


class Toolbar(QToolBar):
    def __init__(self, bench: SessionController, refocus: QWidget, trigger: Callable[[str], None]) -> None:
        super().__init__("Choices", movable=False)
        self.toggleViewAction().setVisible(False)
        self._bench = bench
        self._values: dict[QComboBox, list[Any]] = {}
        self._state: object = None
        self._shown: object = None
        self._shown_depth: object = None
        self.filter = self._combo(
            "Filter", lambda r, band: r.update_view(filter=band or r.view.filter, filter_on=bool(band))
        )
        self.rotation = self._combo("Rotation", lambda review, rotation: review.update_view(rotation=rotation))
        self.phases = self._combo("Phases", lambda review, name: review.update_view(phase_set=name))
        self.model = self._combo("Model", bench.change_model)
        self._label("Depth")
        self.depth_box = _DepthBox(refocus)
        self.depth_box.valueChanged.connect(self._try_depth)
        # Depth goes as the square of the slider, which leaves room for the crust.
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_SLIDER_STEPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setFixedWidth(90)
        self.slider.valueChanged.connect(lambda at: self._try_depth(round(_DEEPEST_KM * (at / _SLIDER_STEPS) ** 2, 1)))
        self.addWidget(self.depth_box)
        self.addWidget(self.slider)
        self._reset = self.addWidget(button("Origin's depth", lambda: trigger("depth.reset")))
        self._title = ElidedLabel()
        self._title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._title.setAlignment(RIGHT)
        self._title.setFont(font(12, bold=True))
        self.addWidget(self._title)
        bench.changed.connect(self.refresh)

    def _label(self, text: str) -> None:
        label = plain_label(text)
        label.setObjectName("quiet")
        label.setContentsMargins(10, 0, 3, 0)
        self.addWidget(label)

    def _combo(self, title: str, choose: Callable[[Review, Any], str | None]) -> QComboBox:
        self._label(title)
        combo = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        combo.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        combo.setAccessibleName(title)
        combo.activated.connect(lambda at: self._bench.perform(lambda review: choose(review, self._values[combo][at])))
        self.addWidget(combo)
        return combo

    def _try_depth(self, depth_km: float) -> None:
        self._bench.perform(lambda review: review.update_view(depth_km=depth_km))

    def _offer(self, combo: QComboBox, choices: Sequence[tuple[str, Any]], current: Any) -> None:
        labels, self._values[combo] = [label for label, _ in choices], [value for _, value in choices]
        with QSignalBlocker(combo):  # it would say that the analyst has highlighted a choice
            if labels != [combo.itemText(index) for index in range(combo.count())]:
                combo.clear()
                combo.addItems(labels)
            combo.setCurrentIndex(self._values[combo].index(current))

    def refresh(self) -> None:
        review = self._bench.review
        if (state := (review and (weakref.ref(review), review.state),)) == self._state:
            return
        self._state = state
        self.setVisible(review is not None)
        if review is None:
            return
        status = review.verdict.status
        made = review.items.get(review.results.preferred.magnitude_id)
        measured = f"  (now {made.kind} {made.value:.1f})" if isinstance(made, Magnitude) else ""
        # The place comes last, as it is what a narrow window can best do without.
        first, _, place = review.title.rpartition("  ")
        concluded = f"{status.capitalize()}:  " * (status in ("reviewed", "rejected"))
        self._title.setText(f"{concluded}{first}{measured}  {place}".strip())
        self._show_choices(review)
        self._show_depth(review)

    def _show_choices(self, review: Review) -> None:
        view = review.view
        suited = review.range(view.station).name if review.stations else "by distance"
        shown = (review.filter, view.rotation, view.phase_set, suited, review.model, review.models.located, id(review))
        if shown == self._shown:
            return
        self._shown = shown
        filters = dict.fromkeys([*review.settings.filters, *filter(None, [view.filter])])
        self._offer(self.filter, [("off", None), *((band.label, band) for band in filters)], review.filter)
        self._offer(self.rotation, [(name, name) for name in ROTATIONS], view.rotation)
        sets = [(f"auto: {suited}", None), *((name, name) for name in review.settings.phases)]
        self._offer(self.phases, sets, view.phase_set)
        session = self._bench.session
        in_folder = review.models.rivals or [path.name for path in (session.dataset.models if session else ())]
        own = [*(session.own_models if session else ()), *in_folder]
        own += [review.models.of_folder.name] if review.models.of_folder else []
        stored = [plain_name(model) for model in (review.models.located, review.model) if model]
        self._offer(self.model, [(name, name) for name in dict.fromkeys((*BUILT_IN, *own, *stored))], stored[-1])

    def _show_depth(self, review: Review) -> None:
        depth_km, trial_km = review.predictions.depth_km if review.predictions else None, review.view.depth_km
        if (depth_km, trial_km) == self._shown_depth:
            return
        self._shown_depth = depth_km, trial_km
        self._reset.setVisible(trial_km is not None)
        with QSignalBlocker(self.depth_box), QSignalBlocker(self.slider):
            self.depth_box.setEnabled(depth_km is not None)
            self.slider.setEnabled(depth_km is not None)
            self.depth_box.setDecimals(3 if depth_km and abs(depth_km) < _IN_METRES_TO_KM else 1)
            self.depth_box.setValue(depth_km or 0)
            if not self.slider.isSliderDown():
                self.slider.setValue(round(_SLIDER_STEPS * math.sqrt(max(depth_km or 0, 0) / _DEEPEST_KM)))
