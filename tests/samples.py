"""Input for tests: the shared recordings where they exist, and small made-up folders that always do."""

import copy

import numpy as np
import obspy
import pytest
from obspy.core import event as quakeml
from obspy.core import inventory
from obspy.io.quakeml.core import _validate

from phaselens.core.notes import report_lines
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.report import review_notes
from recordings import RECORDINGS, reviews_in

T0 = obspy.UTCDateTime("2020-03-04T05:06:07.25")
STATIONS = {"NEAR": (10.0, 20.2), "MID": (10.4, 20.0), "FAR": (9.5, 19.5)}
DIRECTIONS = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def recording(name):
    if not (RECORDINGS / name).exists():
        pytest.skip("the real recordings are not part of the project, and there are none in ../shared/recordings")
    return RECORDINGS / name


def onsets_s(code):
    """P and S along straight rays from 10 km beneath 10°N 20°E, at the speeds of iasp91's upper crust."""
    ray_km = np.hypot(obspy.geodetics.gps2dist_azimuth(10, 20, *STATIONS[code])[0] / 1000, 10)
    return ray_km / 5.8, ray_km / 3.36


def local_stream(t0=T0, seed=0):
    """80 s at 100 Hz from 20 s before the origin: noise, a P wave mostly on Z and an S wave mostly across."""
    rng, time_s, traces = np.random.default_rng(seed), np.arange(8000) / 100 - 20, []
    for code in STATIONS:
        for letter in DIRECTIONS:
            data = rng.normal(0, 10, len(time_s))
            for onset_s, hz, size in zip(
                onsets_s(code), (8, 5), (900, 300) if letter == "Z" else (300, 2500), strict=True
            ):
                lag_s = np.maximum(time_s - onset_s, 0)
                data += size * np.sin(2 * np.pi * hz * lag_s) * np.exp(-lag_s / 0.7)
            header = {
                "network": "XX",
                "station": code,
                "channel": f"HH{letter}",
                "sampling_rate": 100,
                "starttime": t0 - 20,
            }
            traces.append(obspy.Trace(data.astype(np.int32), header))
    return obspy.Stream(traces)


def local_inventory(directions=DIRECTIONS):
    response = inventory.Response.from_paz([0j, 0j], [-0.037 + 0.037j, -0.037 - 0.037j], 1e9, output_units="COUNTS")
    stations = [
        inventory.Station(
            code,
            *place,
            0,
            channels=[
                inventory.Channel(f"HH{letter}", "", *place, 0, 0, azimuth=azimuth, dip=dip, response=response)
                for letter, (azimuth, dip) in directions.items()
            ],
        )
        for code, place in STATIONS.items()
    ]
    return obspy.Inventory([inventory.Network("XX", stations)], source="tests")


def without_stages(stations):
    """An inventory with only the overall sensitivities, as FDSN services give it at the channel level."""
    stations = stations.copy()
    for channel in (channel for station in stations[0] for channel in station):
        channel.response = inventory.Response(instrument_sensitivity=copy.copy(channel.response.instrument_sensitivity))
    return stations


def local_event(t0=T0, picks=None):
    """`picks` is None, "manual" or "automatic"."""
    name = f"smi:test/{t0.strftime('%Y%j%H%M')}"
    origin = quakeml.Origin(resource_id=f"{name}/origin", time=t0, latitude=10, longitude=20, depth=10_000)
    event = quakeml.Event(resource_id=name, origins=[origin], preferred_origin_id=origin.resource_id)
    event.magnitudes.append(quakeml.Magnitude(resource_id=f"{name}/magnitude", mag=2.5, magnitude_type="ML"))
    for code in STATIONS if picks else ():
        for phase, letter, onset_s in zip("PS", "ZN", onsets_s(code), strict=True):
            stream_id = quakeml.WaveformStreamID("XX", code, "", f"HH{letter}")
            pick = quakeml.Pick(
                resource_id=f"{name}/{code}/{phase}",
                time=t0 + round(onset_s, 2),
                waveform_id=stream_id,
                phase_hint=phase,
            )
            pick.evaluation_mode = picks
            event.picks.append(pick)
            origin.arrivals.append(quakeml.Arrival(pick_id=pick.resource_id, phase=phase, time_residual=0.0))
    return event


def write_local(folder, t0=T0, picks=None, *, origin=True, stations=True):
    folder.mkdir(parents=True, exist_ok=True)
    local_stream(t0).write(str(folder / "records.mseed"), "MSEED")
    if stations:
        local_inventory().write(str(folder / "stations.xml"), "STATIONXML")
    if origin:
        local_event(t0, picks).write(str(folder / "event.xml"), "QUAKEML")
    return folder


def open_review(*paths, index=0, **options):
    session = Session.open(paths, OpenOptions(**options))
    return session.load(session.dataset.entries[index])


def saved_events(folder):
    """The reviews beneath a folder as ObsPy reads them, each checked against the QuakeML schema."""
    files = sorted(file for file in folder.rglob("2*.xml"))
    assert all(_validate(str(file)) for file in files)
    return [obspy.read_events(str(file))[0] for file in files]


def pick_times(event):
    return {(pick.waveform_id.station_code, pick.phase_hint): pick.time.ns for pick in event.picks}


def reviews_of(name, model="iasp91"):
    return reviews_in(recording(name), model)


def alpine_reviews():
    name = "C_local_2013_alpine_fault"
    return reviews_of(name, str(min(recording(name).rglob("STATION0.HYP"))))


def report_of(*paths, **options):
    """All that the Report panel would say of the first event."""
    session = Session.open(paths, OpenOptions(**options))
    return "\n".join(report_lines([*session.dataset.notes, *review_notes(session.load(session.dataset.entries[0]))]))


def saved(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
