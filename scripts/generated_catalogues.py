"""Catalogues of picks from Earths with three-dimensional anomalies, whose times owe nothing to the engine.

The speed rises linearly with depth, so rays are circles. The anomalies add their slowness along those rays, which is
right to first order. None of them is what the locator or the calibration assumes: they are a contrast across a fault,
slow basins, and blobs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from geographiclib.geodesic import Geodesic
from scipy.spatial import KDTree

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

    rows = ["event_id,network,station,phase,time"]
    for number, source in enumerate(sources):
        times_s = earth.times_s(source, sensors) + site_s + noise_s * (lateness + rng.normal(size=(2, stations)))
        times_s += (rng.random(times_s.shape) < 0.02) * rng.normal(0, 1, times_s.shape)
        for wave, station in zip(*np.nonzero(rng.random(times_s.shape) < shares), strict=True):
            time = _START + timedelta(hours=number, seconds=round(times_s[wave, station], 3))
            rows.append(f"e{number},XX,S{station},{'PS'[wave]},{time.isoformat(timespec='milliseconds')}Z")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "picks.csv").write_text("\n".join(rows) + "\n")
    _write_stations(folder, centre, sensors)
    return np.array([_geographic(centre, source) for source in sources])


def write_fault(folder: Path, seed: int, count: int = 150, *, with_correlations: bool = False) -> np.ndarray:
    """Write hypoDD's files for events in patches on a fault, and return each one's latitude, longitude and depth.

    The origins in the phase file are hundreds of metres off, and some are several km off. The fault grows with the
    number of events. Correlation times join events within 400 m, and one in thirty is a cycle skip.
    """
    rng = np.random.default_rng(seed)
    width_km, stations = rng.uniform(20, 50), int(rng.integers(8, 30))
    earth, centre = Earth.random(rng, width_km, rng.uniform(0.6, 1.4)), (rng.uniform(36, 44), rng.uniform(-115, -85))
    sensors = np.column_stack([rng.uniform(-width_km, width_km, (stations, 2)), -rng.uniform(0, 1.2, stations)])
    sensors[: stations // 3, :2] *= 0.4
    noise_s, shares = rng.uniform(0.01, 0.05) * np.array([[1], [2]]), np.array([[0.85], [rng.uniform(0.2, 0.7)]])
    site_s, strike = rng.normal(0, 0.05, stations) * [[1], [1.8]], rng.uniform(0, np.pi)
    patches = rng.uniform([-0.1 * np.sqrt(count), 4], [0.1 * np.sqrt(count), 8], (count // 15 + 1, 2))
    along_km, depth_km = (patches[rng.integers(len(patches), size=count)] + rng.normal(0, 0.15, (count, 2))).T
    sources = np.column_stack([along_km * np.cos(strike), along_km * np.sin(strike), depth_km])
    sources += rng.normal(0, 0.01, sources.shape)
    travel_s = np.array([earth.times_s(source, sensors) + site_s for source in sources])
    listed = sources + rng.normal(0, [0.3, 0.3, 0.6], sources.shape) * rng.choice([1, 5], (count, 1), p=[0.97, 0.03])
    late_s = rng.normal(0, 0.05, count).round(2)

    lines = []
    for number, position in enumerate(listed):
        time = _START + timedelta(hours=number, seconds=late_s[number])
        place = "{:.5f} {:.5f} {:.2f}".format(*_geographic(centre, np.maximum(position, [-np.inf, -np.inf, 0])))
        lines.append(f"# {time:%Y %m %d %H %M %S.%f} {place} 1.0 0 0 0 {number + 1}")
        picked_s = travel_s[number] - late_s[number] + noise_s * rng.normal(size=(2, stations))
        picked_s += (rng.random(picked_s.shape) < 0.02) * rng.normal(0, 1, picked_s.shape)
        picks = zip(*np.nonzero(rng.random(picked_s.shape) < shares), strict=True)
        lines += [f"S{station} {picked_s[wave, station]:.3f} 1 {'PS'[wave]}" for wave, station in picks]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "picks.pha").write_text("\n".join(lines) + "\n")
    _write_stations(folder, centre, sensors)
    if with_correlations:
        # A record's noise is common to all the pairs of its event.
        timed_s = travel_s - late_s[:, None, None] + rng.normal(0, 0.002, travel_s.shape)
        (folder / "dt.cc").write_text("".join(_correlation_lines(rng, sources, timed_s)))
    return np.array([_geographic(centre, source) for source in sources])


def _correlation_lines(rng: np.random.Generator, sources: np.ndarray, timed_s: np.ndarray) -> Iterator[str]:
    neighbours = KDTree(sources).query(sources, 13, distance_upper_bound=0.4)[1]
    for first, second in sorted({(min(a, b), max(a, b)) for a, row in enumerate(neighbours) for b in row if a != b}):
        if second < len(sources):
            yield f"# {first + 1} {second + 1} 0.0\n"
            difference_s = timed_s[first] - timed_s[second] + rng.normal(0, 0.002, timed_s[0].shape)
            difference_s += rng.choice([-0.12, 0, 0.12], difference_s.shape, p=[1 / 60, 29 / 30, 1 / 60])
            for wave, station in zip(*np.nonzero(rng.random(difference_s.shape) < 0.4), strict=True):
                yield f"S{station} {difference_s[wave, station]:.4f} {rng.uniform(0.5, 1):.2f} {'PS'[wave]}\n"


def _geographic(centre: tuple[float, float], position: np.ndarray) -> tuple[float, float, float]:
    end = Geodesic.WGS84.Direct(*centre, np.degrees(np.arctan2(*position[1::-1])), 1000 * np.hypot(*position[:2]))
    return end["lat2"], end["lon2"], position[2]


def _write_stations(folder: Path, centre: tuple[float, float], sensors: np.ndarray) -> None:
    places = (_geographic(centre, sensor) for sensor in sensors)
    rows = [f"XX,S{n},{north:.6f},{east:.6f},{-1000 * down_km:.0f}" for n, (north, east, down_km) in enumerate(places)]
    (folder / "stations.csv").write_text("\n".join(["network,station,latitude,longitude,elevation_m", *rows]) + "\n")
