"""The confidence region and the probability density of a hypocentre, from samples of it."""

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import EARTH_RADIUS_KM
from phaselens_engine.earth.geodesy import north_east_axes, unit_vectors
from phaselens_engine.source.location.density import CONFIDENCE_LEVEL, LocationDensity
from phaselens_engine.source.location.forward import Hypocentre, TrialSources
from phaselens_engine.source.location.uncertainty import Ellipse

_SLICES = 12


def confidence_region(source: Hypocentre, samples: TrialSources) -> tuple[Ellipse, LocationDensity]:
    """Return the ellipse about a hypocentre that holds `CONFIDENCE_LEVEL` of the samples, and their density."""
    offset_km = _offsets_km(source, samples.epicentre)
    squares, axes = np.linalg.eigh(_core_moments(offset_km))
    sizes_km = np.sqrt(np.maximum(squares, 1e-12))
    minor_km, major_km = sizes_km * np.quantile(np.linalg.norm(offset_km @ axes / sizes_km, axis=1), CONFIDENCE_LEVEL)
    azimuth_deg = float(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180)
    time_s = float(np.quantile(np.abs(samples.time_s - source.time_s), CONFIDENCE_LEVEL))
    density = _density(samples.depth_km, offset_km, source.depth_km)
    depth_errors_km = density.depth_errors_km(source.depth_km) if len(density.slices) > 1 else (None, None, None)
    return Ellipse(float(major_km), float(minor_km), azimuth_deg, time_s, *depth_errors_km), density


def _offsets_km(source: Hypocentre, epicentres: FloatArray) -> FloatArray:
    """Return positions north and east of a source, in the azimuthal equidistant projection."""
    centre = unit_vectors(source.latitude, source.longitude)
    across = epicentres @ north_east_axes(centre).T
    sine = np.linalg.norm(across, axis=1, keepdims=True)
    return np.asarray(
        EARTH_RADIUS_KM * np.arctan2(sine, (epicentres @ centre)[:, None]) * across / np.maximum(sine, 1e-15)
    )


def _core_moments(offset_km: FloatArray) -> FloatArray:
    """Return the second moments of some offsets without their far tails, which would set the shape by themselves."""
    moments = offset_km.T @ offset_km / len(offset_km)
    for _ in range(3):
        squares = ((offset_km @ np.linalg.pinv(moments)) * offset_km).sum(axis=1)
        core = offset_km[squares <= np.quantile(squares, (1 + CONFIDENCE_LEVEL) / 2)]
        moments = core.T @ core / len(core)
    return np.asarray(moments)


def _density(depth_km: FloatArray, offset_km: FloatArray, fixed_km: float) -> LocationDensity:
    """Return the density in slices of equal probability, or in one if the samples are all at one depth."""
    groups = np.array_split(np.argsort(depth_km), _SLICES if np.ptp(depth_km) else 1)
    centres_km = np.array([np.median(offset_km[group], axis=0) for group in groups])
    moments = _core_moments(
        np.vstack([offset_km[group] - centre for group, centre in zip(groups, centres_km, strict=True)])
    )
    covariance_km2 = float(f"{moments[0, 0]:.4g}"), float(f"{moments[0, 1]:.4g}"), float(f"{moments[1, 1]:.4g}")
    if len(groups) == 1:
        return LocationDensity(((fixed_km, 1.0, 0.0, 0.0),), covariance_km2)
    # Each slice is a step with two nodes, so that the depths between two peaks get none of their probability.
    edges_km = np.quantile(depth_km, np.linspace(0.002, 0.998, _SLICES + 1)) + 0.01 * np.arange(_SLICES + 1)
    per_km = np.diff(edges_km).min() / np.diff(edges_km)
    depths_km = np.column_stack([edges_km[:-1], edges_km[1:] - 0.001]).ravel()
    rows = np.column_stack([depths_km.round(3), per_km.repeat(2).round(6), centres_km.repeat(2, axis=0).round(3)])
    return LocationDensity(tuple(map(tuple, rows.tolist())), covariance_km2)
