"""The choice of the sensors and components on which an amplitude can be measured."""

from dataclasses import replace

import numpy as np

from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.stations import Sensor
from phaselens.operations.magnitudes.scales import MagnitudeScale
from phaselens.processing.context import EventContext
from phaselens.processing.traces.components import Component, rotated_components
from phaselens.processing.traces.trace import (
    calibrated_band,
    can_simulate,
    derivative_order,
    missing_response_reason,
    transfer_function,
)

_MIN_RATE_HZ = {"ML": 8, "mb": 4, "mb_Lg": 4, "Mc": 10, "mB_BB": 0.9, "Ms_20": 0.2, "Ms_BB": 0.9}
_REQUIRED_HZ = {"ML": 3.0, "mb": 1.0, "mb_Lg": 1.0, "mB_BB": 0.1, "Ms_20": 0.05, "Ms_BB": 0.05}
"""A frequency in each scale's band that the sensor must record."""
_MIN_RELATIVE_GAIN = 0.01


def components_to_measure(sensor: Sensor, scale: MagnitudeScale) -> list[Component]:
    """Return the vertical or the horizontals of a sensor, whichever the scale is read on."""
    components = rotated_components(sensor, "ZNE", None, None).components
    return [component for component in components if scale.uses(component.channel)]


def measurable_sensors(context: EventContext, station_id: str, scale: MagnitudeScale) -> list[Sensor]:
    """Return the sensors of a station that can give an amplitude, the chosen one first."""
    sensors = dict.fromkeys([context.sensor(station_id), *context.stations[station_id].sensors])
    subsets = [] if scale.kind == "Mc" else [part for part in map(calibrated_part, sensors) if part not in sensors]
    return [sensor for sensor in (*sensors, *subsets) if not _sensor_problem(sensor, scale)]


def calibrated_part(sensor: Sensor) -> Sensor:
    """Return the sensor without the channels that lack both a response and a flat band, if that leaves any."""
    channels = tuple(channel for channel in sensor.channels if channel.response or channel.flat_band)
    return replace(sensor, channels=channels) if 0 < len(channels) < len(sensor.channels) else sensor


def why_unmeasurable(context: EventContext, station_id: str, scale: MagnitudeScale) -> str:
    """Return why no sensor of a station can give an amplitude, or nothing if one can."""
    if station_id not in context.stations:
        return "no waveforms"
    return "" if measurable_sensors(context, station_id, scale) else _sensor_problem(context.sensor(station_id), scale)


def _sensor_problem(sensor: Sensor, scale: MagnitudeScale) -> str:
    problem = response_problem(sensor, scale.kind) or rate_problem(sensor, scale.kind)
    return problem or ("" if components_to_measure(sensor, scale) else f"no {scale.component}")


def response_problem(sensor: Sensor, kind: str) -> str:
    """Return why a sensor's metadata do not allow a kind of amplitude, or nothing if they do."""
    instrument = AMPLITUDE_TYPES[kind][2]
    is_enough = calibrated_band(sensor) if kind == "Mw" else not instrument or can_simulate(sensor, instrument)
    return "" if is_enough else missing_response_reason(sensor)


def rate_problem(sensor: Sensor, kind: str) -> str:
    """Return why the sampling rate is too low for a scale's band, or nothing if it is not."""
    if sensor.rate_hz >= _MIN_RATE_HZ.get(kind, 0):
        return ""
    return f"only {sensor.rate_hz:g} {'sample' if sensor.rate_hz == 1 else 'samples'} a second"


def passband_problem(sensor: Sensor, component: Component, kind: str) -> str:
    """Return why the sensor's passband misses a scale's band, or nothing if it does not. This reads the response."""
    if kind not in _REQUIRED_HZ:
        return ""
    frequency_hz = np.append(np.geomspace(0.005, 0.4 * sensor.rate_hz, 40), _REQUIRED_HZ[kind])
    gain = np.abs(transfer_function(sensor, component, None, None, frequency_hz, use_response=True)[0])
    gain /= frequency_hz ** derivative_order(component.channel_weights[0][0])
    return f"the sensor does not record {_REQUIRED_HZ[kind]:g} Hz" if gain[-1] / gain.max() < _MIN_RELATIVE_GAIN else ""
