"""The writer of a calibrated model as the model block of hypoDD.inp, for hypoDD 2."""

from phaselens.core.errors import InputError
from phaselens.core.notes import count_noun
from phaselens.io.exports.fixed_columns import lines_to_bytes
from phaselens.io.exports.models.contents import ExportModel, layers_below

_VERSION_LINE = b"hypoDD_2"
_TITLE = "* A velocity model calibrated by Phaselens, for hypoDD 2."
_MAX_LAYERS, _MAX_LINE = 50, 220
"""MAXLAY as hypoDD is distributed, and the number of characters that it reads of a line."""
_LINES_BEFORE_WEIGHTS = 12
_MODEL_LINES = 4


def hypodd_bytes(model: ExportModel, sentences: list[str]) -> bytes:
    """Return the model block, or the control file that is being replaced with the block in place of its own model.

    hypoDD counts depths from sea level, and extends the top layer up to each station. A boundary above a station
    would give that layer a negative thickness.
    """
    calibrated = model.calibrated
    layers = layers_below(calibrated, 0)
    columns = ([f"{one.top_km:g}", f"{one.vp_km_s:.3f}", f"{one.vp_km_s / one.vs_km_s:.4f}"] for one in layers)
    tops, speeds, ratios = (" ".join([*cells, "-9"]) for cells in zip(*columns, strict=True))
    if len(layers) > _MAX_LAYERS or max(map(len, (tops, speeds, ratios))) > _MAX_LINE:
        raise InputError(f"hypoDD reads {_MAX_LINE} characters of a line, too few for {len(layers)} layers")
    if count := sum(bool(one.p_s or one.s_s) for one in calibrated.corrections):
        stations = count_noun(count, "station")
        sentences.append(f"hypoDD cannot hold the corrections of {stations}; they cancel in its differential times.")
    if above := len(calibrated.layers) - len(layers):
        sentences.append(
            f"hypoDD cannot hold {count_noun(above, 'layer')} above sea level; the speeds at sea level are used there."
        )
    if _is_control_file(model.existing):
        return _with_model(model.existing, ["1", tops, speeds, ratios])
    return lines_to_bytes(
        [
            _TITLE,
            "* In hypoDD.inp, these lines take the place of the model, between the weights and CID.",
            "* IMOD: 1 is a layered model with a Vp/Vs for each layer",
            "1",
            "* TOP: the depth of each layer's top, in km below sea level",
            tops,
            "* VEL: Vp in km/s",
            speeds,
            "* RATIO: Vp/Vs",
            ratios,
        ]
    )


def _is_control_file(contents: bytes) -> bool:
    """Tell whether a file is a whole control file of any version of hypoDD, whose other settings must not be lost."""
    return len(_setting_indices(contents.splitlines())) > _LINES_BEFORE_WEIGHTS and contents.startswith(
        (_VERSION_LINE, b"*")
    )


def _with_model(control_file: bytes, model_lines: list[str]) -> bytes:
    """Return a control file with other lines for its model. Raises InputError unless it is one of hypoDD 2."""
    lines = control_file.splitlines()
    settings = _setting_indices(lines)[1:]
    # The last line before the weights ends in the number of their lines.
    words = lines[settings[_LINES_BEFORE_WEIGHTS - 1]].split()
    is_version_2 = control_file.startswith(_VERSION_LINE) and len(words) > 3 and words[3].isdigit()
    indices = settings[_LINES_BEFORE_WEIGHTS + int(words[3]) :][:_MODEL_LINES] if is_version_2 else []
    if len(indices) < _MODEL_LINES:
        raise InputError("the file is a control file, but not one of hypoDD 2, and is kept; choose another name")
    for index, line in zip(indices, model_lines, strict=True):
        lines[index] = line.encode()
    return b"\n".join([*lines, b""])


def _setting_indices(lines: list[bytes]) -> list[int]:
    """Return the indices of the lines that are no comments. To hypoDD, a blank line is a setting."""
    return [index for index, line in enumerate(lines) if b"*" not in line[:2]]
