"""Synthetic seismograms, as the sum of the rays from a point source."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phaselens_engine._checks import checked_numbers, checked_per_distance
from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.radiation import moment_tensor, scalar_moment
from phaselens_engine.motion.waveforms import WAVEFORM_PHASES, Wavefield, depth_off_boundaries

_MAX_SAMPLES = 500_000_000


def synthetics(
    model: EarthModel,
    depth_km: float,
    distances_deg: ArrayLike,
    azimuths_deg: ArrayLike,
    mechanism: Sequence[float],
    *,
    moment_nm: float | None = None,
    duration_s: float = 0.0,
    start_s: float = 0.0,
    length_s: float = 3600.0,
    rate_hz: float = 1.0,
    phases: Iterable[str] | None = None,
    epicentre: tuple[float, float] | None = None,
) -> NDArray[np.float32]:
    """Compute ray-theory seismograms for a point source, on a sphere and at sea level.

    Args:
        model: The Earth model.
        depth_km: The source's depth below sea level.
        distances_deg: The epicentral distance of each station.
        azimuths_deg: The azimuth of each station from the source, or one for all.
        mechanism: Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m; or strike, dip and rake in degrees, with `moment_nm`.
        moment_nm: The scalar moment in N m, which overrides that of six components.
        duration_s: The duration of the triangular moment rate. Times count from its middle.
        start_s: The time of the first sample.
        length_s: The length of each seismogram.
        rate_hz: The sampling rate.
        phases: IASPEI phase names; by default the main body waves and their depth phases.
        epicentre: The latitude and longitude in degrees. With it, the rays of a built-in global model are reflected
            from the real crust and sea.

    Returns:
        The ground's displacement in metres, shape (station, component, sample). The components are Z (up), R (away
        from the source) and T (90° clockwise from R).

    Raises:
        EngineError: A phase name or a number cannot be used, the moment is missing, or there are too many samples.

    Examples:
        >>> from phaselens_engine import load_model
        >>> synthetics(load_model(), 390, [34, 74], [56, 126], (70, 20, 155), moment_nm=3.9e18, phases=["P"]).shape
        (2, 3, 3600)
    """
    tensor = moment_tensor(mechanism)
    if moment_nm is None and len(mechanism) == 3:
        raise EngineError("strike, dip and rake give no size: give moment_nm too")
    moment = _checked_number(
        scalar_moment(mechanism) if moment_nm is None else moment_nm, "the moment", 0, 1e26, " N m"
    )
    duration = _checked_number(duration_s, "the source's duration", 0, 3600, " s")
    start = _checked_number(start_s, "the start", -1e6, 1e6, " s")
    length = _checked_number(length_s, "the length", 1e-6, 1e6, " s")
    rate = _checked_number(rate_hz, "the sampling rate", 1e-3, 1e6, " Hz")
    model.arrivals(depth_km, [], [])  # raises an error for a depth that is not valid
    depth_km = depth_off_boundaries(model, float(np.ravel(depth_km)[0]))
    rays = model.arrivals(depth_km, distances_deg, model.possible_phases(WAVEFORM_PHASES) if phases is None else phases)
    station_count, count = rays._distance_count, max(1, round(length * rate))
    if 3 * station_count * count > _MAX_SAMPLES:
        raise EngineError(
            f"that would be {3 * station_count * count:,} samples; ask for at most {_MAX_SAMPLES:,} at a time"
        )
    if epicentre is not None:
        if len(checked_numbers(epicentre, "a coordinate of the epicentre", -360, 360, "°")) != 2:
            raise EngineError("the epicentre is a latitude and a longitude")
        checked_numbers(epicentre[0], "the latitude", -90, 90, "°")
        epicentre = (float(epicentre[0]), float(epicentre[1]))
    wavefield = Wavefield(
        model,
        rays,
        rays.time_s,
        checked_per_distance(azimuths_deg, station_count, "an azimuth", -360, 360, "°"),
        epicentre,
    )
    return wavefield.displacement(
        wavefield.motion(moment * tensor), duration, np.full(station_count, start), rate, count
    )


def _checked_number(value: float, meaning: str, low: float, high: float, unit: str) -> float:
    return float(checked_numbers(value, meaning, low, high, unit)[0])
