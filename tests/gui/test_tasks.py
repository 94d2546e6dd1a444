"""Work on a thread of its own."""

import threading

import pytest
import shiboken6
from PySide6.QtCore import QObject

from phaselens.gui.common.tasks import Task


@pytest.mark.parametrize("cancelled", [False, True])
def test_progress_that_is_on_its_way_is_dropped_when_a_task_is_cancelled(qapp, cancelled):
    parent, told = QObject(), []
    task = Task(parent, lambda progress: progress(1, 2, "Fetching"))
    task.progressed.connect(lambda *step: told.append(step))
    task.start().wait()
    if cancelled:
        task.cancel()
    qapp.processEvents()
    assert told == ([] if cancelled else [(1, 2, "Fetching")])


def test_a_task_stops_when_its_parent_is_deleted(qapp):
    parent, deleted, met = QObject(), threading.Event(), []

    def work(progress):
        deleted.wait(5)
        try:
            progress(1, 2, "Fetching")
        except Exception as error:  # noqa: BLE001 - as readers do
            met.append(error)
        met.append("went on")

    task = Task(parent, work).start()
    shiboken6.delete(parent)
    deleted.set()
    task.wait()
    assert met == []
