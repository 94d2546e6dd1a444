"""Synthetic waveforms and spectra from a set of rays, for a point source.

Each ray adds this to the spectrum of the displacement, in SI units and with numpy's sign:

    M0 S(f) F G R C / (4π sqrt(ρs vs⁵ ρr vr)) · i^k · exp(-2πi f T) · exp(-π f t* + 2i f t* ln(f / 1 Hz))

S is the spectrum of a triangle, F the radiation pattern and G the spreading. R is the product of the coefficients and C
the motion of the free surface, both complex. k counts the caustics.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.radiation import radiation_pattern
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.motion.bounce_points import bounce_corrections
from phaselens_engine.motion.spectra import Spectra, anti_alias_taper, summed_spectra, triangle_spectrum
from phaselens_engine.signal.instruments import Response

_FAMILIES = (
    *("P", "PP", "PPP", "PcP", "PcS", "PS", "PPS", "PKP", "PKiKP", "PKS"),
    *("S", "SS", "SSS", "ScS", "ScP", "SP", "SPP", "SKS", "SKKS", "SKP", "ScSScS"),
)
WAVEFORM_PHASES = (
    *(start + phase for phase in _FAMILIES for start in ("", "p", "s")),
    *("pPdif", "sPdif", "pSdif", "sSdif"),
)
"""The phases of a synthetic seismogram.

Each has both its depth phases: from a shallow source the three largely cancel, and one alone is far too large.
"""
_TAILS_S = 200.0
_NEGLIGIBLE_FRACTION = 0.002
"""The fraction of a station's largest term below which a term is left out."""


def depth_off_boundaries(model: EarthModel, depth_km: float) -> float:
    """Return the source depth, moved a metre down if it lies on a boundary or above the model's top.

    A source on a boundary would send rays up in one rock and down in another.
    """
    beneath_top_km = max(depth_km, 1e-3 - model._options.datum_km)
    return next((z + 1e-3 for z in model.discontinuities_km if abs(z - depth_km) < 1e-3), beneath_top_km)


class Wavefield:
    """The spectral terms of a set of rays, from which waveforms are summed for any moment tensor.

    With an epicentre, the rays of a built-in global model are corrected for the real crust at their bounce points.
    """

    def __init__(
        self,
        model: EarthModel,
        rays: Arrivals,
        time_s: FloatArray,
        azimuths_deg: FloatArray,
        epicentre: tuple[float, float] | None = None,
    ) -> None:
        """Compute the terms. `time_s` is each ray's, with the caller's corrections; each station has an azimuth."""
        self.rays, self._azimuths_deg = rays, azimuths_deg
        # Station corrections only lengthen a model's name.
        is_global = model.name.partition(" with ")[0] in BUILT_IN_MODELS and not model.is_flat
        self._bounces = bounce_corrections(rays, epicentre, azimuths_deg) if epicentre and is_global else None
        self.time_s = time_s + self._bounces.delay_s if self._bounces else time_s
        self.terms = rays._workspace.term_calculator.terms(rays._rays)
        self.row, self.station = self.terms.row, rays.distance_index[self.terms.row]
        """The ray (`row`) and the station (`station`) of each term."""

    @cached_property
    def leaves_as_s(self) -> IntArray:
        """Return 1 for each term whose ray leaves the source as S, and 0 for P."""
        return self.rays._rays.source_wave[self.row]

    def motion(self, tensor: FloatArray) -> ComplexArray:
        """Return each term's amplitude on Z, R and T, in m s for a tensor in N m with axes north, east and down."""
        azimuth_deg = self._azimuths_deg[self.station] + 90 * (1 - self.rays._rays.direction_sign[self.row])
        p, sv, sh = radiation_pattern(tensor, self.rays.takeoff_deg[self.row], azimuth_deg)
        in_plane = np.where(self.leaves_as_s, sv, p)
        return np.asarray(self.terms.motion * np.array([in_plane, in_plane, sh]))

    def spectra(
        self,
        amplitudes: ComplexArray,
        starts_s: FloatArray,
        length_s: float,
        bins: int,
        lags_s: FloatArray | float = 0.0,
    ) -> Iterator[tuple[slice, Spectra]]:
        """Yield slices of the stations with their displacement spectra for a step of moment.

        The frequencies are multiples of 1 / `length_s`. Each station has its own start, and a term that comes outside
        its time is left out. `amplitudes` has shape (channel, term), as `motion` gives it.
        """
        delay_s = self.time_s[self.row] + lags_s - starts_s[self.station]
        is_inside = (delay_s >= 0) & (delay_s < length_s)
        is_inside &= self._is_significant(np.abs(amplitudes).max(axis=0) * is_inside, bins / length_s)
        # Amplitudes in metres would fall through the floor of single precision.
        unit = float(np.abs(amplitudes).max(initial=0)) or 1.0

        def sums(factor: FloatArray) -> Iterator[tuple[slice, Spectra]]:
            kept = np.flatnonzero(is_inside & (factor != 0))
            scaled = amplitudes[:, kept] * (factor[kept] / unit)
            return summed_spectra(
                self.terms.select(kept), self.station[kept], delay_s[kept], scaled, len(starts_s), 1 / length_s, bins
            )

        sea_corrections = self._bounces if self._bounces and self._bounces.water_km.any() else None
        loaded = sums(sea_corrections.loading[self.row]) if sea_corrections else None
        for stations, spectra in sums(np.ones(len(self.row))):
            if sea_corrections and loaded:
                spectra[...] += (
                    next(loaded)[1] * sea_corrections.reverberation(np.arange(bins) / length_s, stations)[:, None]
                )
            yield stations, spectra * np.float32(unit)

    def _is_significant(self, amplitude: FloatArray, highest_hz: float) -> BoolArray:
        """Return which terms are not negligible. A faint P wave may be all that is left at high frequencies."""
        is_significant = np.zeros(len(amplitude), bool)
        for attenuated in amplitude * np.exp(self.terms.log_attenuation(highest_hz * np.array([0.01, 0.2, 1.0])).real):
            largest = np.zeros(len(self._azimuths_deg))
            np.maximum.at(largest, self.station, attenuated)
            is_significant |= attenuated > _NEGLIGIBLE_FRACTION * largest[self.station]
        return is_significant

    def displacement(
        self,
        amplitudes: ComplexArray,
        duration_s: float,
        starts_s: FloatArray,
        rate_hz: float,
        count: int,
        response: Response | None = None,
    ) -> NDArray[np.float32]:
        """Return the displacement in metres, shape (station, channel, sample).

        Times count from the middle of the source's duration. `response` is the response of a filter to apply.
        """
        from scipy import fft  # slow to import, and the first picture does without it

        # Rays just outside the time reach into it, and nothing may wrap round from its far end.
        margin = int(np.ceil(rate_hz * (duration_s / 2 + min(_TAILS_S, count / rate_hz)))) + 32
        total = 2 * fft.next_fast_len((count + 1) // 2 + margin, real=True)
        frequency_hz = np.linspace(0, rate_hz / 2, total // 2 + 1)
        shape = rate_hz * triangle_spectrum(frequency_hz, duration_s) * anti_alias_taper(frequency_hz / rate_hz)
        shaping = (shape * (response(frequency_hz) if response else 1)).astype(np.complex64)
        samples = np.empty((len(starts_s), len(amplitudes), count), np.float32)
        for stations, spectra in self.spectra(
            amplitudes, starts_s - margin / rate_hz, total / rate_hz, len(frequency_hz)
        ):
            samples[stations] = fft.irfft(spectra * shaping, total)[..., margin : margin + count]
        return samples
