"""How many faults `phaselens check` names, of those planted in the Loyalty records. Run this file for the figures."""

import contextlib
import io
import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import obspy

from phaselens.cli.main import main
from recordings import RECORDINGS

FOLDER = RECORDINGS / "A_tele_shallow_2017_loyalty"
BROKEN = {"IC.ENH", "IU.TRQA", "IU.WVT"}
"""The stations that came with faults: each has channels that show no trace of the earthquake."""
KINDS = ("gain", "polarity", "orientation", "clock", "dead")


def plant(stream, kind, rng):
    """Put a fault into a station's records: on the vertical, one horizontal or all three, where there is a choice."""
    stream.merge(fill_value="interpolate").sort()
    for trace in stream:
        trace.data = trace.data.astype(np.float32)
    one = [stream[2]] if rng.random() < 0.5 else [stream[rng.integers(2)]]
    chosen = stream if kind != "dead" and rng.random() < 0.3 else one
    factor = {"gain": rng.choice([0.01, 0.1, 0.2, 5, 10, 100]), "polarity": -1, "dead": 0}.get(kind, 1)
    for trace in chosen:
        trace.data *= np.float32(factor)
        trace.data += rng.normal(0, rng.choice([0, 2]), len(trace)).astype(np.float32) if kind == "dead" else 0
    if kind == "orientation":
        stream.trim(max(t.stats.starttime for t in stream), min(t.stats.endtime for t in stream))
        turn, count = np.radians(rng.choice([-1, 1]) * rng.uniform(40, 180)), min(map(len, stream))
        first, second = stream[0].data[:count], stream[1].data[:count]
        stream[0].data = np.float32(np.cos(turn) * first + np.sin(turn) * second)
        stream[1].data = np.float32(np.cos(turn) * second - np.sin(turn) * first)
    if kind == "clock":
        late_s = rng.choice([-1, 1]) * rng.choice([15, 20, 30, 60, 120])
        for trace in stream:
            trace.stats.starttime += late_s


def trial(folder, seed, count=15):
    """Plant faults and run the check. Return the planted kind and the named kinds, each by station."""
    rng, planted = np.random.default_rng(seed), {}
    (folder / "waveforms").mkdir()
    files = {file: ".".join(file.name.split(".")[:2]) for file in (FOLDER / "waveforms").iterdir()}
    for at, station in enumerate(rng.permutation(sorted(set(files.values()) - BROKEN))[:count].tolist()):
        planted[station] = KINDS[at % len(KINDS)]
        plant(stream := obspy.read(FOLDER / "waveforms" / f"{station}.*"), planted[station], rng)
        stream.write(folder / "waveforms" / f"{station}.mseed", "MSEED", encoding="FLOAT32")
    for file in (file for file, station in files.items() if station not in planted):
        shutil.copy(file, folder / "waveforms")
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        assert (
            main(["check", str(folder), str(FOLDER / "stations"), str(FOLDER / "CMTSOLUTION"), "--format", "json"]) == 0
        )
    named = {}
    for fault in json.loads(out.getvalue()):
        named.setdefault(fault["station"], set()).add(fault["kind"])
    return planted, named


if __name__ == "__main__":
    tally, flagged = Counter(), []
    for seed in range(100, 110):
        with tempfile.TemporaryDirectory() as temporary:
            planted, named = trial(Path(temporary), seed)
        for station, kind in planted.items():
            tally.update(
                {
                    (kind, "planted"): 1,
                    (kind, "named"): station in named,
                    (kind, "rightly"): kind in named.get(station, ()),
                }
            )
        flagged.append(sorted(named.keys() - planted.keys() - BROKEN))
    for kind in KINDS:
        print(kind, *(f"{tally[kind, what]} {what}" for what in ("planted", "named", "rightly")), sep=", ")
    print("Sound stations flagged, in each run:", flagged)
