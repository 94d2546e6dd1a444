"""Catalogues of picks from Earths with three-dimensional anomalies, whose times owe nothing to the engine.

The speed rises linearly with depth, so rays are circles. The anomalies add their slowness along those rays, which is
right to first order. None of them is what the locator or the calibration assumes: they are a contrast across a fault,
slow basins, and blobs.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from geographiclib.geodesic import Geodesic

_START = datetime(2020, 1, 1)


@dataclass
class Earth:
    """One random crust. Positions are in km north, east and down."""

    surface_km_s: float
    gradient_per_s: float
    vp_vs: float
    fault: np.ndarray
    """The strike in radians, the offset in km, and half the contrast."""
    blobs: np.ndarray
    """For each blob its centre, its horizontal and its vertical radius, and its anomalies in P and S slowness."""

    @classmethod
    def random(cls, rng: np.random.Generator, width_km: float, strength: float) -> "Earth":
        """Return a crust whose anomalies are a few per cent times `strength`."""
        anomaly = np.r_[rng.normal(0, 0.04, 40), rng.uniform(0.05, 0.2, 6)] * strength
        blobs = np.column_stack(
            [
                rng.uniform(-width_km, width_km, (46, 2)),
                np.r_[rng.uniform(0, 16, 40), np.zeros(6)],
                rng.uniform(0.1, 0.35, 46) * width_km,
                np.r_[rng.uniform(2, 7, 40), rng.uniform(1, 2.5, 6)],
                anomaly,
                anomaly * rng.uniform(0.7, 1.6, 46),
            ]
        )
        fault = np.array([rng.uniform(0, np.pi), rng.normal(0, 0.2 * width_km), rng.normal(0, 0.015) * strength])
        return cls(rng.uniform(4.7, 5.8), rng.uniform(0.04, 0.11), rng.uniform(1.68, 1.84), fault, blobs)

    def times_s(self, source: np.ndarray, sensors: np.ndarray) -> np.ndarray:
        """Return the times of P and of S from a source to each sensor; shape (2, sensor)."""
        across = sensors[:, :2] - source[:2]
        distance = np.linalg.norm(across, axis=1)[:, None]
        # Depths count from where the speed would be 0, which is the level of every ray's centre.
        above = self.surface_km_s / self.gradient_per_s
        start, end = source[2] + above, sensors[:, 2:] + above
        centre = (distance**2 + end**2 - start**2) / (2 * distance)
        first, last = np.arctan2(-centre, start), np.arctan2(distance - centre, end)
        angle, radius = first + (last - first) * np.linspace(0.0125, 0.9875, 40), np.hypot(centre, start)
        horizontal = source[:2] + ((centre + radius * np.sin(angle)) / distance)[..., None] * across[:, None]
        depth = radius * np.cos(angle) - above
        step_s = np.abs(last - first) / 40 / (self.gradient_per_s * np.cos(angle))
        squares = ((horizontal[..., None, :] - self.blobs[:, :2]) ** 2).sum(axis=-1) / self.blobs[:, 3] ** 2
        blobs = np.exp(-(squares + ((depth[..., None] - self.blobs[:, 2]) / self.blobs[:, 4]) ** 2) / 2)
        strike, offset_km, contrast = self.fault
        side = np.sign(horizontal @ [-np.sin(strike), np.cos(strike)] - offset_km)
        slowness = 1 + blobs @ self.blobs[:, 5:] + contrast * side[..., None]
        return (step_s[..., None] * slowness).sum(axis=1).T * [[1], [self.vp_vs]]


def write_catalogue(folder: Path, seed: int, count: int = 120, *, strength: float | None = None) -> np.ndarray:
    """Write tables of stations and picks with no origins, and return each event's latitude, longitude and depth.

    The seed also draws the network's size, the spread of the events, the noise and the share of S picks.
    """
    rng = np.random.default_rng(seed)
    width_km, stations = rng.uniform(20, 50), int(rng.integers(10, 36))
    earth = Earth.random(rng, width_km, rng.uniform(0.6, 1.4) if strength is None else strength)
    centre = rng.uniform(36, 44), rng.uniform(-115, -85)
    sensors = np.column_stack([rng.uniform(-width_km, width_km, (stations, 2)), -rng.uniform(0, 1.2, stations)])
    sensors[: stations // 3, :2] *= 0.4
    site_s = rng.normal(0, 0.03, stations) * [[1], [1.8]] * (1 if strength is None else strength)
    spread_km = width_km * rng.choice([0.04, 0.12, 0.3])
    epicentres = rng.normal(0, 0.1 * width_km, 2) + rng.normal(0, spread_km, (count, 2))
    sources = np.column_stack([epicentres, np.abs(rng.normal(rng.uniform(4, 11), 2.5, count)) + 0.5])
    noise_s, shares = rng.uniform(0.01, 0.05) * np.array([[1], [2]]), np.array([[0.85], [rng.uniform(0.2, 0.7)]])

    lateness = rng.uniform(0, 1, (2, 1))

    def geographic(position: np.ndarray) -> tuple[float, float]:
        end = Geodesic.WGS84.Direct(*centre, np.degrees(np.arctan2(*position[1::-1])), 1000 * np.hypot(*position[:2]))
        return end["lat2"], end["lon2"]

    rows = ["event_id,network,station,phase,time"]
    for number, source in enumerate(sources):
        times_s = earth.times_s(source, sensors) + site_s + noise_s * (lateness + rng.normal(size=(2, stations)))
        times_s += (rng.random(times_s.shape) < 0.02) * rng.normal(0, 1, times_s.shape)
        for wave, station in zip(*np.nonzero(rng.random(times_s.shape) < shares), strict=True):
            time = _START + timedelta(hours=number, seconds=round(times_s[wave, station], 3))
            rows.append(f"e{number},XX,S{station},{'PS'[wave]},{time.isoformat(timespec='milliseconds')}Z")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "picks.csv").write_text("\n".join(rows) + "\n")
    rows = ["XX,S{},{:.6f},{:.6f},{:.0f}".format(n, *geographic(at), -1000 * at[2]) for n, at in enumerate(sensors)]
    (folder / "stations.csv").write_text("\n".join(["network,station,latitude,longitude,elevation_m", *rows]) + "\n")
    return np.array([(*geographic(source), source[2]) for source in sources])
