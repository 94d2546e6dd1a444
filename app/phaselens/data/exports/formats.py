"""Every format that can be written, and what each cannot hold."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from phaselens.data.atomic import write_output
from phaselens.data.exports import nordic, sac_copies, texts
from phaselens.data.exports.subject import Subject
from phaselens.data.guard import silenced
from phaselens.records.errors import InputError
from phaselens.records.picks import pick_name


@dataclass(frozen=True, slots=True)
class Export:
    title: str
    suffixes: tuple[str, ...]
    write: Callable[[Sequence[Subject], list[str]], bytes | dict[Path, bytes]]
    cannot_hold: str
    for_a_locator: bool = False


EXPORTS = {
    "quakeml": Export("QuakeML", (".xml", ".qml", ".quakeml"), texts.quakeml_bytes, ""),
    "csv": Export("CSV", (".csv",), texts.csv_bytes, "origins, magnitudes, amplitudes or mechanisms"),
    "nordic": Export(
        "Nordic",
        (".nordic", ".nor", ".sfile", ".out"),
        nordic.nordic_bytes,
        "uncertainties, filters, comments, picks with no phase, more than one origin, or times finer than 1 ms",
        for_a_locator=True,
    ),
    "nonlinloc": Export(
        "NonLinLoc",
        (".obs", ".nll"),
        texts.nonlinloc_bytes,
        "origins, networks, one-sided uncertainties, disabled or unnamed picks, or times finer than 0.1 ms",
        for_a_locator=True,
    ),
    "hypodd": Export(
        "hypoDD",
        (".pha",),
        texts.hypodd_bytes,
        "anything but the time and weight of each station's first P and S, or times finer than 0.1 ms",
        for_a_locator=True,
    ),
    "snuffler": Export(
        "Snuffler",
        (".markers", ".pf"),
        texts.snuffler_bytes,
        "uncertainties, onsets, weights, comments, authors or disabled picks",
    ),
    "sac": Export(
        "SAC",
        (".sac",),
        sac_copies.sac_files,
        "more than 11 picks a file, anything but their phases and times, or more than 7 digits of a time",
        for_a_locator=True,
    ),
}


def format_for(path: Path, named: str | None) -> str:
    found = named or next((name for name, export in EXPORTS.items() if path.suffix.lower() in export.suffixes), None)
    if found is None:
        known = ", ".join(f"{export.suffixes[0]} ({name})" for name, export in EXPORTS.items())
        raise InputError(f"{path.name}: end the name in {known}, or name the format with --to")
    return found


def check_not_input(path: Path, inputs: Collection[Path]) -> None:
    if path.is_file() and any(path.samefile(file) for file in inputs if file.name == path.resolve().name):
        raise InputError(f"{path} is one of the input files, which are never changed; choose another name")


def export(subjects: Sequence[Subject], path: Path, name: str, inputs: Collection[Path]) -> list[str]:
    """Returns what could not be written, in sentences. SAC makes `path` a folder."""
    form, losses = EXPORTS[name], list[str]()
    # ObsPy's writers warn of each field that they lack, and `cannot_hold` says it once.
    with silenced():
        made = form.write(subjects, losses)
    for subject in subjects:
        losses += [f"{subject.entry.title}: {sentence}" for sentence in subject.out_of_date]
        if form.for_a_locator and (repeats := subject.repeats):
            losses.append(f"Second picks of one arrival are not used: {', '.join(map(pick_name, repeats[:8]))}.")
    files = {path: made} if isinstance(made, bytes) else {path / part: data for part, data in made.items()}
    for file in files:
        check_not_input(file, inputs)
    for file, data in files.items():
        if file != path:
            file.parent.mkdir(parents=True, exist_ok=True)
        write_output(file, data)
    return [f"{form.title} cannot hold {form.cannot_hold}."] * bool(form.cannot_hold) + list(dict.fromkeys(losses))
