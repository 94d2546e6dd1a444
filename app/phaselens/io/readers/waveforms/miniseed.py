"""The readers of miniSEED 2, through ObsPy, and of miniSEED 3, through pymseed. Day files are not scanned in full."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from phaselens.core.channels import ChannelId, Defect, MaskedSpan, Segment, merge_masked_spans
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_DAY, NS_PER_S, format_iso
from phaselens.core.waveforms import ChannelSegment, TimeSpan
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.waveforms.streams import (
    Extent,
    extent_of,
    index_extents,
    is_numeric,
    read_traces,
    segments_of,
)

_PROBED_FROM_BYTES = 2_000_000
_MIN_RECORD_BYTES = 128
_VERSIONS = {"R": 1, "D": 2, "Q": 3, "M": 4}
"""The publication version for each quality code, as the miniSEED 3 specification maps them."""
_DEFECTS = {
    "AmplifierSaturation": Defect.CLIPPED,
    "DigitizerClipping": Defect.CLIPPED,
    "Spikes": Defect.GLITCH,
    "Glitches": Defect.GLITCH,
    "MissingData": Defect.GLITCH,
    "TelemetrySyncError": Defect.GLITCH,
    "FilterCharging": Defect.GLITCH,
    "calibration_signals_present": Defect.CALIBRATION,
    "time_tag_is_questionable": Defect.TIMING,
}


def is_version_3(path: Path, head: bytes) -> bool:
    """Tell from its first bytes whether a file is miniSEED 3."""
    return head.startswith(b"MS\x03")


def scan_version_2(path: Path) -> ReadResult:
    """Scan the record headers of a miniSEED 2 file, or only a few of them if it is a day file."""
    size = path.stat().st_size
    if size > _PROBED_FROM_BYTES and (day := _day_file_extent(path, size)):
        return index_extents(path, [day], partial(_read_version_2, path))
    traces = read_traces(path, "MSEED", headonly=True)
    result = index_extents(path, map(extent_of, traces), partial(_read_version_2, path))
    if size % min(trace.stats.mseed.record_length for trace in traces):
        result.notes.append(Note("skipped", "the last record, which is cut short"))
    return result


def _day_file_extent(path: Path, size: int) -> Extent | None:
    """Return the extent of a file if a sample of its records shows one channel for about a day, and else None."""
    from obspy.io.mseed.util import get_record_information

    with path.open("rb") as file:
        if file.read(7)[6:] not in (b"D", b"R", b"Q", b"M"):
            return None
        file.seek(0)
        length = get_record_information(file)["record_length"]
        if size % length:
            return None
        numbers = sorted({*range(4), *np.linspace(0, size // length - 1, 24).astype(int).tolist()})
        try:
            records = [get_record_information(file, offset=number * length) for number in numbers]
        except Exception:  # noqa: BLE001 - the full scan that follows reports the damage
            return None
    channels = {ChannelId.of(*(r[code] for code in ("network", "station", "location", "channel"))) for r in records}
    starts_ns, end_ns = [record["starttime"].ns for record in records], records[-1]["endtime"].ns
    lasts_a_day = NS_PER_DAY / 2 < end_ns - starts_ns[0] < 1.1 * NS_PER_DAY
    if len(channels) > 1 or starts_ns != sorted(starts_ns) or not lasts_a_day:
        return None
    return channels.pop(), starts_ns[0], end_ns, float(records[0]["samp_rate"])


def _read_version_2(path: Path, span: TimeSpan | None) -> list[ChannelSegment]:
    from obspy import UTCDateTime

    limits = {"starttime": UTCDateTime(ns=span[0]), "endtime": UTCDateTime(ns=span[1])} if span else {}
    traces = [trace for trace in read_traces(path, "MSEED", **limits) if is_numeric(trace)]
    versions = [_VERSIONS.get(trace.stats.mseed.dataquality, 0) for trace in traces]
    return _with_flags(segments_of(traces), versions, _read_flags(path, span) if _may_have_flags(path) else {})


def _may_have_flags(path: Path) -> bool:
    """Tell whether any record may have a flag set, far more quickly than by parsing each record.

    It looks at the flag bytes wherever a version 2 header could start.
    """
    blocks = np.memmap(path, np.uint8, "r", shape=(path.stat().st_size // _MIN_RECORD_BYTES, _MIN_RECORD_BYTES))
    is_header = np.isin(blocks[:, 6], list(b"DRQM")) & np.isin(blocks[:, 7], list(b" \0")) & (blocks[:, 24] < 24)
    activity, quality = blocks[is_header][:, [36, 38]].T
    return bool((activity & 1).any() or quality.any())


def _read_flags(path: Path, span: TimeSpan | None) -> dict[tuple[ChannelId, int], list[MaskedSpan]]:
    """Return the time spans that record headers flag as faulty, by channel and publication version."""
    import pymseed

    flags, limits = defaultdict(list), _pymseed_limits(span)
    # Reading the samples says if a record is damaged.
    with suppress(pymseed.MiniSEEDError), pymseed.MS3RecordReader(path, skip_not_data=True, **limits) as records:
        for record in records:
            stated = json.loads(record.extra or "{}").get("FDSN", {}).get("Flags", {}) | record.flags_dict()
            for defect in {_DEFECTS[name] for name, is_set in stated.items() if is_set and name in _DEFECTS}:
                key = ChannelId.of(*pymseed.sourceid2nslc(record.sourceid)), record.pubversion
                # Up to the next record's first sample, so that the flags of neighbouring records join.
                flags[key].append(MaskedSpan(record.starttime, record.endtime + record.samprate_period_ns // 2, defect))
    return flags


def _pymseed_limits(span: TimeSpan | None) -> dict[str, Any]:
    return {"starttime": format_iso(span[0]), "endtime": format_iso(span[1])} if span else {}


def _with_flags(
    segments: list[ChannelSegment], versions: list[int], flags: Mapping[tuple[ChannelId, int], list[MaskedSpan]]
) -> list[ChannelSegment]:
    flagged = []
    for (channel, segment), version in zip(segments, versions, strict=True):
        own = (flag for flag in flags.get((channel, version), ()) if flag.overlaps(segment.start_ns, segment.end_ns))
        merged = merge_masked_spans(own, round(NS_PER_S / segment.rate_hz))
        flagged.append((channel, replace(segment, flags=merged, version=version)))
    return flagged


def read_any_version(path: Path, span: TimeSpan | None) -> list[ChannelSegment]:
    """Read a span of a miniSEED file that has not been scanned, or all of it."""
    with path.open("rb") as file:
        version_3 = is_version_3(path, file.read(3))
    return (_read_version_3 if version_3 else _read_version_2)(path, span)


def scan_version_3(path: Path) -> ReadResult:
    """Scan the record headers of a miniSEED 3 file."""
    notes: list[Note] = []
    segments = _segments_of_version_3(path, notes)
    extents = [(channel, s.starttime, s.endtime, s.samprate if s.samplecnt else 0.0) for channel, _, s in segments]
    result = index_extents(path, extents, partial(_read_version_3, path))
    result.notes += notes
    return result


def _read_version_3(path: Path, span: TimeSpan | None) -> list[ChannelSegment]:
    read = _segments_of_version_3(path, [], unpack_data=True, **_pymseed_limits(span))
    read = [(channel, version, segment) for channel, version, segment in read if segment.sampletype in ("i", "f", "d")]
    segments = [(c, Segment(s.starttime, s.samprate, np.array(s.np_datasamples, np.float32))) for c, _, s in read]
    return _with_flags(segments, [version for _, version, _ in read], _read_flags(path, span))


def _segments_of_version_3(path: Path, notes: list[Note], **options: Any) -> list[tuple[ChannelId, int, Any]]:
    """Return each segment with its channel and its publication version."""
    import pymseed

    traces = pymseed.MS3TraceList()
    try:
        traces.add_file(path, split_version=True, **options)
    except pymseed.MiniSEEDError:
        if not len(traces):
            raise
        notes.append(Note("skipped", "the rest of the file from a damaged record on"))
    return [(ChannelId.of(*pymseed.sourceid2nslc(t.sourceid)), t.pubversion, segment) for t in traces for segment in t]
