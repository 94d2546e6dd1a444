"""Actions that open, save, export or fetch."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from phaselens.data.exports.subject import Subject
from phaselens.data.findings import Layer
from phaselens.records.errors import CannotError, InputError
from phaselens.records.notes import counted
from phaselens.records.progress import Progress
from phaselens.review.exporting import subject_of
from phaselens.review.queue.session import Session
from phaselens.review.review import Review
from phaselens.views.actions.desk import Desk, output_folder, start_folder


def open_paths(desk: Desk, paths: Sequence[str | Path]) -> None:
    """An origin given on the command line was for the files named there."""
    if paths:
        options = replace(desk.bench.options, origin=None)
        desk.bench.open(partial(Session.open, [Path(path) for path in paths], options))


def open_folder(desk: Desk) -> None:
    folder = QFileDialog.getExistingDirectory(desk.window(), "Open a folder", start_folder(desk))
    open_paths(desk, [folder] if folder else [])


def open_files(desk: Desk) -> None:
    open_paths(desk, QFileDialog.getOpenFileNames(desk.window(), "Open files", start_folder(desk))[0])


def open_demo(desk: Desk, *, continuous: bool = False) -> None:
    from phaselens.review.queue import demo

    desk.bench.open(
        partial(demo.open_continuous_demo if continuous else demo.open_demo, replace(desk.bench.options, origin=None))
    )


def save(desk: Desk) -> None:
    if desk.bench.perform(lambda review: None, needs_station=False):
        desk.bench.saves.start_as_asked()


def save_elsewhere(desk: Desk, *, at_once: bool = False) -> None:
    if desk.bench.perform(lambda review: None, needs_station=False) and (
        folder := QFileDialog.getExistingDirectory(desk.window(), "Save reviews in", str(Path.home()))
    ):
        desk.bench.saves.move_to(Path(folder), at_once=at_once)


def export_picks(desk: Desk) -> None:
    def start(review: Review) -> None:
        snapshot = review.snapshot()
        _export(desk, "Export this event", review.event.entry.key[:15], lambda *_: [subject_of(snapshot)])

    desk.bench.perform(start, needs_station=False)


def export_reviewed(desk: Desk, *, as_s_files: bool = False) -> None:
    def start(review: Review) -> None:
        session = desk.bench.session
        assert session is not None
        if not desk.bench.may_leave():
            raise CannotError("Save this event's picks in another folder first.")
        session.take_note_of(review)
        if not (entries := session.standings.with_status("reviewed")):
            raise CannotError("No event is marked reviewed yet; Ctrl+Enter marks one.")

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


def _export(desk: Desk, title: str, stem: str, subjects: Callable[[str, Progress], list[Subject]]) -> None:
    """`subjects` is given the format's name, and runs in the background."""
    from phaselens.data.exports.formats import EXPORTS, format_of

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


def _write(desk: Desk, path: Path, name: str, subjects: Callable[[str, Progress], list[Subject]], what: str) -> None:
    bench, inputs = desk.bench, desk.bench.session.dataset.files if desk.bench.session else ()
    withdrawn = bench.session.standings.withdrawn() if bench.session else {}

    def work(progress: Progress) -> list[str]:
        from phaselens.data.exports.formats import export

        return export(subjects(name, progress), path, name, inputs, withdrawn)

    def tell(losses: list[str]) -> None:
        (bench.alerted if losses else bench.said).emit("\n".join([f"Wrote {what}.", *losses]))

    bench.run(f"Writing {path.name}", work, tell)


def fetch_event(desk: Desk) -> None:
    from phaselens.views.dialogs.fetch_dialog import show_fetch_dialog

    show_fetch_dialog(desk.window(), desk.bench)


def write_bulletin(desk: Desk) -> None:
    def choose(review: Review) -> None:
        start = str(output_folder(desk) / f"{review.event.entry.key[:15]}.pdf")
        chosen = QFileDialog.getSaveFileName(desk.window(), "Write a bulletin", start, "PDF (*.pdf);;Text (*.txt)")[0]
        if chosen and (session := desk.bench.session):
            work = partial(_write_bulletin, Path(chosen), session, review.snapshot(), list(desk.bench.layers))
            desk.bench.run("Writing the bulletin…", work, lambda _: desk.bench.said.emit(f"Wrote {chosen}"))

    desk.bench.perform(choose, needs_station=False)


def _write_bulletin(path: Path, session: Session, review: Review, layers: list[Layer], progress: Progress) -> None:
    from phaselens.data.exports.formats import check_not_input
    from phaselens.views.printed import bulletin_pdf

    check_not_input(path, session.dataset.files)
    review.look(window_ns=None, gain=1.0, depth_km=None)
    bulletin_pdf.write_bulletin(path, [review], layers)
