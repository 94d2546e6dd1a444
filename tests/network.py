"""Continuous records of a small network. Times come from straight rays, not from the engine."""

from functools import cache

import numpy as np
import obspy
from obspy.core import inventory
from obspy.geodetics import gps2dist_azimuth

START = obspy.UTCDateTime("2021-06-30T23:52:00")
"""Eight minutes before a new hour, day and month."""
PLACES = {
    "A": (40.0, 30.0),
    "B": (40.1, 30.08),
    "C": (39.92, 30.14),
    "D": (39.88, 29.93),
    "E": (40.05, 29.84),
    "F": (40.17, 29.95),
}
SECONDS = 1320
# Seconds after the start, latitude, longitude, depth, and counts at 10 km.
QUAKES = ((100, 40.03, 30.04, 8, 4000), (479.9, 39.95, 29.98, 6, 3000), (900, 40.08, 29.93, 10, 40_000))


def onsets_s(quake, code):
    ray_km = np.hypot(gps2dist_azimuth(*quake[1:3], *PLACES[code])[0] / 1000, quake[3])
    return quake[0] + ray_km / 5.8, quake[0] + ray_km / 3.36, ray_km


def wave(rng, hz, at_s):
    time_s = np.maximum(np.arange(SECONDS * 100) / 100 - at_s, 0)
    coda = np.convolve(rng.normal(size=len(time_s)), np.sin(2 * np.pi * hz * np.arange(15) / 100), "same") / 8
    return np.sin(2 * np.pi * hz * time_s) * np.exp(-4 * time_s) + coda * np.minimum(time_s * 5, 1) * np.exp(
        -time_s / 1.5
    )


@cache
def _counts(quakes):
    rng, counts = np.random.default_rng(5), {}
    for code in PLACES:
        for letter, shares in zip("ZNE", ((0.6, 0.3), (0.2, 1.0), (0.15, 0.7)), strict=True):
            counts[code, letter] = rng.normal(0, 20, SECONDS * 100)
            for quake in quakes:
                *times_s, ray_km = onsets_s(quake, code)
                for hz, at_s, share in zip((11, 6), times_s, shares, strict=True):
                    counts[code, letter] += quake[4] * 10 / ray_km * share * wave(rng, hz, at_s)
    return counts


def records(quakes=QUAKES):
    header = {"network": "XX", "starttime": START, "sampling_rate": 100}
    return obspy.Stream(
        [
            obspy.Trace(counts.astype(np.int32), header | {"station": code, "channel": f"HH{letter}"})
            for (code, letter), counts in _counts(quakes).items()
        ]
    )


def write_stations(folder, codes=PLACES):
    response = inventory.Response.from_paz([0j, 0j], [-0.15 + 0.15j, -0.15 - 0.15j], 1e9, 5, "M/S", "COUNTS", 5)
    stations = [
        inventory.Station(
            *(code, *PLACES[code], 0),
            channels=[
                inventory.Channel(f"HH{letter}", "", *PLACES[code], 0, 0, azimuth=azimuth, dip=dip, response=response)
                for letter, azimuth, dip in (("Z", 0, -90), ("N", 0, 0), ("E", 90, 0))
            ],
        )
        for code in codes
    ]
    folder.mkdir(parents=True, exist_ok=True)
    obspy.Inventory([inventory.Network("XX", stations)]).write(str(folder / "stations.xml"), "STATIONXML")


def write_archive(folder, stream=None, *, sds=False):
    """Day files, in one folder or as an SDS tree."""
    write_stations(folder)
    stream = records() if stream is None else stream
    for channel in {trace.id for trace in stream}:
        network, code, _, letters = channel.split(".")
        for day in map(obspy.UTCDateTime, {time.date for t in stream for time in (t.stats.starttime, t.stats.endtime)}):
            place = folder / f"{day.year}/{network}/{code}/{letters}.D" if sds else folder
            place.mkdir(parents=True, exist_ok=True)
            if part := stream.select(id=channel).slice(day, day + 86_399.995, nearest_sample=False):
                part.write(str(place / f"{channel}.D.{day.strftime('%Y.%j')}"), "MSEED")
    return folder
