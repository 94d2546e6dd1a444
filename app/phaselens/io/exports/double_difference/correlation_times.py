"""The writer of hypoDD's dt.cc."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.errors import InputError
from phaselens.core.notes import count_noun, join_names
from phaselens.core.times import NS_PER_S, format_iso
from phaselens.io.exports import locators
from phaselens.io.exports.export_event import ExportEvent, event_numbers
from phaselens.io.exports.fixed_columns import lines_to_bytes
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.station_codes import HYPODD_CODES, is_same_site, with_distinct_codes
from phaselens.io.exports.station_files import hypodd_line, station_file
from phaselens.io.readers.events.hypodd import origin_time_in_file_ns


@dataclass(frozen=True, slots=True)
class _PairedEvent:
    """An event with its number and its origin time in the phase file.

    `is_ambiguous` says that a reader of the original data could take another origin's time, or another event.
    """

    exported: ExportEvent
    number: int
    origin_ns: int
    is_ambiguous: bool


def _channel_of(station_id: str) -> ChannelId:
    network, _, station = station_id.partition(".") if "." in station_id else ("", "", station_id)
    return ChannelId(network, station, "", "")


class _PhaseFileCodes:
    """The code that each station has in the phase file of some events. One that has moved has a code for each site."""

    def __init__(self, events: Sequence[ExportEvent]) -> None:
        self._sites: dict[str, dict[tuple[str, str], tuple[ChannelId, Coordinates | None]]] = {}
        for exported in events:
            for channel in dict.fromkeys(pick.channel for pick in exported.event.picks):
                recoded, sites = exported.recoded(channel), self._sites.setdefault(channel.station, {})
                sites.setdefault((channel.network, recoded.station), (channel, exported.coordinates.get(recoded)))
        self.in_use = {code for sites in self._sites.values() for _, code in sites}
        self._unpicked: dict[str, str] = {}

    def code_of(self, station_id: str, exported: ExportEvent) -> str:
        """Return the code of a NET.STA at an event, or an empty string if it can have none."""
        network, station = (named := _channel_of(station_id)).network, named.station
        sites = self._sites.get(station, {})
        sites = {key: site for key, site in sites.items() if key[0] == network or not (key[0] and network)}
        codes = {code for _, code in sites}
        if len(codes) > 1:
            time_ns = exported.event.listed_time_ns
            codes = {
                code
                for (_, code), (channel, position) in sites.items()
                if position
                and (then := exported.stations.coordinates(channel, time_ns))
                and is_same_site(then, position)
            }
        elif not codes:
            free = (code for code in (station, network + station) if code not in self.in_use)
            codes = {next((code for code in free if self._unpicked.setdefault(code, station_id) == station_id), "")}
        code = codes.pop() if len(codes) == 1 else ""
        return code if locators.fits_hypodd(code) else ""


def _paired_events(events: Sequence[ExportEvent]) -> dict[str, _PairedEvent]:
    """Return, by id, the events that have an origin, and an id of their own."""
    counts, paired = Counter(exported.event.id for exported in events), {}
    for number, exported in zip(event_numbers(events), events, strict=True):
        event = exported.event
        if event.origin and counts[event.id] == 1:
            is_ambiguous = len(event.origins) > 1 or not event.origin.imported or number != exported.number
            paired[event.id] = _PairedEvent(
                exported, number, origin_time_in_file_ns(event.origin.time_ns), is_ambiguous
            )
    return paired


def _header(first: _PairedEvent, second: _PairedEvent) -> str:
    """Return a pair's header. Fortran's programs read no further than the correction, so origin times can follow."""
    is_ambiguous = first.is_ambiguous or second.is_ambiguous
    times = f" {format_iso(first.origin_ns)} {format_iso(second.origin_ns)}" if is_ambiguous else ""
    return f"# {first.number:9d} {second.number:9d} 0.0{times}\n"


def correlation_times_bytes(
    times: DifferentialTimes, events: Sequence[ExportEvent], remarks: Remarks
) -> tuple[bytes, bytes]:
    """Return a dt.cc for the phase file of these events. Raises InputError if it would be empty.

    Returned with it is a station file, if that of the phase file would lack any of its stations.
    """
    events = with_distinct_codes(
        [one for one in events if not one.event.is_rejected], HYPODD_CODES, remarks, by_position=True
    )
    by_id, codes = _paired_events(events), _PhaseFileCodes(events)
    paired = [by_id.get(event_id) for event_id in times.event_ids]
    known_codes: dict[tuple[int, int], str] = {}

    def code_at(station: int, index: int, event: _PairedEvent) -> str:
        if (station, index) not in known_codes:
            known_codes[station, index] = codes.code_of(times.station_ids[station], event.exported)
        return known_codes[station, index]

    order = np.lexsort((times.second, times.first))
    columns = (times.first, times.second, times.station, times.is_s, times.difference_ns, times.weight)
    text, pair, written, without_code, without_event = (
        bytearray(),
        None,
        dict[str, tuple[str, ExportEvent]](),
        Counter[str](),
        0,
    )
    for a, b, station, is_s, difference_ns, weight in zip(*(column[order].tolist() for column in columns), strict=True):
        first, second = paired[a], paired[b]
        if first is None or second is None:
            without_event += 1
        elif not (code := code_at(station, a, first)) or code != code_at(station, b, second):
            without_code[times.station_ids[station]] += 1
        else:
            if pair != (pair := (a, b)):
                text += _header(first, second).encode()
            travel_s = (difference_ns - first.origin_ns + second.origin_ns) / NS_PER_S
            text += f"{code:7} {travel_s:z10.6f} {weight:.4f} {'S' if is_s else 'P'}\n".encode()
            written.setdefault(code, (times.station_ids[station], first.exported))
    sentences = _describe_left_out(without_event, without_code)
    if not text:
        raise InputError(f"Nothing is written. {sentences[0] if sentences else 'There are no differential times.'}")
    remarks.sentences += sentences
    return bytes(text), _station_file(events, written, codes, remarks) if written.keys() - codes.in_use else b""


def _station_file(
    events: Sequence[ExportEvent],
    written: Mapping[str, tuple[str, ExportEvent]],
    codes: _PhaseFileCodes,
    remarks: Remarks,
) -> bytes:
    """Return the phase file's list of stations, with those that have differential times but no picks."""
    lines, missing = [], []
    for code in sorted(written.keys() - codes.in_use):
        station_id, exported = written[code]
        if position := exported.stations.coordinates(_channel_of(station_id), exported.event.listed_time_ns):
            lines.append(hypodd_line(ChannelId("", code, "", ""), position))
        else:
            missing.append(code)
    if missing:
        remarks.sentences.append(
            f"hypoDD will skip the times at {join_names(missing)}, as the coordinates are missing."
        )
    picked = station_file(
        events, hypodd_line, HYPODD_CODES.key, Remarks(), set(filter(locators.fits_hypodd, codes.in_use))
    )
    return picked + lines_to_bytes(lines) if lines else b""


def _describe_left_out(without_event: int, without_code: Counter[str]) -> list[str]:
    sentences = []
    if without_event:
        times = count_noun(without_event, "differential time")
        sentences.append(f"Left out {times} of events that are absent or rejected, share an id, or have no origin.")
    if without_code:
        times = f"{count_noun(without_code.total(), 'differential time')} ({join_names(without_code)})"
        sentences.append(f"Left out {times}, as the station moved between the events, or its code does not fit.")
    return sentences
