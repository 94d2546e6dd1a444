"""Actions that open, save, export or fetch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens import jobs
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import counted
from phaselens.gui.actions.context import ActionContext, output_folder, start_folder
from phaselens.io.exports.subject import Subject
from phaselens.jobs import Progress
from phaselens.session.exporting import subject_of
from phaselens.session.queue.session import Session


async def open_paths(context: ActionContext, paths: Sequence[str | Path]) -> str | None:
    """Open files and folders in place of what is open."""
    # An origin given on the command line was for the files named there.
    opener = partial(Session.open, [Path(path) for path in paths], replace(context.controller.options, origin=None))
    return await context.controller.open_session(opener) if paths else None


async def open_folder(context: ActionContext) -> str | None:
    """Ask for a folder, and open it."""
    folder = QFileDialog.getExistingDirectory(context.window(), "Open a folder", start_folder(context))
    return await open_paths(context, [folder] if folder else [])


async def open_files(context: ActionContext) -> str | None:
    """Ask for files, and open them."""
    names, _ = QFileDialog.getOpenFileNames(context.window(), "Open files", start_folder(context))
    return await open_paths(context, names)


async def open_demo(context: ActionContext, *, continuous: bool = False) -> str:
    """Open the demo's events, or its continuous records."""
    from phaselens.session.queue import demo

    opener = demo.open_continuous_demo if continuous else demo.open_demo
    return await context.controller.open_session(partial(opener, replace(context.controller.options, origin=None)))


def fetch_event(context: ActionContext) -> None:
    """Show the form for fetching an event. It keeps its entries, so pressing Fetch again resumes a fetch."""
    from phaselens.gui.dialogs.fetch_dialog import FetchDialog

    (context.window().findChild(FetchDialog) or FetchDialog(context.window(), context.controller)).open()


async def save(context: ActionContext) -> str:
    """Write the review's QuakeML file now."""
    store = context.controller.require_review().store
    return await _save(context, store.save)


async def save_elsewhere(context: ActionContext) -> str | None:
    """Ask for a folder, and keep this review and the session's later ones there."""
    store = context.controller.require_review().store
    if not (folder := ask_for_review_folder(context)):
        return None
    if message := await _save(context, partial(store.move_to, folder)):
        context.controller.keep_reviews_in(store.paths.folder)
    return message


def ask_for_review_folder(context: ActionContext) -> Path | None:
    """Ask for a folder in which to save reviews."""
    folder = QFileDialog.getExistingDirectory(context.window(), "Save reviews in", str(Path.home()))
    return Path(folder) if folder else None


async def _save(context: ActionContext, write: Callable[[], bool]) -> str:
    """Return where the review was saved, or an empty text if it was not. Its banner then says why."""
    controller = context.controller
    is_saved = await controller.wait(jobs.disk.submit(write), "Saving…", allows_navigation=True, is_cancellable=False)
    controller.merge_outside_edits()
    return f"Saved {controller.require_review().store.path}" if is_saved else ""


async def export_event(context: ActionContext) -> str | None:
    """Ask for a file, and export this event to it."""
    snapshot = context.controller.require_review().snapshot()
    return await _export(context, "Export this event", snapshot.entry.key[:15], lambda *_: [subject_of(snapshot)])


async def export_reviewed(context: ActionContext, *, as_s_files: bool = False) -> str | None:
    """Ask for a file, or a folder for S-files, and export the reviewed events to it."""
    session = context.controller.require_session()
    context.controller.require_saved()
    session.take_note_of(context.controller.require_review())
    if not (entries := session.standings.with_status("reviewed")):
        raise PreconditionError("No event is marked reviewed yet; Ctrl+Enter marks one.")

    def subjects(form: str, progress: Progress) -> list[Subject]:
        found = list[Subject]()
        for entry in entries:
            progress(len(found), len(entries), f"Reading {entry.title}")
            found.append(subject_of(session.load(entry, waveforms=form == "sac")))
        return found

    title = f"Export {counted(len(entries), 'reviewed event')}"
    if not as_s_files:
        return await _export(context, title, "catalogue", subjects)
    if folder := QFileDialog.getExistingDirectory(context.window(), f"{title} into", str(output_folder(context))):
        return await _write(
            context, Path(folder), "nordic", subjects, f"{counted(len(entries), 'S-file')} into {folder}"
        )
    return None


async def _export(
    context: ActionContext, title: str, stem: str, subjects: Callable[[str, Progress], list[Subject]]
) -> str | None:
    from phaselens.io.exports.formats import EXPORTS, format_of

    filters = {f"{form.title} (*{form.suffixes[0]})": name for name, form in EXPORTS.items()}
    suggested = str(output_folder(context) / stem)
    chosen, chosen_filter = QFileDialog.getSaveFileName(context.window(), title, suggested, ";;".join(filters))
    if not chosen:
        return None
    path = Path(chosen)
    if (format_name := format_of(path)) is None:
        format_name = filters[chosen_filter]
        path = Path(chosen + EXPORTS[format_name].suffixes[0])
        if path.exists():
            raise InputError(f"{path} exists; to replace it, choose it by its full name")
    return await _write(context, path, format_name, subjects, str(path))


async def _write(
    context: ActionContext, path: Path, name: str, subjects: Callable[[str, Progress], list[Subject]], what: str
) -> str:
    controller, session = context.controller, context.controller.require_session()
    withdrawn = session.standings.withdrawn()

    def work(progress: Progress) -> list[str]:
        from phaselens.io.exports.formats import export

        return export(subjects(name, progress), path, name, session.dataset.files, withdrawn)

    if losses := await controller.wait(controller.after_saves(work), f"Writing {path.name}", allows_navigation=True):
        controller.alert.emit("\n".join([f"Wrote {what}.", *losses]))
        return ""
    return f"Wrote {what}."


async def write_bulletin(context: ActionContext) -> str | None:
    """Ask for a file, and write this event's bulletin to it."""
    controller = context.controller
    snapshot, inputs = controller.require_review().snapshot(), controller.require_session().dataset.files
    suggested = str(output_folder(context) / f"{snapshot.entry.key[:15]}.pdf")
    chosen, _ = QFileDialog.getSaveFileName(
        context.window(), "Write a bulletin", suggested, "PDF (*.pdf);;Text (*.txt)"
    )
    if not chosen:
        return None
    layers = list(controller.layers)

    def write() -> None:
        from phaselens.gui.printed import bulletin_pdf
        from phaselens.io.exports.formats import check_not_input

        check_not_input(Path(chosen), inputs)
        snapshot.update_view(window_ns=None, gain=1.0, depth_km=None)
        bulletin_pdf.write_bulletin(Path(chosen), [snapshot], layers)

    await controller.wait(jobs.threads.submit(write), "Writing the bulletin…", allows_navigation=True)
    return f"Wrote {chosen}"
