"""Actions that open, save, export or fetch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens import jobs
from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event
from phaselens.core.notes import count_noun
from phaselens.core.waveforms import Waveforms
from phaselens.gui.actions.context import ActionContext, output_folder, start_folder
from phaselens.io.events.entry import EventEntry
from phaselens.session.messages import Until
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


async def open_demo(context: ActionContext, name: str = "demo") -> str:
    """Open the demo of this name."""
    from phaselens.session.queue import demo

    opener = partial(demo.open_demo, name=name)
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
    """Save the review, and return a message with its path; empty on failure, when a standing message says why."""
    controller = context.controller
    is_saved = await controller.wait(jobs.disk.submit(write), "Saving…", allows_navigation=True, is_cancellable=False)
    controller.merge_outside_edits()
    return f"Saved {controller.require_review().store.path}" if is_saved else ""


async def export_event(context: ActionContext) -> str | None:
    """Ask for a file, and export this event to it."""
    review = context.controller.require_review()
    if not (target := _ask_for_export(context, "Export this event", review.entry.key[:15])):
        return None
    path, format_name = target
    return await _export(context, [review.event], review.record_index, path, format_name, str(path))


async def export_reviewed(context: ActionContext, *, as_s_files: bool = False) -> str | None:
    """Ask for a file, or a folder for S-files, and export the reviewed events to it."""
    controller, session = context.controller, context.controller.require_session()
    controller.require_saved()
    session.update_queue(controller.require_review())
    if not (entries := session.queue.with_status("reviewed")):
        raise PreconditionError("No event is marked reviewed yet. Ctrl+Enter marks the open event reviewed.")
    return await export_entries(context, entries, "reviewed event", as_s_files=as_s_files)


async def export_entries(
    context: ActionContext, entries: Sequence[EventEntry], noun: str, *, as_s_files: bool = False
) -> str | None:
    """Ask for a file, or a folder for S-files, and export these events to it. `noun` names one of them."""
    title = f"Export {count_noun(len(entries), noun)}"
    if as_s_files:
        folder = QFileDialog.getExistingDirectory(context.window(), f"{title} into", str(output_folder(context)))
        target = (Path(folder), "nordic") if folder else None
    else:
        target = _ask_for_export(context, title, "catalogue")
    if not target:
        return None

    path, format_name = target
    description = f"{count_noun(len(entries), 'S-file')} into {path}" if as_s_files else str(path)
    return await export_to(context, entries, path, format_name, description)


async def export_to(
    context: ActionContext, entries: Sequence[EventEntry], path: Path, format_name: str, what: str
) -> str:
    """Read these events and export them in a format. `what` names the result in the message."""
    controller, session = context.controller, context.controller.require_session()
    reading = controller.after_saves(partial(session.list_events, entries))
    events = await controller.wait(reading, "Reading the events…", allows_navigation=True)
    return await _export(context, events, session.dataset.waveforms, path, format_name, what)


def _ask_for_export(context: ActionContext, title: str, stem: str) -> tuple[Path, str] | None:
    """Return the file and the name of the format that the analyst chooses."""
    from phaselens.io.exports.formats import OUTPUT_FORMATS, format_of

    filters = {f"{export.title} (*{export.suffixes[0]})": name for name, export in OUTPUT_FORMATS.items()}
    suggested = str(output_folder(context) / stem)
    chosen, chosen_filter = QFileDialog.getSaveFileName(context.window(), title, suggested, ";;".join(filters))
    if not chosen:
        return None
    if chosen_filter in filters and Path(chosen).suffix.lower() in OUTPUT_FORMATS[filters[chosen_filter]].suffixes:
        return Path(chosen), filters[chosen_filter]
    if format_name := format_of(Path(chosen)):
        return Path(chosen), format_name
    path = Path(chosen + OUTPUT_FORMATS[filters[chosen_filter]].suffixes[0])
    if path.exists():
        raise InputError(f"{path} exists; to replace it, choose it by its full name")
    return path, filters[chosen_filter]


async def _export(
    context: ActionContext, events: list[Event], waveforms: Waveforms | None, path: Path, format_name: str, what: str
) -> str:
    from phaselens.operations.writing import write

    controller, session = context.controller, context.controller.require_session()
    call = partial(
        write,
        events,
        path,
        format=format_name,
        stations=session.dataset.stations,
        waveforms=waveforms,
        model=session.chosen_model,
        settings=session.options.settings,
        inputs=session.dataset.files,
        withdrawn=session.queue.withdrawn(),
    )
    losses = await controller.wait(jobs.processes.submit(call), f"Writing {path.name}", allows_navigation=True)
    return report_export(context, what, losses)


def report_export(context: ActionContext, what: str, losses: Sequence[str]) -> str:
    """Return the reply to an export; or else post a warning with what its format could not hold."""
    warning = "\n".join([f"Wrote {what}.", *losses]) if losses else ""
    context.controller.notify("export", warning, until=Until.OTHER_FOLDER)
    return "" if losses else f"Wrote {what}."


async def write_bulletin(context: ActionContext) -> str | None:
    """Ask for a file, and write this event's bulletin to it."""
    controller = context.controller
    snapshot, inputs = controller.require_review().snapshot(), controller.require_session().dataset.files
    suggested = str(output_folder(context) / f"{snapshot.entry.key[:15]}.pdf")
    chosen, _ = QFileDialog.getSaveFileName(
        context.window(), "Write a bulletin", suggested, "PDF (*.pdf);;Text (*.txt);;ISF (*.isf *.ims)"
    )
    if not chosen:
        return None
    if Path(chosen).suffix.lower() in (".isf", ".ims"):
        return await _export(context, [snapshot.event], None, Path(chosen), "ims", chosen)
    layers = list(controller.layers)

    def write() -> None:
        from phaselens.gui.printed import bulletin_pdf
        from phaselens.io.exports.formats import check_not_input

        check_not_input(Path(chosen), inputs)
        snapshot.update_view(window_ns=None, gain=1.0, depth_km=None)
        bulletin_pdf.write_bulletin(Path(chosen), [snapshot], layers)

    await controller.wait(jobs.threads.submit(write), "Writing the bulletin…", allows_navigation=True)
    return f"Wrote {chosen}"
