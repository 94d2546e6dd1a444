"""Regional moment tensors against published ones, and the regional station checks. Run this file for the figures."""

import json
import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import obspy

import phaselens
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, scalar_moment
from planted_faults import KINDS, plant
from recordings import RECORDINGS

EVENTS = ("california_2019", "mtcarmel_2008", "anchorage_2009", "waldkirch_2004")
_COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")


@dataclass(frozen=True)
class Score:
    correlation: float
    mw_error: float
    depth_error_km: float


def folder_of(name):
    return RECORDINGS / ("B_regional_2019_california" if name == "california_2019" else f"G_tensors/{name}/data")


def published(name):
    return json.loads((RECORDINGS / "G_tensors" / name / "truth.json").read_text())


def run(operation, folder, **options):
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(folder, out=out)
        return operation(data.catalog[0], data.stations, data.waveforms, data.model, **options)


def score(name, result):
    truth, values = published(name), result.event.mechanism.values
    ours, theirs = moment_tensor(values), moment_tensor([truth[key] for key in _COMPONENTS])
    return Score(
        float((ours * theirs).sum() / np.linalg.norm(ours) / np.linalg.norm(theirs)),
        moment_magnitude(scalar_moment(values)) - truth["mw"],
        result.fit.centroid.depth_km - truth["depth_km"],
    )


def scores_without_each_trace(name, result):
    """Fit again from the start, the screening and the choice of band included, without each trace that was used."""
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(folder_of(name), out=out)
        inputs = data.catalog[0], data.stations, data.waveforms
        return [score(name, phaselens.fit(*inputs, exclude=[key])) for key in result.fit.used]


def rewritten(name, folder, change):
    """Copy an event's files, with each station's records as `change(station, stream)` leaves them."""
    by_station = {}
    for file in (file for file in folder_of(name).rglob("*") if file.is_file() and "review" not in file.parent.name):
        if file.suffix in (".xml", ".csv"):
            shutil.copy(file, folder)
            continue
        for trace in obspy.read(file):
            by_station.setdefault(f"{trace.stats.network}.{trace.stats.station}", obspy.Stream()).append(trace)
    for station, stream in by_station.items():
        change(station, stream)
        for trace in stream:
            trace.data = trace.data.astype(np.float32)
            if "sac" in trace.stats:
                trace.write(str(folder / f"{trace.id}.sac"), "SAC")
            else:
                trace.write(folder / f"{trace.id}.mseed", "MSEED", encoding="FLOAT32")
    return folder


def with_faults(name, folder, sound, seed, count):
    """Write an event with faults at some of the sound stations, and return the kind of each, by station."""
    rng = np.random.default_rng(seed)
    chosen = rng.permutation(sorted(sound))[:count].tolist()
    planted = {station: KINDS[(seed * count + at) % len(KINDS)] for at, station in enumerate(chosen)}
    rewritten(name, folder, lambda station, stream: station in planted and plant(stream, planted[station], rng))
    return planted


def named_faults(folder):
    named = {}
    for fault in run(phaselens.check, folder).faults:
        named.setdefault(fault.station_id, set()).add(fault.kind)
    return named


def planted_tally(name, seeds, count):
    """Count the planted faults that the check names, and return the counts with the score of each run's fit."""
    before, tally, scores = named_faults(folder_of(name)), Counter(), []
    used = Counter(station for station, _ in run(phaselens.fit, folder_of(name)).fit.used)
    sound = {station for station, traces in used.items() if traces > 1} - before.keys()
    for seed in seeds:
        with tempfile.TemporaryDirectory() as temporary:
            planted = with_faults(name, Path(temporary), sound, seed, count)
            named = named_faults(temporary)
            scores.append(score(name, run(phaselens.fit, temporary)))
        for station, kind in planted.items():
            found = named.get(station, ())
            tally.update({(kind, "planted"): 1, (kind, "named"): bool(found), (kind, "rightly"): kind in found})
        tally.update({"sound": len(sound) - count, "flagged": len(named.keys() - planted.keys() - before.keys())})
    return tally, scores


def _spans(scores):
    correlations, mw, km = np.array([(one.correlation, one.mw_error, one.depth_error_km) for one in scores]).T
    return (
        f"correlation {correlations.min():.2f} to {correlations.max():.2f}, Mw {mw.min():+.2f} to {mw.max():+.2f}, "
        f"depth {km.min():+g} to {km.max():+g} km"
    )


if __name__ == "__main__":
    for name in EVENTS:
        result = run(phaselens.fit, folder_of(name))
        print(f"{name}: {result.summary}\n  {score(name, result)}")
        if len(result.fit.used) < 50:
            print("  Without each trace:", _spans(scores_without_each_trace(name, result)))
        print("  Named by the check:", {key: sorted(kinds) for key, kinds in named_faults(folder_of(name)).items()})
    try:
        print("nenana_2012:", run(phaselens.fit, folder_of("nenana_2012")).summary)
    except phaselens.PreconditionError as error:
        print("nenana_2012:", error)
    total = Counter()
    for name, seeds, count in (("california_2019", 15, 2), ("mtcarmel_2008", 10, 2), ("anchorage_2009", 3, 10)):
        tally, scores = planted_tally(name, range(seeds), count)
        total.update(tally)
        print(f"{name} with {count} faulty stations: {_spans(scores)}")
    for kind in KINDS:
        print(kind, *(f"{total[kind, what]} {what}" for what in ("planted", "named", "rightly")), sep=", ")
    print(f"Sound stations newly flagged: {total['flagged']} of {total['sound']}")
