"""Actions that open, save, export or fetch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.notes import counted
from phaselens.core.progress import Progress
from phaselens.gui.actions.context import ActionContext, output_folder, start_folder
from phaselens.io.exports.subject import Subject
from phaselens.io.read_result import Layer
from phaselens.session.exporting import subject_of
from phaselens.session.queue.session import Session
from phaselens.session.review import Review


def open_paths(desk: ActionContext, paths: Sequence[str | Path]) -> None:
    """An origin given on the command line was for the files named there."""
    if paths:
        options = replace(desk.bench.options, origin=None)
        desk.bench.open(partial(Session.open, [Path(path) for path in paths], options))


def open_folder(desk: ActionContext) -> None:
    folder = QFileDialog.getExistingDirectory(desk.window(), "Open a folder", start_folder(desk))
    open_paths(desk, [folder] if folder else [])


def open_files(desk: ActionContext) -> None:
    open_paths(desk, QFileDialog.getOpenFileNames(desk.window(), "Open files", start_folder(desk))[0])


def open_demo(desk: ActionContext, *, continuous: bool = False) -> None:
    from phaselens.session.queue import demo

    desk.bench.open(
        partial(demo.open_continuous_demo if continuous else demo.open_demo, replace(desk.bench.options, origin=None))
    )


def save(desk: ActionContext) -> None:
    if desk.bench.perform(lambda review: None, needs_station=False):
        desk.bench.saves.start_as_asked()


def save_elsewhere(desk: ActionContext, *, at_once: bool = False) -> None:
    if desk.bench.perform(lambda review: None, needs_station=False) and (
        folder := QFileDialog.getExistingDirectory(desk.window(), "Save reviews in", str(Path.home()))
    ):
        desk.bench.saves.move_to(Path(folder), at_once=at_once)


def export_picks(desk: ActionContext) -> None:
    def start(review: Review) -> None:
        snapshot = review.snapshot()
        _export(desk, "Export this event", review.entry.key[:15], lambda *_: [subject_of(snapshot)])

    desk.bench.perform(start, needs_station=False)


def export_reviewed(desk: ActionContext, *, as_s_files: bool = False) -> None:
    def start(review: Review) -> None:
        session = desk.bench.session
        assert session is not None
        if not desk.bench.may_leave():
            raise PreconditionError("Save this event's picks in another folder first.")
        session.take_note_of(review)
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
            _export(desk, title, "catalogue", subjects)
        elif folder := QFileDialog.getExistingDirectory(desk.window(), f"{title} into", str(output_folder(desk))):
            _write(desk, Path(folder), "nordic", subjects, f"{counted(len(entries), 'S-file')} into {folder}")

    desk.bench.perform(start, needs_station=False)


def _export(desk: ActionContext, title: str, stem: str, subjects: Callable[[str, Progress], list[Subject]]) -> None:
    """`subjects` is given the format's name, and runs in the background."""
    from phaselens.io.exports.formats import EXPORTS, format_of

    kinds, session = {f"{form.title} (*{form.suffixes[0]})": name for name, form in EXPORTS.items()}, desk.bench.session
    chosen, kind = QFileDialog.getSaveFileName(desk.window(), title, str(output_folder(desk) / stem), ";;".join(kinds))
    if chosen and session:
        path = Path(chosen)
        name = format_of(path)
        if name is None:
            name, path = kinds[kind], Path(chosen + EXPORTS[kinds[kind]].suffixes[0])
            if path.exists():
                raise InputError(f"{path} exists; to replace it, choose it by its full name")
        _write(desk, path, name, subjects, str(path))


def _write(
    desk: ActionContext, path: Path, name: str, subjects: Callable[[str, Progress], list[Subject]], what: str
) -> None:
    bench, inputs = desk.bench, desk.bench.session.dataset.files if desk.bench.session else ()
    withdrawn = bench.session.standings.withdrawn() if bench.session else {}

    def work(progress: Progress) -> list[str]:
        from phaselens.io.exports.formats import export

        return export(subjects(name, progress), path, name, inputs, withdrawn)

    def tell(losses: list[str]) -> None:
        (bench.alerted if losses else bench.said).emit("\n".join([f"Wrote {what}.", *losses]))

    bench.run(f"Writing {path.name}", work, tell)


def fetch_event(desk: ActionContext) -> None:
    from phaselens.gui.dialogs.fetch_dialog import show_fetch_dialog

    show_fetch_dialog(desk.window(), desk.bench)


def write_bulletin(desk: ActionContext) -> None:
    def choose(review: Review) -> None:
        start = str(output_folder(desk) / f"{review.entry.key[:15]}.pdf")
        chosen = QFileDialog.getSaveFileName(desk.window(), "Write a bulletin", start, "PDF (*.pdf);;Text (*.txt)")[0]
        if chosen and (session := desk.bench.session):
            work = partial(_write_bulletin, Path(chosen), session, review.snapshot(), list(desk.bench.layers))
            desk.bench.run("Writing the bulletin…", work, lambda _: desk.bench.said.emit(f"Wrote {chosen}"))

    desk.bench.perform(choose, needs_station=False)


def _write_bulletin(path: Path, session: Session, review: Review, layers: list[Layer], progress: Progress) -> None:
    from phaselens.gui.printed import bulletin_pdf
    from phaselens.io.exports.formats import check_not_input

    check_not_input(path, session.dataset.files)
    review.update_view(window_ns=None, gain=1.0, depth_km=None)
    bulletin_pdf.write_bulletin(path, [review], layers)
