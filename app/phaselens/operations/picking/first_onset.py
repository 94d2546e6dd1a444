"""The first clear onset in a sensor's records, for when nothing else is known of their earthquake."""

import numpy as np

from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.operations.picking.sensor_onsets import detect_sensor_onsets
from phaselens.processing.distant_onsets import first_onsets_of
from phaselens.processing.traces.continuous_blocks import cut_to

_SEARCHED_NS = 2 * 3600 * NS_PER_S
_ROUGH_ERROR_NS = 2 * NS_PER_S
_CLEAR_SNR, _LEAST_PROBABILITY = 12.0, 0.5


def first_clear_onset_ns(sensor: Sensor) -> int | None:
    """Return the time of the first onset of an earthquake in the first two hours, if there is one.

    A distant earthquake's P takes precedence, as the minutes before it often hold some small local disturbance.
    """
    start_ns = sensor.span_ns[0]
    sensor = cut_to(sensor, (start_ns, start_ns + _SEARCHED_NS))
    first, triggers, times_ns = first_onsets_of(sensor), list[tuple[float, int]](), list[int]()
    if first.distant:
        return first.distant[0].time_ns
    for block in detect_sensor_onsets(sensor):
        onsets = block.onsets
        is_phase = np.maximum(onsets.p_probability, onsets.s_probability) > _LEAST_PROBABILITY
        times_ns += [block.start_ns + seconds_to_ns(s) for s in onsets.time_s[is_phase & (onsets.snr > _CLEAR_SNR)]]
        triggers += zip(onsets.snr.tolist(), (block.start_ns + seconds_to_ns(s) for s in onsets.time_s), strict=True)
    # An emergent onset shows only as a rise in power, whose rough time the strongest trigger about it improves.
    for rough_ns, _ in first.near[:1]:
        about = (trigger for trigger in triggers if abs(trigger[1] - rough_ns) < _ROUGH_ERROR_NS)
        times_ns.append(max(about, default=(0, rough_ns))[1])
    return min(times_ns, default=None)
