"""The Event menu: finding events, moving among them, and ending their review."""

from functools import partial

from phaselens.gui.actions import detection, events, questions, queue, selection
from phaselens.gui.actions.table.entries import SEPARATOR, Action, Menu, edit
from phaselens.session.tools import picking

EVENT = Menu(
    "Event",
    Action("event.detect", "Detect earthquakes…", detection.detect),
    Menu(
        "Continuous records",
        Action("page.time", "Go to a time in the records…", queue.go_to_time),
        Action("page.next", "Next page of the records", partial(queue.turn_page, direction=1)),
        Action("page.previous", "Previous page of the records", partial(queue.turn_page, direction=-1)),
    ),
    SEPARATOR,
    Action("event.next", "Next event", lambda context: context.controller.step_event(1)),
    Action("event.previous", "Previous event", lambda context: context.controller.step_event(-1)),
    Menu(
        "Event list",
        Action("event.first", "First event", queue.go_to_first),
        Action("event.sort", "Sort by time, magnitude or score", queue.sort_queue),
        Action("event.filter", "Filter the event list…", queue.filter_queue),
    ),
    SEPARATOR,
    Action("status.finish", "Finish: accept, locate, measure, go on", events.finish),
    Action("status.reviewed", "Mark as reviewed, and go on", events.mark_reviewed),
    Action("status.rejected", "Reject as a false event, and go on", partial(events.mark, status="rejected")),
    Menu(
        "Status",
        Action("status.finish-anyway", "Finish despite warnings", partial(events.finish, force=True)),
        Action(
            "status.reopen", "Mark as in progress", edit(picking.set_status, status="in progress", needs_station=False)
        ),
    ),
    Action("event.type", "Set the event type…", events.set_type),
    Action("status.notes", "Edit the event's notes…", questions.edit_notes),
    SEPARATOR,
    Menu(
        "Add or remove",
        Action("event.start", "New event at the cursor", events.start),
        Action("event.split", "Split the event at the cursor", events.split),
        Action("event.merge", "Merge another event into this one…", events.merge),
        Action("event.discard", "Discard this event", events.discard),
        Action("event.restore", "Restore an event…", events.restore),
    ),
    Menu(
        "Selected events",
        Action("selection.all", "Select all events, or none", selection.select_all),
        Action("selection.toggle", "Select or deselect this event", selection.toggle),
        Action("selection.next", "Select the next event too", partial(selection.extend, direction=1)),
        Action("selection.previous", "Select the previous event too", partial(selection.extend, direction=-1)),
        SEPARATOR,
        Action("selection.act", "Work on the selected events…", selection.choose_action),
        Action("selection.relocate", "Locate the selected events", selection.locate),
        Action("selection.measure", "Measure the selected events' magnitudes", selection.measure),
        Action("selection.type", "Set the type of the selected events…", selection.set_type),
        Action("selection.reject", "Reject the selected events", selection.reject),
        Action("selection.export", "Export the selected events…", selection.export),
    ),
)
