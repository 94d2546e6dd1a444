"""An arrival time that someone, or some program, has read."""

import hashlib
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from phaselens.core.channels import ChannelId
from phaselens.core.phases import direct_wave, family, is_same_arrival, standard_name

ID_PREFIX = "smi:local/phaselens"

_NO_ONSET = re.compile(r"I?[AV][Mm].*|A[PS]?|END|[Cc]oda|MAX|MLR?")


def digest(*facts: object) -> str:
    """The same short text whenever the facts are the same."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


@lru_cache(maxsize=1024)
def is_amplitude_name(phase: str) -> bool:
    """Such a name marks where an amplitude or the end of the coda was read, and is no phase."""
    return _NO_ONSET.fullmatch(phase) is not None


def new_id(kind: str) -> str:
    return f"{ID_PREFIX}/{kind}/{uuid.uuid4()}"


def is_made_here(pick_id: str) -> bool:
    """In a review, and not read from a file: those get their ids from `digest`, which has no dashes."""
    return pick_id.startswith(f"{ID_PREFIX}/pick/") and "-" in pick_id


@dataclass(frozen=True, slots=True)
class Pick:
    id: str
    channel: ChannelId
    phase: str
    """Empty if its author gave none."""
    time_ns: int
    automatic: bool = False
    status: str | None = None
    """QuakeML's evaluation status. A "rejected" pick is kept but not used."""
    polarity: str | None = None
    """Of the ground's motion: "positive", "negative" or "undecidable"."""
    onset: str | None = None
    """One of "impulsive", "emergent" and "questionable"."""
    earlier_s: float | None = None
    later_s: float | None = None
    """The uncertainty on each side."""
    weight: float = 1.0
    comment: str = ""
    filter: str = ""
    snr: float | None = None
    author: str = ""
    created_ns: int | None = None
    relative: bool = False
    """Its station's clock is wrong, so only its distance from the station's other picks holds. Its weight is 0."""
    relative_weight: float = 1.0
    """The weight that a relative pick has in that difference."""

    @property
    def enabled(self) -> bool:
        return self.status != "rejected"

    @property
    def is_amplitude(self) -> bool:
        return is_amplitude_name(self.phase)

    @property
    def is_usable(self) -> bool:
        """Whether a location may use it, as far as the pick itself says."""
        return self.enabled and self.weight > 0 and bool(self.phase) and not self.is_amplitude

    @property
    def unchecked(self) -> bool:
        """Made by a program, and not yet accepted or rejected by anyone."""
        return self.automatic and self.status in (None, "preliminary") and not self.is_amplitude


def pick_name(pick: Pick) -> str:
    return f"{pick.phase or 'the pick'} at {pick.channel.station or 'this station'}"


def is_same_station(a: ChannelId, b: ChannelId) -> bool:
    """Many formats have no network code."""
    return a.station == b.station and (a.network == b.network or not (a.network and b.network))


def one_for_each_arrival(picks: Iterable[Pick]) -> tuple[list[Pick], list[Pick]]:
    """Those to use, in their order, and the repeats. A checked pick counts before an unchecked, and then the newest."""
    picks, repeats = list(picks), set()
    kept: dict[tuple[str, str], list[Pick]] = {}
    for pick in sorted(picks, key=lambda pick: (not pick.weight, pick.unchecked, -(pick.created_ns or 0))):
        rivals = kept.setdefault((pick.channel.station, family(pick.phase)), [])
        if any(
            is_same_station(pick.channel, other.channel)
            and is_same_arrival(pick.phase, other.phase, pick.time_ns - other.time_ns)
            for other in rivals
        ):
            repeats.add(pick.id)
        else:
            rivals.append(pick)
    return [pick for pick in picks if pick.id not in repeats], [pick for pick in picks if pick.id in repeats]


def pick_called(picks: Iterable[Pick], phase: str, near_ns: int) -> Pick | None:
    """Of one station's picks, the one of this phase; for P or S, failing that, the first of that wave."""
    onsets = [pick for pick in picks if not pick.is_amplitude]
    named = [pick for pick in onsets if standard_name(pick.phase) == standard_name(phase)]
    if named or standard_name(phase) not in ("P", "S"):
        return min(named, key=lambda pick: (not pick.enabled, abs(pick.time_ns - near_ns)), default=None)
    branches = (pick for pick in onsets if direct_wave(pick.phase) == standard_name(phase))
    return min(branches, key=lambda pick: (not pick.enabled, pick.time_ns), default=None)
