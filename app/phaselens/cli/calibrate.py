"""The command `phaselens calibrate`, which fits a velocity model and station corrections to a catalogue's picks."""

import argparse
from collections.abc import Collection
from pathlib import Path

from phaselens.cli import options
from phaselens.cli.events import EventCommand
from phaselens.cli.help_texts import model_formats
from phaselens.cli.printing import ProgressBar, print_values, warn
from phaselens.core.errors import InputError
from phaselens.core.events.magnitudes import StationTerms
from phaselens.core.notes import join_names
from phaselens.core.stations import Stations
from phaselens.io.atomic import check_writable
from phaselens.io.exports.formats import check_not_input
from phaselens.io.exports.models.formats import MODEL_FORMATS, OWN_FORMAT, model_format_for
from phaselens.operations.location.calibrating import CalibrationResult, calibrate
from phaselens.operations.model_writing import read_calibrated, write_model
from phaselens.operations.reading import open_project
from phaselens.store.settings import Settings
from phaselens_engine.earth import CalibratedModel

_OTHER_FORMATS = [name for name in MODEL_FORMATS if name != OWN_FORMAT]


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's options."""
    options.add_inputs(parser, needed=False)
    options.add_event(parser, "all")
    options.add_status(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="write the model to this file, for use with --model (default: print it)",
    )
    options.add_to(parser, MODEL_FORMATS)
    for name in _OTHER_FORMATS:
        form = MODEL_FORMATS[name]
        parser.add_argument(f"--{name}", metavar="FILE", type=Path, help=f"also write the model for {form.title}")
    parser.add_argument(
        "--no-fit",
        action="store_true",
        help="convert an existing calibrated model: that of --model, or else the folder's",
    )
    parser.set_defaults(usage_error=parser.error, help_lists=model_formats)


def run(arguments: argparse.Namespace) -> None:
    """Calibrate a model, or take one that is calibrated already, and print or write it."""
    if not arguments.paths and not (arguments.no_fit and arguments.model):
        arguments.usage_error("the following arguments are required: PATH")
    if arguments.to and not arguments.output:
        arguments.usage_error("--to names the format of -o, which is missing")
    outputs = _outputs(arguments)
    if arguments.no_fit:
        _write_existing(arguments, outputs)
        return
    command = EventCommand(arguments)
    data = command.data
    _check_not_inputs(outputs, data.files, arguments.model)
    with ProgressBar() as progress:
        result = calibrate(data.catalog, data.stations, command.model, settings=command.settings, progress=progress)
    command.print_notes(result.notes)
    _write(result, outputs, data.stations, command.settings)
    print_values(list(result.labelled_values.items()), "" if outputs else "# ")
    if not outputs:
        print(result.calibrated.to_text().rstrip())


def _outputs(arguments: argparse.Namespace) -> list[tuple[Path, str]]:
    """Return each file that is asked for with its format, or raise InputError if one cannot be written."""
    outputs = [(arguments.output, model_format_for(arguments.output, arguments.to))] if arguments.output else []
    outputs += [(path, name) for name in _OTHER_FORMATS if (path := getattr(arguments, name))]
    for index, (path, _) in enumerate(outputs):
        check_writable(path)
        if any(path.resolve() == other.resolve() for other, _ in outputs[:index]):
            raise InputError(f"{path} is named for two formats; give each a file of its own")
    return outputs


def _check_not_inputs(outputs: list[tuple[Path, str]], files: Collection[Path], model: str | None) -> None:
    for path, _ in outputs:
        check_not_input(path, [*files, *([Path(model).resolve()] if model else [])])


def _write_existing(arguments: argparse.Namespace, outputs: list[tuple[Path, str]]) -> None:
    """Print or write the calibrated model that --model names, or else the folder's."""
    with ProgressBar() as progress:
        project = open_project(*arguments.paths, out=arguments.out, progress=progress) if arguments.paths else None
    models = project.folder_models if project else None
    calibrated = read_calibrated(Path(arguments.model)) if arguments.model else models.calibrated if models else None
    if calibrated is None:
        if models and (files := models.for_files().candidate_files):
            raise InputError(f"the data hold several models, {join_names(files)}; name a calibrated one with --model")
        raise InputError("the data have no calibrated model; name one with --model, or leave out --no-fit")
    stored = [models.stored.path] if models and models.stored else []
    _check_not_inputs(outputs, [*(project.dataset.files if project else ()), *stored], arguments.model)
    stations, terms = (project.dataset.stations, project.ml_terms_for()) if project else (Stations(), None)
    _write(calibrated, outputs, stations, options.settings_from(arguments), terms)
    if not outputs:
        print(calibrated.to_text().rstrip())


def _write(
    model: CalibrationResult | CalibratedModel,
    outputs: list[tuple[Path, str]],
    stations: Stations,
    settings: Settings,
    ml_terms: StationTerms | None = None,
) -> None:
    for path, name in outputs:
        for sentence in write_model(model, path, name, stations, ml_terms=ml_terms, settings=settings):
            warn(sentence)
