"""How often the depth range of `fit` holds the truth, for noisy synthetic sources: python scripts/depth_coverage.py [N]

Each source has a random place, depth, mechanism, size and network, and an origin some 15 km from its true depth. Its
Earth differs from the fit's iasp91: it is one of three global models, with speeds above the source that are 2% off,
and with a random fraction, from none to one and a half, of the mapped crust's delays. The pulse has a shape of its own,
and each ray a random size and delay.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import obspy

import phaselens
from phaselens.core.errors import PreconditionError
from phaselens.operations.waveforms import source_fit
from phaselens_engine import load_model
from phaselens_engine.earth import KM_PER_DEG, destination_point, distance_azimuth_between
from phaselens_engine.motion import RayMotion, Wavefield

PHASES = [start + phase for phase in ("P", "PcP", "PP", "S", "ScS", "SS") for start in ("", "p", "s")]
SECONDS = 2400
FREQUENCY_HZ = np.fft.rfftfreq(SECONDS)
ZONES = [(-20, -69), (38, 142), (36, 71), (-20, -178), (-6, 112), (52, -170), (15, -93), (36, 26), (30, 85), (-5, 152)]


def ground_velocity(rng, source, path):
    """Up, radial and transverse, with coda and noise."""
    rays = source["model"].arrivals(
        source["depth_km"],
        [path.distance_deg],
        PHASES,
        amplitudes=True,
        mechanism=source["mechanism"],
        azimuths_deg=path.azimuth_deg,
    )
    mapped_s = Wavefield(source["model"], rays, rays.time_s, np.array([path.azimuth_deg]), source["epicentre"]).time_s
    time_s = rays.time_s + source["crust_share"] * (mapped_s - rays.time_s)
    time_s += source["slowness_error"] * source["depth_km"] * np.nan_to_num(rays.dt_dh_s_per_km)
    time_s += rng.normal(0, 1) * np.where(np.char.endswith(rays.phase, "S"), 2.5, 1) + rng.normal(0, 0.3, len(rays))
    omega, tstar_s = 2 * np.pi * FREQUENCY_HZ, np.nan_to_num(rays.tstar_s)[:, None]
    pulse = 1j * omega / (1 + 1j * FREQUENCY_HZ / source["corner_hz"]) ** 2 / (1 + 1j * omega * tstar_s / 4) ** 3
    amplitudes = RayMotion(PHASES, rays).motion(0) * rng.lognormal(0, 0.25, len(rays))
    spectra = amplitudes @ (pulse * np.exp(-1j * omega * time_s[:, None]))
    echoes = 0.05 * rng.normal(size=(3, SECONDS)) * np.exp(-np.arange(SECONDS) / 35)
    motion = np.fft.irfft(spectra * (1 + np.fft.rfft(echoes)))
    return motion / np.abs(motion[0]).max() + source["noise"] * rng.normal(size=motion.shape)


def write_source(folder, seed):
    """Write SAC files, and return the true depth."""
    rng = np.random.default_rng(seed)
    magnitude = rng.uniform(5.9, 7.0)
    source = {
        "model": load_model(rng.choice(["iasp91", "ak135", "prem"])),
        "epicentre": tuple(ZONES[rng.integers(len(ZONES))] + rng.uniform(-2, 2, 2)),
        "depth_km": float(np.exp(rng.uniform(np.log(10), np.log(650)))),
        "mechanism": (rng.uniform(0, 360), rng.uniform(10, 90), rng.uniform(-180, 180)),
        "corner_hz": 0.12 * 10 ** (-(magnitude - 6.6) / 2) * rng.lognormal(0, 0.2),
        "slowness_error": rng.normal(0, 0.02),
        "crust_share": rng.uniform(0, 1.5),
        "noise": rng.uniform(0.01, 0.12),
    }
    event = dict(zip(("evla", "evlo"), source["epicentre"], strict=True))
    event |= {"evdp": max(source["depth_km"] + rng.normal(0, 15), 5), "o": 0.0, "mag": magnitude}
    sector_deg = rng.uniform(0, 360) + np.array([0, rng.uniform(90, 360)])
    for number in range(rng.integers(4, 16)):
        station = destination_point(source["epicentre"], rng.uniform(*sector_deg), KM_PER_DEG * rng.uniform(32, 88))
        path = distance_azimuth_between(source["epicentre"], station)
        up, radial, transverse = ground_velocity(rng, source, path)
        horizontal = (radial + 1j * transverse) * np.exp(1j * np.radians(path.back_azimuth_deg + 180))
        for letter, samples in zip("ZNE", (up, horizontal.real, horizontal.imag), strict=True):
            header = {"network": "XX", "station": f"S{number}", "channel": f"LH{letter}"}
            header |= {
                "starttime": obspy.UTCDateTime(2020, 1, 1),
                "sac": event | {"stla": station[0], "stlo": station[1]},
            }
            trace = obspy.Trace(np.rint(1e4 * samples).astype(np.float32), header)
            trace.write(str(folder / f"{trace.id}.sac"), "SAC")
    return source["depth_km"]


def fitted(seed):
    """Return the true depth and the fit, which is None if it was refused."""
    with tempfile.TemporaryDirectory() as name:
        depth_km = write_source(Path(name), seed)
        data = phaselens.read(name)
        try:
            return depth_km, source_fit.fit(data.catalog[0], data.stations, data.waveforms).fit
        except PreconditionError:
            return depth_km, None


if __name__ == "__main__":
    # The constants of the range were chosen on seeds below 2,000.
    results = [fitted(2000 + number) for number in range(int(sys.argv[1]) if sys.argv[1:] else 200)]
    rows = np.array([(truth, *fit.depth_range_km) for truth, fit in results if fit])
    print(len(results) - len(rows), "refused")
    for least_km, greatest_km in ((0, 40), (40, 200), (200, 700), (0, 700)):
        truth, low, high = rows[(least_km <= rows[:, 0]) & (rows[:, 0] < greatest_km)].T
        held = np.mean((low <= truth) & (truth <= high))
        print(
            f"{least_km}-{greatest_km} km: {held:.0%} of {len(truth)} held, median width {np.median(high - low):g} km"
        )
