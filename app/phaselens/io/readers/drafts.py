"""An event as a phase file gives it, in plain values. It becomes an ObsPy event only when it is opened."""

from dataclasses import dataclass, field

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens_engine.earth import KM_PER_DEG as KM_PER_DEG

ONE_SIGMA = 68.27
"""The confidence level of a standard error, in per cent."""
ONE_SIGMA_ELLIPSE = 39.35
"""The confidence level of an ellipse whose half-axes are standard errors."""


@dataclass(frozen=True, slots=True)
class Size:
    """An amplitude or a duration, in SI units if `unit` names any."""

    value: float
    kind: str
    unit: str | None = None
    period_s: float | None = None
    is_rejected: bool = False
    filed_kind: str = ""
    """The kind as the file names it, where `kind` follows from other fields. The amplitude's id rests on this."""


@dataclass(slots=True)
class Reading:
    """A pick, and what the file's locator made of it."""

    pick: Pick
    line: int = 0
    residual_s: float | None = None
    used_weight: float | None = None
    distance_km: float | None = None
    azimuth_deg: float | None = None
    takeoff_deg: float | None = None
    back_azimuth_deg: float | None = None
    speed_km_s: float | None = None
    sizes: list[Size] = field(default_factory=list)
    station_magnitude: "FiledMagnitude | None" = None


@dataclass(frozen=True, slots=True)
class FiledMagnitude:
    value: float
    kind: str = ""
    agency: str = ""


@dataclass(slots=True)
class Located:
    origin: Origin
    agency: str = ""
    rms_s: float | None = None
    gap_deg: float | None = None
    stations: float | None = None
    phases: float | None = None
    time_error_s: float | None = None
    north_error_km: float | None = None
    east_error_km: float | None = None
    depth_error_km: float | None = None
    horizontal_error_km: float | None = None
    ellipse: tuple[float, float, float] | None = None
    """The major and minor half-axes in km, and the azimuth of the major."""
    depth_is_fixed: bool = False
    status: str | None = None
    kind: str | None = None
    time_is_fixed: bool = False
    epicentre_is_fixed: bool = False
    horizontal_confidence: float | None = None
    """The confidence level of `ellipse` and `horizontal_error_km`, in per cent."""
    error_confidence: float | None = None
    """The confidence level of the errors in time, north, east and depth, in per cent."""
    depth_is_from_depth_phases: bool = False
