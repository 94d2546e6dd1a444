"""Made-up input of a given size: noise and wave trains at 30 to 90 degrees, as miniSEED, a table and QuakeML."""

from pathlib import Path

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.geodetics import locations2degrees
from obspy.taup import TauPyModel

T0 = obspy.UTCDateTime(2020, 1, 1)
RATE_HZ = 40


def write_origins(path: Path, times: list[obspy.UTCDateTime], **more: list) -> None:
    origins = (quakeml.Origin(time=time, latitude=80, longitude=0, depth=150e3) for time in times)
    obspy.Catalog([quakeml.Event(origins=[origin], **more) for origin in origins]).write(str(path), "QUAKEML")


def write_stations(folder: Path, count: int) -> None:
    places = zip(np.linspace(45, -5, count), np.random.default_rng(0).uniform(-60, 60, count), strict=True)
    rows = (f"XX,S{n:03},{latitude:.3f},{longitude:.3f},0\n" for n, (latitude, longitude) in enumerate(places))
    (folder / "stations.csv").write_text("network,station,latitude,longitude,elevation_m\n" + "".join(rows))


def records(station: int, start: obspy.UTCDateTime, seconds: int) -> obspy.Stream:
    rng, time_s = np.random.default_rng(station), np.arange(seconds * RATE_HZ) / RATE_HZ
    size = 100 + sum(800 * np.exp(-np.abs(time_s - at) / 60) for at in rng.uniform(400, 2000, 3))
    header = {"network": "XX", "station": f"S{station:03}", "sampling_rate": RATE_HZ, "starttime": start}
    return obspy.Stream(
        [
            obspy.Trace((rng.normal(size=len(size)) * size).astype(np.int32), header | {"channel": f"BH{c}"})
            for c in "ZNE"
        ]
    )


def write_event(folder: Path, stations: int) -> Path:
    """One hour of three components at each station."""
    if not folder.exists():
        folder.mkdir(parents=True)
        planes = quakeml.NodalPlanes(nodal_plane_1=quakeml.NodalPlane(30, 50, 80))
        source = {
            "magnitudes": [quakeml.Magnitude(mag=6.5)],
            "focal_mechanisms": [quakeml.FocalMechanism(nodal_planes=planes)],
        }
        write_origins(folder / "event.xml", [T0], **source)
        write_stations(folder, stations)
        for station in range(stations):
            records(station, T0, 3600).write(str(folder / f"{station}.mseed"), "MSEED")
    return folder


def write_queue(folder: Path, events: int) -> Path:
    """Each event has a file of its own, with 2 minutes at 5 stations."""
    if not folder.exists():
        folder.mkdir(parents=True)
        times = [T0 + 86400 * n for n in range(events)]
        write_origins(folder / "events.xml", times)
        write_stations(folder, 5)
        stream = sum((records(station, T0, 120) for station in range(5)), obspy.Stream())
        for number, time in enumerate(times):
            for trace in stream:
                trace.stats.starttime = time + 400
            stream.write(str(folder / f"{number}.mseed"), "MSEED")
    return folder


def write_picks(folder: Path, count: int) -> Path:
    """P and S at half as many stations, by TauP with some scatter. Twenty of the stations have records."""
    if not folder.exists():
        folder.mkdir(parents=True)
        write_stations(folder, count // 2)
        places = np.loadtxt(folder / "stations.csv", delimiter=",", skiprows=1, usecols=(2, 3))
        distances, grid, rng = locations2degrees(80, 0, *places.T), np.arange(30, 96), np.random.default_rng(0)
        model, picks = TauPyModel(), []
        for wave in "PS":
            times_s = np.interp(distances, grid, [model.get_travel_times(150, d, [wave])[0].time for d in grid])
            for station, time_s in enumerate(times_s + rng.normal(0, 0.5, len(times_s))):
                channel = quakeml.WaveformStreamID("XX", f"S{station:03}", "", "BHZ" if wave == "P" else "BHN")
                picks.append(quakeml.Pick(time=T0 + time_s, phase_hint=wave, waveform_id=channel))
        origin = quakeml.Origin(time=T0, latitude=80, longitude=0, depth=150e3)
        obspy.Catalog([quakeml.Event(origins=[origin], picks=picks)]).write(str(folder / "event.xml"), "QUAKEML")
        for station in range(0, count // 2, count // 40):
            records(station, T0, 1800).write(str(folder / f"{station}.mseed"), "MSEED")
    return folder
