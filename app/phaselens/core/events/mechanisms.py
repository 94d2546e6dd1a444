"""Focal mechanisms and moment tensors, their form as text, and the first motions that bear on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.events.imported import ImportedMetadata
from phaselens.core.events.magnitudes import WAVEFORM_FIT, Magnitude
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.filters import Filter
from phaselens_engine.amplitudes import moment_magnitude, moment_tensor, radiation_pattern, scalar_moment

REGIONAL_FIT_POLES = 4
"""The poles of a regional fit's filter, which is steep so as to keep out tilt and the ringing of basins."""
MECHANISM_FORMAT = "strike, dip and rake in degrees, or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp"


def parse_mechanism(text: str) -> tuple[float, ...]:
    """Return the three angles or six components in a text. Raises InputError or EngineError if they are not valid."""
    try:
        values = tuple(float(word) for word in text.replace(",", " ").replace("/", " ").split())
    except ValueError:
        raise InputError(f"a mechanism is {MECHANISM_FORMAT}") from None
    moment_tensor(values)
    return values


def format_mechanism(values: tuple[float, ...]) -> str:
    """Return a mechanism as a text that `parse_mechanism` reads: strike/dip/rake, or the six components."""
    return "/".join(f"{value:.0f}" for value in values) if len(values) == 3 else " ".join(f"{v:.4g}" for v in values)


@dataclass(frozen=True, slots=True)
class PointSource:
    """A point source for synthetics: a mechanism with its moment, centroid and duration, where known.

    Attributes:
        mechanism: Strike, dip and rake in degrees; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp.
        moment_nm: The scalar moment in N m.
        centroid: Where and when the moment was released, if not at the hypocentre.
        duration_s: The duration of the moment rate.
    """

    mechanism: tuple[float, ...]
    moment_nm: float | None = None
    centroid: Origin | None = None
    duration_s: float | None = None


@dataclass(frozen=True, slots=True)
class WaveformFit:
    """The details of a moment tensor inversion: its centroid, band, windows and misfit.

    Attributes:
        centroid: The time and the position of the fitted source.
        duration_s: The duration of its triangular moment rate.
        has_moment: Whether the tensor is in N m. Without instrument responses it is scaled to 1.
        band_hz: The corners of the band in which the records were fitted.
        variance_reduction: The share of the records' variance that the source explains.
        used: The station and the wave of each window that was used: P or SH, or in a regional fit Z, R or T.
        left_out: The station, the wave and the reason, for each window that the fit left out.
        excluded: The station and the wave of each window that the analyst left out.
        gap_deg: The largest azimuthal gap between the stations that were used.
        depths_km: The depths that were tried.
        misfits: The share of the variance that is left at each of those depths.
        depth_range_km: The range of depths that fit about as well as the best.
        warnings: The reasons why the source is poorly constrained.
        method: "teleseismic" for P and SH waves from rays, or "regional" for whole seismograms. Only a regional fit
            has the fields that follow.
        model: The name of the model of its Green's functions.
        grade: Its quality, from A to C.
        mw_error: The standard error of Mw.
        mechanism_error_deg: The rotation within which the mechanism lies nine times in ten.
        included: The windows that the analyst put back, whatever the screening found.
        assumed_responses: The stations that were used with only a gain, and an assumed response.
    """

    centroid: Origin
    duration_s: float
    has_moment: bool
    band_hz: tuple[float, float]
    variance_reduction: float
    used: tuple[tuple[str, str], ...]
    left_out: tuple[tuple[str, str, str], ...]
    excluded: tuple[tuple[str, str], ...]
    gap_deg: float
    depths_km: tuple[float, ...]
    misfits: tuple[float, ...]
    depth_range_km: tuple[float, float]
    warnings: tuple[str, ...] = ()
    method: str = "teleseismic"
    model: str = ""
    grade: str = ""
    mw_error: float | None = None
    mechanism_error_deg: float | None = None
    included: tuple[tuple[str, str], ...] = ()
    assumed_responses: tuple[str, ...] = ()

    @property
    def is_regional(self) -> bool:
        """Tell whether whole regional seismograms were fitted."""
        return self.method == "regional"

    @property
    def filter(self) -> Filter:
        """Return the causal filter through which the displacement was fitted."""
        return Filter(*self.band_hz, REGIONAL_FIT_POLES) if self.is_regional else Filter(*self.band_hz)


@dataclass(frozen=True, slots=True)
class Mechanism:
    """A focal mechanism or a moment tensor.

    Attributes:
        id: Its QuakeML identifier.
        values: Strike, dip and rake in degrees; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp, with r up, t south and p east.
        author: Who made it.
        created_ns: When it was made.
        polarity_count: The number of first motions to which it was fitted; 0 if it was not.
        misfit_count: The number of those that it does not explain.
        spread_deg: The scatter of the mechanisms that fit about as well.
        origin: The hypocentre for which it was fitted.
        model: The name of the model in which it was fitted.
        input_digest: A digest of the first motions. With `origin` and `model`, it shows when this is out of date.
        fit: The details of a fit to waveforms.
        imported: The metadata of a mechanism from an input file.
        moment_nm: The scalar moment in N m that an input file states.
        centroid: The centroid that an input file gives with a moment tensor.
        duration_s: The duration of the source time function that an input file states.
        magnitude_id: The id of the moment magnitude that an input file gives with a moment tensor.
    """

    id: str
    values: tuple[float, ...]
    author: str = ""
    created_ns: int = 0
    polarity_count: int = 0
    misfit_count: int = 0
    spread_deg: float | None = None
    origin: Origin | None = None
    model: str = ""
    input_digest: str = ""
    fit: WaveformFit | None = None
    imported: ImportedMetadata | None = None
    moment_nm: float | None = None
    centroid: Origin | None = None
    duration_s: float | None = None
    magnitude_id: str = ""

    @property
    def fitted_magnitude(self) -> Magnitude | None:
        """Return the Mw of a fit to waveforms, which belongs to its centroid; None if there is no such moment."""
        if not (self.fit and self.fit.has_moment):
            return None
        return Magnitude(
            f"{self.id}/magnitude",
            value=round(moment_magnitude(scalar_moment(self.values)), 2),
            uncertainty=self.fit.mw_error,
            calibration=WAVEFORM_FIT,
            origin_id=f"{self.id}/centroid",
            station_magnitudes=(),
            author=self.author,
            created_ns=self.created_ns,
            type="Mw",
            stated_station_count=len({station for station, _ in self.fit.used}),
        )


def plausible_moment_nm(
    mechanism: tuple[float, ...], magnitude: float | None, stated_nm: float | None = None
) -> float | None:
    """Return the scalar moment in N m, from the tensor or else as stated, if it agrees with the magnitude.

    There is none for a tensor that is plainly in another unit, as one in dyne cm or scaled to 1 is.
    """
    for moment_nm in (scalar_moment(mechanism) if len(mechanism) == 6 else None, stated_nm):
        if moment_nm and 0 < moment_nm < math.inf:
            implied = moment_magnitude(moment_nm)
            # Other magnitudes saturate, and so may lie far below Mw.
            if (1 < implied < 9.8) if magnitude is None else (-1.5 < implied - magnitude < 3):
                return moment_nm
    return None


@dataclass(frozen=True, slots=True)
class FirstMotion:
    """The polarity of one pick, with the direction in which its ray left the source.

    Attributes:
        pick: The pick.
        takeoff_deg: The take-off angle, from the downward vertical.
        azimuth_deg: The azimuth from the epicentre to the station.
        sign: The polarity at the source: 1 for a compression, and -1 for a dilatation.
    """

    pick: Pick
    takeoff_deg: float
    azimuth_deg: float
    sign: float


def misfitting_motions(motions: Sequence[FirstMotion], mechanism: tuple[float, ...]) -> list[FirstMotion]:
    """Return the first motions whose polarity a mechanism does not predict."""
    takeoff_deg, azimuth_deg = np.array([(m.takeoff_deg, m.azimuth_deg) for m in motions]).reshape(-1, 2).T
    p_amplitudes = radiation_pattern(moment_tensor(mechanism), takeoff_deg, azimuth_deg)[0]
    return [motion for motion, amplitude in zip(motions, p_amplitudes, strict=True) if motion.sign * amplitude < 0]
