"""Records of waves with a known slowness and back-azimuth at made-up arrays."""

from dataclasses import dataclass

import numpy as np
import obspy
from obspy.core.inventory import Channel, Inventory, Network, Station

START, ARRIVAL_S = obspy.UTCDateTime("2020-03-04T05:15:00"), 120.0
KM_PER_DEG = 111.195


@dataclass(frozen=True)
class Wave:
    """A wave from a source at a distance, whose time grows with that distance on a sphere at a constant rate."""

    slowness: float = 6.0
    back_azimuth: float = 40.0
    time_s: float = ARRIVAL_S
    size: float = 1.0
    frequency_hz: float = 0.7
    distance_deg: float = 70.0

    def arrival_s(self, latitude, longitude):
        """The time at a place, if the array's centre is at latitude 0 and longitude 0."""
        arc, azimuth, phi, lam = np.radians([self.distance_deg, self.back_azimuth, latitude, longitude])
        phi = np.arctan(0.993306 * np.tan(phi))  # geocentric
        source = np.array([np.cos(arc), np.sin(arc) * np.sin(azimuth), np.sin(arc) * np.cos(azimuth)])
        place = np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])
        return self.time_s + self.slowness * (np.degrees(np.arccos(source @ place)) - self.distance_deg)

    def motion(self, after_s):
        """A causal pulse with a sharp onset and a broad spectrum."""
        phase = 2 * np.pi * self.frequency_hz * np.maximum(after_s, 0)
        return self.size * np.sin(phase) * np.exp(-phase / 2.5) * (1 - np.exp(-phase))


def scattered_places(count, aperture_km, seed=0):
    """Latitudes and longitudes by station code, on a jittered spiral whose mean is at 0, 0."""
    rng, order = np.random.default_rng(seed), np.arange(count)
    points = np.sqrt((order + 0.5) / count) * np.exp(1j * (2.4 * order + rng.normal(0, 0.3, count)))
    points = (points - points.mean()) * aperture_km / 2 / KM_PER_DEG
    return {f"A{number:02}": (point.imag, point.real) for number, point in enumerate(points.tolist())}


def array_stream(
    places, waves=(Wave(),), *, noise=0.01, late_s=None, rate_hz=20.0, duration_s=240, seed=0, gains=(("Z", 1),)
):
    """`late_s` delays some stations, and `gains` has the share of the motion on each component."""
    rng, times_s, stream = np.random.default_rng(seed), np.arange(round(duration_s * rate_hz)) / rate_hz, obspy.Stream()
    for code, place in places.items():
        motion = sum(wave.motion(times_s - wave.arrival_s(*place) - (late_s or {}).get(code, 0)) for wave in waves)
        scale = 10 ** rng.uniform(2, 5)
        for letter, gain in gains:
            samples = scale * (gain * motion + rng.normal(0, noise, len(times_s)))
            header = {"network": "XX", "station": code, "channel": f"BH{letter}", "sampling_rate": rate_hz}
            stream += obspy.Trace(samples.astype(np.float32), {**header, "starttime": START})
    return stream


def array_inventory(places, stream, elevations_m=None):
    stations = []
    for code, place in places.items():
        position = (*place, (elevations_m or {}).get(code, 0))
        channels = [
            Channel(name, "", *position, 0, azimuth=90 * (name[-1] == "E"), dip=-90 * (name[-1] == "Z"))
            for name in {trace.stats.channel for trace in stream.select(station=code)}
        ]
        stations.append(Station(code, *position, channels=channels))
    return Inventory([Network("XX", stations)], "test")


def write_array(folder):
    """Nine stations over 100 km, which a wave of 6 s/deg from 40° crosses at 05:17:00."""
    folder.mkdir(parents=True, exist_ok=True)
    places = scattered_places(9, 100)
    stream = array_stream(places)
    stream.write(str(folder / "records.mseed"), "MSEED")
    array_inventory(places, stream).write(str(folder / "stations.xml"), "STATIONXML")
    return folder
