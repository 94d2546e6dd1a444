"""Predicted waveforms and the source fit beside ObsPy: python benchmarks/waveforms.py FOLDER [REGIONAL_FOLDER]

The folder holds a distant earthquake: its records in `waveforms`, their responses in `stations`, and its origin.
The fit of a regional earthquake, if one is given, is timed against that of the distant one.
"""

import subprocess
import sys
import tempfile
import time

import numpy as np
import peers
from obspy.taup import TauPyModel

from engine import DISTANCES, PHASES, side_by_side
from phaselens_engine import load_model, synthetics
from phaselens_engine.motion import WAVEFORM_PHASES

_OBSPY = """import obspy, sys
stream = obspy.read(sys.argv[1] + "/waveforms/*")
stream.remove_response(obspy.read_inventory(sys.argv[1] + "/stations/*"), "DISP")"""


def whole_process_s(*words: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - start


def main(folder: str, regional_folder: str = "") -> None:
    ours, theirs, azimuths = load_model("iasp91"), TauPyModel("iasp91"), np.linspace(0, 360, len(DISTANCES))
    rows = [("Job", "Phaselens", "ObsPy", "Times as fast")]
    for phases, epicentre in ((PHASES.split(","), None), (WAVEFORM_PHASES, None), (WAVEFORM_PHASES, (-21.4, 168.6))):
        options = {"moment_nm": 1e19, "duration_s": 8, "phases": phases, "epicentre": epicentre}
        names = [name + "f" * name.endswith("dif") for name in phases]
        # ObsPy does 10 of the 1,000 distances.
        peer_s, our_s = side_by_side(
            lambda z, names=names: [theirs.get_travel_times(z, distance, names) for distance in DISTANCES[50::100]],
            lambda z, options=options: synthetics(ours, z, DISTANCES, azimuths, (30, 50, 80), **options),
            rounds=7,
        )
        job = f"1,000 stations, {len(phases)} phases" + ", real crust and sea" * bool(epicentre)
        rows.append((job, f"{our_s:.2f} s", f"{100 * peer_s:.0f} s", f"{100 * peer_s / our_s:.0f}"))
    with tempfile.TemporaryDirectory() as out:
        fit = ("-m", "phaselens", "fit", folder, "--out", out)
        our_s, peer_s = np.median(
            [(whole_process_s(*fit), whole_process_s("-c", _OBSPY, folder)) for _ in range(3)], axis=0
        )
    rows.append(
        (
            "`phaselens fit`, against reading and removing responses",
            f"{our_s:.1f} s",
            f"{peer_s:.1f} s",
            f"{peer_s / our_s:.1f}",
        )
    )
    peers.print_table(rows)
    if regional_folder:
        with tempfile.TemporaryDirectory() as out:
            fits = [("-m", "phaselens", "fit", one, "--out", out) for one in (regional_folder, folder)]
            regional_s, distant_s = np.median([[whole_process_s(*fit) for fit in fits] for _ in range(3)], axis=0)
        print(f"The regional fit takes {regional_s:.1f} s, and the distant one {distant_s:.1f} s.")


if __name__ == "__main__":
    main(*sys.argv[1:3])
