"""Cross-correlation on real records: known shifts, families, closure and false matches. Run this for the figures."""

import os
import tempfile
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import obspy
from scipy.signal import resample

import phaselens
from phaselens.jobs import no_progress
from phaselens.operations.similarity.comparison import EventComparison
from phaselens.operations.similarity.excerpts import read_excerpts
from phaselens.operations.similarity.matching import MatchOutcome, match_pairs
from phaselens.operations.similarity.pair_scores import trusted
from recordings import RECORDINGS

FOLDERS = {
    "Geysers": RECORDINGS.parent / "catalogs" / "geysers_repeaters" / "data",
    "Alpine Fault": RECORDINGS / "C_local_2013_alpine_fault",
    "Mesetas": RECORDINGS / "E_continuous_2019_mesetas",
}
DAY_S = 86400


@cache
def data_of(name):
    """The data set and its events, which on Mesetas are those that the detector finds."""
    data = phaselens.read(FOLDERS[name])
    catalog = phaselens.detect([], data.stations, data.waveforms).catalog if name == "Mesetas" else data.catalog
    return data, list(catalog)


def changed_copy(trace, shift_s, rate_hz, noise_rms, rng):
    """A trace delayed by the shift theorem, with white noise added, and resampled by Fourier's method."""
    count = int(trace.stats.npts // trace.stats.sampling_rate * trace.stats.sampling_rate)
    samples = trace.copy().detrend().taper(None, max_length=1).data[:count]
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(count, trace.stats.delta) * shift_s)
    samples = np.fft.irfft(np.fft.rfft(samples) * delay, count)
    samples = resample(samples, round(count * rate_hz * trace.stats.delta))
    header = {key: trace.stats[key] for key in ("network", "station", "location", "channel", "starttime")}
    noisy = samples + rng.normal(0, noise_rms, len(samples))
    return obspy.Trace(noisy.astype(np.float32), header | {"sampling_rate": rate_hz})


def shift_errors(name, phase, rate_ratio=1.0, snr=10.0, event_count=8):
    """The errors in samples of the slower record, and the number of picks tried, for copies of events a day later.

    Each of the two has its own noise, whose RMS is that of the second after the pick, above 2 Hz, over `snr`. The
    copy's records are shifted by up to 5 samples at each station, and its picks are not.
    """
    (data, events), rng, errors, tried = data_of(name), np.random.default_rng(1), [], 0
    quakeml = obspy.core.event
    for event in events[:event_count]:
        records = data.waveforms.for_event(event).between(event.time_ns - 15 * 10**9, event.time_ns + 60 * 10**9)
        stream, copies, shifts = records.to_obspy(), obspy.Stream(), {}
        picks = [pick for pick in event.picks if pick.is_usable]
        for pick in (pick for pick in picks if pick.phase[0] == phase):
            traces, at = stream.select(station=pick.channel.station), obspy.UTCDateTime(ns=pick.time_ns)
            timed = traces.select(component="Z" if phase == "P" else "[NE12]") or traces
            parts = timed.copy().detrend().filter("highpass", freq=2).slice(at, at + 1)
            if not parts or pick.channel.station in shifts:
                continue
            noise_rms = np.sqrt(np.mean(np.concatenate([part.data for part in parts]) ** 2)) / snr
            rate_hz = timed[0].stats.sampling_rate
            shift_s = rng.uniform(-5, 5) / rate_hz
            shifts[pick.channel.station] = shift_s, rate_hz * rate_ratio
            for trace in traces:
                copies += changed_copy(trace, 0, trace.stats.sampling_rate, noise_rms, rng)
                copies += changed_copy(trace, shift_s, trace.stats.sampling_rate * rate_ratio, noise_rms, rng)
                copies[-1].stats.starttime += DAY_S
        catalog, origin = obspy.Catalog(), event.origin
        for later_s in (0, DAY_S) if shifts else ():
            time, depth = obspy.UTCDateTime(ns=origin.time_ns) + later_s, 1e3 * origin.depth_km
            copy = quakeml.Origin(time=time, latitude=origin.latitude, longitude=origin.longitude, depth=depth)
            catalog.append(quakeml.Event(origins=[copy]))
            for pick in picks:
                channel = quakeml.WaveformStreamID(seed_string=str(pick.channel))
                time = obspy.UTCDateTime(ns=pick.time_ns) + later_s
                catalog[-1].picks.append(quakeml.Pick(time=time, phase_hint=pick.phase, waveform_id=channel))
        if catalog:
            made = phaselens.read(copies, catalog)
            table = phaselens.correlate(made.catalog, data.stations, made.waveforms).differential_times.table()
            tried += len(shifts)
            for station, wave, ns in zip(table["station"], table["phase"], table["difference_ns"], strict=True):
                if wave == phase:
                    shift_s, rate_hz = shifts[station.partition(".")[2]]
                    errors.append(((-ns - DAY_S * 10**9) / 1e9 - shift_s) * rate_hz)
    return np.array(errors), tried


def correlated(name):
    data, events = data_of(name)
    return phaselens.correlate(events, data.stations, data.waveforms)


def closures_ms(times):
    """The size of AB + BC - AC for every three events that are timed against one another by one wave at one station."""
    by_wave = defaultdict(lambda: defaultdict(dict))
    columns = times.station, times.is_s, times.first, times.second, times.difference_ns
    for station, is_s, first, second, ns in zip(*(column.tolist() for column in columns), strict=True):
        by_wave[station, is_s][first][second] = ns
    sums_ns = [
        ab + later[b][c] - later[a][c]
        for later in by_wave.values()
        for a in later
        for b, ab in later[a].items()
        for c in later.get(b, {}).keys() & later[a].keys()
    ]
    return np.abs(sums_ns) / 1e6


def backwards(excerpt):
    """Noise reversed in time, which keeps its spectrum, but spoils the small earthquakes in it that do match."""
    return replace(excerpt, samples={band: samples[:, ::-1] for band, samples in excerpt.samples.items()})


def false_matches(name, of_noise):
    """The windows compared, those that pass as reliable, and the times that result, where none can be right.

    Each event is compared with each other one, whose windows either lie in the noise before it, or are given to the
    wrong stations. They are then real P and S waves, by other paths.
    """
    data, events = data_of(name)
    prepared = EventComparison(events, data.stations, data.waveforms, None, no_progress).events
    station_ids = sorted({window.station_id for one in prepared for window in one.windows})
    # Neighbours in the alphabet may be two sensors at one site.
    other_station = dict(zip(station_ids, np.roll(station_ids, len(station_ids) // 2).tolist(), strict=True))

    def excerpts_of(one, windows):
        by_kind = read_excerpts(one.event, one.waveforms, data.stations, windows).by_kind
        # Any sensor may stand in for any other.
        return {
            kind._replace(sensor="", components="Z" * len(kind.components)): replace(excerpt, position=None)
            for kind, excerpt in by_kind.items()
        }

    real = [excerpts_of(one, one.windows) for one in prepared]
    if of_noise:
        false = []
        for one in prepared:
            # Short records leave room for the windows only if they are all moved to one time.
            at_ns = min(window.time_ns for window in one.windows) - 6 * 10**9
            noise = excerpts_of(one, [window._replace(time_ns=at_ns) for window in one.windows])
            false.append({kind: backwards(excerpt) for kind, excerpt in noise.items()})
    else:
        false = [{k._replace(station_id=other_station[k.station_id]): e for k, e in own.items()} for own in real]
    count = len(real)
    pairs = np.array([(a, count + b) for a in range(count) for b in range(count) if a != b])
    matches = match_pairs(real + false, [{}] * (2 * count), pairs)
    outcomes = np.concatenate(matches)["outcome"]
    compared = np.count_nonzero(outcomes <= (MatchOutcome.NOISY if of_noise else MatchOutcome.DISSIMILAR))
    return compared, np.count_nonzero(outcomes == MatchOutcome.RELIABLE), sum(trusted(own).sum() for own in matches)


def main():
    print("Known shifts at a signal-to-noise ratio of 10: errors in samples")
    for name, phase in (
        ("Geysers", "P"),
        ("Alpine Fault", "P"),
        ("Alpine Fault", "S"),
        ("Mesetas", "P"),
        ("Mesetas", "S"),
    ):
        for ratio in (1.0, 0.5):
            errors, tried = shift_errors(name, phase, ratio)
            sizes = np.abs(errors)
            print(
                f"  {name}, {phase}, rate x {ratio}: {len(errors)} of {tried} timed, median {np.median(sizes):.3f}, "
                f"RMS {np.sqrt(np.mean(sizes**2)):.3f}, greatest {sizes.max():.2f}, "
                f"{np.mean(sizes <= 0.1):.0%} within 0.1"
            )
    for name in FOLDERS:
        result = correlated(name)
        sizes, closures = np.bincount(list(result.families.values()))[1:], closures_ms(result.differential_times)
        print(f"{name}: {result.summary} Their sizes: {sizes.tolist()}")
        print(
            f"  Closure of {len(closures)} triples: median {np.median(closures):.2f} ms, "
            f"95% within {np.percentile(closures, 95):.1f} ms, {np.mean(closures > 30):.1%} above 30 ms"
        )
        for label, of_noise in (("noise", True), ("unrelated waves", False)):
            print(
                "  Against {}: {} windows, {} pass alone, {} give times".format(label, *false_matches(name, of_noise))
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["PHASELENS_HOME"] = home
        main()
