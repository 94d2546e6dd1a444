"""Random keys, clicks and answers over the real window: python scripts/random_walk.py FOLDER --steps 2000

It ends with no exception, and with the same reviews after reopening. The folder is not written to.
"""

import argparse
import os
import random
import sys
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView

from phaselens.gui.actions.array.routing import COUNTERPARTS, UNCHANGED
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.application import application
from phaselens.gui.window.keymap import parse_key
from phaselens.gui.window.main_window import MainWindow
from phaselens.session.queue.session import OpenOptions, Session

# These open a dialog, or end the walk.
LEFT_OUT = (
    "file.",
    "edit.preferences",
    "calibration.export",
    "selection.act",
    "selection.export",
    "model.open",
    "map.open-layer",
    "catalog.export-",
)
_LONG_WORK = ("waveforms.fit", "station.check", "event.detect", "locate.corrections", "pick.automatically")
OFTEN = "Down Down Up Tab Tab Right Shift+Right R P S Space Return Y X L Ctrl+Z Ctrl+Z Ctrl+Y Esc"
NUMBERS = [
    "0",
    "-0",
    "1",
    "-1",
    "0.0001",
    "7",
    "90",
    "-90",
    "180",
    "360",
    "799",
    "1000",
    "1e5",
    "1e-300",
    "1e300",
    "nan",
    "inf",
]
WORDS = [
    *(
        "",
        " ",
        "P",
        "S",
        "Pg",
        "PN",
        "PKP",
        "SSS",
        "LR",
        "IAML",
        "P" * 24,
        "4kmps",
        "0kmps",
        "PvmP",
        "é<b>&",
        "auto",
        "core",
    ),
    *("1-10", "10-19", "0.0001-0.0002", "-0.0001", "40-", "99999-", "1-1.06 8 poles", "0.01- 1 pole zero-phase"),
    *("prem", "jb", "takagi-murai", "takagi-murai+iasp91", "richter", "kim", "kim-vertical", "PKP SKS", "LQ"),
]


class Walk:
    """A window that is driven by seeded random steps."""

    def __init__(self, paths: list[Path], options: OpenOptions, seed: int) -> None:
        self.paths, self.options, self.rng = paths, options, random.Random(seed)
        self.steps: list[str] = []
        self.errors: list[str] = []
        self.last_action = "opening"
        self.patience_s = 8.0
        """Long work that takes more is cancelled, as an analyst would."""
        self.window = MainWindow(options)
        self.window.resize(1366, 768)
        self.window.show()
        self.window.controller.messages_changed.connect(self._note_error)
        self.window.controller.open(partial(Session.open, paths, options))
        self.wait()
        allowed = [action.id for action in ACTIONS if not action.id.startswith(LEFT_OUT)]
        self.actions = [name for name in allowed if not name.startswith("catalog.")]
        self.catalog_actions = [name for name in allowed if name.startswith(("catalog.", "selection.", "edit."))]
        self.array_actions = [name for name in allowed if name in COUNTERPARTS or name.startswith(UNCHANGED)]

    def _note_error(self) -> None:
        error = self.window.controller.messages.standing.get("unexpected error")
        if error and error.text not in self.errors:
            self.errors.append(error.text)

    def wait(self) -> None:
        """Wait until all that a step set off has ended."""
        controller, docks = self.window.controller, self.window.docks
        QApplication.processEvents()
        deadline = time.monotonic() + self.patience_s
        while controller.busy or controller.waiting_views or docks.is_refreshing:
            if time.monotonic() > deadline and self.last_action in _LONG_WORK:
                controller.cancel()
            docks.start_refresh()
            time.sleep(0.001)
            QApplication.processEvents()
        QApplication.processEvents()

    def press(self, key: str) -> str:
        combination = QKeySequence(key.replace("Delete", "Del"))[0]
        QTest.keyClick(self.window.focusWidget() or self.window, combination.key(), combination.keyboardModifiers())
        return key

    def step(self) -> None:
        """Take one random step, or answer the open question."""
        moves = (self.usual_key, self.any_action, self.mouse, self.click_in_a_table, self.toolbar, self.slider)
        move = self.rng.choices(moves, (30, 52, 12, 4, 2, 5))[0]
        move = self.answer if self.window.prompt.isVisible() else move
        if move != self.answer:
            self.last_action = move.__name__.replace("_", " ")
        self.steps.append(move())
        if move == self.slider:  # the next step comes while the picture is an estimate
            QApplication.processEvents()
        else:
            self.wait()

    def usual_key(self) -> str:
        key = self.rng.choice(OFTEN.split())
        keymap = self.window.keymap
        self.last_action = next((a for a, keys in keymap.keys.items() if parse_key(key) in map(parse_key, keys)), key)
        return self.press(key)

    def any_action(self) -> str:
        actions = self.array_actions if self.window.array_page.is_open else self.actions
        action_id = self.last_action = self.rng.choice(self.catalog_actions if self.window.is_catalog_open else actions)
        keys = self.window.keymap.keys[action_id]
        self.window.help_sheet.hide()
        return self.press(self.rng.choice(keys)) if keys else self.window.trigger(action_id) or action_id

    def answer(self) -> str:
        prompt, rng = self.window.prompt, self.rng
        if "action's name" in prompt.title.text() or rng.random() < 0.15:
            return self.press("Esc")
        if not prompt.line.isVisible():
            return self.press(rng.choice(["1", "2", "3", "Return"]))
        if prompt.list.isVisible() and rng.random() < 0.6:
            return " ".join(self.press(key) for key in [*["Down"] * rng.randrange(4), "Return"])
        text = self.typed(prompt.line.text())
        prompt.line.setText(text)
        return f"{text!r} {self.press('Return')}"

    def typed(self, offered: str) -> str:
        """Return a word, some numbers, or the offered text with one number changed."""
        rng, parts = self.rng, offered.split(", ")
        if len(parts) == 4 and rng.random() < 0.8:
            at = rng.randrange(4)
            parts[at] = rng.choice(NUMBERS) if at else rng.choice(["0001", "2919", parts[0][:4]]) + parts[0][4:]
            return ", ".join(parts)
        return (
            rng.choice(WORDS) if rng.random() < 0.6 else " ".join(rng.choices(NUMBERS, k=rng.choice([1, 1, 3, 5, 6])))
        )

    def mouse(self) -> str:
        rng, left = self.rng, Qt.MouseButton.LeftButton
        view = rng.choice([self.window.station_view] * 3 + [self.window.section_view])
        if self.window.is_catalog_open:
            catalog = self.window.catalog
            view = rng.choice([catalog.map, catalog.section, catalog.time_chart, catalog.distribution])
        elif self.window.array_page.is_open:
            view = self.window.array_page.view
        a, b = (QPoint(rng.randrange(view.width()), rng.randrange(view.height())) for _ in range(2))
        how = rng.choice(["click", "double click", "drag", "wheel"])
        if how == "wheel":
            held, turn = (
                rng.choice([Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier]),
                rng.randint(-12, 12),
            )
            phase = Qt.ScrollPhase.NoScrollPhase
            QApplication.sendEvent(
                view, QWheelEvent(a, a, QPoint(), QPoint(0, 120 * turn), Qt.MouseButton.NoButton, held, phase, False)
            )
        elif how == "drag":
            QTest.mousePress(view, left, pos=a)
            QTest.mouseMove(view, b)
            QTest.mouseRelease(view, left, pos=b)
        else:
            (QTest.mouseClick if how == "click" else QTest.mouseDClick)(view, left, pos=a)
        return f"{how} in {view.accessibleName()} at {a.x()},{a.y()}"

    def click_in_a_table(self) -> str:
        for table in self.rng.sample(
            tables := [t for t in self.window.findChildren(QTableView) if t.isVisible()], min(1, len(tables))
        ):
            QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(20, self.rng.randrange(120)))
        return "click in a table"

    def toolbar(self) -> str:
        depth_km = self.rng.choice([-9, 0, 0.1, 35, 700, 1000])
        self.window.toolbar.depth_box.setValue(depth_km)
        return f"depth {depth_km}"

    def slider(self) -> str:
        slider = self.window.toolbar.slider
        slider.setValue(slider.value() + self.rng.choice([-90, -13, -1, 1, 13, 90]))
        return f"slider {slider.value()}"

    def run(self, steps: int) -> list[str]:
        """Take the steps, and return what went wrong with the steps before it."""
        hook, sys.excepthook = (
            sys.excepthook,
            lambda *error: self.errors.append("".join(traceback.format_exception(*error))),
        )
        try:
            while len(self.steps) < steps and not self.errors:
                self.step()
            self.errors += [] if self.errors else self.differences_on_reopening()
        finally:
            sys.excepthook = hook
            self.window.controller.close(discard=True)
            self.window.deleteLater()
        return [*self.errors[:2], f"after {len(self.steps)} steps, ending {self.steps[-12:]}"] if self.errors else []

    def differences_on_reopening(self) -> list[str]:
        """Close and reopen the folder, and return how the queue and the reviews differ."""
        session, review = self.window.controller.session, self.window.controller.review
        edited = [
            entry for entry in session.dataset.entries if entry in session.queue.statuses or entry is review.entry
        ]
        ours = {e.key: (review if e is review.entry else session.load(e, waveforms=False)) for e in edited}
        keys = [entry.key for entry in session.dataset.entries]
        self.window.close()
        self.window.controller.open(partial(Session.open, self.paths, self.options))
        self.window.show()
        self.wait()
        self.window.grab()
        again = self.window.controller.session
        if [entry.key for entry in again.dataset.entries] != keys:
            return [f"the queue was {keys}, and is {[entry.key for entry in again.dataset.entries]}"]
        theirs = {entry.key: again.load(entry, waveforms=False) for entry in again.dataset.entries if entry.key in ours}
        return [
            f"{key} differs in {set(one.items.values()) ^ set(theirs[key].items.values())}, or in its results"
            for key, one in ours.items()
            if (one.items, one.origin, one.magnitude) != (theirs[key].items, theirs[key].origin, theirs[key].magnitude)
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="each gets a walk of its own")
    parser.add_argument("--steps", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, failed = parser.parse_args(), False
    application(offscreen=True)
    for folder in arguments.folders:
        with tempfile.TemporaryDirectory() as home:
            os.environ["PHASELENS_HOME"] = home
            errors = Walk([folder], OpenOptions(out=Path(home) / "out"), arguments.seed).run(arguments.steps)
        print(folder.name, *errors or ["is fine"], sep="\n" if errors else " ", flush=True)
        failed |= bool(errors)
    sys.exit(failed)


if __name__ == "__main__":
    main()
