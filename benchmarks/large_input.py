"""Whether cost follows what is used: python benchmarks/large_input.py FOLDER

The folder holds a local event with its StationXML. Each figure is from a process of its own.
"""

import argparse
import copy
import json
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

import peers

_LARGE_BYTES = 100_000_000


def with_a_large_inventory(event: Path, folder: Path) -> Path:
    """The event's stations in one file, among copies of them that have other codes, places and gains."""
    from lxml import etree

    if not folder.exists():
        shutil.copytree(event, folder, copy_function=shutil.copyfile)
        files = [path for path in sorted(folder.rglob("*.xml")) if b"FDSNStationXML" in path.read_bytes()[:2000]]
        root, *others = (etree.parse(path).getroot() for path in files)
        root.extend(network for other in others for network in other.findall("{*}Network"))
        stations, number = root.findall("{*}Network/{*}Station"), 0
        for _ in range(_LARGE_BYTES // len(etree.tostring(root))):
            for station in stations:
                station.getparent().append(twin := copy.deepcopy(station))
                twin.set("code", f"X{(number := number + 1):04}")
                for element in (*twin.iterfind(".//{*}Latitude"), *twin.iterfind(".//{*}Value")):
                    element.text = str(float(element.text) * (1 + number * 1e-5))
        for path in files:
            path.parent.chmod(0o755)
            path.unlink()
        folder.chmod(0o755)
        root.getroottree().write(folder / "stations.xml", xml_declaration=True, encoding="utf-8")
    return folder


def magnitude(folder: Path) -> dict[str, float]:
    start = time.perf_counter()
    from phaselens.cli.main import main

    with tempfile.TemporaryDirectory() as out, redirect_stdout(sys.stderr):
        assert not main(["magnitude", str(folder), "--out", out])
    return {"s": time.perf_counter() - start, "mb": peers.peak_mb()}


def locate(folder: Path) -> dict[str, float]:
    """So that the event has a review."""
    from phaselens.session.queue.session import OpenOptions, Session
    from phaselens.session.tools import calls

    session = Session.open([folder], OpenOptions())
    review = session.load(session.dataset.entries[0])
    calls.apply_location(review, result := calls.locate_call(review)())
    assert review.store.save()
    return {"picks": len(result.origin.arrivals)}


def reopen(folder: Path) -> dict[str, float]:
    from phaselens.session.queue.session import OpenOptions, Session

    start = time.perf_counter()
    session = Session.open([folder], OpenOptions())
    assert session.load(session.first_entry()).own_origin
    return {"s": time.perf_counter() - start}


def read_by_obspy(folder: Path) -> dict[str, float]:
    import obspy

    start = time.perf_counter()
    assert obspy.read_events(str(next(folder.glob("phaselens-review/*.xml"))))[0].picks
    return {"s": time.perf_counter() - start}


def measure(event: Path, scratch: Path) -> None:
    import network

    def run(job, folder, home="home"):
        return peers.measure(sys.executable, "large_input.py", folder, "--job", job, PHASELENS_HOME=str(scratch / home))

    def open_queue(home):
        return peers.measure(sys.executable, "our_window.py", "open", queue, PHASELENS_HOME=home, **offscreen)

    large, picked = with_a_large_inventory(event, scratch / "inventory"), network.write_picks(scratch / "picks", 5000)
    queue, offscreen = network.write_queue(scratch / "queue", 5000), {"QT_QPA_PLATFORM": "offscreen"}
    if not (picked / "phaselens-review").exists():
        run("locate", picked)
    rounds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as home:
            opened = [open_queue(home), open_queue(home)]
        jobs = (("magnitude", large), ("magnitude", event), ("reopen", picked), ("read_by_obspy", picked))
        rounds.append([*opened[::-1], *(run(*job) for job in jobs)])
    names = (
        ("Reopen a queue of 5,000 events", "its first opening"),
        ("ML, with 100 MB of StationXML", "with the event's own"),
        ("Reopen 5,000 located picks", "ObsPy reading that review"),
    )
    rows = [("Job", "Phaselens", "Against", "Share of that time")]
    for number, (job, peer) in enumerate(names):
        ours, theirs = ([found[2 * number + side]["s"] for found in rounds] for side in (0, 1))
        shares = sorted(a / b for a, b in zip(ours, theirs, strict=True))
        times = f"{statistics.median(ours):.1f} s", f"{peer}: {statistics.median(theirs):.1f} s"
        rows.append((job, *times, f"{shares[0]:.2f} to {shares[-1]:.2f}"))
    peers.print_table(rows)
    print(f"\nML takes {rounds[0][2]['mb']:.0f} MB with the large file, and {rounds[0][3]['mb']:.0f} MB without.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scratch", type=Path, help="keep the made-up input here, for the next run")
    parser.add_argument("--job", choices=("magnitude", "locate", "reopen", "read_by_obspy"), help="one figure alone")
    arguments = parser.parse_args()
    if arguments.job:
        print(json.dumps(globals()[arguments.job](arguments.folder)))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            measure(arguments.folder, arguments.scratch or Path(temporary))
