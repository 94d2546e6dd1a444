"""What a review holds. Each item is frozen."""

from dataclasses import dataclass

from phaselens.records.channels import ChannelId
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens_engine.source import Ellipse

STATUSES = ("new", "in progress", "reviewed", "rejected")


@dataclass(frozen=True, slots=True)
class Verdict:
    status: str = "in progress"
    notes: str = ""
    id: str = "verdict"


@dataclass(frozen=True, slots=True)
class Use:
    """What a location made of one pick."""

    pick_id: str
    phase: str
    residual_s: float | None
    weight: float
    distance_deg: float
    azimuth_deg: float
    takeoff_deg: float | None


@dataclass(frozen=True, slots=True)
class Quality:
    model: str
    rms_s: float
    gap_deg: float
    stations: int
    ellipse: Ellipse
    shift_km: tuple[float, float] | None
    """From the origin before: across and down."""
    uses: tuple[Use, ...]
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Solution:
    """An origin made in the review. The newest is the preferred one."""

    id: str
    origin: Origin
    author: str = ""
    created_ns: int = 0
    quality: Quality | None = None
    """None for one that was typed."""


@dataclass(frozen=True, slots=True)
class Mechanism:
    """One typed or found in the review. The newest is the preferred one."""

    id: str
    values: tuple[float, ...]
    """Strike, dip and rake; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    author: str = ""
    created_ns: int = 0
    polarities: int = 0
    """How many it was fitted to; 0 for one that was typed."""
    misfits: int = 0
    spread_deg: float | None = None


@dataclass(frozen=True, slots=True)
class Amplitude:
    """The largest swing of a Wood-Anderson trace, zero to peak, divided by the instrument's gain."""

    id: str
    channel: ChannelId
    time_ns: int
    metres: float
    period_s: float | None = None
    automatic: bool = True
    rejected: bool = False
    author: str = ""
    created_ns: int = 0


@dataclass(frozen=True, slots=True)
class StationMagnitude:
    channel: ChannelId
    value: float
    amplitude_id: str
    """The first of those that it is from."""


@dataclass(frozen=True, slots=True)
class Magnitude:
    """The network's ML for one origin. The newest is the preferred one."""

    id: str
    value: float
    spread: float
    calibration: str
    origin_id: str
    stations: tuple[StationMagnitude, ...]
    author: str = ""
    created_ns: int = 0


Item = Pick | Verdict | Solution | Mechanism | Amplitude | Magnitude
Items = dict[str, Item]
