"""The scattering of short waves, which delays part of each arrival and spreads it over the components.

An arrival keeps exp(-2π f t / Qs) of its energy in the direct pulse, with t its time in the lithosphere. The rest
follows in a train that grows longer with t, as in the Markov approximation (Sato 1989), and then in a coda that decays
as singly scattered waves do (Aki & Chouet 1975). The constants are those of an average continent.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.motion.envelopes import PulseEnvelope

_SCATTERING_Q = 60.0
_STEEP_CROSSING_S = 30.0
"""The longest time that a ray which leaves the crust spends among the scatterers."""
_BROADENING = 0.04
"""The delay of the train's peak, as a fraction of the time among the scatterers."""
_CODA_FRACTION = 0.6
_CODA_Q = (200.0, 0.7)
"""The coda's Q at 1 Hz, and the power of the frequency with which it grows."""
_GUIDED_Q = (400.0, 0.5)
_GUIDED_FROM_KM = 100.0

SCATTERED_ENERGY_FRACTIONS = np.array([[0.45, 0.33, 0.22], [0.2, 0.4, 0.4]])
"""The fractions of the scattered energy on Z, R and T, after a P wave and after an S wave."""


@dataclass(frozen=True, slots=True, eq=False)
class WaveTrains:
    """The scattered wave train of each ray. Power is in units of that at the peak of an unscattered pulse."""

    pulse: PulseEnvelope
    direct_fraction: FloatArray
    """The fraction of the energy that stays in the direct pulse."""
    rise_s: FloatArray
    decay_s: FloatArray

    def scattered_power(self, lag_s: FloatArray) -> FloatArray:
        """Return the scattered power at some lags, which have the rays on their first axis."""
        rise, decay, t = self.rise_s[:, None], self.decay_s[:, None], np.maximum(lag_s - self.start_s, 0)
        early = np.exp(-t / rise)
        shape = (1 - _CODA_FRACTION) * t / rise**2 * early + _CODA_FRACTION * (np.exp(-t / decay) - early) / (
            decay - rise
        )
        return np.asarray((1 - self.direct_fraction)[:, None] * self.pulse.equivalent_duration_s * shape)

    @property
    def start_s(self) -> float:
        """Return the lag at which the trains begin."""
        return min(self.pulse.main_lobe_s[0], 0.0)

    def peak_window_s(self) -> tuple[float, FloatArray]:
        """Return the lags between which each arrival has its peak."""
        start_s, end_s = self.pulse.main_lobe_s
        is_train = self.scattered_power(self.rise_s[:, None])[:, 0] > 0.5 * self.direct_fraction
        return start_s, np.where(is_train, np.maximum(end_s, 2.5 * self.rise_s), end_s)


def scattered_wave_trains(
    time_s: FloatArray, in_crust: BoolArray, is_guided: BoolArray, frequency_hz: float, pulse: PulseEnvelope
) -> WaveTrains:
    """Return the wave trains of rays with these travel times. A guided wave has no direct pulse."""
    scattering_s = np.maximum(np.where(in_crust, time_s, np.minimum(time_s, _STEEP_CROSSING_S)), 1e-3)
    direct = np.exp(-2 * np.pi * frequency_hz * scattering_s / _SCATTERING_Q) * ~is_guided
    rise_s = _BROADENING * scattering_s + pulse.equivalent_duration_s / 2 + max(pulse.peak_s, 0) / 2
    decay_s = 1 / (1 / scattering_s + 2 * np.pi * frequency_hz / (_CODA_Q[0] * frequency_hz ** _CODA_Q[1]))
    return WaveTrains(pulse, direct, rise_s, np.maximum(decay_s, 2 * rise_s))


def guided_spreading_per_km(distance_km: FloatArray, time_s: FloatArray, frequency_hz: float) -> FloatArray:
    """Return the spreading and absorption of the waves that the crust guides, beyond the direct ray's part.

    In all they spread as 1 / r to 100 km, and as its root from there on (Street, Herrmann & Nuttli 1975).
    """
    far_km = np.maximum(distance_km, _GUIDED_FROM_KM)
    absorbed = np.exp(-np.pi * frequency_hz * time_s / (_GUIDED_Q[0] * frequency_hz ** _GUIDED_Q[1] + 1e-9))
    return np.asarray(np.sqrt(np.maximum(1 / (_GUIDED_FROM_KM * far_km) - 1 / far_km**2, 0)) * absorbed)
