"""Made-up regional records: the full wavefield of a known source in a crust that the fit is not told of."""

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.core import inventory

from phaselens_engine import greens_functions, load_model
from phaselens_engine.amplitudes import moment_from_magnitude, moment_magnitude, moment_tensor, scalar_moment
from phaselens_engine.earth import destination_point
from phaselens_engine.motion import source_duration_s
from samples import DIRECTIONS, T0

EPICENTRE, MECHANISM = (47.0, 3.0), (40, 55, -70)
PLACES = ((60, 10), (95, 75), (130, 140), (80, 200), (160, 255), (110, 310))
"""The distance in km and the azimuth of each station."""
_CRUST = "top_km vp vs\n0 5.2 3.0\n3 6.0 3.45\n16 6.6 3.8\n31 8.0 4.5\n"
_POLES, _GAIN, _RATE_HZ, _LEAD_S = [-0.037 + 0.037j, -0.037 - 0.037j], 1e9, 2.0, 150


def write_regional(folder, *, mw=4.6, depth_km=12, places=PLACES, noise=3.0, change=None, **catalogue):
    """Write counts, responses and an origin. `catalogue` may give its `listed_km`, `magnitude` and `late_s`."""
    folder.mkdir(parents=True, exist_ok=True)
    (crust := folder.parent / f"{folder.name}-crust.txt").write_text(_CRUST)
    distances_km, azimuths_deg = np.array(places, float).T
    duration_s, length_s = source_duration_s(mw), distances_km.max() / 2.5 + (200 if mw < 6 else 500)
    functions = greens_functions(
        load_model(crust), depth_km, distances_km, length_s=length_s, rate_hz=_RATE_HZ, max_frequency_hz=0.3
    )
    [motions] = functions.seismograms(MECHANISM, azimuths_deg, moment_nm=moment_from_magnitude(mw))
    stream, stations, rng = obspy.Stream(), [], np.random.default_rng(1)
    response = inventory.Response.from_paz([0j, 0j], _POLES, _GAIN, output_units="COUNTS")
    for number, ((distance_km, azimuth_deg), zrt) in enumerate(zip(places, _counts(motions, duration_s), strict=True)):
        place = destination_point(EPICENTRE, azimuth_deg, distance_km)
        away = np.radians(obspy.geodetics.gps2dist_azimuth(*EPICENTRE, *place)[2] + 180)
        north, east = np.array([[np.cos(away), -np.sin(away)], [np.sin(away), np.cos(away)]]) @ zrt[1:]
        header = {"network": "XX", "station": f"R{number}", "sampling_rate": _RATE_HZ, "starttime": T0 - _LEAD_S}
        for letter, counts in zip("ZNE", (zrt[0], north, east), strict=True):
            noisy = np.float32(counts + rng.normal(500, noise, len(counts)))
            stream.append(obspy.Trace(noisy, header | {"channel": f"MH{letter}"}))
        channels = [
            inventory.Channel(f"MH{letter}", "", *place, 0, 0, azimuth=azimuth, dip=dip, response=response)
            for letter, (azimuth, dip) in DIRECTIONS.items()
        ]
        stations.append(inventory.Station(f"R{number}", *place, 0, channels=channels))
    if change:
        change(stream)
    stream.write(folder / "records.mseed", "MSEED")
    obspy.Inventory([inventory.Network("XX", stations)]).write(str(folder / "stations.xml"), "STATIONXML")
    _event(**({"listed_km": depth_km} | catalogue)).write(str(folder / "event.xml"), "QUAKEML")
    return folder


def _counts(motions, duration_s):
    velocity = np.pad(np.diff(motions, prepend=0) * _RATE_HZ, ((0, 0), (0, 0), (round(_LEAD_S * _RATE_HZ), 0)))
    count = velocity.shape[-1]
    hz = np.fft.rfftfreq(4 * count, 1 / _RATE_HZ)
    s = 2j * np.pi * hz
    source = np.sinc(hz * duration_s / 2) ** 2 * np.exp(-s * (duration_s - 1 / _RATE_HZ) / 2)
    return np.fft.irfft(np.fft.rfft(velocity, 4 * count) * source * _GAIN * s**2 / np.prod(s - np.c_[_POLES], axis=0))[
        ..., :count
    ]


def _event(listed_km, magnitude=None, late_s=0):
    origin = quakeml.Origin(time=T0 + late_s, latitude=EPICENTRE[0], longitude=EPICENTRE[1], depth=1000 * listed_km)
    magnitudes = [quakeml.Magnitude(mag=magnitude, magnitude_type="ML")] if magnitude else []
    return quakeml.Event(origins=[origin], magnitudes=magnitudes, preferred_origin_id=origin.resource_id)


def measured(event):
    """Return the fitted tensor's correlation with the true one, its Mw and its depth."""
    values = event.mechanism.values
    correlation = (moment_tensor(values) * moment_tensor(MECHANISM)).sum() / 2
    return correlation, moment_magnitude(scalar_moment(values)), event.mechanism.fit.centroid.depth_km
