"""The weak local detections that are likelier to be chance, or a distant earthquake's waves, than earthquakes.

While a distant earthquake's waves pass, a local one needs a score of 8. After the first three minutes, clear onsets at
three stations or other detections within 25 km are also enough.
"""

from collections.abc import Sequence

from phaselens.core.distant_waves import wave_train_end_ns
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.times import NS_PER_S
from phaselens.io.events.detections import Detection

OUTSIDE_GAP_DEG = 270.0
_CLEAR_SCORE = 8.0
_CLEAR_SNR = 4.0
_CLUSTER_KM = 25.0
_OUTSIDE_MARGIN = 4.0
"""The score above the least that a source outside the network needs if little else speaks for it. There are far more
places outside than inside, and so more ways for chance onsets to fit one."""
_FIRST_WAVES_NS = -3 * NS_PER_S, 20 * NS_PER_S
"""The span about a distant earthquake's first pick in which the local detector's onsets are of the same wave."""


def without_coincidences(detections: Sequence[Detection], min_score: float) -> list[Detection]:
    """Return an hour's local detections, less the weak ones outside the network that are clear at one station only."""
    return [
        one
        for one in detections
        if one.score >= min_score + _OUTSIDE_MARGIN
        or (one.quality.gap_deg or 0) <= OUTSIDE_GAP_DEG
        or _clear_station_count(one) > 1
        or _is_in_cluster(one, detections)
    ]


def without_distant_waves(detections: Sequence[Detection], distant: Sequence[Detection]) -> list[Detection]:
    """Return the detections, less the local ones that the waves of these distant earthquakes may have made.

    While those pass, a local earthquake must have a high score, be clear at three stations, or lie where others do.
    """

    def is_made_by(one: Detection, other: Detection) -> bool:
        if (wave := other.distant_wave) is None or one.distant_wave:
            return False
        first_ns = min(pick.time_ns for pick in one.picks)
        if not wave.time_ns + 10 * _FIRST_WAVES_NS[0] < first_ns < wave_train_end_ns(wave.time_ns, wave.distance_deg):
            return False
        if _is_in_cluster(one, detections):
            return False
        return _is_of_first_waves(one, other) or (one.score < _CLEAR_SCORE and _clear_station_count(one) < 3)

    return [one for one in detections if not any(is_made_by(one, other) for other in distant)]


def _clear_station_count(detection: Detection) -> int:
    """Return the number of stations with a clear onset. Another program's pick with no such ratio counts as one."""
    return len({pick.channel.station_id for pick in detection.picks if pick.snr is None or pick.snr >= _CLEAR_SNR})


def _is_in_cluster(detection: Detection, detections: Sequence[Detection]) -> bool:
    """Tell whether two other local earthquakes, or one with a high score, lie at the same place."""
    others = (one for one in detections if one is not detection and not one.distant_wave)
    near = [
        one
        for one in others
        if one.origin and detection.origin and spherical_distance_km(one.origin, detection.origin) < _CLUSTER_KM
    ]
    return len(near) > 1 or any(one.score >= _CLEAR_SCORE for one in near)


def _is_of_first_waves(local: Detection, distant: Detection) -> bool:
    """Tell whether most of a local detection's picks are on a distant earthquake's P waves, and it has hardly any S."""
    picks_ns: dict[str, list[int]] = {}
    for pick in distant.picks:
        picks_ns.setdefault(pick.channel.station_id, []).append(pick.time_ns)
    earliest_ns, latest_ns = _FIRST_WAVES_NS
    shared = sum(
        any(earliest_ns < pick.time_ns - time_ns < latest_ns for time_ns in picks_ns.get(pick.channel.station_id, ()))
        for pick in local.picks
    )
    clear_s = sum(pick.phase == "S" and (pick.snr or _CLEAR_SNR) >= _CLEAR_SNR for pick in local.picks)
    return 2 * shared > len(local.picks) and clear_s < 2
