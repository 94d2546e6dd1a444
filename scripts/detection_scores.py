"""The detector on real records, through the public function. Run this file to print the figures."""

import csv
import shutil
import tempfile
from pathlib import Path

import numpy as np
import obspy

import phaselens
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import parse_iso
from recordings import RECORDINGS, each_folder

MESETAS = RECORDINGS / "E_continuous_2019_mesetas"


def detect_in(folder: Path, model: str | None = None, sensitivity: str = "normal") -> list[phaselens.Event]:
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(folder, out=out)
    return list(phaselens.detect(data.catalog, data.stations, data.waveforms, model, sensitivity=sensitivity).catalog)


def reference() -> list[Origin]:
    with (RECORDINGS.parent / "tables" / "mesetas_reference_catalogue.csv").open() as file:
        return [
            Origin(parse_iso(e["time"]), float(e["latitude"]), float(e["longitude"]), 0) for e in csv.DictReader(file)
        ]


def misses_km(found: list[phaselens.Event], origins: list[Origin], within_s: float) -> list[float]:
    """Return the distance of each origin from its detection, if it has one within that time."""
    pairs = [(min(found, key=lambda one: abs(one.origin.time_ns - o.time_ns)).origin, o) for o in origins if found]
    return [
        spherical_distance_km(ours, theirs)
        for ours, theirs in pairs
        if abs(ours.time_ns - theirs.time_ns) <= within_s * 1e9
    ]


def altered_mesetas(seed: int | None = None, components: str = "ZNE") -> list[phaselens.Event]:
    """Detect in some components. With a seed, each station's clock is wrong by a different few minutes."""
    stream = obspy.read(str(MESETAS / f"*HH[{components}]__*"))
    codes = sorted({trace.stats.station for trace in stream})
    shifts_s = dict(
        zip(codes, np.random.default_rng(seed).permutation(len(codes)) * 127.0 * (seed is not None), strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(MESETAS / "stations.xml", folder)
        for number, trace in enumerate(stream):
            trace.stats.starttime += shifts_s[trace.stats.station]
            trace.write(f"{folder}/{number}.mseed", "MSEED")
        return detect_in(Path(folder))


def alpine_misses_km(model: str | None = None) -> list[float]:
    """Return each agency origin's distance from its detection. The detector ignores the agency's picks."""
    return [
        next(iter(misses_km(detect_in(folder, model), [review.origin], 3)), np.inf)
        for folder, review in each_folder(RECORDINGS / "C_local_2013_alpine_fault")
    ]


if __name__ == "__main__":
    runs = {name: detect_in(MESETAS, sensitivity=name) for name in ("normal", "low", "high")}
    runs |= {"verticals alone": altered_mesetas(components="Z"), "in iasp91": detect_in(MESETAS, "iasp91")}
    for name, found in runs.items():
        apart_km = misses_km(found, reference(), 6)
        print(f"Mesetas, {name}: {len(found)} found, {len(apart_km)} of the list, at {np.median(apart_km):.1f} km")
    for components in ("ZNE", "Z"):
        print(f"With shifted clocks, {components}:", [len(altered_mesetas(seed, components)) for seed in range(4)])
    apart_km = np.array(alpine_misses_km())
    print(f"Alpine Fault: {(apart_km <= 3).sum()} of {len(apart_km)} within 3 km;", np.sort(apart_km).round(1))
