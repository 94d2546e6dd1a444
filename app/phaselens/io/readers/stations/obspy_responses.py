"""The conversion of ObsPy's responses to stages that can be checked, and the evaluation of their digital filters."""

import copy
import warnings
from functools import partial
from typing import Any

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.units import parse_ground_motion_unit
from phaselens.io.reader_errors import ReadWarning
from phaselens.io.responses.candidates import ResponseAssessment, gains_agree
from phaselens.io.responses.poles_zeros import PolesZeros
from phaselens.io.responses.sensor_type import order_from_channel_code
from phaselens.io.responses.stages import ResponseStage, Sensitivity, assess_stages
from phaselens_engine.arrays import ComplexArray, FloatArray

_PASSBAND = np.geomspace(0.002, 0.25, 24)
"""The frequencies, as fractions of the sampling rate, at which a digitiser's FIR filters are flat."""
_MAX_RIPPLE = 2.0


def is_ground_motion_response(response: Any) -> bool:
    """Tell whether an ObsPy response has stages, and ground motion as its input."""
    if not response or not response.response_stages:
        return False
    overall = response.instrument_sensitivity
    return bool(parse_ground_motion_unit(response.response_stages[0].input_units or (overall and overall.input_units)))


def assess(response: Any, channel_code: str) -> ResponseAssessment:
    """Check an ObsPy response for consistency, and return the interpretations that it allows."""
    overall, stated = response.instrument_sensitivity, None
    if overall and overall.value:
        stated = Sensitivity(float(overall.value), _number(overall.frequency), overall.input_units or "")
    filters = partial(filter_response, response) if any(map(_is_filter, response.response_stages)) else None
    return assess_stages(
        [_stage_of(stage) for stage in response.response_stages], stated, order_from_channel_code(channel_code), filters
    )


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def _is_analogue(stage: Any) -> bool:
    return "LAPLACE" in getattr(stage, "pz_transfer_function_type", "")


def _is_fir(stage: Any) -> bool:
    taps = getattr(stage, "coefficients", None) or getattr(stage, "numerator", None) or ()
    return len(taps) > 1 and bool(stage.decimation_input_sample_rate) and not getattr(stage, "denominator", None)


def _is_filter(stage: Any) -> bool:
    """Tell whether a stage varies with frequency in a way that its analogue poles and zeros do not give."""
    parts = ("coefficients", "numerator", "denominator", "response_list_elements", "poles", "zeros")
    return not _is_analogue(stage) and any(getattr(stage, name, None) for name in parts)


def _stage_of(stage: Any) -> ResponseStage:
    gain = _number(stage.stage_gain), _number(stage.stage_gain_frequency)
    units = stage.input_units or "", stage.output_units or ""
    if not _is_analogue(stage):
        return ResponseStage(*gain, *units)
    zeros, poles = (tuple(complex(root.real, root.imag) for root in roots) for roots in (stage.zeros, stage.poles))
    roots = PolesZeros(zeros, poles, float(stage.normalization_factor or 1))
    return ResponseStage(
        *gain, *units, roots, "HERTZ" in stage.pz_transfer_function_type, _number(stage.normalization_frequency)
    )


def filter_response(response: Any, frequency_hz: FloatArray) -> ComplexArray:
    """Evaluate the digital and tabulated stages of an ObsPy response, with a gain of 1 in their passband.

    Stages that cannot be right are left out with a warning. A digitiser is flat in its passband, so that costs little.
    """
    stages = [stage for stage in response.response_stages if _is_filter(stage)]
    overall = response.instrument_sensitivity
    reference_hz = float(overall.frequency or 0) if overall else 0.0
    firs = [stage for stage in stages if _is_fir(stage)]
    if firs and not _are_flat(firs):
        text = "its FIR stages are not flat in the passband, so only their gain is used"
        warnings.warn(ReadWarning(text), stacklevel=2)
        stages = [stage for stage in stages if not _is_fir(stage)]
    if not stages:
        return np.ones(len(frequency_hz), np.complex128)
    is_tabulated = any(hasattr(stage, "response_list_elements") for stage in stages)
    passband_hz = _passband_hz(stages)
    check_hz = np.array([reference_hz or 1.0]) if is_tabulated or passband_hz is None else passband_hz
    try:
        level = float(np.median(np.abs(_evaluate(stages, reference_hz, check_hz))))
    except (ValueError, NotImplementedError):
        level = np.nan
    if not 0 < level < np.inf:
        if is_tabulated:
            raise InputError("its table of amplitudes and phases cannot be evaluated")
        warnings.warn(ReadWarning("its digital stages cannot be evaluated, so only their gain is used"), stacklevel=2)
        return np.ones(len(frequency_hz), np.complex128)
    return _evaluate(stages, reference_hz, frequency_hz) / (1.0 if gains_agree(level, 1, 1.05) else level)


def _passband_hz(stages: list[Any]) -> FloatArray | None:
    decimating = [stage for stage in stages if stage.decimation_input_sample_rate]
    rates_hz = [float(stage.decimation_input_sample_rate) / (stage.decimation_factor or 1) for stage in decimating]
    return min(rates_hz) * _PASSBAND if rates_hz else None


def _are_flat(firs: list[Any]) -> bool:
    """Tell whether FIR stages have a flat passband. Some files have the taps out of order, which notches it."""
    passband_hz = _passband_hz(firs)
    assert passband_hz is not None
    try:
        gain = np.abs(_evaluate(firs, 0.0, passband_hz))
    except ValueError:
        return False
    return bool(gain.max() <= _MAX_RIPPLE * gain.min())


def _evaluate(stages: list[Any], reference_hz: float, frequency_hz: FloatArray) -> ComplexArray:
    """Run evalresp on stages alone, without their gains and their units, which are checked elsewhere."""
    from obspy.core.inventory.response import InstrumentSensitivity, Response

    bare = [copy.copy(stage) for stage in stages]
    for number, stage in enumerate(bare, start=1):
        stage.stage_sequence_number, stage.input_units, stage.output_units = number, "COUNTS", "COUNTS"
        stage.stage_gain, stage.stage_gain_frequency = 1.0, stage.stage_gain_frequency or 0.0
    unity = InstrumentSensitivity(1.0, reference_hz, "COUNTS", "COUNTS")
    evaluate = Response(instrument_sensitivity=unity, response_stages=bare).get_evalresp_response_for_frequencies
    return np.asarray(evaluate(frequency_hz, output="DEF", hide_sensitivity_mismatch_warning=True))
