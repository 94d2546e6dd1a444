"""What is kept of a displacement spectrum that was measured for Mw. The spectrum itself stays in the records."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from phaselens.core.channels import ChannelId
from phaselens.core.events.picks import Pick
from phaselens.core.phases import direct_wave
from phaselens_engine import EarthModel
from phaselens_engine.amplitudes import moment_from_magnitude
from phaselens_engine.source import BruneFit, source_medium

_MAX_CORNER_ERROR = 0.2
"""The largest standard error, in decades, of a corner frequency that is reported."""
_CORNER = re.compile(r"^Moment .*, corner frequency (\d+\.?\d*) ± (\d+\.?\d*) Hz")


@dataclass(frozen=True, slots=True)
class SpectralWindow:
    """The times from which a wave's spectrum and that of the noise are taken. Users' files store it by these names.

    Attributes:
        wave: Either "S" or "P".
        taper_ns: The four times at which the window begins, reaches its full height, begins to fall, and ends.
        noise_ns: The start and the end of the window of noise, which lies before P.
        lowest_hz: The lowest frequency that the windows resolve, and at which the station is in the far field.
    """

    wave: str
    taper_ns: tuple[int, int, int, int]
    noise_ns: tuple[int, int]
    lowest_hz: float

    def misses_pick(self, channel: ChannelId, picks: Iterable[Pick]) -> bool:
        """Tell whether the first pick of the window's wave at a channel's station lies outside its flat part."""
        own = (pick for pick in picks if pick.channel.station == channel.station and pick.is_usable)
        own = (pick for pick in own if not channel.network or pick.channel.network in (channel.network, ""))
        times_ns = [pick.time_ns for pick in own if direct_wave(pick.phase) == self.wave]
        return bool(times_ns) and not self.taper_ns[1] <= min(times_ns) <= self.taper_ns[2]


@dataclass(frozen=True, slots=True)
class SpectralReading:
    """The measurement of one station's displacement spectrum. Users' files store it by these names.

    Attributes:
        window: The windows of the wave and of the noise.
        band_hz: The lowest and the highest frequency that were fitted; None if too few are above the noise.
        fit: The plateau, the corner frequency and t*, with their errors; None if there is no band.
    """

    window: SpectralWindow
    band_hz: tuple[float, float] | None = None
    fit: BruneFit | None = None

    def __str__(self) -> str:
        if not (self.band_hz and self.fit):
            return f"Displacement spectrum of {self.window.wave}, not fitted."
        fit, band = self.fit, "{:.3g} to {:.3g} Hz".format(*self.band_hz)
        corner = f"{fit.corner_hz:.3g} ± {self.corner_error_hz:.2g} Hz" if self.resolves_corner else "not resolved"
        attenuation = f"t* {fit.tstar_s:.3f} ± {fit.tstar_error_s:.3f} s"
        return f"Displacement spectrum of {self.window.wave} from {band}: corner frequency {corner}, {attenuation}."

    @property
    def corner_error_hz(self) -> float:
        """Return the standard error of the corner frequency, to first order; 0 if there is no fit."""
        return math.log(10) * self.fit.corner_error * self.fit.corner_hz if self.fit else 0.0

    @property
    def plateau_hz(self) -> float:
        """Return the frequency in the middle of the part of the plateau that was observed."""
        low_hz, high_hz = self.band_hz or (self.window.lowest_hz, self.window.lowest_hz)
        return math.sqrt(low_hz * min(high_hz, self.fit.corner_hz if self.fit else high_hz))

    @property
    def resolves_corner(self) -> bool:
        """Tell whether the corner frequency is well constrained, and lies within the band by more than its error."""
        if not (self.band_hz and self.fit and self.fit.corner_error <= _MAX_CORNER_ERROR):
            return False
        factor = 10.0**self.fit.corner_error
        return bool(self.band_hz[0] * factor <= self.fit.corner_hz <= self.band_hz[1] / factor)


def mw_constants(model: EarthModel, depth_km: float | None) -> str:
    """Return the method and the medium at the source, as they are stored with an Mw."""
    return f"Brune, {source_medium(model, depth_km or 0.0)}"


def format_source(mw: float, mw_error: float, corner_hz: float | None, corner_error_hz: float | None) -> str:
    """Return a sentence with the seismic moment and the corner frequency, and their standard errors.

    >>> format_source(4.0, 0.06, 1.52, 0.21)
    'Moment 1.3e+15 N m to a factor of 1.2, corner frequency 1.52 ± 0.21 Hz.'
    """
    corner = f"{corner_hz:g} ± {corner_error_hz:g} Hz" if corner_hz else "not resolved"
    moment = f"{moment_from_magnitude(mw):.1e} N m to a factor of {10 ** (1.5 * mw_error):.1f}"
    return f"Moment {moment}, corner frequency {corner}."


def parse_corner_hz(comments: Iterable[str]) -> tuple[float, float] | tuple[None, None]:
    """Return the corner frequency and its error from the sentence of `format_source`, if that is among some texts."""
    found = next(filter(None, map(_CORNER.search, comments)), None)
    return (float(found[1]), float(found[2])) if found else (None, None)
