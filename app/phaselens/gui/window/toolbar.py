"""The toolbar with the most used display options, and the summary strip with the event's results."""

import math
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QSizePolicy, QSlider, QToolBar, QWidget

from phaselens.core.filters import Filter
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.scenes.canvas import RIGHT
from phaselens.gui.theme import font
from phaselens.gui.widgets import ElidedLabel, button, plain_label
from phaselens.processing.models import located_model
from phaselens.session.results.summary import event_name, summary_values
from phaselens.session.review import Review
from phaselens.session.tools import ruler
from phaselens.session.view import ROTATIONS
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import uncorrected_name

_MAX_DEPTH_KM = 800.0
_SLIDER_STEPS = 1000
_METRE_PRECISION_BELOW_KM = 2.0
"""A depth less than this is shown, and can be typed, to the metre."""


class _DepthBox(QDoubleSpinBox):
    """The field in which a trial depth is typed. It is blank while none is tried, but steps from the origin's."""

    _is_blank = False

    def __init__(self, refocus: QWidget) -> None:
        super().__init__(suffix=" km", decimals=1, minimum=-9, maximum=1000)
        self._refocus = refocus
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.setFixedWidth(self.sizeHint().width())
        self.lineEdit().setPlaceholderText("none")

    def show_depth(self, depth_km: float, *, is_trial: bool) -> None:
        """Set the depth that the predictions start from, which is shown only if it is a trial."""
        self._is_blank = not is_trial
        self.setSuffix(" km" if is_trial else "")
        self.setDecimals(3 if 0 < abs(depth_km) < _METRE_PRECISION_BELOW_KM else 1)
        self.setValue(depth_km)

    def textFromValue(self, value: float) -> str:
        return "" if self._is_blank else super().textFromValue(value)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        event.accept()  # Enter must not go on to the window, where it would pick
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape, Qt.Key.Key_Tab):
            self._refocus.setFocus()


class Toolbar(QToolBar):
    """The toolbar with the filter, rotation, phases, model and trial depth, and the event's title."""

    def __init__(self, controller: SessionController, refocus: QWidget, trigger: Callable[[str], None]) -> None:
        super().__init__("Choices", movable=False)
        self.toggleViewAction().setVisible(False)
        self._controller = controller
        self._values: dict[QComboBox, list[Any]] = {}
        self._state: object = None
        self.filter = self._add_combo("Filter", self._choose_filter)
        self.rotation = self._add_combo("Rotation", lambda rotation: self._update_view(rotation=rotation))
        self.phases = self._add_combo("Phases", lambda name: self._update_view(phase_set=name))
        self.model = self._add_combo("Model", lambda name: controller.submit(partial(controller.change_model, name)))
        self.distance = button("Distance…", lambda: trigger("trial.type"))
        self._distance = self.addWidget(self.distance)
        self._add_label("Trial depth")
        self.depth_box = _DepthBox(refocus)
        self.depth_box.setToolTip("Type or drag a depth to see its predictions. It does not change the origin.")
        self.depth_box.valueChanged.connect(self._set_depth)
        # Depth goes as the square of the slider, which gives the crust a fair share of it.
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_SLIDER_STEPS)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setFixedWidth(90)
        self.slider.valueChanged.connect(self._slide_depth)
        self.addWidget(self.depth_box)
        self.addWidget(self.slider)
        self.reset = button("Origin's depth", lambda: trigger("depth.reset"))
        self._reset = self.addWidget(self.reset)
        self.title = ElidedLabel()
        self.title.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.title.setAlignment(RIGHT)
        self.title.setFont(font(12, bold=True))
        self.addWidget(self.title)
        controller.changed.connect(self.refresh)

    def _add_label(self, text: str) -> None:
        label = plain_label(text)
        label.setObjectName("secondary_text")
        label.setContentsMargins(10, 0, 3, 0)
        self.addWidget(label)

    def _add_combo(self, title: str, choose: Callable[[Any], None]) -> QComboBox:
        self._add_label(title)
        combo = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        combo.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        combo.setAccessibleName(title)
        combo.activated.connect(lambda index: choose(self._values[combo][index]))
        self.addWidget(combo)
        return combo

    def _update_view(self, **changes: object) -> None:
        self._controller.navigate(lambda review: review.update_view(**changes))

    def _choose_filter(self, chosen: Filter | None) -> None:
        if chosen:
            self._update_view(filter=chosen, filter_on=True)
        else:
            self._update_view(filter_on=False)

    def _slide_depth(self, steps: int) -> None:
        self._set_depth(round(_MAX_DEPTH_KM * (steps / _SLIDER_STEPS) ** 2, 1))

    def _set_depth(self, depth_km: float) -> None:
        self._state = None  # so that a depth which is refused does not stay in the field
        self._controller.navigate(partial(ruler.set_depth, depth_km=depth_km))

    def _set_options(self, combo: QComboBox, choices: Sequence[tuple[str, Any]], current: Any) -> None:
        labels, self._values[combo] = [label for label, _ in choices], [value for _, value in choices]
        if labels != [combo.itemText(index) for index in range(combo.count())]:
            combo.clear()
            combo.addItems(labels)
        combo.setCurrentIndex(self._values[combo].index(current))

    def refresh(self) -> None:
        """Show the open review's choices and title."""
        review = self._controller.review
        if (state := (review and (weakref.ref(review), review.state),)) == self._state:
            return
        self._state = state
        self.setVisible(review is not None)
        if review is None:
            return
        self.title.setText(event_name(review))
        self._show_choices(review)
        self._show_depth(review)

    def _show_choices(self, review: Review) -> None:
        view = review.view
        range_name = review.distance_range(view.station).name if review.stations else "by distance"
        filters = dict.fromkeys([*review.settings.filters, *filter(None, [view.filter])])
        self._set_options(self.filter, [("off", None), *((one.label, one) for one in filters)], review.filter)
        self._set_options(self.rotation, [(name, name) for name in ROTATIONS], view.rotation)
        sets = [(f"auto: {range_name}", None), *((name, name) for name in review.settings.phases)]
        self._set_options(self.phases, sets, view.phase_set)
        session, folder = self._controller.session, review.event.folder
        in_folder = folder.candidate_model_files or [path.name for path in (session.dataset.models if session else ())]
        others = [*(session.file_models if session else ()), *in_folder]
        others += [folder.model.name] if folder.model else []
        in_use = [uncorrected_name(model) for model in (located_model(review.event), review.model) if model]
        self._set_options(
            self.model, [(name, name) for name in dict.fromkeys((*BUILT_IN_MODELS, *others, *in_use))], in_use[-1]
        )

    def _show_depth(self, review: Review) -> None:
        depth_km, trial_km = review.predictions.depth_km if review.predictions else None, review.view.depth_km
        self._distance.setVisible(bool(review.stations) and not review.has_epicentre)
        self._reset.setVisible(is_trial := trial_km is not None or review.trial is not None)
        if self.reset.text() != (text := "End the trial" if review.trial else "Origin's depth"):
            self.reset.setText(text)
        with QSignalBlocker(self.depth_box), QSignalBlocker(self.slider):
            self.depth_box.setEnabled(depth_km is not None)
            self.slider.setEnabled(depth_km is not None)
            self.depth_box.show_depth(depth_km or 0, is_trial=is_trial)
            if not self.slider.isSliderDown():
                self.slider.setValue(round(_SLIDER_STEPS * math.sqrt(max(depth_km or 0, 0) / _MAX_DEPTH_KM)))


class SummaryStrip(QToolBar):
    """The strip with the preferred origin, magnitude and mechanism. A click on a value opens the panel about it."""

    def __init__(self, controller: SessionController, show_panel: Callable[[str], None]) -> None:
        super().__init__("Summary", movable=False)
        self.toggleViewAction().setVisible(False)
        self._controller = controller
        self.strip = ValueStrip(controller, has_notes=True)
        self.strip.clicked.connect(lambda key: controller.queue.submit(partial(show_panel, key), is_navigation=True))
        self.addWidget(self.strip)
        self.hide()
        controller.changed.connect(self.refresh)

    def refresh(self) -> None:
        """Show the open review's results."""
        review = self._controller.review
        self.strip.show_values(summary_values(review) if review else ())
