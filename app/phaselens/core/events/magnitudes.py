"""Amplitude readings, and the magnitudes that follow from them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from phaselens.core.channels import ChannelId
from phaselens.core.events.imported import ImportedMetadata
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import digest
from phaselens.core.events.spectra import SpectralReading
from phaselens_engine.amplitudes import moment_from_magnitude
from phaselens_engine.source import look_up_station

AMPLITUDE_TYPES = {
    "ML": ("IAML", "m", "Wood-Anderson"),
    "mb": ("IAmb", "m", "WWSSN-SP"),
    "mB_BB": ("IVmB_BB", "m/s", "velocity"),
    "Ms_20": ("IAMs_20", "m", "WWSSN-LP"),
    "Ms_BB": ("IVMs_BB", "m/s", "velocity"),
    "mb_Lg": ("IAmb_Lg", "m", "WWSSN-SP"),
    "Mc": ("END", "s", ""),
    "Mw": ("Omega0", "m*s", "displacement"),
    "displacement": ("A", "m", "displacement"),
    "velocity": ("V", "m/s", "velocity"),
    "acceleration": ("Acc", "m/(s*s)", "acceleration"),
}
"""The IASPEI name, the unit and the simulated instrument of each kind of amplitude."""
MAGNITUDE_TYPES = tuple(AMPLITUDE_TYPES)[:8]
"""The kinds of amplitude from which a magnitude follows."""
WAVEFORM_FIT = "waveform-fit"
"""The `calibration` of the Mw of a fitted moment tensor, and the end of its method's id in QuakeML."""
_ML_SATURATION, _MB_SATURATION = 6.0, 6.5
_PREFERENCE = ("ML", "Mw", "mb_Lg", "mb", "Ms_20", "mB_BB", "Ms_BB", "Mc")


@dataclass(frozen=True, slots=True)
class Amplitude:
    """A reading for a magnitude: half a peak-to-peak amplitude, a coda duration, or a spectral plateau.

    An amplitude for ML that is not imported and has no `extremes` was read from zero to peak, by an earlier release.

    Attributes:
        id: Its QuakeML identifier.
        channel: The channel on which it was read.
        time_ns: Its time in the record, in nanoseconds since 1970 UTC; 0 if an input file does not say.
        value: In m, m/s, m/s², s or m·s, as `kind` says; 0 if nothing could be read.
        period_s: The period of the wave.
        automatic: Whether a program read it.
        rejected: Whether it is left out of the magnitude.
        author: Who read it.
        created_ns: When the reading was made.
        kind: The magnitude type that it is for, such as "ML" or "mb"; or "displacement", "velocity" or "acceleration".
            It is empty for an imported amplitude that no magnitude can use.
        extremes: The time and the value of one extreme of the wave, and then of the other, on the simulated instrument.
        rejection_reason: Why the program rejected it.
        imported: The metadata of an amplitude from an input file.
        pick_id: The pick to which an imported amplitude belongs.
        type: The type that its file gives an imported amplitude, such as "IAML" or "MLv".
        stated_value: The value that its file gives an imported amplitude, which need not be the ground's motion.
        unit: QuakeML's unit of `stated_value`; empty if the file gives none.
        from_sensitivity: Whether the sensor was taken to be flat, as its metadata give only the overall sensitivity.
        spectrum: For Mw, the window and the band of the displacement spectrum, and the fit to it.
    """

    id: str
    channel: ChannelId
    time_ns: int
    value: float
    period_s: float | None = None
    automatic: bool = True
    rejected: bool = False
    author: str = ""
    created_ns: int = 0
    kind: str = "ML"
    extremes: tuple[int, float, int, float] | None = None
    rejection_reason: str = ""
    imported: ImportedMetadata | None = None
    pick_id: str = ""
    type: str = ""
    stated_value: float | None = None
    unit: str = ""
    from_sensitivity: bool = False
    spectrum: SpectralReading | None = None


@dataclass(frozen=True, slots=True)
class StationMagnitude:
    """The magnitude at one channel. Only an imported one has the fields that have defaults.

    Attributes:
        channel: The channel; its codes are empty if an input file names none.
        value: The magnitude.
        amplitude_id: The id of the first amplitude that it is from.
        id: Its QuakeML identifier.
        type: The magnitude type, such as "ML".
        origin_id: The id of the origin for which it was measured.
        method_id: QuakeML's identifier of the method that made it.
    """

    channel: ChannelId
    value: float
    amplitude_id: str
    id: str = ""
    type: str = ""
    origin_id: str = ""
    method_id: str = ""


@dataclass(frozen=True, slots=True)
class Magnitude:
    """A network magnitude of one type, for one origin.

    Attributes:
        id: Its QuakeML identifier.
        value: The magnitude.
        uncertainty: Its standard error. Reviews of earlier releases hold the scatter of the readings.
        calibration: The name or the constants of the calibration.
        origin_id: The id of the origin for which it was measured.
        station_magnitudes: The station magnitudes.
        author: Who made it.
        created_ns: When it was made.
        origin: The hypocentre for which it was measured.
        input_digest: A digest of the amplitudes. With `origin`, it shows when the magnitude is out of date.
        type: The magnitude type, such as "ML" or "Mw"; empty if an input file does not say.
        imported: The metadata of a magnitude from an input file.
        stated_station_count: The number of stations that an input file states.
        terms_digest: A digest of the estimated station terms in an ML; empty if it has none.
        corner_hz: For an Mw from spectra, the corner frequency of the S waves, if their band holds it.
        corner_error_hz: Its standard error.
    """

    id: str
    value: float
    uncertainty: float | None
    calibration: str
    origin_id: str
    station_magnitudes: tuple[StationMagnitude, ...]
    author: str = ""
    created_ns: int = 0
    origin: Origin | None = None
    input_digest: str = ""
    type: str = "ML"
    imported: ImportedMetadata | None = None
    stated_station_count: int | None = None
    terms_digest: str = ""
    corner_hz: float | None = None
    corner_error_hz: float | None = None

    @property
    def moment_nm(self) -> float | None:
        """Return the seismic moment in N m, if this is a moment magnitude."""
        return moment_from_magnitude(self.value) if self.type.lower().startswith("mw") else None

    @property
    def moment_error_nm(self) -> float | None:
        """Return the standard error of the seismic moment in N m, to first order, if this is an Mw with an error."""
        moment_nm = self.moment_nm
        if moment_nm is None or self.uncertainty is None:
            return None
        return 1.5 * math.log(10) * self.uncertainty * moment_nm

    @property
    def station_count(self) -> int:
        """Return the number of stations that contribute."""
        return self.stated_station_count or len({station.channel.station_id for station in self.station_magnitudes})

    @property
    def is_fitted(self) -> bool:
        """Tell whether this is the Mw of a moment tensor that Phaselens fitted, here or in the input file."""
        return (self.imported.method_id if self.imported else self.calibration).endswith(WAVEFORM_FIT)


@dataclass(frozen=True, slots=True)
class StationTerm:
    """What to add to the ML of one station.

    Attributes:
        station: NET.STA, or the station code alone if there is no network code.
        term: The term, in units of magnitude.
        error: Its standard error.
        events: The number of events from which it was estimated.
    """

    station: str
    term: float
    error: float = 0.0
    events: int = 0


@dataclass(frozen=True, slots=True)
class StationTerms:
    """The station terms of one calibration of ML. They take up its errors with distance, and so hold for no other.

    Attributes:
        calibration: The name or the constants of the calibration.
        stations: The term of each station that has one.
        events: The number of events from which they were estimated.
        scatter: The scatter of station magnitudes before and after, in events that were left out of the fit.
    """

    calibration: str = ""
    stations: tuple[StationTerm, ...] = ()
    events: int = 0
    scatter: tuple[float, float] = (0.0, 0.0)

    def by_station(self, calibration: str) -> dict[str, StationTerm]:
        """Return the terms that hold for a calibration, by NET.STA or by station code."""
        return {one.station: one for one in self.stations} if calibration == self.calibration else {}

    def digest(self, calibration: str, station_ids: Iterable[str]) -> str:
        """Return a digest of the terms of some stations, which is empty if they have none."""
        terms = self.by_station(calibration)
        used = {(one.station, one.term) for key in station_ids if (one := look_up_station(terms, key, None))}
        return digest(sorted(used)) if used else ""


def magnitude_rank(magnitude: Magnitude) -> tuple[bool, bool, bool, int, bool]:
    """Return a key by which the more trusted of two magnitudes is the greater.

    The short-period scales saturate, so Mw comes first from 6 up and Ms_20 from 6.5. Spectra seldom reach the periods
    of so large a source, so their Mw follows that Ms_20, while the Mw of a moment tensor precedes it.
    """
    # Agencies add letters for their methods, as in MLv and Mww.
    kind = {"ml": "ML", "mw": "Mw"}.get(magnitude.type[:2].lower(), magnitude.type)
    is_large_mw = kind == "Mw" and magnitude.value >= _ML_SATURATION
    is_large_ms = kind == "Ms_20" and magnitude.value >= _MB_SATURATION
    order = _PREFERENCE.index(kind) if kind in _PREFERENCE else len(_PREFERENCE)
    return is_large_mw and magnitude.is_fitted, is_large_ms, is_large_mw, -order, magnitude.is_fitted


def may_replace(made: Magnitude, imported: Magnitude | None) -> bool:
    """Tell whether a magnitude made in Phaselens may replace the input's. Only ML replaces an Mw, and only below 6."""
    if imported is None or imported.moment_nm is None or (made.is_fitted and imported.is_fitted):
        return True
    return made.type == "ML" and imported.value < _ML_SATURATION
