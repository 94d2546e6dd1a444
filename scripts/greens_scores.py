"""Our Green's functions against those of two other programs: python scripts/greens_scores.py

Each error is the RMS of the difference over the RMS of the other program's trace.

The largest errors against Computer Programs in Seismology are on radial traces with a large permanent displacement,
part of which wraps round in that program. So they are also given with its wrapped offset added to ours.
"""

from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

from phaselens_engine import greens_functions, load_model

COMPUTED = Path(__file__).resolve().parents[2] / "shared" / "recordings" / "F_computed_greens"
_CPS_WRAPPING = 1 / np.expm1(2.5)
"""The share of the permanent displacement that wraps round in CPS, whose imaginary frequency is 2.5 over the length."""


def _columns(program: str, depth_km: int, distance_km: int) -> np.ndarray:
    return np.loadtxt(COMPUTED / program / f"depth{depth_km}_distance{distance_km}.csv", delimiter=",", skiprows=1).T


def _errors(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    return np.linalg.norm(ours - theirs, axis=-1) / np.linalg.norm(theirs, axis=-1)


def cps_errors(*, with_wrapping: bool = False) -> np.ndarray:
    """Return the errors of 90 traces at 0.02-0.05 Hz. `with_wrapping` adds to ours the offset that CPS's have."""
    depths_km, distances_km = (10, 12, 20), (81, 110, 143)
    ours = greens_functions(load_model(COMPUTED / "cps_gil7" / "model.txt"), depths_km, distances_km).displacement
    ours = ours + with_wrapping * _CPS_WRAPPING * ours[..., -1:]
    band = butter(3, (0.02, 0.05), "bandpass", fs=1, output="sos")
    ours = sosfilt(band, sosfilt(band, ours)[..., ::-1])[..., ::-1]
    theirs = np.array([[_columns("cps_gil7", depth, distance)[1:] for distance in distances_km] for depth in depths_km])
    return _errors(ours[..., :150], theirs[..., :150]).ravel()


def fk_errors() -> np.ndarray:
    """Return the errors of 24 traces of velocity, low-passed at about 1 Hz."""
    distances_km, hz, errors = (10, 20, 30), np.fft.rfftfreq(1024, 0.1), []
    functions = greens_functions(
        load_model(COMPUTED / "fk_hk" / "model.txt"), 15, distances_km, length_s=20, rate_hz=10
    )
    for distance_km, ours in zip(distances_km, functions.displacement[0, :, :8], strict=True):
        seconds, *theirs = _columns("fk_hk", 15, distance_km)
        # Mirrored, the displacement has no step at its end.
        velocity = np.fft.rfft(np.hstack([ours, ours[:, ::-1]]), 1024) * 2j * np.pi * hz
        spectra = velocity * np.exp(2j * np.pi * hz * seconds[0]), np.fft.rfft(theirs, 1024)
        errors.append(_errors(*(np.fft.irfft(part * np.exp(-(hz**2)))[:, : len(seconds) - 10] for part in spectra)))
    return np.ravel(errors)


def main() -> None:
    """Print the median and the worst errors."""
    scores = {"CPS": cps_errors(), "CPS, with its offset": cps_errors(with_wrapping=True), "Zhu's fk": fk_errors()}
    for name, errors in scores.items():
        print(f"{name}: median {np.median(errors):.1%}, worst {errors.max():.2%}; {(errors > 0.03).sum()} over 3%")


if __name__ == "__main__":
    main()
