"""The time and memory of `inspect` and `export` on a large catalogue: python benchmarks/catalogue.py [--against DIR]

The catalogue is synthetic, and is read both as Phaselens's own CSV export and as QuakeML. Each figure is from a process
of its own. Peak memory is that of the main process, on Linux.
"""

import argparse
import csv
import json
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import peers

CHECKOUT = Path(__file__).resolve().parents[1]
_MAX_RATIO = 12
_STATIONS = {f"S{n:02}": (38 + 0.3 * math.cos(n), 22 + 0.3 * math.sin(n)) for n in range(20)}
_VELOCITIES_KM_S = {"P": 6.0, "S": 3.5}
_PICK_HEADINGS = (
    "event,network,station,location,channel,phase,time,mode,status,polarity,onset,lower_uncertainty_s,"
    "upper_uncertainty_s,time_weight,snr,filter,comment,author,created,pick_id"
)


class SyntheticPick(NamedTuple):
    """One pick of the catalogue."""

    id: str
    station: str
    channel: str
    phase: str
    time: str


class SyntheticEvent(NamedTuple):
    """One event of the catalogue."""

    id: str
    time: datetime
    latitude: float
    longitude: float
    depth_km: float
    magnitude: float
    picks: list[SyntheticPick]


def synthetic_events(count: int) -> Iterator[SyntheticEvent]:
    """Yield local earthquakes about ten minutes apart, each with a P and an S pick at six stations."""
    rng = random.Random(1)
    for number in range(count):
        event_id, picks = f"smi:local/benchmark/e{number:06}", []
        start = datetime(2020, 1, 1) + timedelta(seconds=600 * number + round(rng.uniform(0, 400), 2))
        latitude, longitude = round(rng.gauss(38, 0.1), 4), round(rng.gauss(22, 0.1), 4)
        depth_km, magnitude = round(rng.uniform(2, 15), 2), round(0.5 + rng.expovariate(2.3), 1)
        for station in rng.sample(list(_STATIONS), 6):
            north_deg, east_deg = _STATIONS[station][0] - latitude, _STATIONS[station][1] - longitude
            path_km = math.hypot(111.2 * north_deg, 87.6 * east_deg, depth_km)
            for phase, velocity_km_s in _VELOCITIES_KM_S.items():
                arrival = start + timedelta(seconds=round(path_km / velocity_km_s + rng.gauss(0, 0.05), 3))
                channel = "HHZ" if phase == "P" else "HHN"
                picks.append(SyntheticPick(f"{event_id}/{station}/{phase}", station, channel, phase, _iso(arrival)))
        yield SyntheticEvent(event_id, start, latitude, longitude, depth_km, magnitude, picks)


def _iso(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds") + "Z"


def write_catalogue(folder: Path, count: int) -> None:
    """Write the catalogue as picks.csv and catalogue.xml, and as tables of events, picks and stations in tables/."""
    events = list(synthetic_events(count))
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    details = ["manual", "", "", "", 0.05, 0.05, 1.0, "", "", "", "analyst", ""]
    exported = (
        [f"{event.time:%Y%m%dT%H%M%S.%f}"[:-3], "XX", p.station, "", p.channel, p.phase, p.time, *details, p.id]
        for event in events
        for p in event.picks
    )
    tables = {
        "picks.csv": (_PICK_HEADINGS, exported),
        "tables/events.csv": (
            "event_id,time,latitude,longitude,depth_km,magnitude",
            ([e.id, _iso(e.time), e.latitude, e.longitude, e.depth_km, e.magnitude] for e in events),
        ),
        "tables/picks.csv": (
            "event_id,network,station,channel,phase,time",
            ([event.id, "XX", *pick[1:]] for event in events for pick in event.picks),
        ),
        "tables/stations.csv": (
            "network,station,latitude,longitude,elevation_m",
            (["XX", code, *position, 0] for code, position in _STATIONS.items()),
        ),
    }
    for name, (headings, rows) in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([headings.split(","), *rows])
    (folder / "catalogue.xml").write_text(
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
        '<eventParameters publicID="smi:local/benchmark">\n'
        f"{''.join(map(_event_element, events))}</eventParameters>\n</q:quakeml>\n"
    )


def _event_element(event: SyntheticEvent) -> str:
    picks = "".join(
        f'<pick publicID="{pick.id}"><time><value>{pick.time}</value><uncertainty>0.05</uncertainty></time>'
        f'<waveformID networkCode="XX" stationCode="{pick.station}" locationCode="" channelCode="{pick.channel}"/>'
        f"<phaseHint>{pick.phase}</phaseHint><evaluationMode>manual</evaluationMode></pick>\n"
        for pick in event.picks
    )
    arrivals = "".join(
        f'<arrival publicID="{pick.id}/arrival"><pickID>{pick.id}</pickID><phase>{pick.phase}</phase></arrival>\n'
        for pick in event.picks
    )
    return (
        f'<event publicID="{event.id}"><preferredOriginID>{event.id}/origin</preferredOriginID>\n'
        f'<origin publicID="{event.id}/origin"><time><value>{_iso(event.time)}</value></time>'
        f"<latitude><value>{event.latitude}</value></latitude><longitude><value>{event.longitude}</value></longitude>"
        f"<depth><value>{1000 * event.depth_km:.0f}</value></depth>\n{arrivals}</origin>\n"
        f'<magnitude publicID="{event.id}/ml"><mag><value>{event.magnitude}</value></mag><type>ML</type></magnitude>\n'
        f"{picks}</event>\n"
    )


def run_command(arguments: list[str]) -> dict[str, float]:
    """Run a command of Phaselens in this process, and return its time, its processor time and its peak memory."""
    start_s = time.perf_counter()
    from phaselens.cli.main import main

    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        if main(arguments):
            sys.exit("the command failed")
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu_s = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    return {"s": time.perf_counter() - start_s, "cpu_s": cpu_s, "mb": peers.peak_mb()}


def measure(arguments: Sequence[object], checkout: Path = CHECKOUT, limit_s: float | None = None) -> dict[str, float]:
    """Return the figures of one command, run with the code of a checkout and with no cache or reviews."""
    with tempfile.TemporaryDirectory() as scratch:
        words = [str(word).replace("SCRATCH", scratch) for word in (*arguments, "--out", "SCRATCH/reviews")]
        Path(scratch, "phaselens_resources").symlink_to(checkout.resolve() / "resources")
        code = os.pathsep.join([*(str(checkout.resolve() / part) for part in ("app", "engine")), scratch])
        environment = {"PYTHONPATH": code, "PHASELENS_HOME": f"{scratch}/home"}
        return peers.measure(sys.executable, Path(__file__).name, "--run", *words, limit_s=limit_s, **environment)


def _against(arguments: Sequence[object], checkout: Path, ours: dict[str, float]) -> tuple[str, ...]:
    """Return the cells of the other checkout, which is stopped once it has taken `_MAX_RATIO` times as long."""
    try:
        theirs = measure(arguments, checkout, _MAX_RATIO * ours["s"] + 1)
    except subprocess.TimeoutExpired:
        return "stopped", "", "", f"over {_MAX_RATIO}"
    return *_cells(theirs), f"{theirs['s'] / ours['s']:.1f}"


def main() -> None:
    """Make the catalogue, and print a table of the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10_000, help="the number of events (10,000)")
    parser.add_argument("--against", type=Path, metavar="DIR", help="another checkout, to measure in the same run")
    parser.add_argument("--write", type=Path, metavar="DIR", help="only write the catalogue, into this folder")
    parser.add_argument("--run", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        print(json.dumps(run_command(arguments.run)))
        return
    if arguments.write:
        write_catalogue(arguments.write, arguments.events)
        return
    rows = [("Command", "From", "Time, s", "Processor, s", "Peak, MB")]
    if arguments.against:
        rows[0] += ("Other: time, s", "Processor, s", "Peak, MB", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        write_catalogue(Path(folder), arguments.events)
        for command in ("inspect", "export"):
            for title, name in (("CSV", "picks.csv"), ("QuakeML", "catalogue.xml")):
                words = [command, Path(folder, name), *(["-o", "SCRATCH/export.xml"] if command == "export" else [])]
                ours = measure(words)
                others = _against(words, arguments.against, ours) if arguments.against else ()
                rows.append((command, title, *_cells(ours), *others))
    peers.print_table(rows)


def _cells(figures: dict[str, float]) -> tuple[str, ...]:
    return f"{figures['s']:.1f}", f"{figures['cpu_s']:.1f}", f"{figures['mb']:.0f}"


if __name__ == "__main__":
    main()
