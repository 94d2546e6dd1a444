"""The detector beside ObsPy's coincidence trigger, and over ten times the span: python benchmarks/detection.py FOLDER

The folder holds a few hours of miniSEED, and stations.xml.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import obspy
import peers
from obspy.signal.trigger import coincidence_trigger

import phaselens


def obspy_s(stream: obspy.Stream) -> float:
    verticals, start = stream.select(component="Z").copy(), time.perf_counter()
    verticals.filter("bandpass", freqmin=2, freqmax=15)
    coincidence_trigger("recstalta", 3.5, 1, verticals, 3, sta=0.5, lta=10)
    return time.perf_counter() - start


def our_s(data: phaselens.Dataset) -> float:
    start = time.perf_counter()
    phaselens.detect(data.catalog, data.stations, data.waveforms)
    return time.perf_counter() - start


def repeated(stream: obspy.Stream, folder: Path, times: int, into: Path) -> Path:
    """As an SDS tree."""
    (into / "sds").mkdir(parents=True)
    shutil.copy(folder / "stations.xml", into / "sds")
    for trace in stream.copy().merge(fill_value="interpolate"):
        trace.data = np.tile(trace.data, times)
        for day in range(
            int(trace.stats.starttime.timestamp // 86_400), int(trace.stats.endtime.timestamp // 86_400) + 1
        ):
            start, stats = obspy.UTCDateTime(86_400 * day), trace.stats
            path = into / "sds" / f"{start.year}/{stats.network}/{stats.station}/{stats.channel}.D"
            path.mkdir(parents=True, exist_ok=True)
            trace.slice(start, start + 86_399.999).write(str(path / f"{trace.id}.D.{start.strftime('%Y.%j')}"), "MSEED")
    return into / "sds"


def whole_process(archive: Path) -> tuple[float, float]:
    """Return the seconds that the command takes, and the peak memory of its largest process in MB."""
    words = [sys.executable, "-m", "phaselens", "detect", archive, "--out", archive.parent / "out"]
    start, peak_kb = time.perf_counter(), 0
    command = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    while command.poll() is None:
        with suppress(OSError):  # a process may end at any moment
            lists = Path(f"/proc/{command.pid}/task").glob("*/children")
            for pid in [command.pid, *(pid for children in lists for pid in children.read_text().split())]:
                peaks_kb = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
                peak_kb = max([peak_kb, *map(int, peaks_kb)])
        time.sleep(0.1)
    assert command.returncode == 0
    return time.perf_counter() - start, peak_kb / 1024


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # A child inherits its parent's peak of memory, so the archives are made by another.
        for times in (1, 10):
            subprocess.run([sys.executable, __file__, folder, str(times), f"{scratch}/{times}"], check=True)
        (short_s, short_mb), (long_s, long_mb) = (whole_process(Path(scratch) / f"{n}/sds") for n in (1, 10))
        stream = obspy.read(str(folder / "*.mseed"))
        data = phaselens.read(stream, folder / "stations.xml")
        ours, theirs = np.median([(our_s(data), obspy_s(stream)) for _ in range(6)][1:], axis=0)
    peers.print_table(
        [
            ("Job", "Phaselens", "Against", "Ratio"),
            ("Records in memory, against ObsPy's trigger", f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}"),
            (
                "Ten times the span, against once: time",
                f"{long_s:.1f} s",
                f"{short_s:.1f} s",
                f"{long_s / short_s:.1f}",
            ),
            (
                "The same: memory of the largest process",
                f"{long_mb:.0f} MB",
                f"{short_mb:.0f} MB",
                f"{long_mb / short_mb:.2f}",
            ),
        ]
    )


if __name__ == "__main__":
    if len(sys.argv) > 2:
        repeated(obspy.read(sys.argv[1] + "/*.mseed"), Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
    else:
        main(Path(sys.argv[1]))
