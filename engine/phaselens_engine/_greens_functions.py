"""Complete Green's functions of a layered half-space, and the seismograms of any moment tensor from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from phaselens_engine._checks import checked_numbers, checked_per_distance
from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.radiation import moment_tensor, scalar_moment
from phaselens_engine.arrays import FloatArray
from phaselens_engine.wavenumber.integration import GREENS_FUNCTIONS, greens_spectra
from phaselens_engine.wavenumber.layers import flattened_depth_km, uniform_layers

MAX_DISTANCE_KM = 2500.0
_LEAST_DEPTH_KM = 0.05
_FLAT_WITHIN_KM = {False: 100.0, True: 500.0}
"""The distance up to which the Earth counts as flat, for a global model and for a regional one."""
_SLOWEST_GROUP_KM_S = 2.4
_DAMPING = 3.0
"""The imaginary frequency times the length, so that what comes after the end wraps round at 5% of its size."""
_TAPER_CENTRE, _TAPER_WIDTH = 0.8, 0.085
"""The frequency at which the spectrum is halved, and the width of its taper, as fractions of the highest frequency."""
_LEAD_CYCLES = 9.0
"""The time before the origin that holds the taper's precursors, in cycles of the highest frequency."""
_MAX_WORK = 4e8


@dataclass(frozen=True, eq=False)
class GreensFunctions:
    """The displacement of the surface for a step of moment, from which that of any tensor follows.

    With x north, y east, z down and an azimuth a, Z is ZSS ((Mxx - Myy)/2 cos 2a + Mxy sin 2a) + ZDS (Mxz cos a +
    Myz sin a) + ZDD (2 Mzz - Mxx - Myy)/6 + ZEX (Mxx + Myy + Mzz)/3, and R likewise. T is TSS ((Mxx - Myy)/2 sin 2a -
    Mxy cos 2a) + TDS (Mxz sin a - Myz cos a). These are the conventions of Computer Programs in Seismology.

    Attributes:
        displacement: Metres for 1 N m, shape (depth, distance, function, sample). The functions are those of `names`.
        depths_km: The depths of the sources.
        distances_km: The distances.
        rate_hz: The sampling rate. The first sample is at the origin time.
    """

    names: ClassVar[tuple[str, ...]] = GREENS_FUNCTIONS
    displacement: FloatArray
    depths_km: FloatArray
    distances_km: FloatArray
    rate_hz: float

    def seismograms(
        self, mechanism: Sequence[float], azimuths_deg: ArrayLike, *, moment_nm: float | None = None
    ) -> FloatArray:
        """Return the displacement in metres for one source, shape (depth, distance, component, sample).

        Args:
            mechanism: Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m; or strike, dip and rake in degrees, with `moment_nm`.
            azimuths_deg: The azimuth of each distance from the source, or one for all.
            moment_nm: The scalar moment in N m, which overrides that of six components.

        Returns:
            The components Z (up), R (away from the source) and T (90° clockwise from R).

        Raises:
            EngineError: The mechanism or an azimuth cannot be used, or the moment is missing.

        Examples:
            >>> from phaselens_engine import greens_functions, load_model
            >>> functions = greens_functions(load_model(), 10, [80, 150], length_s=100)
            >>> functions.seismograms((230, 70, -10), [30, 200], moment_nm=4e15).shape
            (1, 2, 3, 100)
        """
        if moment_nm is None and len(mechanism) == 3:
            raise EngineError("strike, dip and rake give no size: give moment_nm too")
        tensor = moment_tensor(mechanism) * (scalar_moment(mechanism) if moment_nm is None else moment_nm)
        azimuth = np.radians(checked_per_distance(azimuths_deg, len(self.distances_km), "an azimuth", -360, 360, "°"))
        return np.asarray(_function_weights(tensor, azimuth) @ self.displacement)


def _function_weights(tensor: FloatArray, azimuth: FloatArray) -> FloatArray:
    """Return the weights of the functions, shape (distance, component, function), for a tensor in north, east, down."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = tensor
    dip_slip, strike_slip = (xz - 1j * yz) * np.exp(1j * azimuth), ((xx - yy) / 2 - 1j * xy) * np.exp(2j * azimuth)
    in_plane = {"DD": (2 * zz - xx - yy) / 6, "DS": dip_slip.real, "SS": strike_slip.real, "EX": (xx + yy + zz) / 3}
    transverse = {"DS": dip_slip.imag, "SS": strike_slip.imag}
    weights = np.zeros((len(azimuth), 3, len(GREENS_FUNCTIONS)))
    for index, name in enumerate(GREENS_FUNCTIONS):
        weights[:, "ZRT".index(name[0]), index] = (transverse if name[0] == "T" else in_plane)[name[1:]]
    return weights


def greens_functions(
    model: EarthModel,
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    *,
    length_s: float = 256.0,
    rate_hz: float = 1.0,
    duration_s: float = 0.0,
    max_frequency_hz: float | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> GreensFunctions:
    """Compute the complete wavefield of a point source, with its near field, by frequency-wavenumber integration.

    The receivers are on the model's surface. Its speeds hold at 1 Hz, with a causal constant Q. Gradients are
    approximated by thin layers, and an ocean layer is replaced by the rock beneath it. The Earth is flattened if a
    distance is over 100 km in a global model, or over 500 km in a regional one. Many depths and distances cost little
    more than one, and the time grows as the square of the length times the highest frequency.

    Args:
        model: The Earth model.
        depths_km: One or more depths below sea level. A source is put at least 50 m beneath the surface.
        distances_km: One or more distances along the surface, up to 2,500 km.
        length_s: The length of the seismograms, from the origin time.
        rate_hz: The sampling rate.
        duration_s: The duration of the triangular moment rate. Times count from its middle.
        max_frequency_hz: The highest frequency, by default the Nyquist frequency. A zero-phase taper begins at 0.65 of
            it, and reaches one half at 0.8 of it.
        progress: A callback, called as `progress(frequencies_done, total)`.

    Returns:
        The ten Green's functions for each depth and distance.

    Raises:
        EngineError: A number cannot be used, the model has a fluid layer, or the work would take many minutes.

    Examples:
        >>> from phaselens_engine import load_model
        >>> functions = greens_functions(load_model(), [5, 10, 15], [80, 150], length_s=100)
        >>> functions.displacement.shape, functions.names[:2]
        ((3, 2, 10, 100), ('ZDD', 'RDD'))
    """
    from scipy.fft import next_fast_len
    from scipy.special import erfc

    depths = checked_numbers(depths_km, "a depth", *model.depth_range_km, " km")
    distances = checked_numbers(distances_km, "a distance", 0, MAX_DISTANCE_KM, " km")
    [length], [rate] = (
        checked_numbers(length_s, "the length", 1e-3, 1e5, " s"),
        checked_numbers(rate_hz, "the sampling rate", 1e-3, 1e5, " Hz"),
    )
    [duration] = checked_numbers(duration_s, "the source's duration", 0, length, " s")
    [highest_hz] = checked_numbers(max_frequency_hz or rate / 2, "the highest frequency", 1e-4, rate / 2, " Hz")
    if not (len(depths) and len(distances)):
        raise EngineError("Green's functions take at least one depth and one distance")

    below_km, farthest_km = np.maximum(depths + model._options.datum_km, _LEAST_DEPTH_KM), float(distances.max())
    radius_km = model.radius_km if farthest_km > _FLAT_WITHIN_KM[model.is_flat] else np.inf
    # Waves that come after the end would wrap round, so the window takes in the slow ones, wanted or not.
    last_s = max(length, float(np.hypot(farthest_km, below_km.max())) / _SLOWEST_GROUP_KM_S + duration)
    stack = uniform_layers(model._profile, below_km.max() + max(farthest_km / 2, min(last_s, 250.0)), radius_km)
    lead = int(np.ceil((_LEAD_CYCLES / highest_hz + duration / 2) * rate))
    count = next_fast_len(int(np.ceil(last_s * rate)) + lead, real=True)
    frequency_hz = np.fft.rfftfreq(count, 1 / rate)
    frequency_hz = frequency_hz[frequency_hz <= highest_hz] - 1j * _DAMPING * rate / count / (2 * np.pi)
    if 4 * len(frequency_hz) ** 2 * (len(stack.tops_km) + len(depths)) > _MAX_WORK:
        raise EngineError(f"{last_s:,.0f} s up to {highest_hz:g} Hz would take too long; lower the highest frequency")

    angular = 2 * np.pi * frequency_hz
    spectra = greens_spectra(
        stack, flattened_depth_km(below_km, radius_km), distances, angular, last_s + lead / rate, progress
    )
    taper = erfc((frequency_hz / highest_hz - _TAPER_CENTRE) / _TAPER_WIDTH) / 2
    spectra *= taper * np.sinc(frequency_hz * duration / 2) ** 2 * np.exp(-1j * angular * lead / rate) / (1j * angular)
    samples = rate * np.fft.irfft(spectra, count) * np.exp(_DAMPING * np.arange(count) / count)
    # The permanent displacement wraps round as a constant, which shows before the origin time.
    samples -= samples[..., :2].mean(axis=-1, keepdims=True)
    arc = distances / radius_km
    samples *= np.sinc(arc / np.pi)[:, None, None] ** -0.5 * (1 - below_km / radius_km)[:, None, None, None] ** -2
    return GreensFunctions(samples[..., lead : lead + max(1, round(length * rate))], depths, distances, float(rate))
