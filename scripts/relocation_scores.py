"""The accuracy of double-difference relocation: python scripts/relocation_scores.py [--generated N] [--first-seed N]

The score is the median error of the vector between events whose references lie within 200 m of each other. On generated
faults the truth is known, so the share of errors that the 90% regions hold is counted too.
"""

import argparse
import csv
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

import phaselens
from generated_catalogues import write_fault

CATALOGS = Path(__file__).resolve().parents[2] / "shared" / "catalogs"
_NEAR_KM = 0.2


class FaultScore(NamedTuple):
    """The scores of one generated fault."""

    before_m: float
    after_m: float
    in_ellipse: float
    in_interval: float


def local_km(positions: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Return latitudes, longitudes and depths as km north, east and down."""
    return (positions - centre) * [111.0, 111.4 * np.cos(np.radians(centre[0])), 1]


def positions_of(events: Sequence[phaselens.Event]) -> np.ndarray:
    """Return the latitude, longitude and depth of each event."""
    return np.array([(event.origin.latitude, event.origin.longitude, event.origin.depth_km) for event in events])


def pair_error_m(events: Sequence[phaselens.Event], reference: np.ndarray) -> float:
    """Return the median error of the vectors between events whose references are near each other."""
    first, second = KDTree(local_km(reference, reference[0])).query_pairs(_NEAR_KM, output_type="ndarray").T
    error_km = local_km(positions_of(events), reference[0]) - local_km(reference, reference[0])
    return 1000 * float(np.median(np.linalg.norm(error_km[first] - error_km[second], axis=1)))


def read(folder: Path) -> phaselens.Dataset:
    """Read a folder without any review of it."""
    with tempfile.TemporaryDirectory() as reviews:
        return phaselens.read(folder, out=reviews)


def reference_of(name: str, events: Sequence[phaselens.Event]) -> np.ndarray:
    """Return the reference position of each event of a catalogue of picks."""
    with (CATALOGS / name / "truth.csv").open() as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    numbers = (event.id.rpartition("/")[2] for event in events)
    return np.array([[float(rows[n][key]) for key in ("latitude", "longitude", "depth_km")] for n in numbers])


def catalogue_scores(name: str) -> dict[str, float]:
    """Return the score of a catalogue as it is listed, and relocated with each kind of data and model."""
    data = read(CATALOGS / name / "data")
    reference = reference_of(name, data.catalog)
    scores = {"as listed": pair_error_m(data.catalog, reference)}
    kinds = {"picks": None} | ({"dt.cc": data.differential_times} if data.differential_times else {})
    for kind, times in kinds.items():
        for label, model in (("no model", None), ("its model", CATALOGS / name / "model.txt")):
            result = phaselens.relocate(data.catalog, data.stations, model, differential_times=times)
            scores[f"{kind}, {label}"] = pair_error_m(result.catalog, reference)
    return scores


def family_widths_m(model: Path | None = None) -> list[tuple[int, float, float]]:
    """Return the size of each family at The Geysers, and the greatest distance within it before and after."""
    data = read(CATALOGS / "geysers_repeaters" / "data")
    result = phaselens.relocate(data.catalog, data.stations, model, waveforms=data.waveforms)

    def width_m(events: Sequence[phaselens.Event], family: int) -> float:
        positions = positions_of([event for event in events if result.families.get(event.id) == family])
        at_km = local_km(positions, positions[0])
        return 1000 * float(np.linalg.norm(at_km[:, None] - at_km, axis=2).max())

    numbers = list(result.families.values())
    return [(numbers.count(n), width_m(data.catalog, n), width_m(result.catalog, n)) for n in sorted(set(numbers))]


def fault_score(seed: int, *, with_correlations: bool) -> FaultScore:
    """Relocate a generated fault with no model given. Each error is taken from the mean of the ten nearest events."""
    with tempfile.TemporaryDirectory() as folder:
        truth = write_fault(Path(folder), seed, with_correlations=with_correlations)
        data = read(Path(folder))
        result = phaselens.relocate(data.catalog, data.stations, differential_times=data.differential_times)
    is_linked = np.array([event.id in result.clusters for event in result.catalog])
    linked = [event for event in result.catalog if event.id in result.clusters]
    true_km = local_km(truth[is_linked], truth[0])
    error_km = local_km(positions_of(linked), truth[0]) - true_km
    north, east, down = (error_km - error_km[KDTree(true_km).query(true_km, 11)[1][:, 1:]].mean(axis=1)).T
    ellipses = [event.origin.quality.ellipse for event in linked]
    major, minor, azimuth, depth = np.array([(e.major_km, e.minor_km, e.azimuth_deg, e.depth_km) for e in ellipses]).T
    turned = (north + 1j * east) * np.exp(-1j * np.radians(azimuth))
    in_ellipse = np.hypot(turned.real / major, turned.imag / minor) <= 1
    errors_m = pair_error_m(data.catalog, truth), pair_error_m(result.catalog, truth)
    return FaultScore(*errors_m, float(in_ellipse.mean()), float(np.mean(np.abs(down) <= depth)))


def main() -> None:
    """Print the scores."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generated", type=int, default=20, help="the number of generated faults (20)")
    parser.add_argument("--first-seed", type=int, default=100, help="seeds from 100 were not used in tuning")
    arguments = parser.parse_args()
    for name in ("calaveras_picks", "amatrice_picks") if CATALOGS.is_dir() else ():
        print(name, "; ".join(f"{label} {metres:.0f} m" for label, metres in catalogue_scores(name).items()))
    for size, before_m, after_m in family_widths_m() if CATALOGS.is_dir() else ():
        print(f"The Geysers, family of {size}: {before_m:.0f} m across as listed, and {after_m:.0f} m relocated")
    for with_correlations in (False, True):
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.generated)
        scores = np.array([fault_score(seed, with_correlations=with_correlations) for seed in seeds])
        (before_m, after_m), (in_ellipse, in_interval) = np.median(scores[:, :2], axis=0), scores[:, 2:].mean(axis=0)
        print(
            f"Generated, {'dt.cc' if with_correlations else 'picks'}: {before_m:.0f} m to {after_m:.0f} m (worst "
            f"{scores[:, 1].max():.0f}); the ellipse holds {in_ellipse:.0%}, and the depth interval {in_interval:.0%}"
        )


if __name__ == "__main__":
    main()
