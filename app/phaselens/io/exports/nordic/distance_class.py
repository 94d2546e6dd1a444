"""Nordic's distance indicator. SEISAN locates L and R in its layers, and D in iasp91."""

import re
import statistics
from collections.abc import Sequence

from phaselens.core.events import ArrivalDirection, Event, Pick
from phaselens.core.phases import direct_wave, standard_phase_name
from phaselens.core.times import NS_PER_S

_LOCAL_KM, _REGIONAL_KM = 1000, 3000
_LOCAL_S_DELAY_S, _REGIONAL_S_DELAY_S = 102.0, 280.0
"""The time from P to S at those distances, in iasp91."""
_DISTANT_PHASE = re.compile(r"[ps]?(PK[PSK]|PKIKP|SK[SPK]|[PS]dif|P'|PP|SS)|pP$")
_MAX_DISTANT_SLOWNESS_S_PER_DEG = 10.0
_MAX_BACK_AZIMUTH_ERROR_DEG = 10.0
"""A near P wave can be as steep as a distant one, but is of too high a frequency for so good a direction."""


def distance_class(distances_km: Sequence[float], event: Event) -> str:
    """Return L, R or D by the stations' median distance, or with none by what the event's picks show."""
    if distances_km:
        km = statistics.median_high(distances_km)
        return "L" if km < _LOCAL_KM else "R" if km < _REGIONAL_KM else "D"
    picks = [pick for pick in event.picks if pick.enabled and pick.weight and not pick.is_amplitude]
    if delays_s := _s_delays_s(picks):
        delay_s = statistics.median_high(delays_s)
        return "L" if delay_s < _LOCAL_S_DELAY_S else "R" if delay_s < _REGIONAL_S_DELAY_S else "D"
    is_named = any(_DISTANT_PHASE.match(standard_phase_name(pick.phase)) for pick in picks)
    is_found_distant = not event.origins and any(map(_is_automatic_distant_pick, picks))
    return (
        "D" if is_named or is_found_distant or any(_is_from_afar(event.direction_of(pick)) for pick in picks) else "L"
    )


def _s_delays_s(picks: Sequence[Pick]) -> list[float]:
    """Return the time of each S pick after the last P pick at its station."""
    delays_s, p_ns = [], dict[str, int]()
    for pick in sorted(picks, key=lambda pick: pick.time_ns):
        wave, station_id = direct_wave(pick.phase), pick.channel.station_id
        if wave == "P":
            p_ns[station_id] = pick.time_ns
        elif wave == "S" and station_id in p_ns:
            delays_s.append((pick.time_ns - p_ns[station_id]) / NS_PER_S)
    return delays_s


def _is_automatic_distant_pick(pick: Pick) -> bool:
    """Tell whether Phaselens took a pick for a distant earthquake's. With no origin, only those name their band."""
    return pick.automatic and pick.author.startswith("Phaselens") and bool(pick.filter)


def _is_from_afar(direction: ArrivalDirection | None) -> bool:
    if direction is None or direction.slowness_s_per_deg is None or direction.back_azimuth_error_deg is None:
        return False
    slowness = direction.slowness_s_per_deg + (direction.slowness_error_s_per_deg or 0.0)
    return slowness < _MAX_DISTANT_SLOWNESS_S_PER_DEG and direction.back_azimuth_error_deg < _MAX_BACK_AZIMUTH_ERROR_DEG
