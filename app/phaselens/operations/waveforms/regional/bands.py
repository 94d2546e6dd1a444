"""The bands in which regional records are fitted, and the records and the synthetics in such a band."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.events.mechanisms import REGIONAL_FIT_POLES
from phaselens.core.filters import Filter
from phaselens.jobs import Progress
from phaselens.operations.waveforms.long_period import band_response
from phaselens.operations.waveforms.regional.records import (
    FREQUENCY_HZ,
    RATE_HZ,
    START_S,
    ComponentRecord,
    RegionalStation,
)
from phaselens_engine import EarthModel, greens_functions
from phaselens_engine.amplitudes import tensor_components
from phaselens_engine.arrays import FloatArray
from phaselens_engine.motion import triangle_spectrum
from phaselens_engine.source import ELEMENTARY_TENSORS

SURFACE_WAVE_KM_S = 3.2
_SLOWEST_KM_S = 2.7
_REACH_KM_HZ = 55.0
"""A layered model predicts the phase of a surface wave for about 15 wavelengths."""


@dataclass(frozen=True, slots=True)
class RegionalBand:
    """A band, with the greatest Mw for which the source is a point in it, and the step at which it is sampled."""

    low_hz: float
    high_hz: float
    max_magnitude: float
    step_s: float

    @property
    def filter(self) -> Filter:
        """Return the band's causal filter."""
        return Filter(self.low_hz, self.high_hz, REGIONAL_FIT_POLES)

    @property
    def period_s(self) -> float:
        """Return the period at the geometric mean of the corners."""
        return float((self.low_hz * self.high_hz) ** -0.5)

    @property
    def delay_s(self) -> float:
        """Return about how long the filter delays a wave."""
        return 0.9 / (self.high_hz - self.low_hz)

    @property
    def reach_km(self) -> float:
        """Return the distance up to which a layered model holds in this band."""
        return _REACH_KM_HZ / self.high_hz

    def window_s(self, station: RegionalStation) -> tuple[float, float]:
        """Return the times after the origin from P to the end of the surface waves."""
        return station.p_time_s, station.hypocentral_km / _SLOWEST_KM_S + 1.5 * self.delay_s

    def index_of(self, time_s: float) -> int:
        """Return the index among the `samples` of a time after the origin."""
        return max(round((time_s - START_S) / self.step_s), 0)

    def samples(self, record: ComponentRecord) -> FloatArray:
        """Return a record's displacement in this band, from `START_S`. It is valid within the record's span."""
        filtered = np.fft.irfft(np.multiply(record.spectrum, band_response(self.filter, FREQUENCY_HZ)))
        return filtered[:: round(self.step_s * RATE_HZ)]


BANDS = (
    RegionalBand(0.005, 0.015, np.inf, 2.0),
    RegionalBand(0.01, 0.03, 7.2, 1.0),
    RegionalBand(0.02, 0.05, 6.2, 0.5),
    RegionalBand(0.03, 0.07, 5.8, 0.5),
    RegionalBand(0.05, 0.1, 5.2, 0.5),
)
"""The bands, from the longest periods to the shortest."""
USUAL_BAND = BANDS[2]


def elementary_motions(
    model: EarthModel,
    depths_km: Sequence[float],
    stations: Sequence[RegionalStation],
    band: RegionalBand,
    duration_s: float,
    margin: int,
    progress: Progress,
) -> FloatArray:
    """Return the displacement in a band for 1 N m of each elementary tensor.

    The shape is (station, component, depth, tensor, sample). The samples start `margin` steps before the centroid time,
    and end as many after the last window.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    length_s = max(band.window_s(station)[1] for station in stations) + (margin + 2) * band.step_s
    # The nearest station's waves must be sharp enough to lie wholly after the origin time.
    highest_hz = min(
        max(3 * band.high_hz, 5 / max(stations[0].path.distance_km, 1)), 0.5 / band.step_s, 6 * band.high_hz
    )
    functions = greens_functions(
        model,
        depths_km,
        [station.path.distance_km for station in stations],
        length_s=length_s,
        rate_hz=1 / band.step_s,
        max_frequency_hz=highest_hz,
        progress=lambda done, total: progress(done, total, "Computing the Green's functions"),
    )
    count = functions.displacement.shape[-1]
    padded = next_fast_len(count + margin + round(8 * band.delay_s / band.step_s), real=True)
    frequency_hz = np.fft.rfftfreq(padded, band.step_s).astype(float)
    response = band_response(band.filter, frequency_hz) * triangle_spectrum(frequency_hz, duration_s)
    response *= np.exp(-2j * np.pi * frequency_hz * margin * band.step_s)
    filtered = irfft(rfft(functions.displacement, padded) * response, padded)[..., : count + margin]
    functions = replace(functions, displacement=filtered)
    azimuths_deg = [station.path.azimuth_deg for station in stations]
    motions = [functions.seismograms(tensor_components(tensor), azimuths_deg) for tensor in ELEMENTARY_TENSORS]
    return np.transpose(motions, (2, 3, 1, 0, 4))
