"""The types of which the table of actions is made: an action, its kinds of handler, and a menu."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.gui.actions.context import ActionContext
from phaselens.session.review import Review

Handler = Callable[[ActionContext], object]


@dataclass(frozen=True, slots=True)
class Navigation:
    """A handler that only changes what is shown, and so need not wait for most jobs.

    It awaits nothing, and changes the review's view only through `controller.navigate`.
    """

    handler: Handler


@dataclass(frozen=True, slots=True)
class Action:
    """An entry in the table of actions, which the analyst runs by key, menu, button or command palette."""

    id: str
    """The action's name in users' settings files, so it must never change."""
    title: str
    handler: Handler | Navigation
    is_checked: Callable[[Review], bool] | None = None

    def submit(self, context: ActionContext) -> None:
        """Put the action in the window's queue of commands."""
        if isinstance(self.handler, Navigation):
            context.controller.queue.submit(partial(_navigate, self.handler.handler, context), is_navigation=True)
        else:
            context.controller.submit(partial(self.handler, context))


SEPARATOR = None


class Menu:
    """A menu's title, and its actions, submenus and separators in order."""

    def __init__(self, title: str, *entries: "Action | Menu | None") -> None:
        self.title, self.entries = title, entries

    def walk(self) -> Iterator[tuple[tuple[str, ...], Action]]:
        """Yield each action in this menu or below it, with the titles of the menus that lead to it."""
        for entry in self.entries:
            if isinstance(entry, Menu):
                yield from (((self.title, *path), action) for path, action in entry.walk())
            elif entry:
                yield (self.title,), entry


def _navigate(handler: Handler, context: ActionContext) -> None:
    try:
        handler(context)
    except PreconditionError as error:
        context.controller.refuse(str(error))


def edit(function: Callable[..., str | None], *args: object, needs_station: bool = True, **kwargs: object) -> Handler:
    """Return a handler that calls a function with the open review and these arguments."""
    return lambda context: (
        function(context.controller.require_review(needs_station=needs_station), *args, **kwargs) or ""
    )


def view(
    function: Callable[..., str | None], *args: object, needs_station: bool = True, **kwargs: object
) -> Navigation:
    """Return a handler that calls a function which changes only the view, with the open review and these arguments."""
    return Navigation(
        lambda context: context.controller.navigate(
            lambda review: function(review, *args, **kwargs), needs_station=needs_station
        )
    )
