"""The time to correlate, against ObsPy and for whole catalogues: python benchmarks/correlation.py FOLDER

FOLDER holds real events with their records. `--events 1000 10000` adds generated catalogues of these sizes. Figures are
processor time on one core.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np
import obspy
from obspy.signal.cross_correlation import xcorr_pick_correction

import phaselens
from phaselens.jobs import no_progress
from phaselens.operations.similarity.comparison import EventComparison
from phaselens.operations.similarity.excerpts import read_excerpts
from phaselens.operations.similarity.matching import match_pairs
from phaselens.operations.similarity.windows import AFTER_S, BEFORE_S, PICKED_SEARCH_S
from phaselens_engine.signal import INTERPOLATION_SAMPLES, correlate_windows

_ONE_CORE = """
import resource, sys, time, phaselens, phaselens.jobs
phaselens.jobs.CORES = 1
data = phaselens.read(sys.argv[1])
for _ in range(2):
    start = time.process_time()
    summary = phaselens.correlate(data.catalog, data.stations, data.waveforms).summary
    print(f"  {time.process_time() - start:.1f} s, {resource.getrusage(0).ru_maxrss // 1024} MB: {summary}")
"""


def against_obspy(folder: Path) -> None:
    """Print the time a pair of picked P windows on the vertical, which both programs get already filtered."""
    data = phaselens.read(folder)
    events = EventComparison(data.catalog, data.stations, data.waveforms, None, no_progress).events
    excerpts, traces = [], []
    for one in events:
        by_kind = read_excerpts(one.event, one.waveforms, data.stations, one.windows).by_kind
        own = {k: e for k, e in by_kind.items() if (k.phase, k.components) == ("P", "Z") and e.window.is_picked}
        stream = one.waveforms.to_obspy().select(component="Z").detrend().filter("bandpass", freqmin=2, freqmax=20)
        excerpts.append(own)
        traces.append({kind: stream.select(station=kind.station_id.partition(".")[2])[0] for kind in own})
    pairs = np.array(list(itertools.combinations(range(len(events)), 2)))
    shared = [(a, b, kind) for a, b in pairs for kind in excerpts[a] if kind in excerpts[b]]
    calls = [
        [value for n in (a, b) for value in (obspy.UTCDateTime(ns=excerpts[n][kind].window.time_ns), traces[n][kind])]
        for a, b, kind in shared
    ]

    def theirs() -> None:
        for call in calls:
            with suppress(Exception):  # It raises a plain Exception where it finds no peak to fit.
                xcorr_pick_correction(*call, BEFORE_S, AFTER_S["P"], PICKED_SEARCH_S)

    def engine() -> None:
        by_station = defaultdict(list)
        for own, own_traces in zip(excerpts, traces, strict=True):
            for kind, excerpt in own.items():
                by_station[kind].append((own_traces[kind], excerpt.window.time_ns))
        for picked in by_station.values():
            rate_hz = picked[0][0].stats.sampling_rate
            before, after, lag = (round(rate_hz * s) for s in (BEFORE_S, AFTER_S["P"], PICKED_SEARCH_S))
            margin = lag + INTERPOLATION_SAMPLES + 1
            at = [round((ns - trace.stats.starttime.ns) / 1e9 * rate_hz) for trace, ns in picked]
            cut = [
                trace.data[n - before - margin : n + after + margin] for (trace, _), n in zip(picked, at, strict=True)
            ]
            first, second = np.triu_indices(len(picked), 1)
            window, limits = slice(margin, margin + before + after), np.tile([-lag, lag], (len(first), 1))
            if len(first):
                correlate_windows(np.array(cut)[:, None], window, first, second, limits)

    def matching() -> None:
        match_pairs(excerpts, [{}] * len(events), pairs)

    least_us = dict.fromkeys((theirs, engine, matching), np.inf)
    for function in list(least_us) * 5:
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            function()
        least_us[function] = min(least_us[function], 1e6 * (time.process_time() - start) / len(shared))
    print(f"{len(shared):,} pairs of windows. ObsPy: {least_us[theirs]:.0f} µs a pair")
    for label, function in (("The same samples", engine), ("With the choice of band and length", matching)):
        print(f"  {label}: {least_us[function]:.1f} µs, {least_us[theirs] / least_us[function]:.0f} times as fast")
    windows = [{(window.station_id, window.phase) for window in one.windows} for one in events]
    print(f"The whole operation, on up to {sum(len(windows[a] & windows[b]) for a, b in pairs):,} pairs of windows:")
    whole_operation(folder)


def whole_operation(folder: Path) -> None:
    """Print the time and the peak memory of a first and a second run, on one core and with an empty cache."""
    with tempfile.TemporaryDirectory() as home:
        sys.stdout.flush()
        subprocess.run([sys.executable, "-c", _ONE_CORE, folder], env=os.environ | {"PHASELENS_HOME": home}, check=True)


def write_swarm(folder: Path, count: int) -> None:
    """Write events along a fault, 20 at each kilometre with one waveform, as vertical records at six stations."""
    rng, start = np.random.default_rng(1), obspy.UTCDateTime(2020, 1, 1)
    stations = {f"S{n}": (40 + 0.2 * np.sin(n), 30 + 0.25 * np.cos(n)) for n in range(6)}
    rows = [f"XX,{code},{latitude},{longitude},0" for code, (latitude, longitude) in stations.items()]
    (folder / "stations.csv").write_text("\n".join(["network,station,latitude,longitude,elevation", *rows]))
    lines = []
    for number in range(count):
        patch, at, stream = number // 20, start + 600 * number, obspy.Stream()
        latitude, longitude = 39.9 + 0.009 * (patch % 23), 29.87 + 0.012 * (patch // 23)
        lines.append(f"# {at.strftime('%Y %m %d %H %M %S')} {latitude:.4f} {longitude:.4f} 8 1 0 0 0 {number + 1}")
        for index, (code, place) in enumerate(stations.items()):
            km = np.linalg.norm([111 * (place[0] - latitude), 85 * (place[1] - longitude), 8])
            samples, codas = rng.normal(0, 10, 3000), np.random.default_rng([patch, index]).normal(0, 200, (2, 500))
            for phase, km_s, coda in zip("PS", (5.8, 3.36), codas, strict=True):
                first = round(100 * (6 + km / km_s))
                samples[first : first + 500] += coda * np.exp(-np.arange(500) / 100)
                lines.append(f"{code} {km / km_s + rng.normal(0, 0.03):.3f} 1 {phase}")
            header = {"network": "XX", "station": code, "channel": "HHZ", "sampling_rate": 100, "starttime": at - 6}
            stream += obspy.Trace(samples.astype(np.int32), header)
        stream.write(str(folder / f"{number}.mseed"), "MSEED", reclen=512)
    (folder / "picks.pha").write_text("\n".join(lines) + "\n")


def main() -> None:
    """Measure, and print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--events", type=int, nargs="*", default=[], help="the sizes of generated catalogues")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PHASELENS_HOME"] = scratch
        if arguments.folder:
            against_obspy(arguments.folder)
        for count in arguments.events:
            (folder := Path(scratch, str(count))).mkdir()
            write_swarm(folder, count)
            print(f"{count:,} generated events:")
            whole_operation(folder)


if __name__ == "__main__":
    main()
