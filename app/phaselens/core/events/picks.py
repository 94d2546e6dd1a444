"""Picks, the identifiers of an event's parts, and the choice among the picks of one station."""

import hashlib
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from phaselens.core.channels import ChannelId
from phaselens.core.phases import direct_wave, is_same_arrival, phase_family, standard_phase_name

ID_PREFIX = "smi:local/phaselens"

_AMPLITUDE_NAME = re.compile(r"I?[AV][Mm].*|A[PS]?|END|[Cc]oda|MAX|MLR?")


def digest(*values: object) -> str:
    """Return a short hash of the values' reprs, which is the same in every run and every release."""
    return hashlib.sha256(repr(values).encode()).hexdigest()[:24]


@lru_cache(maxsize=1024)
def is_amplitude_name(phase: str) -> bool:
    """Tell whether a phase name marks where an amplitude or the end of the coda was read, and is no phase."""
    return _AMPLITUDE_NAME.fullmatch(phase) is not None


def new_id(kind: str) -> str:
    """Return a new, random QuakeML identifier for an item of this kind, such as "pick"."""
    return f"{ID_PREFIX}/{kind}/{uuid.uuid4()}"


def is_review_pick_id(pick_id: str) -> bool:
    """Tell whether a pick was made in a review. Those read from files get ids from `digest`, which has no dashes."""
    return pick_id.startswith(f"{ID_PREFIX}/pick/") and "-" in pick_id


POLARISATION, BEAM, ARRIVAL_TIMES = "polarisation", "beam", "times"


@dataclass(frozen=True, slots=True)
class ArrivalDirection:
    """The direction from which a wave came, with standard errors. A value that is not known is None.

    Attributes:
        back_azimuth_deg: The direction towards the source, clockwise from north.
        back_azimuth_error_deg: Its error.
        slowness_s_per_deg: The horizontal slowness.
        slowness_error_s_per_deg: Its error.
        apparent_incidence_deg: The angle of a P wave's motion from the vertical.
        incidence_error_deg: Its error.
        method: `POLARISATION`, `BEAM` or a network's `ARRIVAL_TIMES`; empty if an input file does not say.
    """

    back_azimuth_deg: float | None = None
    back_azimuth_error_deg: float | None = None
    slowness_s_per_deg: float | None = None
    slowness_error_s_per_deg: float | None = None
    apparent_incidence_deg: float | None = None
    incidence_error_deg: float | None = None
    method: str = ""


@dataclass(frozen=True, slots=True)
class Pick:
    """An arrival time that an analyst or a program has read.

    Attributes:
        id: Its QuakeML identifier.
        channel: The channel on which it was read.
        phase: The name of the phase; empty if its author gave none.
        time_ns: The time, in nanoseconds since 1970 UTC.
        automatic: Whether a program made it.
        status: QuakeML's evaluation status, such as "preliminary". A "rejected" pick is kept but not used.
        polarity: The first motion of the ground: "positive", "negative" or "undecidable".
        onset: One of "impulsive", "emergent" and "questionable".
        lower_uncertainty_s: How much earlier the arrival may be.
        upper_uncertainty_s: How much later it may be.
        weight: Its weight in a location, from 0 to 1.
        comment: The analyst's comment.
        filter: The filter through which the trace was seen when it was picked.
        snr: The signal-to-noise ratio at the pick.
        author: Who made it.
        created_ns: When it was made or last moved, if that is known.
        relative: Whether the station's clock is wrong, so that only differences such as S−P can be used. Its weight is
            then 0.
        relative_weight: The weight that a relative pick has in that difference.
        direction: Its back azimuth and slowness, if Phaselens has measured them.
    """

    id: str
    channel: ChannelId
    phase: str
    time_ns: int
    automatic: bool = False
    status: str | None = None
    polarity: str | None = None
    onset: str | None = None
    lower_uncertainty_s: float | None = None
    upper_uncertainty_s: float | None = None
    weight: float = 1.0
    comment: str = ""
    filter: str = ""
    snr: float | None = None
    author: str = ""
    created_ns: int | None = None
    relative: bool = False
    relative_weight: float = 1.0
    direction: ArrivalDirection | None = field(default=None, repr=False)

    @property
    def enabled(self) -> bool:
        """Tell whether the pick is not rejected."""
        return self.status != "rejected"

    @property
    def is_amplitude(self) -> bool:
        """Tell whether the pick marks an amplitude reading, and not the onset of a phase."""
        return is_amplitude_name(self.phase)

    @property
    def is_usable(self) -> bool:
        """Tell whether the pick's own attributes allow it to be used in a location."""
        return self.enabled and self.weight > 0 and bool(self.phase) and not self.is_amplitude

    @property
    def is_unreviewed(self) -> bool:
        """Tell whether a program made the pick, and nobody has yet accepted or rejected it."""
        return self.automatic and self.status in (None, "preliminary") and not self.is_amplitude


def pick_name(pick: Pick) -> str:
    """Return a pick's name for messages, such as "P at ANMO"."""
    return f"{pick.phase or 'the pick'} at {pick.channel.station or 'this station'}"


def is_same_station(a: ChannelId, b: ChannelId) -> bool:
    """Tell whether two channels are of one station. A missing network code, as many formats have, matches any."""
    return a.station == b.station and (a.network == b.network or not (a.network and b.network))


def split_duplicate_picks(picks: Iterable[Pick]) -> tuple[list[Pick], list[Pick]]:
    """Return the picks to use, one for each arrival, and those that repeat them, both in their order.

    A pick with weight counts before one without, a checked pick before an unchecked, and then the newest.
    """
    picks, repeats = list(picks), set()
    kept: dict[tuple[str, str], list[Pick]] = {}
    for pick in sorted(picks, key=lambda pick: (not pick.weight, pick.is_unreviewed, -(pick.created_ns or 0))):
        at_station = kept.setdefault((pick.channel.station, phase_family(pick.phase)), [])
        if any(
            is_same_station(pick.channel, other.channel)
            and is_same_arrival(pick.phase, other.phase, pick.time_ns - other.time_ns)
            for other in at_station
        ):
            repeats.add(pick.id)
        else:
            at_station.append(pick)
    return [pick for pick in picks if pick.id not in repeats], [pick for pick in picks if pick.id in repeats]


def find_pick(picks: Iterable[Pick], phase: str, near_ns: int) -> Pick | None:
    """Return the pick of a phase nearest to `near_ns`, among one station's picks.

    For P or S, if there is none of that name, the first pick of that wave is returned.
    """
    onsets = [pick for pick in picks if not pick.is_amplitude]
    named = [pick for pick in onsets if standard_phase_name(pick.phase) == standard_phase_name(phase)]
    if named or standard_phase_name(phase) not in ("P", "S"):
        return min(named, key=lambda pick: (not pick.enabled, abs(pick.time_ns - near_ns)), default=None)
    branches = (pick for pick in onsets if direct_wave(pick.phase) == standard_phase_name(phase))
    return min(branches, key=lambda pick: (not pick.enabled, pick.time_ns), default=None)
