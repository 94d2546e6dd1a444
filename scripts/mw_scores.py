"""Prints the errors of spectral Mw on generated Brune pulses, and on real earthquakes with a published Mw.

Usage: python scripts/mw_scores.py [GENERATED_EARTHQUAKES [SEED]]

Each generated earthquake is written to files and measured through the public functions. Its stations have one of four
kinds of sensor, at 20 to 200 samples a second. The generator shares no code with the fit, but has the same radiation
coefficients and law of spreading. Corinth and the Alpine Fault have no responses, and so no Mw.
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import magnitude_scores
import phaselens
from recordings import RECORDINGS

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from brune_pulses import SENSORS, Quake, Site, write_quakes

TENSORS = ("california_2019", "waldkirch_2004", "anchorage_2009", "mtcarmel_2008", "nenana_2012")


class Trial(NamedTuple):
    """A generated earthquake, and the Mw that was measured for it, if any."""

    quake: Quake
    sites: list[Site]
    measured: phaselens.Magnitude | None
    summary: str


def random_trial(seed: int, *, scatters: bool = False) -> Trial:
    """Generate an earthquake with five sensors of one kind, and measure it."""
    rng = np.random.default_rng(seed)

    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(math.log(low), math.log(high))))

    mw = rng.uniform(1, 6.5)
    depth_km = rng.uniform(100, 200) if mw > 3 and rng.random() < 0.15 else rng.uniform(2, 45 if mw > 2.5 else 15)
    quake = Quake(mw, depth_km, log_uniform(0.3, 30), log_uniform(150, 1500), rng.uniform(0, 0.05), scatters)
    sensor, rate_hz = str(rng.choice(list(SENSORS))), float(rng.choice([20, 40, 100, 200]))
    farthest_km = min(500, 25 * 2 ** (mw - 1))
    sites = [Site(f"S{n}", log_uniform(farthest_km / 10, farthest_km), sensor, rate_hz) for n in range(5)]
    with tempfile.TemporaryDirectory() as name:
        folder = write_quakes(Path(name), [quake], sites, picks=str(rng.choice(["", "P", "PS"])), seed=seed)
        data = phaselens.read(folder)
        result = phaselens.magnitude(data.catalog[0], data.stations, data.waveforms, data.model, type="Mw")
    return Trial(quake, sites, next(iter(result.magnitudes), None), result.summary)


def published_and_measured(name: str) -> tuple[float, phaselens.Magnitude | None]:
    """Return the Mw of an earthquake's published moment tensor, and the spectral one."""
    folder = RECORDINGS / "G_tensors" / name
    records = RECORDINGS / "B_regional_2019_california" if name == "california_2019" else folder / "data"
    model = folder / "model.txt"
    data = phaselens.read(records)
    result = phaselens.magnitude(
        data.catalog[0], data.stations, data.waveforms, model if model.exists() else None, type="Mw"
    )
    return json.loads((folder / "truth.json").read_text())["published_mw"], next(iter(result.magnitudes), None)


def print_trials(title: str, trials: list[Trial]) -> None:
    """Print how many earthquakes have an Mw and a corner frequency, and the errors of those."""
    pairs = [(trial.quake, trial.measured) for trial in trials if trial.measured]
    errors = np.array([measured.value - quake.mw for quake, measured in pairs])
    print(
        f"{title}: {len(pairs)} of {len(trials)} have an Mw; error {errors.mean():+.3f} ± {errors.std():.3f}, "
        f"at most {np.abs(errors).max():.3f}, and {np.sum(np.abs(errors) > 0.1)} over 0.1"
    )
    corners = np.array([(m.corner_hz, m.corner_error_hz, quake.corner_hz) for quake, m in pairs if m.corner_hz])
    found, error, true = corners.T
    print(
        f"  {len(found)} have a corner frequency; median error {np.median(np.abs(found / true - 1)):.0%}, "
        f"{np.mean(np.abs(found - true) <= 2 * error):.0%} within two standard errors"
    )


def print_against_ml() -> None:
    """Print how Mw follows ML for the Mesetas detections, and what it adds to the time of a measurement."""
    data, events = magnitude_scores.mesetas()
    pairs, seconds = [], {"ML": 0.0, "all": 0.0}
    for event in events:
        for kind in seconds:
            start_s = time.process_time()
            result = phaselens.magnitude(event, data.stations, data.waveforms, type=kind)
            seconds[kind] += (time.process_time() - start_s) / len(events)
        by_type = {magnitude.type: magnitude.value for magnitude in result.magnitudes}
        pairs += [(by_type["ML"], by_type["Mw"])] if by_type.keys() >= {"ML", "Mw"} else []
    ml, mw = np.transpose(pairs)
    slope, offset = np.polyfit(ml, mw, 1)
    scatter = np.std(mw - slope * ml - offset)
    print(f"Mesetas: {len(pairs)} of {len(events)} have an Mw, which is {slope:.2f} ML + {offset:.2f} ± {scatter:.2f}")
    print(f"  ML takes {seconds['ML']:.2f} s an event, and ML with Mw {seconds['all']:.2f} s")


def main() -> None:
    """Print the scores."""
    count, seed = (int(word) for word in [*sys.argv[1:], *["150", "1000"][len(sys.argv) - 1 :]])
    print_trials("Pulses", [random_trial(seed + number) for number in range(count)])
    print_trials("Scattered trains", [random_trial(seed + number, scatters=True) for number in range(count)])
    for name in TENSORS:
        published, measured = published_and_measured(name)
        found = f"{measured.value:.2f} ± {measured.uncertainty:.2f} at {measured.station_count}" if measured else "none"
        print(f"{name}: published {published:.2f}, spectral {found}")
    print_against_ml()


if __name__ == "__main__":
    main()
