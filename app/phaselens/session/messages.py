"""The messages of a window, and the choice of the one that its message area shows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum


class Level(IntEnum):
    """How serious a message is."""

    INFORMATION = 1
    WARNING = 2
    ERROR = 3


class Until(IntEnum):
    """What ends a message at the latest. Each of these also ends the messages of those before it."""

    NEXT_EDIT = 1
    """Any edit, undo or redo."""
    OTHER_EVENT = 2
    OTHER_FOLDER = 3
    DISMISSED = 4
    """Esc, which ends the earlier kinds too."""
    RESOLVED = 5
    """Only the end of its cause: the message cannot be dismissed."""


@dataclass(frozen=True, slots=True)
class Button:
    """A message's button, with the id of the action that it triggers."""

    label: str
    action_id: str


UNDO = Button("Undo", "edit.undo")
SAVE_ELSEWHERE = Button("Save in another folder…", "file.save-in")


@dataclass(frozen=True, slots=True)
class Message:
    """A text for the message area."""

    text: str
    level: Level = Level.INFORMATION
    until: Until = Until.OTHER_EVENT
    button: Button | None = None
    applies: Callable[[], object] | None = field(default=None, compare=False)
    """A test of whether its cause is still there. The message ends when this first returns a false value."""
    details: str = ""
    """Further lines, which only the list of all messages shows."""

    @property
    def is_pinned(self) -> bool:
        """Tell whether nothing may cover it, which holds for an error that cannot be dismissed."""
        return self.level is Level.ERROR and self.until is Until.RESOLVED


class MessageBoard:
    """The reply to the last command, and the standing messages, of which each topic has at most one.

    They are shown in this order: a pinned error; what the last command has said, which is its reply and the messages
    that it posted; and then the rest. Within each group the most serious comes first, and of equals the newest.
    """

    def __init__(self, on_change: Callable[[], object] = lambda: None) -> None:
        self._on_change = on_change
        self.standing: dict[str, Message] = {}
        """The standing messages by topic, the newest last."""
        self._new_topics: set[str] = set()
        self._reply: Message | None = None
        self._job_text = ""

    @property
    def reply(self) -> Message | None:
        """Return the reply to the last command, or else what the running job is doing."""
        return self._reply or (Message(self._job_text) if self._job_text else None)

    @property
    def in_order(self) -> list[Message]:
        """Return all messages, beginning with the one to show."""
        ranked = [(topic in self._new_topics, message) for topic, message in reversed(self.standing.items())]
        ranked += [(True, reply)] if (reply := self.reply) else []
        ranked.sort(key=lambda one: (one[1].is_pinned, one[0], one[1].level), reverse=True)
        by_text: dict[str, Message] = {}
        for _, message in ranked:
            by_text.setdefault(message.text, message)
        return list(by_text.values())

    def needs_notice(self, message: Message) -> bool:
        """Tell whether the user should be told that a message is covered. Plain standing information can wait."""
        return bool(message.level > Level.INFORMATION or message.button or message.details or message == self._reply)

    def begin_command(self) -> None:
        """Note that another command has begun, whose reply may cover the messages posted so far."""
        self._new_topics.clear()

    def set_reply(self, text: str, level: Level = Level.INFORMATION) -> None:
        """Replace the reply; an empty text clears it."""
        self._reply = Message(text, level) if text else None
        self._on_change()

    def set_job_text(self, text: str) -> None:
        """Say what the running job is doing, in place of the reply; an empty text says that it has ended."""
        self._job_text = text
        self.set_reply("")

    def post(self, topic: str, message: Message) -> None:
        """Replace a topic's standing message; one with no text withdraws it."""
        # A message that cannot be dismissed describes a state. It is posted at every refresh, and answers no command.
        is_state = message.until is Until.RESOLVED
        if not message.text:
            self.withdraw(topic)
        elif not (is_state and self.standing.get(topic) == message):
            self.standing.pop(topic, None)
            self.standing[topic] = message
            if not is_state:
                self._new_topics.add(topic)
            self._on_change()

    def withdraw(self, topic: str) -> None:
        """Remove a topic's standing message, if it has one."""
        if self.standing.pop(topic, None):
            self._new_topics.discard(topic)
            self._on_change()

    def expire(self, happened: Until) -> None:
        """Remove the messages that last no longer than this."""
        self._withdraw_all(lambda message: message.until <= happened)

    def drop_resolved(self) -> None:
        """Remove the messages whose cause has gone."""
        self._withdraw_all(lambda message: message.applies is not None and not message.applies())

    def dismiss(self) -> bool:
        """Clear the reply, and remove the first standing message that can be dismissed. Tell if there was one."""
        self.set_reply("")
        first = next((message for message in self.in_order if self.can_dismiss(message)), None)
        self._withdraw_all(lambda message: message == first)
        return first is not None

    def can_dismiss(self, message: Message) -> bool:
        """Tell whether this is a standing message that `dismiss` may remove."""
        return message.until is not Until.RESOLVED and message in self.standing.values()

    def _withdraw_all(self, matches: Callable[[Message], bool]) -> None:
        for topic in [topic for topic, message in self.standing.items() if matches(message)]:
            self.withdraw(topic)
