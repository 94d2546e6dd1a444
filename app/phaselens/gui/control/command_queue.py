"""The queue that runs a window's commands in the order given, however long their jobs take.

A command is a function of no arguments. One that needs a job is a coroutine function, and awaits a `JobWait`; the
commands behind it wait until it has returned.
"""

from collections import deque
from collections.abc import Callable, Coroutine, Generator
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from phaselens.gui.control.job_watcher import JobWatcher
from phaselens.jobs import Cancelled, Job

T = TypeVar("T")
Command = Callable[[], object]


@dataclass(frozen=True, slots=True)
class JobWait(Generic[T]):
    """An awaitable that suspends a command until a job ends, and gives the job's result."""

    job: Job[T]
    text: str
    """What the message area shows meanwhile, such as "Locating…"."""
    allows_navigation: bool = False
    """Whether navigation may go on meanwhile. It may not if the command will move the cursor, ask, or change event."""
    is_cancellable: bool = True

    def __await__(self) -> Generator["JobWait[T]", None, T]:
        if not self.job.done():
            yield self
        return self.job.result()


class CommandQueue(QObject):
    """A first-in, first-out queue of commands, of which one at a time may be waiting for a job."""

    changed = Signal()
    """Emitted when a job begins or ends, and when a command has to wait."""
    failed = Signal(object)
    """Emitted with an error that a command raised."""

    def __init__(self, parent: QObject, watcher: JobWatcher) -> None:
        super().__init__(parent)
        self._watcher = watcher
        self.running: JobWait[Any] | None = None
        """What the suspended command waits for, if there is one."""
        self._suspended: Coroutine[JobWait[Any], None, object] | None = None
        self.waiting = deque[tuple[Command, bool]]()
        """The commands that have not begun, each with whether it is navigation."""
        self._follow_ups: list[tuple[Command, bool]] | None = None
        """While a command executes, those that it has submitted."""

    def submit(self, command: Command, *, is_navigation: bool = False) -> None:
        """Run a command now or in its turn. One that another command submits comes straight after that one.

        Navigation may run beside a job that allows it, if no command waits before it. It must await nothing.
        """
        if self._follow_ups is not None:
            self._follow_ups.append((command, is_navigation))
        else:
            self.waiting.append((command, is_navigation))
            self._run_waiting()

    def cancel(self) -> None:
        """Drop the commands that wait, and cancel the running job if it can be cancelled."""
        self.waiting.clear()
        if self.running and self.running.is_cancellable:
            self._watcher.cancel(self.running.job)
            self._resume(Cancelled())
        self.changed.emit()

    def stop(self) -> None:
        """Cancel everything, and block until a command that cannot be cancelled has ended."""
        self.cancel()
        while self.running:
            wait([self.running.job])
            self._watcher.cancel(self.running.job)
            self._resume()
            self.cancel()

    def _run_waiting(self) -> None:
        while self.waiting:
            command, is_navigation = self.waiting[0]
            if self.running and not (is_navigation and self.running.allows_navigation):
                self.changed.emit()
                return
            self.waiting.popleft()
            self._execute(command)

    def _resume(self, error: BaseException | None = None) -> None:
        coroutine, self._suspended, self.running = self._suspended, None, None
        self.changed.emit()
        self._execute(lambda: coroutine, error)
        self._run_waiting()

    def _execute(self, command: Command, error: BaseException | None = None) -> None:
        """Run a command as far as its next job, with the error raised where it was suspended."""
        outer, self._follow_ups = self._follow_ups, []
        try:
            with suppress(StopIteration, Cancelled):
                if isinstance(coroutine := command(), Coroutine):
                    running = coroutine.throw(error) if error else coroutine.send(None)
                    self._suspended, self.running = coroutine, running
                    self._watcher.watch(running.job, lambda _: self._resume(), lambda _: self._resume())
                    self.changed.emit()
        except Exception as failure:  # noqa: BLE001 - logged and shown; the review goes on
            self.failed.emit(failure)
        finally:
            self.waiting.extendleft(reversed(self._follow_ups))
            self._follow_ups = outer
