"""What a review holds. Each item is frozen."""

from dataclasses import dataclass

from phaselens.records.channels import ChannelId
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens_engine.source import Ellipse

STATUSES = ("new", "in progress", "reviewed", "rejected")
SCATTER_ALONE = "The ellipse and errors are of the picks' scatter alone: a wrong model adds to them."
READINGS = {
    "ML": ("IAML", "m", "Wood-Anderson"),
    "mb": ("IAmb", "m", "WWSSN-SP"),
    "mB_BB": ("IVmB_BB", "m/s", "velocity"),
    "Ms_20": ("IAMs_20", "m", "WWSSN-LP"),
    "Ms_BB": ("IVMs_BB", "m/s", "velocity"),
    "mb_Lg": ("IAmb_Lg", "m", "WWSSN-SP"),
    "Mc": ("END", "s", ""),
    "displacement": ("A", "m", "displacement"),
    "velocity": ("V", "m/s", "velocity"),
    "acceleration": ("Acc", "m/(s*s)", "acceleration"),
}
"""By the magnitude that it is for, if any: a reading's IASPEI name, its unit, and the instrument that it is read on."""
MAGNITUDES = tuple(READINGS)[:7]


@dataclass(frozen=True, slots=True)
class Verdict:
    status: str = "in progress"
    notes: str = ""
    id: str = "verdict"
    status_ns: int = 0
    """When the status was last set, so that a note from another window does not take it back."""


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
    station: str = ""
    time_ns: int = 0
    """With the station, how the pick is known if the input gives it a new id."""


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
    basis: str = ""
    """A digest of the picks as they were."""
    model_text: str = ""
    """The whole model, unless it is a built-in one."""
    left_out: tuple[tuple[str, str, str], ...] = ()
    """The id, the name and the reason, for each enabled pick that did not count."""
    doubt: str = ""
    """What the analyst must know before relying on it."""
    holds: tuple[str, ...] = ()
    """Of "epicentre" and "time", those that were not solved for."""

    @property
    def depth_is_assigned(self) -> bool:
        """Tell whether the analyst or the agency fixed the depth, and not the locator for want of resolution."""
        return self.ellipse.depth_km is None and not any(map(says_depth_is_held, self.remarks))


def says_depth_is_held(remark: str) -> bool:
    """Tell whether this is the remark with which the locator explains a depth that it has held."""
    return " is held at " in remark


@dataclass(frozen=True, slots=True)
class Solution:
    """An origin made in the review."""

    id: str
    origin: Origin
    author: str = ""
    created_ns: int = 0
    quality: Quality | None = None
    """None for one that was typed."""
    objection: str = ""
    """Why it is only listed, unless the analyst chooses it."""


@dataclass(frozen=True, slots=True)
class WaveformFit:
    """How a tensor was fitted to waveforms, and what came with it."""

    centroid: Origin
    duration_s: float
    has_size: bool
    """Whether the tensor is in N m. Without responses it is scaled to 1."""
    band_hz: tuple[float, float]
    explained: float
    """The share of the records' variance."""
    used: tuple[tuple[str, str], ...]
    """The station and the wave, P or SH, of each window."""
    left_out: tuple[tuple[str, str, str], ...]
    """The same, with the reason."""
    excluded: tuple[tuple[str, str], ...]
    """Those that the analyst left out."""
    gap_deg: float
    depths_km: tuple[float, ...]
    misfits: tuple[float, ...]
    """At each depth that was tried, the share of the variance that is left."""
    depth_range_km: tuple[float, float]
    """Of those that fit about as well."""
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Mechanism:
    """One typed or found in the review."""

    id: str
    values: tuple[float, ...]
    """Strike, dip and rake; or Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    author: str = ""
    created_ns: int = 0
    polarities: int = 0
    """How many it was fitted to; 0 for one that was typed."""
    misfits: int = 0
    spread_deg: float | None = None
    origin: Origin | None = None
    model: str = ""
    basis: str = ""
    """With the origin and the model, what a fitted one rests on: a digest of the polarities."""
    fit: WaveformFit | None = None


@dataclass(frozen=True, slots=True)
class Amplitude:
    """Half the swing from a peak to a trough, as the ground's motion; or the length of a coda.

    One with no `swing` that is for ML was read from zero to peak, by an earlier release.
    """

    id: str
    channel: ChannelId
    time_ns: int
    metres: float
    """Or m/s, or seconds, as its kind says. 0 if nothing could be read."""
    period_s: float | None = None
    automatic: bool = True
    rejected: bool = False
    author: str = ""
    created_ns: int = 0
    kind: str = "ML"
    """A key of `READINGS`."""
    swing: tuple[int, float, int, float] | None = None
    """The time and the value of each extreme, on the simulated instrument."""
    flaw: str = ""
    """Why the program rejected it."""


@dataclass(frozen=True, slots=True)
class StationMagnitude:
    channel: ChannelId
    value: float
    amplitude_id: str
    """The first of those that it is from."""


@dataclass(frozen=True, slots=True)
class Magnitude:
    """The network's, of one kind, for one origin."""

    id: str
    value: float
    spread: float
    """The standard error of `value`. Reviews of earlier releases hold the scatter of the readings."""
    calibration: str
    origin_id: str
    stations: tuple[StationMagnitude, ...]
    author: str = ""
    created_ns: int = 0
    origin: Origin | None = None
    basis: str = ""
    """With the origin, what it rests on: a digest of the amplitudes."""
    kind: str = "ML"

    @property
    def station_count(self) -> int:
        return len({station.channel.station_id for station in self.stations})


@dataclass(frozen=True, slots=True)
class Choice:
    """The origin, magnitude or mechanism that counts, until a newer one is made."""

    id: str
    """One of "preferred origin", "preferred magnitude" and "preferred mechanism"."""
    chosen_id: str
    """Empty for whichever the input prefers."""
    author: str = ""
    created_ns: int = 0


@dataclass(frozen=True, slots=True)
class Start:
    """Marks an event that is in no input file: the analyst began it at this time in a record."""

    time_ns: int
    id: str = "start"


@dataclass(frozen=True, slots=True)
class Removal:
    """Takes an event out of the queue. Its review stays on disk."""

    merged_into: str = ""
    """The other event's title; empty if this one was discarded."""
    id: str = "removal"


Item = Pick | Verdict | Solution | Mechanism | Amplitude | Magnitude | Choice | Start | Removal
Items = dict[str, Item]
