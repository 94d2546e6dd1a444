"""The writers of hypoDD's dt.ct and of its event file, which ph2dt would otherwise make from the phase file."""

from collections.abc import Sequence

import numpy as np

from phaselens.core.errors import InputError
from phaselens.core.events import Origin, Pick
from phaselens.core.notes import count_noun, join_names
from phaselens.core.times import NS_PER_S, format_date_time, ns_to_datetime
from phaselens.io.exports import locators
from phaselens.io.exports.export_event import ExportEvent, event_numbers
from phaselens.io.exports.fixed_columns import lines_to_bytes
from phaselens.io.exports.remarks import Remarks
from phaselens.io.readers.events.hypodd import origin_time_in_file_ns
from phaselens_engine.arrays import FloatArray
from phaselens_engine.source import hypocentre_vectors_km, select_pairs, shared_picks

# ph2dt takes two travel times for an outlier if they differ by more than the events' separation allows.
_SLOWEST_KM_S = {"P": 4.0, "S": 2.3}
_OUTLIER_MARGIN_S = 0.5


def _located(events: Sequence[ExportEvent]) -> list[tuple[int, ExportEvent, Origin]]:
    numbered = zip(event_numbers(events), events, strict=True)
    return [(number, exported, exported.origin) for number, exported in numbered if exported.origin]


def _usable_picks(exported: ExportEvent, remarks: Remarks) -> list[tuple[str, Pick]]:
    """Return the wave and the pick of each first arrival that has a weight, and a station with coordinates."""
    firsts = locators.hypodd_arrivals(exported, remarks).items()
    return [(wave, pick) for (_, wave), pick in firsts if pick.weight and pick.channel in exported.coordinates]


def _positions_km(origins: Sequence[Origin]) -> FloatArray:
    rows = [(origin.latitude, origin.longitude, locators.hypodd_depth_km(origin)) for origin in origins]
    return hypocentre_vectors_km(*np.array(rows, float).reshape(-1, 3).T)


def catalogue_times_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a dt.ct: the two travel times of each pick that neighbouring events share. Raises InputError for none."""
    located = _located(events)
    rows = [(index, *pair) for index, one in enumerate(located) for pair in _usable_picks(one[1], remarks)]
    paths: dict[tuple[str, str], int] = {}
    event = np.array([index for index, _, _ in rows], np.intp)
    path = np.array([paths.setdefault((pick.channel.station, wave), len(paths)) for _, wave, pick in rows], np.intp)
    origins_ns = [origin_time_in_file_ns(origin.time_ns) for _, _, origin in located]
    travel_s = np.array([(pick.time_ns - origins_ns[index]) / NS_PER_S for index, _, pick in rows])
    position_km = _positions_km([origin for _, _, origin in located])

    first, second = shared_picks(select_pairs(position_km, event, path), event, path)
    separation_km = np.linalg.norm(position_km[event[first]] - position_km[event[second]], axis=1)
    slowest_km_s = np.array([_SLOWEST_KM_S[wave] for _, wave in paths])[path[first]]
    is_plausible = np.abs(travel_s[first] - travel_s[second]) <= separation_km / slowest_km_s + _OUTLIER_MARGIN_S
    first, second = first[is_plausible], second[is_plausible]
    if not len(first):
        raise InputError(
            "Nothing is written. A dt.ct needs located events near one another, which share picks at stations that "
            "have coordinates."
        )

    lines, pair, texts = [], None, [f"{seconds:8.4f}" for seconds in travel_s.tolist()]
    for a, b in zip(first.tolist(), second.tolist(), strict=True):
        (index, wave, pick), (other_index, _, other) = rows[a], rows[b]
        if pair != (pair := (index, other_index)):
            lines.append(f"# {located[index][0]:9d} {located[other_index][0]:9d}")
        lines.append(f"{pick.channel.station:7} {texts[a]} {texts[b]} {(pick.weight + other.weight) / 2:.4f} {wave}")
    linked = {located[index][1] for index in {*event[first].tolist(), *event[second].tolist()}}
    remarks.sentences += _describe_left_out(events, linked, int((~is_plausible).sum()))
    return lines_to_bytes(lines)


def _describe_left_out(events: Sequence[ExportEvent], linked: set[ExportEvent], outlier_count: int) -> list[str]:
    sentences = []
    for reason, has_origin in (("no origin", False), ("no neighbour that shares enough picks", True)):
        if left_out := [one for one in events if one not in linked and bool(one.origin) == has_origin]:
            times = join_names(format_date_time(one.event.listed_time_ns) for one in left_out)
            sentences.append(f"The pairs lack {count_noun(len(left_out), 'event')} with {reason} ({times}).")
    if outlier_count:
        times = count_noun(outlier_count, "differential time")
        sentences.append(f"Left out {times} as too large for the distance between the events, as ph2dt would.")
    picks = (pick for exported in events for pick in exported.first_arrivals.values())
    if unfit := [pick.channel.station for pick in picks if not locators.fits_hypodd(pick.channel.station)]:
        sentences.append(f"Left out the picks at {join_names(unfit)}, as hypoDD cannot read such a code.")
    return sentences


def event_file_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return hypoDD's list of starting locations, which ph2dt calls event.dat. It has hundredths of a second."""
    lines = []
    for number, exported, origin in _located(events):
        moment = ns_to_datetime(round(origin.time_ns, -7))
        time = f"{moment:%Y%m%d  %H%M%S}{moment.microsecond // 10_000:02d}"
        lines.append(f"{time}  {locators.hypodd_origin_fields(exported, origin)} {number}")
    remarks.sentences += locators.hypodd_origin_remarks(events)
    return lines_to_bytes(lines)
