"""Whether two files give the same pick: one station, one wave and one time, whatever the ids."""

from collections.abc import Collection

from phaselens.core.events.picks import Pick, is_same_station
from phaselens.core.phases import family
from phaselens.core.times import NS
from phaselens.io.read_result import Onset

_FINEST_NS = 1_000_000
"""SAC's single precision blurs a time by less than this."""


def rounding_ns(times_ns: Collection[int]) -> int:
    """The step to which a file's times are rounded. A few times may all be round by chance."""
    steps_ns = (NS, NS // 10, NS // 100) if len(set(times_ns)) > 3 else (NS // 100,)
    return next((step for step in steps_ns if all(time_ns % step == 0 for time_ns in times_ns)), _FINEST_NS)


def is_same_pick(a: Pick, b: Pick, within_ns: int) -> bool:
    """Amplitudes are read on each component, and may be at one time on two."""
    same_trace = not a.is_amplitude or len({a.channel.component, b.channel.component} - {""}) < 2
    close = abs(a.time_ns - b.time_ns) < within_ns
    return close and same_trace and family(a.phase) == family(b.phase) and is_same_station(a.channel, b.channel)


def pair_up(ours: Collection[Pick], theirs: Collection[Pick], within_ns: int | None = None) -> dict[str, str]:
    """Our id to theirs, each at most once: by id, and else within the rounding of the coarser of the two."""
    if within_ns is None:
        within_ns = max(rounding_ns([pick.time_ns for pick in picks]) for picks in (ours, theirs))
    their_ids = {pick.id for pick in theirs}
    pairs = {pick.id: pick.id for pick in ours if pick.id in their_ids}
    free: dict[str, list[Pick]] = {}
    for pick in theirs:
        if pick.id not in pairs:
            free.setdefault(pick.channel.station, []).append(pick)
    for pick in (pick for pick in ours if pick.id not in pairs):
        at_station = free.get(pick.channel.station, [])
        alike = (other for other in at_station if is_same_pick(pick, other, within_ns))
        if twin := min(
            alike, key=lambda other: (other.phase != pick.phase, abs(other.time_ns - pick.time_ns)), default=None
        ):
            pairs[pick.id] = twin.id
            at_station.remove(twin)
    return pairs


def share_their_picks(ours: Collection[Onset], theirs: Collection[Onset]) -> bool:
    """Whether at least three, and half of the fewer, are the same. Two earthquakes have none in common."""
    times_ns: dict[str, list[int]] = {}
    for station, _, time_ns in theirs:
        times_ns.setdefault(station, []).append(time_ns)
    shared = sum(any(abs(t - time_ns) < NS // 100 for t in times_ns.get(station, ())) for station, _, time_ns in ours)
    return shared >= max(3, min(len(ours), len(theirs)) / 2)
