"""The base class of the panels."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from phaselens import jobs
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.gui.panels.value_strip import ValueStrip
from phaselens.gui.theme import font
from phaselens.gui.widgets import button, plain_label
from phaselens.session.results.labelled import LabelledValue
from phaselens.session.review import Review


class Panel(QWidget):
    """A panel that is filled again when its `inputs` change, after any slow `preparation` on another thread."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__()
        self.controller = controller
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.bar = QHBoxLayout()
        self.column.addLayout(self.bar)
        self.caption = plain_label(wrap=True)
        self.caption.setObjectName("caption")
        self.caption.setMinimumWidth(1)
        self.values: ValueStrip | None = None
        """The row of labelled values, in a panel that has one."""
        self.choices: list[QComboBox] = []
        self.prepared: Any = None
        """The result of the last `preparation`."""
        self.job: SnapshotJob[object] | None = None
        """The preparation that is under way."""
        self._runner = jobs.ThreadRunner(1, "panel")
        self._inputs: Hashable = None
        controller.closing.connect(self._cancel_job)
        controller.opened.connect(self.release_event)
        self._action_buttons: dict[str, QPushButton] = {}
        controller.settings_changed.connect(self._follow_settings)

    def _follow_settings(self) -> None:
        self._inputs = None
        self.show_keys()

    def show_keys(self) -> None:
        """Show on each of the panel's buttons the present keys of its action."""
        for action_id, widget in self._action_buttons.items():
            title, keys = self.controller.action_title(action_id), " or ".join(self.controller.key_labels(action_id))
            widget.setToolTip(f"{title} ({keys})" if keys else title)

    def release_event(self) -> None:
        """Release the previous event's data, whose samples a hidden panel would otherwise keep in memory."""
        self._cancel_job()
        self._inputs = None

    def _cancel_job(self) -> None:
        self.controller.watcher.cancel(self.job.job if self.job else None)
        self.job = None

    def refresh(self, *, block: bool = False) -> None:
        """Update the panel from the open review. Any `preparation` ends in the background, unless `block` is set."""
        if (review := self.controller.review) is None:
            return
        choices = (combo.currentIndex() for combo in self.choices)
        inputs = (id(review), review.entry.time_ns, self.controller.theme, self.inputs(review), *choices)
        if inputs != self._inputs:
            self._cancel_job()
            self._inputs = inputs
            if function := self.preparation(review):
                self.job = SnapshotJob(review, function, self._runner)
                self.controller.watcher.watch(self.job.job, lambda _: self.refresh(), lambda _: self.refresh())
            else:
                self.fill(review)
        if job := self.job:
            if not job.is_done(None if block else 0):
                return
            self._cancel_job()
            self.prepared = job.result()
            self.fill(review)
        self.mark_selection(review)

    def preparation(self, review: Review) -> Callable[[Review], object] | None:
        """Return the slow part of `fill` as a function of a snapshot, if there is one. Its result is `prepared`."""
        return None

    def inputs(self, review: Review) -> Hashable:
        """Return a key of all that `fill` depends on. This is called on every change, so it must be quick."""
        raise NotImplementedError

    def fill(self, review: Review) -> None:
        """Show the review in the panel's widgets."""
        raise NotImplementedError

    async def finish_loading(self) -> None:
        """Wait for any work that `fill` has started, and show its result."""

    def mark_selection(self, review: Review) -> None:
        """Mark what is selected. This is called on every change, so it must be quick."""

    def add_choice(self, options: Sequence[str]) -> QComboBox:
        """Add a drop-down list to the panel's bar, and return it."""
        combo = QComboBox()
        combo.addItems(list(options))
        combo.currentIndexChanged.connect(self.controller.changed)
        self.bar.setContentsMargins(6, 3, 4, 3)
        self.bar.addWidget(combo)
        self.choices.append(combo)
        return combo

    def add_action_button(self, text: str, action_id: str) -> None:
        """Add a button for an action to the panel's bar, with the action's title and key as its tooltip."""
        widget = button(text, lambda: self.controller.action_requested.emit(action_id))
        self._action_buttons[action_id] = widget
        self.show_keys()
        widget.setMinimumWidth(widget.fontMetrics().horizontalAdvance(text) + 12)
        self.bar.addWidget(widget)

    def add_title(self, title: str, close: Callable[[], object]) -> None:
        """Put a title, the choices, the values, the caption and Close on one line, as a wide panel has no tab."""
        label = plain_label(title)
        label.setObjectName("panel title")
        label.setFont(font(12, bold=True))
        self.bar.setContentsMargins(12, 3, 4, 3)
        self.bar.setSpacing(8)
        self.bar.insertWidget(0, label)
        self.column.removeWidget(self.caption)
        if self.values:
            self.bar.addWidget(self.values, 1)
        self.bar.addWidget(self.caption, 1)
        self.bar.addStretch()
        self.bar.addWidget(close_button := button("Close (Esc)", close))
        close_button.setMinimumWidth(close_button.sizeHint().width())

        def show_key() -> None:
            # Esc dismisses a message before it closes a panel.
            board = self.controller.messages
            close_button.setText("Close" if any(map(board.can_dismiss, board.in_order)) else "Close (Esc)")

        show_key()
        self.controller.messages_changed.connect(show_key)

    def next_choice(self, index: int) -> bool:
        """Step one of the drop-down lists to its next option. Return False once it is back at the first."""
        for combo in self.choices[index : index + 1]:
            combo.setCurrentIndex((combo.currentIndex() + 1) % combo.count())
            return combo.currentIndex() > 0
        return False

    def select(self, station: str) -> None:
        """Mark a station, in a panel whose selection is its own."""

    def zoom(self, factor: float) -> None:
        """Zoom a panel that has a scale of its own."""

    def set_values(self, values: Sequence[LabelledValue]) -> None:
        """Show some labelled values, or hide their row if there are none."""
        assert self.values
        self.values.show_values(values)
        self.values.setVisible(bool(values))

    def set_caption(self, text: str) -> None:
        """Show a caption, or hide it if the text is empty."""
        self.caption.setText(text)
        self.caption.setVisible(bool(text))
