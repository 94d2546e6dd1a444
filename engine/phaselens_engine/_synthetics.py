"""Predicted waveforms: the sum of the rays from a point source."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phaselens_engine._checks import numbers_within, one_each
from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.radiation import moment_tensor, scalar_moment
from phaselens_engine.motion.waveforms import WAVEFORM_PHASES, Wavefield, inside_a_layer

_MOST_SAMPLES = 500_000_000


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
    """The ground's displacement in metres, shape (station, component, sample), on a sphere and at sea level.

    The components are Z (up), R (away from the source) and T (90° clockwise from R). `mechanism` is Mrr, Mtt, Mpp,
    Mrt, Mrp and Mtp in N m; or strike, dip and rake, with `moment_nm`. The moment rate is a triangle of `duration_s`,
    and times count from its middle. With no `phases`, the main body waves and their depth phases. Given the
    `epicentre`'s latitude and longitude, the rays of a built-in global model bounce off the real crust and sea.
    """
    tensor = moment_tensor(mechanism)
    if moment_nm is None and len(mechanism) == 3:
        raise EngineError("strike, dip and rake give no size: give moment_nm too")
    moment, duration, start, length, rate = (
        float(numbers_within(*check)[0])
        for check in (
            (scalar_moment(mechanism) if moment_nm is None else moment_nm, "the moment", 0, 1e26, " N m"),
            (duration_s, "the source's duration", 0, 3600, " s"),
            (start_s, "the start", -1e6, 1e6, " s"),
            (length_s, "the length", 1e-6, 1e6, " s"),
            (rate_hz, "the sampling rate", 1e-3, 1e6, " Hz"),
        )
    )
    model.arrivals(depth_km, [], [])  # refuses a depth that is none
    depth_km = inside_a_layer(model, float(np.ravel(depth_km)[0]))
    rays = model.arrivals(depth_km, distances_deg, model.possible_phases(WAVEFORM_PHASES) if phases is None else phases)
    sites, count = rays._distances, max(1, round(length * rate))
    if 3 * sites * count > _MOST_SAMPLES:
        raise EngineError(f"that would be {3 * sites * count:,} samples; ask for at most {_MOST_SAMPLES:,} at a time")
    if epicentre is not None:
        if len(numbers_within(epicentre, "a coordinate of the epicentre", -360, 360, "°")) != 2:
            raise EngineError("the epicentre is a latitude and a longitude")
        numbers_within(epicentre[0], "the latitude", -90, 90, "°")
        epicentre = (float(epicentre[0]), float(epicentre[1]))
    field = Wavefield(model, rays, rays.time_s, one_each(azimuths_deg, sites, "an azimuth", -360, 360, "°"), epicentre)
    return field.displacement(field.motion(moment * tensor), duration, np.full(sites, start), rate, count)
