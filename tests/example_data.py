"""Small catalogues with known station delays and amplitude errors."""

import numpy as np
import obspy

from network import PLACES, START, onsets_s, write_stations

LATE_S = {"B": (0.3, 0.5), "D": (-0.3, -0.5)}
TOO_LARGE = {"A": 0.3, "B": 0.1, "C": -0.1, "D": -0.2, "E": -0.3, "F": 0.2}
QUAKES = [(3600 * n, 40 + 0.08 * np.sin(2.4 * n), 30 + 0.09 * np.cos(2.4 * n), 5 + n) for n in range(6)]


def write_events(folder, quakes=QUAKES, late_s=LATE_S):
    write_stations(folder)
    for number, quake in enumerate(quakes):
        origin = obspy.core.event.Origin(
            time=START + quake[0], latitude=quake[1], longitude=quake[2], depth=1e3 * quake[3]
        )
        event = obspy.core.event.Event(origins=[origin])
        for code in PLACES:
            for phase, at_s, more_s in zip("PS", onsets_s(quake, code), late_s.get(code, (0, 0)), strict=False):
                stream = obspy.core.event.WaveformStreamID("XX", code, "", "HHZ")
                event.picks.append(
                    obspy.core.event.Pick(time=START + at_s + more_s, phase_hint=phase, waveform_id=stream)
                )
        event.write(str(folder / f"{number}.xml"), "QUAKEML")
    return folder


def write_amplitudes(folder, count=12, too_large=TOO_LARGE, scatter=0.02):
    """Events of ML 2 by Hutton and Boore's formula, with an amplitude at each station that is too large by so much."""
    write_stations(folder)
    rng, catalog, quakeml = np.random.default_rng(1), obspy.Catalog(), obspy.core.event
    for number in range(count):
        quake = (3600 * number, 40 + 0.08 * np.sin(2.4 * number), 30 + 0.09 * np.cos(2.4 * number), 8)
        origin = quakeml.Origin(time=START + quake[0], latitude=quake[1], longitude=quake[2], depth=8000)
        catalog.append(event := quakeml.Event(origins=[origin]))
        for code, excess in too_large.items():
            km = onsets_s(quake, code)[2]
            lg_nm = 2 + excess + rng.normal(0, scatter) - 1.11 * np.log10(km) - 0.00189 * km + 2.09
            stream = quakeml.WaveformStreamID("XX", code, "", "HHN")
            event.amplitudes.append(
                quakeml.Amplitude(generic_amplitude=10 ** (lg_nm - 9), type="IAML", unit="m", waveform_id=stream)
            )
    catalog.write(str(folder / "events.xml"), "QUAKEML")
    return folder
