"""What must happen before the window closes, so that no edit is lost."""

from PySide6.QtWidgets import QMessageBox

from phaselens.gui.actions import files
from phaselens.gui.actions.context import ActionContext
from phaselens.session.messages import Until


def may_close(context: ActionContext) -> bool:
    """Close the session and return True; or return False if the window is to stay open, for now or for good."""
    controller, queue = context.controller, context.controller.queue

    def is_closing() -> bool:
        return any(command == context.close for command, _ in queue.waiting)

    # The running job and the commands behind it may be edits. They come first, unless the analyst insists.
    if queue.running and (controller.review or queue.waiting) and not is_closing():
        queue.submit(context.close)
        text = "The window will close when the running job ends. Close it again to abandon the job."
        controller.notify("closing", text, until=Until.DISMISSED, applies=is_closing)
        return False
    return _close_session(context)


def _close_session(context: ActionContext) -> bool:
    """Close the session, asking what to do with edits that cannot be saved. Return False to stay open."""
    controller, button = context.controller, QMessageBox.StandardButton
    while not controller.close():
        question = "Your latest picks could not be saved. Save them in another folder?"
        answer = QMessageBox.warning(
            context.window(), "Phaselens", question, button.Save | button.Discard | button.Cancel
        )
        if answer == button.Discard:
            controller.close(discard=True)
        elif answer != button.Save:
            return False
        elif folder := files.ask_for_review_folder(context):
            controller.require_review().store.move_to(folder)
    return True
