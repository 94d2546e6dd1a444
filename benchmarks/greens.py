"""The time of Green's functions, against PyGRT's: python benchmarks/greens.py

Both compute 256 s at 1 Hz at 12 distances in the seven-layer crust gil7, on one thread, and the times are the
processor's. The error of each is taken against ours for a window four times as long, in two bands.
"""

import json
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import obspy
import peers
from scipy.signal import butter, sosfilt
from threadpoolctl import threadpool_limits

from phaselens_engine import GreensFunctions, greens_functions, load_model

_GIL7 = [
    (0, 3.2, 1.5, 2.28),
    (1, 4.5, 2.4, 2.28),
    (3, 4.8, 2.78, 2.58),
    (4, 5.51, 3.18, 2.58),
    (5, 6.21, 3.4, 2.68),
    (17, 6.89, 3.98, 3.0),
    (25, 7.83, 4.52, 3.26),
]
"""The top, vp, vs and density of each layer of the Berkeley model for central California."""
_DISTANCES_KM = list(range(80, 301, 20))
_CASES = {"One depth": [10.0], "15 depths": [2.5 + 2 * number for number in range(15)]}
_BANDS_HZ = (0.02, 0.05), (0.05, 0.2)
_ROUNDS = 3


def _write_models(folder: Path) -> None:
    thicknesses_km = [*np.diff([layer[0] for layer in _GIL7]).tolist(), 0]
    for name, heading, firsts in (
        ("ours.txt", "top_km vp vs density qp qs\n", [layer[0] for layer in _GIL7]),
        ("gil7", "", thicknesses_km),
    ):
        rows = (
            f"{first} {vp} {vs} {density} 600 300\n" for first, (_, vp, vs, density) in zip(firsts, _GIL7, strict=True)
        )
        (folder / name).write_text(heading + "".join(rows))


def _pygrt_velocity(folder: Path) -> np.ndarray:
    """Return PyGRT's functions for one depth in our order and unit. They are for an impulse, in cm for 1e20 dyn cm."""
    by_distance = sorted(
        (path for path in folder.iterdir() if path.is_dir()), key=lambda p: float(p.name.split("_")[-1])
    )
    names = [name[1:] + name[0] for name in GreensFunctions.names]
    return 1e-15 * np.array(
        [[obspy.read(path / f"{name}.sac")[0].data for name in names] for path in by_distance], float
    )


def _errors(velocity: np.ndarray, reference: np.ndarray) -> str:
    """Return the median error in each band. The programs differ in the signs of some functions."""
    cells = []
    for band_hz in _BANDS_HZ:
        band = butter(3, band_hz, "bandpass", fs=1, output="sos")
        found, expected = (sosfilt(band, traces)[..., :220] for traces in (velocity, reference))
        misfit = np.minimum(*(np.linalg.norm(found + sign * expected, axis=-1) for sign in (1, -1)))
        cells.append(f"{np.median(misfit / np.linalg.norm(expected, axis=-1)):.2%}")
    return ", ".join(cells)


def _velocity(functions: GreensFunctions) -> np.ndarray:
    samples = functions.displacement[0]
    mirrored = np.concatenate([samples, samples[..., ::-1]], axis=-1)
    return np.fft.irfft(np.fft.rfft(mirrored) * 2j * np.pi * np.fft.rfftfreq(mirrored.shape[-1]))[..., :256]


def main() -> None:
    """Print the times, their ratios and the errors."""
    python = peers.ensure_alone("pygrt-kit")
    rows = [("Job", "Phaselens, s", "PyGRT, s", "Times as fast")]
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        _write_models(folder := Path(scratch))
        model = load_model(folder / "ours.txt")
        reference = _velocity(greens_functions(model, 10, _DISTANCES_KM, length_s=1024))
        for case, depths_km in _CASES.items():
            ours_s, theirs_s = [], []
            for _ in range(_ROUNDS):
                start_s = time.process_time()
                greens_functions(model, depths_km, _DISTANCES_KM)
                ours_s.append(time.process_time() - start_s)
                arguments = (
                    folder / "gil7",
                    json.dumps(depths_km),
                    json.dumps(_DISTANCES_KM),
                    folder / case.replace(" ", ""),
                )
                theirs_s.append(peers.measure(python, "peer_pygrt.py", *arguments)["s"])
            ratios = np.divide(theirs_s, ours_s)
            times = (f"{statistics.median(seconds):.2f}" for seconds in (ours_s, theirs_s))
            rows.append((case, *times, f"{ratios.min():.0f} to {ratios.max():.0f}"))
        ours = _velocity(greens_functions(model, 10, _DISTANCES_KM))
        rows.append(
            ("Median errors", _errors(ours, reference), _errors(_pygrt_velocity(folder / "Onedepth"), reference), "")
        )
    peers.print_table(rows)


if __name__ == "__main__":
    main()
