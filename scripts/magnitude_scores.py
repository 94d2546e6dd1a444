"""ML from the overall sensitivity, and its station terms, on real records. Run this file to print the figures."""

import csv
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import phaselens
from detection_scores import MESETAS, reference
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import NS_PER_S
from recordings import RECORDINGS

WITH_RESPONSES = ("B_regional_2001-2004_germany_5events", "B_regional_2019_california")


def read(folder: Path) -> phaselens.Dataset:
    with tempfile.TemporaryDirectory() as out:
        return phaselens.read(folder, out=out)


def describe(differences: list[float]) -> str:
    median = np.median(differences)
    scatter = 1.4826 * np.median(np.abs(np.subtract(differences, median)))
    return (
        f"{len(differences)} values, median {median:+.3f}, robust scatter {scatter:.3f}, "
        f"standard deviation {np.std(differences):.3f}, largest {np.abs(differences).max():.3f}"
    )


def sensitivity_differences(folder: Path) -> tuple[list[float], list[float]]:
    """Return ML by the sensitivity less ML by the full response, of each station and of each event."""
    data = read(folder)
    epochs = {code: [replace(epoch, response=None) for epoch in own] for code, own in data.stations.epochs.items()}
    by_station, by_event = [], []
    for event in data.catalog:
        full, flat = (
            phaselens.magnitude(event, stations, data.waveforms)
            for stations in (data.stations, replace(data.stations, epochs=epochs))
        )
        pairs = zip(full.station_values["ML"], flat.station_values["ML"], strict=True)
        by_station += [b.value - a.value for a, b in pairs if a.value is not None and b.value is not None]
        by_event += [b.value - a.value for a, b in zip(full.magnitudes, flat.magnitudes, strict=True)]
    return by_station, by_event


def mesetas() -> tuple[phaselens.Dataset, list[phaselens.Event]]:
    """Return the data with the detections as their events, and those events after `magnitude`."""
    with tempfile.TemporaryDirectory() as out:
        data = phaselens.read(MESETAS, out=out)
        phaselens.detect(data.catalog, data.stations, data.waveforms, folder=Path(out) / "detections")
        data = phaselens.read(MESETAS, out=out)
    detected = [event for event in data.catalog if event.origin]
    return data, [phaselens.magnitude(event, data.stations, data.waveforms).event for event in detected]


def from_reference(events: Sequence[phaselens.Event]) -> list[float]:
    """Return ML less the reference list's magnitude, for each event that the list has within 6 s and 50 km."""
    with (RECORDINGS.parent / "tables" / "mesetas_reference_catalogue.csv").open() as file:
        listed = [float(row["magnitude"]) for row in csv.DictReader(file)]
    differences = []
    for origin, magnitude in zip(reference(), listed, strict=True):
        event = min(events, key=lambda event: abs(event.time_ns - origin.time_ns))
        is_near = (
            abs(event.time_ns - origin.time_ns) < 6 * NS_PER_S and spherical_distance_km(event.origin, origin) < 50
        )
        if is_near and event.magnitude:
            differences.append(event.magnitude.value - magnitude)
    return differences


def between(first: Sequence[phaselens.Event], second: Sequence[phaselens.Event]) -> list[float]:
    """Return the second's ML less the first's, for each event whose second version has one of its own."""
    pairs = [(a.magnitude, b.magnitude) for a, b in zip(first, second, strict=True)]
    return [b.value - a.value for a, b in pairs if a and b and not b.imported]


def print_terms(name: str, events: Sequence[phaselens.Event], stations: phaselens.Stations) -> list[phaselens.Event]:
    result = phaselens.ml_terms(events, stations)
    print(f"{name}: {result.summary}")
    print(" ", ", ".join(f"{one.station} {one.term:+.2f} ± {one.error:.2f}" for one in result.terms.stations))
    return list(result.catalog)


if __name__ == "__main__":
    for name in WITH_RESPONSES:
        stations, events = sensitivity_differences(RECORDINGS / name)
        print(f"{name}, sensitivity less response\n  stations: {describe(stations)}\n  events: {describe(events)}")
    data, measured = mesetas()
    detected = [event for event in data.catalog if event.origin]
    by_detector = sum(event.magnitude is not None for event in detected)
    by_m = sum(any(not one.imported for one in event.magnitudes) for event in measured)
    print(f"Mesetas: of {len(detected)} events, {by_detector} have an ML from the detector and {by_m} from M")
    print(f"  M less the detector: {describe(between(detected, measured))}")
    with_terms = print_terms("Mesetas", measured, data.stations)
    for name, catalog in (("detector", detected), ("M", measured), ("M with terms", with_terms)):
        print(f"  {name} less the reference list: {describe(from_reference(catalog))}")
    alpine = read(RECORDINGS / "C_local_2013_alpine_fault")
    print_terms("Alpine Fault", alpine.catalog, alpine.stations)
