"""A small cluster in hypoDD's files, whose times follow from straight rays."""

import math
from dataclasses import replace
from itertools import combinations

import phaselens
from phaselens.core.events import Origin, OriginQuality
from phaselens.core.events.origins import CLUSTER_REMARK, DOUBLE_DIFFERENCE
from phaselens.core.events.picks import new_id
from phaselens.core.times import parse_iso
from phaselens_engine.source import Ellipse

STATIONS = {f"ST{n}": (37.3 + 0.1 * math.cos(n), -121.7 + 0.1 * math.sin(n)) for n in range(6)}
NUMBERS = (7, 16484, 30107759, 12)
SPEEDS_KM_S = {"P": 6.0, "S": 3.5}


def origin_ns(number):
    return parse_iso(f"2001-02-03T04:{10 * NUMBERS.index(number) + 5:02d}:06.78")


def hypocentre(number):
    return 37.3 + 0.003 * NUMBERS.index(number), -121.7, 6.0


def travel_s(number, code, wave):
    latitude, longitude, depth_km = hypocentre(number)
    north_km, east_km = 111.2 * (STATIONS[code][0] - latitude), 88.4 * (STATIONS[code][1] - longitude)
    return round(math.hypot(north_km, east_km, depth_km) / SPEEDS_KM_S[wave], 4)


def arrival_differences_ns():
    """Return the true differences by station, wave and the events' places in time."""
    return {
        (NUMBERS.index(a), NUMBERS.index(b), code, wave): origin_ns(a)
        - origin_ns(b)
        + 1000 * round(1e6 * (travel_s(a, code, wave) - travel_s(b, code, wave)))
        for a, b in combinations(NUMBERS, 2)
        for code in STATIONS
        for wave in "PS"
    }


def differences_ns(data):
    """Return a data set's differential times under the keys of `arrival_differences_ns`."""
    places, table = [event.id for event in data.catalog], data.differential_times.table()
    rows = zip(
        *(table[name].tolist() for name in ("first_id", "second_id", "station", "phase", "difference_ns")), strict=True
    )
    return {(places.index(a), places.index(b), code, wave): ns for a, b, code, wave, ns in rows}


def correlation_text(correction_s=0.25, header="# {a} {b} {correction_s}", sign=1, numbers=NUMBERS):
    lines = []
    for a, b in combinations(NUMBERS, 2):
        named = {"a": numbers[NUMBERS.index(a)], "b": numbers[NUMBERS.index(b)]}
        lines.append(header.format(**named, correction_s=correction_s))
        for code, wave in ((code, wave) for code in STATIONS for wave in "PS"):
            seconds = sign * (travel_s(a, code, wave) - travel_s(b, code, wave)) + correction_s
            lines.append(f"{code} {seconds:.6f} 0.81 {wave}")
    return "\n".join(lines) + "\n"


def write_cluster(folder, correlation=None):
    folder.mkdir(exist_ok=True)
    lines = []
    for place, number in enumerate(NUMBERS):
        position = "{:.4f} {:.4f} {:.2f}".format(*hypocentre(number))
        lines.append(f"# 2001 2 3 4 {10 * place + 5} 6.78 {position} 1.5 0.1 0.2 0.03 {number}")
        lines += [f"{code} {travel_s(number, code, wave)} 1.0 {wave}" for code in STATIONS for wave in "PS"]
    (folder / "picks.pha").write_text("\n".join(lines) + "\n")
    (folder / "station.dat").write_text("".join(f"{code} {at[0]:.5f} {at[1]:.5f} 0\n" for code, at in STATIONS.items()))
    (folder / "dt.cc").write_text(correlation or correlation_text())
    return folder


def relocated(event):
    """Return the event with a relocation that is some tens of metres and of milliseconds from its origin."""
    old = event.origin
    quality = OriginQuality("iasp91", 0.004, 70.0, 6, Ellipse(0.0123, 0.0045, 30.0, 0.0004, 0.0167))
    origin = Origin(
        old.time_ns + 13_000_000 * (1 + round((old.latitude - 37.3) / 0.003)),
        old.latitude + 0.000123,
        old.longitude - 0.000234,
        old.depth_km + 0.0345,
        new_id("solution"),
        created_ns=parse_iso("2020-01-01"),
        quality=replace(quality, method=DOUBLE_DIFFERENCE, remarks=(f"{CLUSTER_REMARK} 1.",)),
    )
    return event.edited([origin])


def notes_on(*paths, **options):
    return "\n".join(map(str, phaselens.read(*paths, **options).differential_times.notes))
