"""The ground's motion that a set of rays makes, for a point source."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phaselens_engine._arrivals import Arrivals
from phaselens_engine._model import EarthModel
from phaselens_engine.amplitudes.radiation import radiation_pattern
from phaselens_engine.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from phaselens_engine.caching import cached_property
from phaselens_engine.earth.builtin import BUILT_IN
from phaselens_engine.motion.bounces import bounces
from phaselens_engine.motion.spectra import Spectra, below_nyquist, summed, triangle
from phaselens_engine.signal.instruments import Response

_FAMILIES = (
    *("P", "PP", "PPP", "PcP", "PcS", "PS", "PPS", "PKP", "PKiKP", "PKS"),
    *("S", "SS", "SSS", "ScS", "ScP", "SP", "SPP", "SKS", "SKKS", "SKP", "ScSScS"),
)
WAVEFORM_PHASES = (
    *(start + phase for phase in _FAMILIES for start in ("", "p", "s")),
    *("pPdif", "sPdif", "pSdif", "sSdif"),
)
"""Each with both its depth phases: from a shallow source the three largely cancel, and one alone is far too large."""
_TAILS_S = 200.0
_NEGLIGIBLE = 0.002
"""Of the largest term at a site."""


def inside_a_layer(model: EarthModel, depth_km: float) -> float:
    """A source on a boundary would send rays up in one rock and down in another. It is put a metre beneath."""
    beneath_top_km = max(depth_km, 1e-3 - model._options.datum_km)
    return next((z + 1e-3 for z in model.discontinuities_km if abs(z - depth_km) < 1e-3), beneath_top_km)


class Wavefield:
    """With an epicentre, the rays of a built-in global model bounce off the crust that is really there."""

    def __init__(
        self,
        model: EarthModel,
        rays: Arrivals,
        time_s: FloatArray,
        azimuths_deg: FloatArray,
        epicentre: tuple[float, float] | None = None,
    ) -> None:
        """`time_s` is each ray's, with whatever corrections the caller makes. There is an azimuth for each site."""
        self.rays, self._azimuths_deg = rays, azimuths_deg
        is_global = model.name in BUILT_IN and not model.is_flat
        self._bounces = bounces(rays, epicentre, azimuths_deg) if epicentre and is_global else None
        self.time_s = time_s + self._bounces.delay_s if self._bounces else time_s
        self.terms = rays._workspace.signed.terms(rays._rays)
        self.row, self.site = self.terms.row, rays.distance_index[self.terms.row]
        """The ray and the site of each term."""

    @cached_property
    def leaves_as_s(self) -> IntArray:
        return self.rays._rays.source_wave[self.row]

    def motion(self, tensor: FloatArray) -> ComplexArray:
        """Each term's size on Z, R and T, in m s for a tensor in N m whose axes are north, east and down."""
        azimuth_deg = self._azimuths_deg[self.site] + 90 * (1 - self.rays._rays.heading[self.row])
        p, sv, sh = radiation_pattern(tensor, self.rays.takeoff_deg[self.row], azimuth_deg)
        in_plane = np.where(self.leaves_as_s, sv, p)
        return np.asarray(self.terms.motion * np.array([in_plane, in_plane, sh]))

    def spectra(
        self, sizes: ComplexArray, starts_s: FloatArray, length_s: float, bins: int, lags_s: FloatArray | float = 0.0
    ) -> Iterator[tuple[slice, Spectra]]:
        """Of displacement, for a sudden source, at multiples of 1 / `length_s`; some sites at a time.

        Each site has its own start, and a term that comes outside its time is left out. `sizes` has shape
        (channel, term), as `motion` gives them.
        """
        delay_s = self.time_s[self.row] + lags_s - starts_s[self.site]
        is_inside = (delay_s >= 0) & (delay_s < length_s)
        is_inside &= self._worth_adding(np.abs(sizes).max(axis=0) * is_inside, bins / length_s)
        # Sizes in metres would fall through the floor of single precision.
        unit = float(np.abs(sizes).max(initial=0)) or 1.0

        def sums(factor: FloatArray) -> Iterator[tuple[slice, Spectra]]:
            kept = np.flatnonzero(is_inside & (factor != 0))
            own = sizes[:, kept] * (factor[kept] / unit)
            return summed(
                self.terms.chosen(kept), self.site[kept], delay_s[kept], own, len(starts_s), 1 / length_s, bins
            )

        sea = self._bounces if self._bounces and self._bounces.water_km.any() else None
        loaded = sums(sea.loading[self.row]) if sea else None
        for part, spectra in sums(np.ones(len(self.row))):
            if sea and loaded:
                spectra[...] += next(loaded)[1] * sea.ringing(np.arange(bins) / length_s, part)[:, None]
            yield part, spectra * np.float32(unit)

    def _worth_adding(self, size: FloatArray, highest_hz: float) -> BoolArray:
        """A faint P wave may be all that is left at high frequencies, so those are looked at too."""
        worth = np.zeros(len(size), bool)
        for left in size * np.exp(self.terms.log_loss(highest_hz * np.array([0.01, 0.2, 1.0])).real):
            largest = np.zeros(len(self._azimuths_deg))
            np.maximum.at(largest, self.site, left)
            worth |= left > _NEGLIGIBLE * largest[self.site]
        return worth

    def displacement(
        self,
        sizes: ComplexArray,
        duration_s: float,
        starts_s: FloatArray,
        rate_hz: float,
        count: int,
        through: Response | None = None,
    ) -> NDArray[np.float32]:
        """Shape (site, channel, sample). Times count from the middle of the source. `through` is a filter."""
        from scipy import fft  # slow to import, and the first picture does without it

        # Rays just outside the time reach into it, and nothing may wrap round from its far end.
        margin = int(np.ceil(rate_hz * (duration_s / 2 + min(_TAILS_S, count / rate_hz)))) + 32
        total = 2 * fft.next_fast_len((count + 1) // 2 + margin, real=True)
        frequency_hz = np.linspace(0, rate_hz / 2, total // 2 + 1)
        shape = rate_hz * triangle(frequency_hz, duration_s) * below_nyquist(frequency_hz / rate_hz)
        shaping = (shape * (through(frequency_hz) if through else 1)).astype(np.complex64)
        found = np.empty((len(starts_s), len(sizes), count), np.float32)
        for part, spectra in self.spectra(sizes, starts_s - margin / rate_hz, total / rate_hz, len(frequency_hz)):
            found[part] = fft.irfft(spectra * shaping, total)[..., margin : margin + count]
        return found
