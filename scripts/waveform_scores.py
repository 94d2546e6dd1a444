"""How well predicted waveforms match real and computed records. Run this file to print the figures.

The records go through ObsPy alone: it removes their responses, rotates and filters them, and gives the windows' times.

A window runs from 20 s before its phase to 60 s after, or from 30 s before P to 40 s after sPP.
"""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import obspy
from obspy.geodetics import gps2dist_azimuth, locations2degrees
from obspy.taup import TauPyModel

from phaselens.cli.main import main
from recordings import RECORDINGS

RATE_HZ = 5.0
MOST_LAG_S = 8
PRIMORYE, COMPUTED, LOYALTY = "A_tele_deep_2009_primorye", "F_computed_2009_primorye", "A_tele_shallow_2017_loyalty"
DEAD = {("ENH", "Z"), *((code, component) for code in ("TRQA", "WVT") for component in "ZRT")}
"""The components that show no trace of the Loyalty earthquake."""


def _in_band(stream):
    stream.detrend().taper(0.02).filter("bandpass", freqmin=0.02, freqmax=0.08, zerophase=True)
    return stream.resample(RATE_HZ)


@cache
def _event(name):
    folder = RECORDINGS / (PRIMORYE if name == COMPUTED else name)
    [event] = obspy.read_events(str(next(folder.glob("C*"))))
    with tempfile.TemporaryDirectory() as out:
        assert main(["synthetics", str(folder), "-o", f"{out}/s.mseed", "--out", out]) == 0
        predicted = _in_band(obspy.read(Path(out) / "s.mseed"))
    centroid = next(origin for origin in event.origins if origin.origin_type == "centroid")
    return centroid, obspy.read_inventory(str(folder / "stations" / "*")), predicted


@cache
def _recorded(name, code):
    centroid, inventory, predicted = _event(name)
    station = inventory.select(station=code)[0][0]
    if name == COMPUTED:
        stream = obspy.read(str(RECORDINGS / name / f"{code}*"))
    else:
        stream = obspy.read(str(RECORDINGS / name / "waveforms" / f"*{code}*"))
        stream = stream.select(location=predicted.select(station=code)[0].stats.location).merge(
            fill_value="interpolate"
        )
        stream.detrend().resample(RATE_HZ).remove_response(inventory, "DISP", None, (0.003, 0.006, 0.5, 1))
    start = max(trace.stats.starttime for trace in stream) + 1
    count = int((min(trace.stats.endtime for trace in stream) - start - 1) * RATE_HZ)
    _in_band(stream).interpolate(RATE_HZ, starttime=start, npts=count)
    if name != COMPUTED:
        stream.rotate("->ZNE", inventory=inventory)
    back_azimuth = gps2dist_azimuth(centroid.latitude, centroid.longitude, station.latitude, station.longitude)[2]
    return stream.rotate("NE->RT", back_azimuth)


def scores(name, component, first, last, before_s, after_s, distances_deg=(30, 90)):
    """Return, for each station, the correlation at the best lag and the predicted size over the recorded."""
    (centroid, inventory, predicted), rows = _event(name), []
    for station in (inventory.select(station=code)[0][0] for code in sorted({t.stats.station for t in predicted})):
        distance_deg = locations2degrees(centroid.latitude, centroid.longitude, station.latitude, station.longitude)
        if not distances_deg[0] <= distance_deg <= distances_deg[1] or (station.code, component) in DEAD:
            continue
        arrivals = [
            TauPyModel("iasp91").get_travel_times(centroid.depth / 1000, distance_deg, [p]) for p in (first, last)
        ]
        if not all(arrivals):
            continue
        start, end = centroid.time + arrivals[0][0].time - before_s, centroid.time + arrivals[1][0].time + after_s
        [observed] = _recorded(name, station.code).select(component=component).slice(start, end)
        [synthetic] = predicted.select(station=station.code, component=component)
        at_s = observed.times() + (observed.stats.starttime - synthetic.stats.starttime)
        shifted = np.array(
            [
                np.interp(at_s - lag, synthetic.times(), synthetic.data)
                for lag in np.linspace(-MOST_LAG_S, MOST_LAG_S, 81)
            ]
        )
        sizes = np.linalg.norm(shifted, axis=1) / np.linalg.norm(observed.data)
        correlations = shifted @ observed.data / (sizes * (observed.data @ observed.data))
        rows.append((correlations.max(), sizes[correlations.argmax()]))
    return np.array(rows)


WINDOWS = {
    "Primorye, P to sPP on Z": (PRIMORYE, "Z", "P", "sPP", 30, 40),
    "Primorye, S on T": (PRIMORYE, "T", "S", "S", 20, 60),
    "Primorye as computed, P to sPP on Z": (COMPUTED, "Z", "P", "sPP", 30, 40),
    "Primorye as computed, S on T": (COMPUTED, "T", "S", "S", 20, 60),
    "Loyalty, P on Z": (LOYALTY, "Z", "P", "P", 20, 60),
    "Loyalty, S on T": (LOYALTY, "T", "S", "S", 20, 60),
    "Loyalty, P on R": (LOYALTY, "R", "P", "P", 20, 60),
    "Loyalty, S on R": (LOYALTY, "R", "S", "S", 20, 60),
    "Loyalty beyond 90°, PS on R": (LOYALTY, "R", "PS", "PS", 20, 60, (90, 180)),
    "Loyalty beyond 90°, SP on Z": (LOYALTY, "Z", "SP", "SP", 20, 60, (90, 180)),
    "Loyalty beyond 100°, Pdif on Z": (LOYALTY, "Z", "Pdiff", "Pdiff", 20, 60, (100, 180)),
}

if __name__ == "__main__":
    for title, window in WINDOWS.items():
        values = scores(*window)
        print("{}: {:.3f}, size {:.2f}; {} stations".format(title, *np.median(values, axis=0), len(values)))
