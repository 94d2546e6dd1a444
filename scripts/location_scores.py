"""How near locations come to a reference, and how often their errors hold it: python scripts/location_scores.py

Each catalogue is calibrated on every second event, and the others are located in iasp91 and in the calibrated model.
"""

import argparse
import csv
import tempfile
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from geographiclib.geodesic import Geodesic

import phaselens
from generated_catalogues import write_catalogue
from phaselens import jobs
from recordings import RECORDINGS

CATALOGUES = RECORDINGS.parent / "catalogs"
UNTUNED_SEEDS = range(100, 160)
"""The seeds of generated catalogues that were not looked at in setting any constant."""


class Score(NamedTuple):
    """The medians and the shares over some events."""

    epicentre_km: float
    depth_km: float
    rms_s: float
    major_km: float
    depth_half_width_km: float
    in_ellipse: float
    in_interval: float

    def __str__(self) -> str:
        return "{:.2f} km | {:.2f} km | {:.3f} s | {:.2f} km | {:.2f} km | {:.0%} | {:.0%}".format(*self)


def score(rows: Iterable[Sequence[float]]) -> Score:
    """Return the score of the events' rows from `compare`."""
    table = np.array(list(rows))
    return Score(*np.median(table[:, :5], axis=0).tolist(), *table[:, 5:].mean(axis=0).tolist())


def compare(origin: phaselens.Origin, truth: Sequence[float]) -> tuple[float, ...]:
    """Return one event's values for the fields of `Score`. `truth` is a latitude, a longitude and a depth in km."""
    line, ellipse = Geodesic.WGS84.Inverse(origin.latitude, origin.longitude, *truth[:2]), origin.quality.ellipse
    miss_km, turn, deeper_km = (
        line["s12"] / 1000,
        np.radians(line["azi1"] - ellipse.azimuth_deg),
        truth[2] - origin.depth_km,
    )
    return (
        miss_km,
        abs(deeper_km),
        origin.quality.rms_s,
        ellipse.major_km,
        (ellipse.depth_above_km + ellipse.depth_below_km) / 2,
        miss_km * np.hypot(np.cos(turn) / ellipse.major_km, np.sin(turn) / ellipse.minor_km) <= 1,
        -ellipse.depth_above_km <= deeper_km <= ellipse.depth_below_km,
    )


def before_and_after(folder: Path, truths: Sequence[Sequence[float]], step: int = 2) -> tuple[list, list]:
    """Return the rows of the events left out, in iasp91 and calibrated. A model that is no better is not used."""
    data = phaselens.read(folder)
    try:
        model = phaselens.calibrate(data.catalog[::2], data.stations, "iasp91").model
    except phaselens.PreconditionError:
        model = "iasp91"
    left_out = list(zip(data.catalog, truths, strict=True))[1::step]
    before, after = (
        [compare(phaselens.locate(event, data.stations, one).origin, truth) for event, truth in left_out]
        for one in ("iasp91", model)
    )
    return before, after


def real_rows(name: str) -> tuple[list, list]:
    """Return the rows of a real catalogue, whose reference lists the same events."""
    with (CATALOGUES / name / "truth.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["time"])
    truths = [[float(row[column]) for column in ("latitude", "longitude", "depth_km")] for row in rows]
    return before_and_after(CATALOGUES / name / "data", truths)


def generated_rows(seed: int, strength: float | None = None) -> tuple[list, list]:
    """Return the rows of 20 events of a generated catalogue."""
    with tempfile.TemporaryDirectory() as folder:
        return before_and_after(Path(folder), write_catalogue(Path(folder), seed, 80, strength=strength), step=4)


def generated_scores(seeds: Sequence[int], strength: float | None = None) -> tuple[Score, Score]:
    """Return the scores over many generated Earths, in iasp91 and calibrated."""
    from location_scores import generated_rows as importable  # A worker cannot import it from __main__.

    parts = list(jobs.parallel_map(partial(importable, strength=strength), seeds))
    before, after = (score(row for part in parts for row in part[which]) for which in (0, 1))
    return before, after


def main() -> None:
    """Print the table of scores."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, metavar=("FIRST", "STOP"), help="other generated catalogues")
    parser.add_argument("--strength", type=float, help="a factor on the generated anomalies, in place of 0.6 to 1.4")
    arguments = parser.parse_args()
    print(
        "| Catalogue | Model | Epicentre | Depth | RMS | Semi-major axis | Depth ± | In the ellipse | In the interval |"
    )

    def print_rows(title: str, before: Score, after: Score) -> None:
        print(f"| {title} | iasp91 | {before} |\n| | Calibrated | {after} |", flush=True)

    for name in ("calaveras", "amatrice") if CATALOGUES.is_dir() and not arguments.strength else ():
        print_rows(name.title(), *map(score, real_rows(f"{name}_picks")))
    seeds = range(*arguments.seeds) if arguments.seeds else UNTUNED_SEEDS
    print_rows("Generated", *generated_scores(seeds, arguments.strength))


if __name__ == "__main__":
    main()
