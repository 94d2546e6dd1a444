"""Matching the picks of two files by station, wave and time, whatever their ids."""

from collections.abc import Collection

from phaselens.core.events import Pick
from phaselens.core.events.picks import is_same_station
from phaselens.core.phases import phase_family
from phaselens.core.times import NS_PER_S
from phaselens.io.read_result import StationOnset

_FINEST_NS = 1_000_000
"""SAC's single precision blurs a time by less than this."""


def rounding_ns(times_ns: Collection[int]) -> int:
    """Return the step to which a file's times are rounded. A few times may all be round by chance."""
    steps_ns = (NS_PER_S, NS_PER_S // 10, NS_PER_S // 100) if len(set(times_ns)) > 3 else (NS_PER_S // 100,)
    return next((step for step in steps_ns if all(time_ns % step == 0 for time_ns in times_ns)), _FINEST_NS)


def is_same_pick(a: Pick, b: Pick, within_ns: int) -> bool:
    """Tell whether two picks are one reading. Amplitudes on two components are not, even at one time."""
    same_trace = not a.is_amplitude or len({a.channel.component, b.channel.component} - {""}) < 2
    close = abs(a.time_ns - b.time_ns) < within_ns
    return (
        close
        and same_trace
        and phase_family(a.phase) == phase_family(b.phase)
        and is_same_station(a.channel, b.channel)
    )


def match_picks(ours: Collection[Pick], theirs: Collection[Pick], within_ns: int | None = None) -> dict[str, str]:
    """Map the id of each pick in `ours` to that of the same pick in `theirs`, if there is one.

    Picks match by id, or else within `within_ns`, which is by default the coarser of the two files' roundings.
    """
    if within_ns is None:
        within_ns = max(rounding_ns([pick.time_ns for pick in picks]) for picks in (ours, theirs))
    their_ids = {pick.id for pick in theirs}
    pairs = {pick.id: pick.id for pick in ours if pick.id in their_ids}
    unpaired: dict[str, list[Pick]] = {}
    for pick in theirs:
        if pick.id not in pairs:
            unpaired.setdefault(pick.channel.station, []).append(pick)
    for pick in (pick for pick in ours if pick.id not in pairs):
        at_station = unpaired.get(pick.channel.station, [])
        alike = (other for other in at_station if is_same_pick(pick, other, within_ns))
        if match := min(
            alike, key=lambda other: (other.phase != pick.phase, abs(other.time_ns - pick.time_ns)), default=None
        ):
            pairs[pick.id] = match.id
            at_station.remove(match)
    return pairs


def share_onsets(ours: Collection[StationOnset], theirs: Collection[StationOnset]) -> bool:
    """Tell whether two lists share at least three onsets, and half of the shorter list. Two earthquakes share none."""
    times_ns: dict[str, list[int]] = {}
    for station, _, time_ns in theirs:
        times_ns.setdefault(station, []).append(time_ns)
    shared = sum(
        any(abs(t - time_ns) < NS_PER_S // 100 for t in times_ns.get(station, ())) for station, _, time_ns in ours
    )
    return shared >= max(3, min(len(ours), len(theirs)) / 2)
