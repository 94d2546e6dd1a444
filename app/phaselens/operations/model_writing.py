"""The export of a calibrated model, as its own file or for another location program."""

import os
from pathlib import Path

from phaselens.core.errors import InputError, error_reason
from phaselens.core.events.magnitudes import StationTerms
from phaselens.core.stations import Stations, merge_station_terms
from phaselens.io.exports.models.contents import ExportModel
from phaselens.io.exports.models.formats import export_model, model_format_for
from phaselens.operations.arguments import checks_types
from phaselens.operations.location.calibrating import CalibrationResult
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import load_model
from phaselens_engine.earth import CalibratedModel, decode, is_calibrated_model, parse_calibrated_model
from phaselens_engine.source import parse_calibration

_SEISAN_CALIBRATION = "hutton-boore"
"""The calibration of ML that SEISAN uses unless its file has another."""


@checks_types
def write_model(
    calibrated: CalibrationResult | CalibratedModel | str | os.PathLike[str],
    path: str | os.PathLike[str],
    format: str | None = None,
    stations: Stations | None = None,
    *,
    ml_terms: StationTerms | None = None,
    settings: Settings | None = None,
) -> tuple[str, ...]:
    """Write a calibrated model to a file, and report anything that the format could not hold.

    Phaselens's own file holds everything, and any function takes it as its `model`. An existing file is replaced
    atomically. In an existing hypoDD 2 control file, only the model block is replaced.

    Args:
        calibrated: The result of `calibrate`, its `calibrated` attribute, or the file of a calibrated model.
        path: The file to write.
        format: One of "phaselens", "seisan", "nonlinloc" and "hypodd". By default it is Phaselens's own, unless the
            file is called like STATION0.HYP, nlloc.in or hypoDD.inp.
        stations: The stations: required for SEISAN, optional for NonLinLoc. A station that has moved is written at its
            position during the last calibration event, or else at its latest position.
        ml_terms: Estimated station terms of ML, for SEISAN's file. By default, those of the folder that was calibrated.
        settings: The settings, which give SEISAN the agency and any other terms. By default, your settings file is
            read.

    Returns:
        A sentence for each kind of data that the file dropped or changed. There are none for Phaselens's own file.

    Raises:
        InputError: If the format is unknown, SEISAN's has no stations, or a file cannot be read or written.
        EngineError: If the calibrated model's file has a mistake.
        TypeError: If `calibrated` is none of the above.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> result = phaselens.calibrate(data.catalog[:12], data.stations)
        >>> phaselens.write_model(result, "network.toml")
        ()
        >>> phaselens.write_model("network.toml", "STATION0.HYP", stations=data.stations)
        ("SEISAN cannot hold the model's errors.",)
    """
    name, time_ns = model_format_for(path := Path(path), format), None
    if isinstance(calibrated, CalibrationResult):
        time_ns = max((event.listed_time_ns for event in calibrated.catalog), default=None)
        ml_terms = ml_terms or next((event.folder.ml_terms for event in calibrated.catalog), None)
        calibrated = calibrated.calibrated
    elif isinstance(calibrated, str | os.PathLike):
        calibrated = read_calibrated(Path(calibrated))
    elif not isinstance(calibrated, CalibratedModel):
        kinds = "the result of calibrate, its `calibrated`, or the path of a calibrated model's file"
        raise TypeError(f"write_model: calibrated must be {kinds}, not {type(calibrated).__name__}")
    settings, ml_terms = settings or load_settings(), ml_terms or StationTerms()
    estimated = ml_terms.by_station(parse_calibration(calibrated.ml_calibration or _SEISAN_CALIBRATION).name)
    terms = merge_station_terms({key: one.term for key, one in estimated.items()}, settings.ml_terms)
    stations = Stations() if stations is None else stations
    sentences = export_model(ExportModel(calibrated, stations, time_ns, settings.agency, ml_terms=terms), path, name)
    if name == "seisan" and ml_terms.stations and not estimated:
        sentences.append(f"The station corrections of ML are left out, as they hold only for {ml_terms.calibration}.")
    return tuple(sentences)


def read_calibrated(path: Path) -> CalibratedModel:
    """Return the contents of a calibrated model's file. Raises InputError for any other file."""
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error_reason(error)}") from None
    if not is_calibrated_model(text):
        raise InputError(f"{path} is not the file of a calibrated model")
    load_model(path)  # checks the speeds and the depths
    return parse_calibrated_model(text, path.name)
