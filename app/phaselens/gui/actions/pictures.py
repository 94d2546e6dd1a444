"""Actions that save a view or a panel as a picture."""

import re
from functools import partial
from pathlib import Path

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.gui.actions.context import PICTURE_FILE_TYPES, ActionContext, ask_for_output, offer
from phaselens.gui.control.command_queue import Command
from phaselens.gui.panels.index import PANELS

_VIEW_TITLES = {"section": "Record section", "station": "Station view"}


def choose_picture(context: ActionContext) -> None:
    """Ask which of the views and of the panels in front to save. An open wide panel is the first choice."""
    has_records = bool(context.controller.require_review().stations)
    shown = [key for key in PANELS if context.docks.is_in_front(key)]
    commands: dict[str, Command] = {
        PANELS[key].title: partial(save_panel, context, key) for key in shown if PANELS[key].dock == "wide"
    }
    commands |= {title: partial(save_view, context, view) for view, title in _VIEW_TITLES.items() if has_records}
    commands |= {PANELS[key].title: partial(save_panel, context, key) for key in shown}
    if not commands:
        raise PreconditionError("There are no records, and no panel is open.")
    offer(context, "Save as a picture:", commands)


async def save_view(context: ActionContext, view: str) -> str | None:
    """Ask for a file, and save the "station" view or the record "section" in it."""
    from phaselens.gui.printed.pictures import write_view_picture

    controller = context.controller
    snapshot = controller.require_review(needs_station=True).snapshot()
    if not (path := ask_for_picture(context, snapshot.view.station.strip(".") if view == "station" else view)):
        return None
    write = partial(write_view_picture, path, snapshot, controller.theme, view, context.window().width() * 3 // 4)
    await controller.wait(jobs.threads.submit(write), f"Writing {path.name}", allows_navigation=True)
    return f"Wrote {path}."


async def save_panel(context: ActionContext, key: str) -> str | None:
    """Ask for a file, and save a panel in it."""
    from phaselens.gui.printed.pictures import write_panel_picture

    review, panel = context.controller.require_review(), context.docks.panel(key)
    if not (path := ask_for_picture(context, key)):
        return None
    panel.refresh(block=True)
    await panel.finish_loading()
    title = ", ".join([PANELS[key].title, *(combo.currentText() for combo in panel.choices if combo.isVisible())])
    write_panel_picture(path, panel, context.controller.theme, (title, review.printed_title))
    return f"Wrote {path}."


def ask_for_picture(context: ActionContext, name: str) -> Path | None:
    """Ask for the file of a picture, and suggest one with the event's time and this name."""
    stem = re.sub(r"\W", "-", f"{context.controller.require_review().entry.key[:15]} {name}")
    return ask_for_output(context, "Save as a picture", stem, PICTURE_FILE_TYPES)
