"""Made-up repeating earthquakes: each source has a waveform of its own at each station, which is known at any time."""

import numpy as np
import obspy

from network import PLACES, START, onsets_s, write_stations

SOURCES = [(40.0, 30.0, 8.0), (40.02, 30.01, 6.0), (39.99, 30.03, 9.0)]
CODES = list(PLACES)[:4]


def wave(source, code, component, phase, seconds):
    """A coda of 2 to 14 Hz that starts at time 0."""
    rng = np.random.default_rng([source, ord(code), ord(component), ord(phase)])
    hz, angles = rng.uniform(2, 14, (40, 1)), rng.uniform(0, 2 * np.pi, (40, 1))
    values, inside = np.zeros(len(seconds)), (seconds > 0) & (seconds < 8)
    t = seconds[inside]
    values[inside] = np.sin(2 * np.pi * hz * t + angles).sum(axis=0) * (1 - np.exp(-((t / 0.08) ** 2))) * np.exp(-t)
    return values * (300 if phase == "S" else 100 if component == "Z" else 40)


def repeater_stream(source, at_s, rate=100.0, noise=5.0, band="HH", components="ZNE"):
    """The records of a source that breaks `at_s` after START. They start on a whole second."""
    rng, stream = np.random.default_rng(int(at_s)), obspy.Stream()
    seconds = int(at_s) - 8 + np.arange(int(30 * rate)) / rate
    for code in CODES:
        onsets = dict(zip("PS", onsets_s((at_s, *SOURCES[source]), code), strict=False))
        for component in components:
            data = sum(wave(source, code, component, phase, seconds - onset) for phase, onset in onsets.items())
            header = {"network": "XX", "station": code, "channel": band + component, "sampling_rate": rate}
            samples = (data + rng.normal(0, noise, len(seconds))).astype(np.float32)
            stream += obspy.Trace(samples, header | {"starttime": START + seconds[0]})
    return stream


def repeater_event(source, at_s, pick_error_s=0.03, phases="PS"):
    """The event with picks that are a little off, as an analyst's are."""
    quakeml, rng = obspy.core.event, np.random.default_rng(int(at_s))
    latitude, longitude, depth_km = SOURCES[source]
    origin = quakeml.Origin(time=START + at_s, latitude=latitude, longitude=longitude, depth=1e3 * depth_km)
    event = quakeml.Event(resource_id=f"smi:local/repeater/{at_s}", origins=[origin])
    for code in CODES:
        for phase, onset in zip("PS", onsets_s((at_s, *SOURCES[source]), code), strict=False):
            if phase in phases:
                channel = quakeml.WaveformStreamID("XX", code, "", "HHZ")
                time = START + onset + rng.uniform(-pick_error_s, pick_error_s)
                event.picks.append(quakeml.Pick(time=time, phase_hint=phase, waveform_id=channel))
    return event


def write_repeater(folder, source, at_s, stream=None, **keywords):
    write_stations(folder)
    repeater_event(source, at_s, **keywords).write(str(folder / f"{at_s:08.0f}.xml"), "QUAKEML")
    (stream or repeater_stream(source, at_s)).write(str(folder / f"{at_s:08.0f}.mseed"), "MSEED")
    return folder


def write_repeaters(folder, sources=(0, 1, 0, 1, 0, 2)):
    """An event of each of these sources, an hour and a fraction of a sample apart."""
    for number, source in enumerate(sources):
        write_repeater(folder, source, 100 + 3600.0037 * number)
    return folder
