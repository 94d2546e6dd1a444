"""Which of a station's sensors, and which of their components, can give a reading for a magnitude."""

from dataclasses import replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.stations import Sensor
from phaselens.operations.magnitudes.scales import Scale
from phaselens.processing.lanes import Lane, lanes_for
from phaselens.processing.processing import derivative_of, has_responses, lack_of_response, transfer
from phaselens.session.review import Review

LEAST_RATE_HZ = {"ML": 8, "mb": 4, "mb_Lg": 4, "Mc": 10, "mB_BB": 0.9, "Ms_20": 0.2, "Ms_BB": 0.9}
_NEEDED_HZ = {"ML": 3.0, "mb": 1.0, "mb_Lg": 1.0, "mB_BB": 0.1, "Ms_20": 0.05, "Ms_BB": 0.05}
"""A frequency in each scale's band that the sensor must record."""
_LEAST_SHARE_OF_PASSBAND = 0.01


def component_of(scale: Scale) -> str:
    return scale.ml.component if scale.kind == "ML" else "vertical"


def suits(channel: ChannelId, scale: Scale) -> bool:
    return (channel.component == "Z") == (component_of(scale) == "vertical")


def lanes_to_measure(sensor: Sensor, scale: Scale) -> list[Lane]:
    return [lane for lane in lanes_for(sensor, "ZNE", None, None).lanes if suits(lane.channel, scale)]


def sensors_for(review: Review, key: str, scale: Scale) -> list[Sensor]:
    """Return the station's sensors that can be measured, the one on screen first."""
    sensors = dict.fromkeys([review.sensor(key), *review.stations[key].sensors])
    partial = [] if scale.kind == "Mc" else [part for part in map(with_responses, sensors) if part not in sensors]
    return [sensor for sensor in (*sensors, *partial) if not _obstacle_at(sensor, scale)]


def with_responses(sensor: Sensor) -> Sensor:
    """Return the sensor without the channels that lack a response, if that leaves any."""
    channels = tuple(channel for channel in sensor.channels if channel.response)
    return replace(sensor, channels=channels) if 0 < len(channels) < len(sensor.channels) else sensor


def obstacle(review: Review, key: str, scale: Scale) -> str:
    """Return why no sensor of a station can be measured, or nothing if one can."""
    if key not in review.stations:
        return "no waveforms"
    return "" if sensors_for(review, key, scale) else _obstacle_at(review.sensor(key), scale)


def _obstacle_at(sensor: Sensor, scale: Scale) -> str:
    if scale.kind != "Mc" and not has_responses(sensor):
        return lack_of_response(sensor)
    if slow := too_slow(sensor, scale.kind):
        return slow
    return "" if lanes_to_measure(sensor, scale) else f"no {component_of(scale)}"


def too_slow(sensor: Sensor, kind: str) -> str:
    """Return why the sampling cannot hold the scale's band, or nothing if it can."""
    is_slow = sensor.rate_hz < LEAST_RATE_HZ.get(kind, 0)
    return f"only {sensor.rate_hz:g} sample{'s' * (sensor.rate_hz != 1)} a second" * is_slow


def outside_passband(sensor: Sensor, lane: Lane, kind: str) -> str:
    """Return why the response cannot hold the scale's band, or nothing if it can. This reads the response."""
    if kind not in _NEEDED_HZ:
        return ""
    frequency_hz = np.append(np.geomspace(0.005, 0.4 * sensor.rate_hz, 40), _NEEDED_HZ[kind])
    size = np.abs(transfer(sensor, lane, None, None, frequency_hz, read=True)[0])
    size /= frequency_hz ** derivative_of(lane.parts[0][0])
    share = size[-1] / size.max()
    return f"the sensor does not record {_NEEDED_HZ[kind]:g} Hz" * bool(share < _LEAST_SHARE_OF_PASSBAND)
