"""The status line."""

import re
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from phaselens.core.times import NS, clock
from phaselens.gui.common.controller import SessionController
from phaselens.gui.common.widgets import ElidedLabel, button, plain_label
from phaselens.session.review import Review
from phaselens_engine.source import options_of, plain_name

_SLACK = 16
_ASK_AGAIN_MS = 100


class StatusLine(QStatusBar):
    def __init__(self, bench: SessionController) -> None:
        super().__init__(sizeGripEnabled=False)
        self._bench = bench
        self.remark = ElidedLabel()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 10)
        self._cancel = button("Cancel", bench.cancel)
        self._cancel.setFixedHeight(self.fontMetrics().height() + 4)
        self.addWidget(self.remark, 1)
        self.addPermanentWidget(self.progress)
        self.addPermanentWidget(self._cancel)
        self.fields = {
            name: plain_label() for name in ("cursor", "armed", "filter", "rotation", "model", "stale", "saved")
        }
        self._texts: dict[str, str] = {}
        self.fields["stale"].setObjectName("warning")
        for label in self.fields.values():
            label.setContentsMargins(7, 1, 7, 1)
            self.addPermanentWidget(label)
        self._asking = QTimer(self, singleShot=True, interval=_ASK_AGAIN_MS)
        self._asking.timeout.connect(bench.changed)
        self._show_progress(0, 0, "")
        bench.said.connect(self.remark.setText)
        bench.progressed.connect(self._show_progress)
        bench.changed.connect(self.refresh)

    def _show_progress(self, done: int, total: int, doing: str) -> None:
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self.progress.setVisible(bool(doing))
        self._cancel.setVisible(bool(doing))
        self.remark.setText(doing)

    def refresh(self) -> None:
        review, texts = self._bench.review, {}
        if review:
            store = review.store
            saved = "NOT SAVED" if not store.safe else "saved" if store.path or store.needs_saving else "no edits"
            if store.safe and store.is_flushing:
                saved = "saving…"
                self._asking.start()
            texts = {"saved": saved} | review.memo("status line", review.state, partial(_choices, review))
        if review and review.stations:
            view = review.view
            after = f"  {(view.cursor_ns - review.zero_ns) / NS:+.2f} s" if review.origin else ""
            texts |= {"cursor": clock(view.cursor_ns) + after, "armed": f"armed {view.armed}"}
        for name, label in self.fields.items():
            if (text := texts.get(name, "")) != self._texts.get(name):
                # With a size that holds, another cursor, depth or model does not lay out and repaint the whole line.
                metrics = label.fontMetrics()
                width = metrics.horizontalAdvance(re.sub(r"\d", "0", text)) + 18
                if not width <= label.minimumWidth() <= width + _SLACK:
                    label.setFixedSize(width, metrics.height() + 2)
                label.setText(text)
                label.setVisible(bool(text) or name != "stale")
                self._texts[name] = text


def _choices(review: Review) -> dict[str, str]:
    view, model = review.view, review.model
    trial = "" if view.depth_km is None else f" at {view.depth_km:g} km (trial)"
    kinds = " and ".join(result.kind for result in review.out_of_date)
    texts = {
        "model": plain_name(model) + ", corrected" * bool(options_of(model).delays_s) + trial,
        "stale": kinds and f"{kinds} out of date",
    }
    if review.stations:
        band = review.filter.label if review.filter else "no filter"
        texts["filter"] = ", ".join(filter(None, (view.instrument, band)))
        texts["rotation"] = "".join(lane.label for lane in review.lanes(view.station).lanes)
    return texts
