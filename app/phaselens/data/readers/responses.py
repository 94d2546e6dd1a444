"""Evaluating a response that ObsPy has read, and checking it against itself."""

import copy
import warnings
from typing import Any

import numpy as np
from obspy.core.inventory.response import CoefficientsTypeResponseStage

from phaselens.data.guard import Doubt
from phaselens.records.errors import InputError
from phaselens.records.units import ground_motion
from phaselens_engine.arrays import ComplexArray, FloatArray

_PASSBAND = np.geomspace(0.002, 0.25, 24)
"""As shares of the sampling rate. A digitiser's FIR filters are flat here."""
_MOST_RIPPLE = 2.0
_MOST_MISMATCH = 1.25
_ORDERS = {"m": 0, "m/s": 1, "m/s**2": 2}


def motion_of(response: Any) -> tuple[str, float] | None:
    if not response or not response.response_stages:
        return None
    overall = response.instrument_sensitivity
    return ground_motion(response.response_stages[0].input_units or (overall and overall.input_units))


def displacement_response(response: Any, frequency_hz: FloatArray) -> ComplexArray:
    """ObsPy takes any unit that it does not know for m/s, and scales only some of those that it knows."""
    motion = motion_of(response)
    if motion is None:
        raise InputError("it is not a response to ground motion")
    unit, per_unit = motion
    stages = [copy.copy(response.response_stages[0]), *response.response_stages[1:]]
    stages[0].input_units = unit.upper()
    if _has_broken_filters(response, stages):
        warnings.warn(Doubt("its FIR stages are not flat in the passband, so only their gain is used"), stacklevel=2)
        stages = _without_filters(stages)
    _check_sensitivity(response, stages, per_unit)
    return _evaluate(response, stages, frequency_hz) * per_unit


def _evaluate(response: Any, stages: list[Any], frequency_hz: FloatArray) -> ComplexArray:
    changed = copy.copy(response)
    changed.response_stages = stages
    found: ComplexArray = changed.get_evalresp_response_for_frequencies(
        frequency_hz, output="DISP", hide_sensitivity_mismatch_warning=True
    )
    return found


def _is_fir(stage: Any) -> bool:
    taps = getattr(stage, "coefficients", None) or getattr(stage, "numerator", None) or ()
    return len(taps) > 1 and bool(stage.decimation_input_sample_rate) and not getattr(stage, "denominator", None)


def _has_broken_filters(response: Any, stages: list[Any]) -> bool:
    """Some station files give a FIR filter's taps in the wrong order, which puts notches in its passband."""
    rates_hz = [s.decimation_input_sample_rate / (s.decimation_factor or 1) for s in stages if _is_fir(s)]
    if not rates_hz:
        return False
    at_hz = min(rates_hz) * _PASSBAND
    gain = np.abs(_evaluate(response, stages, at_hz) / _evaluate(response, _without_filters(stages), at_hz))
    return bool(gain.max() > _MOST_RIPPLE * gain.min())


def _without_filters(stages: list[Any]) -> list[Any]:
    return [
        CoefficientsTypeResponseStage(
            *(s.stage_sequence_number, s.stage_gain, s.stage_gain_frequency, s.input_units, s.output_units, "DIGITAL"),
            numerator=[],
            denominator=[],
            decimation_input_sample_rate=s.decimation_input_sample_rate,
            decimation_factor=s.decimation_factor,
            decimation_offset=0,
            decimation_delay=0,
            decimation_correction=0,
        )
        if _is_fir(s)
        else s
        for s in stages
    ]


def _check_sensitivity(response: Any, stages: list[Any], per_unit: float) -> None:
    stated = response.instrument_sensitivity
    if not (stated and stated.value and stated.frequency and (motion := ground_motion(stated.input_units))):
        return
    hz = float(stated.frequency)
    found = abs(_evaluate(response, stages, np.array([hz]))[0]) * per_unit / (2 * np.pi * hz) ** _ORDERS[motion[0]]
    ratio = found / abs(stated.value * motion[1])
    if not 1 / _MOST_MISMATCH < ratio < _MOST_MISMATCH:
        warnings.warn(Doubt(f"its stages, which are used, give {ratio:.2g} times the stated sensitivity"), stacklevel=2)
