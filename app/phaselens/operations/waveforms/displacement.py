"""The predicted displacement at every station, over the time of its record."""

from dataclasses import replace

import numpy as np

from phaselens.core.channels import Channel, Segment
from phaselens.core.errors import PreconditionError
from phaselens.core.notes import listed
from phaselens.core.stations import Sensor
from phaselens.core.times import NS, to_microsecond
from phaselens.operations.waveforms.sliding import need_source
from phaselens.processing.synthesis import Synthesis, wavefield
from phaselens.session.review import Review

_DISTANT_HZ = 5.0
_NEAR_DEG = 15.0
_LONGEST_S = 3 * 3600
_BAND_CODES = ((80, "H"), (10, "B"), (1.01, "M"), (0, "L"))


def predicted_channels(review: Review, rate_hz: float | None = None) -> tuple[list[Channel], list[str]]:
    """Z, R and T in metres; and what the user should know of them.

    Unless a rate is given, it is the record's, but for distant stations no more than absorption leaves any use for.
    """
    need_source(review)
    synthesis, channels, remarks = review.waveforms.synthesis, [], []
    if synthesis is None:
        raise PreconditionError("Predicted waveforms need a mechanism.")
    if synthesis.source.moment_nm is None:
        if review.magnitude is None:
            raise PreconditionError("The source's size is unknown: give the mechanism as six components in N m.")
        remarks.append(f"the mechanism has no moment in N m, so the magnitude, {review.magnitude:.1f}, is taken as Mw")
    if not synthesis.is_at_centroid:
        remarks.append(f"with no centroid, the source starts at the origin and lasts {synthesis.duration_s:.2g} s")
    ways = synthesis.predictions.separations
    for key in (key for key in review.stations if key in ways):
        channels += _at_station(synthesis, key, review.sensor(key), rate_hz)
    if unplaced := [key for key in review.stations if key not in ways]:
        remarks.append(f"left out, with no coordinates: {listed(unplaced, 8)}")
    if near := [key for key in review.stations if key in ways and not synthesis.trust(key, 0.04, 0).until_s]:
        remarks.append(f"rays give only a part of the motion this near: {listed(near, 8)}")
    if not channels:
        raise PreconditionError("Predicted waveforms need stations with records and coordinates.")
    return channels, remarks


def _at_station(synthesis: Synthesis, station_id: str, sensor: Sensor, rate_hz: float | None) -> list[Channel]:
    is_near = synthesis.predictions.separations[station_id].distance_deg < _NEAR_DEG
    rate_hz = rate_hz or (sensor.rate_hz if is_near else min(sensor.rate_hz, _DISTANT_HZ))
    longest_ns = NS * (900 if is_near else _LONGEST_S)
    start_ns = to_microsecond(max(sensor.span_ns[0], synthesis.zero_ns - 600 * NS))
    count = max(int((min(sensor.span_ns[1], synthesis.zero_ns + longest_ns) - start_ns) / NS * rate_hz) + 1, 2)
    field, start_s = wavefield(synthesis.predictions, [station_id]), np.array([(start_ns - synthesis.zero_ns) / NS])
    [motion] = field.displacement(synthesis.motion(field), synthesis.duration_s, start_s, rate_hz, count)
    # X is SEED's instrument code for a channel that was worked out.
    code, first = next(letter for least_hz, letter in _BAND_CODES if rate_hz >= least_hz) + "X", sensor.channels[0].id
    return [
        Channel(replace(first, channel=code + letter), (Segment(start_ns, rate_hz, samples),), unit="m")
        for letter, samples in zip("ZRT", motion, strict=True)
    ]
