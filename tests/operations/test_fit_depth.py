"""The depth range of a waveform fit, and the sensors that it can use, on synthetic sources."""

import obspy
import pytest

import depth_coverage
import phaselens
from phaselens import PreconditionError


def test_the_range_holds_the_true_depth_in_an_earth_that_differs_from_the_model():
    true_km, fit = depth_coverage.fitted(1003)
    least_km, greatest_km = fit.depth_range_km
    assert least_km <= true_km <= greatest_km
    assert greatest_km - least_km < 0.2 * true_km


def test_short_period_sensors_with_no_response_are_not_taken_to_be_flat(tmp_path):
    depth_coverage.write_source(tmp_path, 1003)
    for path in tmp_path.glob("*.sac"):
        [trace] = obspy.read(path)
        trace.stats.channel = f"SH{trace.stats.channel[-1]}"
        trace.write(str(path), "SAC")
    data = phaselens.read(tmp_path)
    with pytest.raises(PreconditionError, match="short-period, and has no response"):
        phaselens.fit(data.catalog[0], data.stations, data.waveforms)
    with pytest.raises(PreconditionError, match="Short-period sensors"):
        phaselens.check(data.catalog[0], data.stations, data.waveforms)
