"""What all panels share."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QComboBox,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.theme import font
from phaselens.gui.common.widgets import button, plain_label
from phaselens.gui.common.worker import Worker
from phaselens.session.review import Review

FEW_PICKS = 200
"""Their residuals take less time than handing the work to another thread."""
_DONE = object()
_PATIENCE_S = 0.012


class Panel(QWidget):
    def __init__(self, bench: SessionController) -> None:
        super().__init__()
        self.bench = bench
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        self.bar = QHBoxLayout()
        self.column.addLayout(self.bar)
        self.caption = plain_label(wrap=True)
        self.caption.setObjectName("caption")
        self.caption.setMinimumWidth(1)
        self.choices: list[QComboBox] = []
        self.prepared: Any = None
        self._worker = Worker()
        bench.closing.connect(self._worker.cancel)
        bench.opened.connect(self.let_go)
        self._shown: Hashable = None
        self._steps: Iterator[object] = iter(())

    def let_go(self) -> None:
        """Of the event before. A panel that is out of sight would otherwise keep all its samples in memory."""
        self._worker.cancel()
        self._shown, self._steps = None, iter(())

    def refresh(self, review: Review) -> None:
        while not self.advance(review):
            pass

    def advance(self, review: Review) -> bool:
        """One step towards showing the review; True once it is shown."""
        inputs = (
            id(review),
            review.entry.time_ns,
            self.bench.theme,
            self.inputs(review),
            *(c.currentIndex() for c in self.choices),
        )
        if inputs != self._shown:
            self._shown, self._steps = inputs, self.steps(review)
        steps, self._steps = self._steps, iter(())
        if next(steps, _DONE) is not _DONE:
            self._steps = steps
            return False
        self.follow(review)
        return True

    def steps(self, review: Review) -> Iterator[object]:
        """It yields wherever the window may answer a key."""
        if work := self.preparation(review):
            job = self._worker.start(review, work)
            while not job.is_done(_PATIENCE_S):
                yield None
            self.prepared = job.result()
        self.fill(review)

    def preparation(self, review: Review) -> Callable[[Review], object] | None:
        """The slow part of `fill`, if there is one, for another thread. `fill` finds its result in `prepared`."""
        return None

    def inputs(self, review: Review) -> Hashable:
        """Whatever `fill` depends on."""
        raise NotImplementedError

    def fill(self, review: Review) -> None:
        raise NotImplementedError

    def follow(self, review: Review) -> None:
        """Mark what is selected; this is called on every change, so it must be quick."""

    def add_choice(self, options: Sequence[str]) -> QComboBox:
        combo = QComboBox()
        combo.addItems(list(options))
        combo.currentIndexChanged.connect(self.bench.changed)
        self.bar.setContentsMargins(6, 3, 4, 3)
        self.bar.addWidget(combo)
        self.choices.append(combo)
        return combo

    def add_title(self, title: str, close: Callable[[], object]) -> None:
        """A wide panel has no tab, and little height: its name, choices and caption share one line."""
        label = plain_label(title)
        label.setFont(font(12, bold=True))
        self.bar.setContentsMargins(12, 3, 4, 3)
        self.bar.setSpacing(8)
        self.bar.insertWidget(0, label)
        self.column.removeWidget(self.caption)
        self.bar.addWidget(self.caption, 1)
        self.bar.addWidget(button("Close (Esc)", close))

    def next_choice(self, which: int) -> bool:
        """What a click on one of the panel's lists would do, for the keyboard. False once it is back at the first."""
        for combo in self.choices[which : which + 1]:
            combo.setCurrentIndex((combo.currentIndex() + 1) % combo.count())
            return combo.currentIndex() > 0
        return False

    def zoom(self, factor: float) -> None:
        """For a panel that has a scale of its own."""

    def key_takers(self) -> list[QWidget]:
        return list(self.findChildren(QAbstractScrollArea))

    def say(self, text: str) -> None:
        self.caption.setText(text)
        self.caption.setVisible(bool(text))
