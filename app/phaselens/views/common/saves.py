"""Writing reviews' QuakeML files off the window's thread, one after another."""

from PySide6.QtCore import QObject, Signal

from phaselens.records.progress import Progress
from phaselens.storage.reviews.store import Store
from phaselens.views.common.tasks import Task


class Saves(QObject):
    ended = Signal(object, bool)
    """With the store, and whether it was written at the analyst's wish."""
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.under_way: list[Task] = []

    def start(self, store: Store, *, is_asked_for: bool = False) -> None:
        earlier = self.under_way[-1:]

        def work(progress: Progress) -> bool:
            wait_for(earlier)
            return (store.needs_saving or is_asked_for) and store.save()

        def end(outcome: bool | Exception) -> None:
            self.under_way = [save for save in self.under_way if save is not task]
            if isinstance(outcome, Exception):
                self.failed.emit(outcome)
            self.ended.emit(store, outcome is True and is_asked_for)

        task = Task(self, work)
        task.succeeded.connect(end)
        task.failed.connect(end)
        self.under_way.append(task.start())


def wait_for(saves: list[Task]) -> None:
    """Safe on any thread."""
    for save in saves:
        save.wait(None)
