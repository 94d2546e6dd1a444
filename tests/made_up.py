"""SAC records of any stations and arrivals, for tests that need a geometry of their own."""

import numpy as np
import obspy
from geographiclib.geodesic import Geodesic

from samples import T0


def burst(time_s, onset_s, hz, decay_s):
    lag_s = np.maximum(time_s - onset_s, 0)
    return np.sin(2 * np.pi * hz * lag_s) * np.exp(-lag_s / decay_s)


def write_station(folder, code, source, azimuth_deg, distance_km, waves=(), *, rate_hz=20, span_s=(-30, 150), **more):
    """Write noise of size 1 with some waves, at a station that lies in this direction from the source.

    `source` is a latitude, a longitude and a depth in km. A wave is its onset in s, its frequency in Hz, its decay time
    in s, and its size upwards, northwards and eastwards. `channels` names the files to write, in that order of
    directions, and `with_origin=False` leaves the source out of their headers.
    """
    place = Geodesic.WGS84.Direct(*source[:2], azimuth_deg, 1000 * distance_km)
    time_s = np.arange(span_s[0], span_s[1], 1 / rate_hz)
    motion = np.random.default_rng(sum(code.encode())).normal(size=(3, len(time_s)))
    for onset_s, hz, decay_s, sizes in waves:
        motion += np.outer(sizes, burst(time_s, onset_s, hz, decay_s))
    sac = {"stla": place["lat2"], "stlo": place["lon2"], "stel": 0.0}
    if more.get("with_origin", True):
        sac |= dict(zip(("evla", "evlo", "evdp"), source, strict=True)) | {"o": -float(span_s[0])}
    folder.mkdir(parents=True, exist_ok=True)
    for channel, samples in zip(more.get("channels", ("BHZ", "BHN", "BHE")), motion, strict=False):
        header = {"network": "XX", "station": code, "channel": channel, "sampling_rate": rate_hz}
        trace = obspy.Trace(samples.astype(np.float32), header | {"starttime": T0 + span_s[0], "sac": sac})
        trace.write(str(folder / f"{trace.id}.sac"), "SAC")
    return folder
