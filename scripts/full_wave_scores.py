"""How well the full wavefield matches other programs and regional records. Run this file to print the figures."""

import json
import tempfile
from pathlib import Path

import numpy as np
import obspy
from obspy.core.inventory import Inventory, Network, Station
from obspy.geodetics import gps2dist_azimuth

import phaselens
from phaselens.cli.main import main
from phaselens.core.filters import Filter
from phaselens.operations.arguments import with_mechanism
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.tools import navigation
from phaselens.session.tools.waveforms import show_synthetics
from recordings import RECORDINGS

REFERENCES, TENSORS = RECORDINGS / "F_computed_greens", RECORDINGS / "G_tensors"
T0 = obspy.UTCDateTime(2020, 1, 1)
SOURCES = ((0, 0, 0, 0, 0, 1), (0.3, -1, 0.7, 0.5, -0.4, 0.2), (1, -0.5, -0.5, 0.1, 0.8, 0.3))
"""Deviatoric tensors, as Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
MOMENT_NM, HALF_DURATION_S = 1e12, 0.023
"""So small that the source has no duration to speak of, as the references' has none. Its middle is at T0."""
AZIMUTH_DEG = 25.0
EARTHQUAKES = {
    "california_2019": RECORDINGS / "B_regional_2019_california",
    "mtcarmel_2008": TENSORS / "mtcarmel_2008" / "data",
    "anchorage_2009": TENSORS / "anchorage_2009" / "data",
}


def write_line_of_stations(folder, distances_km, rate_hz, length_s, elevation_m=0.0):
    """Noise from T0 on at stations S0, S1 and so on, which lie towards `AZIMUTH_DEG` from 0°N 0°E."""
    folder.mkdir(parents=True)
    stream, stations, rng = obspy.Stream(), [], np.random.default_rng(0)
    for index, km in enumerate(distances_km):
        place = km / 111 * np.array([np.cos(np.radians(AZIMUTH_DEG)), np.sin(np.radians(AZIMUTH_DEG))])
        place *= 1000 * km / gps2dist_azimuth(0, 0, *place)[0]
        stations.append(Station(f"S{index}", *place, elevation_m))
        header = {"network": "XX", "station": f"S{index}", "starttime": T0, "sampling_rate": rate_hz}
        for letter in "ZNE":
            samples = rng.normal(size=round(length_s * rate_hz)).astype(np.float32)
            stream += obspy.Trace(samples, header | {"channel": f"BH{letter}"})
    stream.write(str(folder / "records.mseed"), "MSEED")
    Inventory([Network("XX", stations)]).write(str(folder / "stations.xml"), "STATIONXML")
    return [gps2dist_azimuth(0, 0, station.latitude, station.longitude)[1] for station in stations]


def _reference(file, tensor, azimuth_deg):
    """The times, and Z, R and T by the formulas of the references' SOURCE.md."""
    g, a = np.genfromtxt(file, delimiter=",", names=True), np.radians(azimuth_deg)
    zz, xx, yy, xz, yz, xy = MOMENT_NM * np.array(tensor) * [1, 1, 1, 1, -1, -1]
    strike_slip, dip_slip = (xx - yy) / 2 * np.cos(2 * a) + xy * np.sin(2 * a), xz * np.cos(a) + yz * np.sin(a)
    up, radial = (
        g[f"{c}SS"] * strike_slip + g[f"{c}DS"] * dip_slip + g[f"{c}DD"] * (2 * zz - xx - yy) / 6 for c in "ZR"
    )
    transverse = g["TSS"] * ((xx - yy) / 2 * np.sin(2 * a) - xy * np.cos(2 * a))
    return g["time_s"], np.array([up, radial, transverse + g["TDS"] * (xz * np.sin(a) - yz * np.cos(a))])


def _as_cps(trace, time_s, reference):
    trace.filter("bandpass", freqmin=0.02, freqmax=0.05, corners=3, zerophase=True)
    return trace.data[:150], reference[:150]


def _as_fk(trace, time_s, reference):
    def low_passed(samples, step_s):
        hz = np.fft.rfftfreq(4 * len(samples), step_s)
        return np.fft.irfft(np.fft.rfft(samples, 4 * len(samples)) * np.exp(-(hz**2)))[: len(samples)]

    velocity = low_passed(np.gradient(trace.data, trace.stats.delta), trace.stats.delta)
    return np.interp(time_s, trace.times(), velocity)[:-10], low_passed(reference, 0.1)[:-10]


SETS = {"cps_gil7": (10, (81, 110, 143), 1, 256, _as_cps), "fk_hk": (15, (10, 20, 30), 40, 30, _as_fk)}
"""The depth, the distances, the sampling rate and the length of each set, and how it is to be compared."""


def misfits_of_the_command(name, sources=SOURCES):
    """The RMS difference between each trace of `phaselens synthetics` and a reference, over the reference's RMS."""
    (depth_km, distances_km, rate_hz, length_s, prepare), misfits = SETS[name], []
    with tempfile.TemporaryDirectory() as out:
        azimuths_deg = write_line_of_stations(folder := Path(out) / "data", distances_km, rate_hz, length_s)
        for tensor in sources:
            options = {
                "--model": REFERENCES / name / "model.txt",
                "--origin": f"{T0 - HALF_DURATION_S},0,0,{depth_km}",
                "--mechanism": ",".join(str(MOMENT_NM * value) for value in tensor),
                "--rate": rate_hz,
                "--output": Path(out) / "s.mseed",
            }
            assert main(["synthetics", str(folder), *(f"{key}={value}" for key, value in options.items())]) == 0
            stream = obspy.read(options["--output"])
            for index, (km, azimuth_deg) in enumerate(zip(distances_km, azimuths_deg, strict=True)):
                time_s, zrt = _reference(REFERENCES / name / f"depth{depth_km}_distance{km}.csv", tensor, azimuth_deg)
                for letter, reference in zip("ZRT", zrt, strict=True):
                    ours, theirs = prepare(stream.select(station=f"S{index}", component=letter)[0], time_s, reference)
                    misfits.append(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))
    return np.array(misfits)


def overlay_matches(name, *, own_model, own_band=False):
    """The filter, and the readouts of the window at the traces that the published solution used."""
    truth, data = json.loads((TENSORS / name / "truth.json").read_text()), phaselens.read(EARTHQUAKES[name])
    event = with_mechanism(data.catalog[0], [truth[key] for key in ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")])
    display = DisplayedEvent(event, data.stations, data.waveforms, TENSORS / name / "model.txt" if own_model else None)
    navigation.reset_to_first_arrival(display)
    display.update_view(rotation="ZRT", depth_km=float(truth["depth_km"]))
    show_synthetics(display)
    if own_band:
        display.update_view(filter=Filter(*truth["band_hz"]))
    matches = []
    for station_id in display.stations:
        if letters := truth["used"].get(station_id.partition(".")[2]):
            waveform = display.synthetics.at_station(station_id)
            pairs = zip(waveform.request.traces, waveform.matches, strict=True)
            matches += [match[1] for trace, match in pairs if match and trace.component.label in letters]
    return display.filter, matches


if __name__ == "__main__":
    for name in SETS:
        misfits = misfits_of_the_command(name)
        print(f"{name}: {len(misfits)} traces, median misfit {np.median(misfits):.1%}, worst {misfits.max():.1%}")
    for name in EARTHQUAKES:
        for own_model, own_band in ((False, False), (True, False), (True, True)):
            band, matches = overlay_matches(name, own_model=own_model, own_band=own_band)
            correlation, lag_s, ratio = np.median(matches, axis=0)
            print(
                f"{name}, {'their model' if own_model else 'no model given'}, {band.label}: {len(matches)} traces, "
                f"median correlation {correlation:.2f}, lag {lag_s:+.1f} s, recorded over predicted size {ratio:.2f}"
            )
