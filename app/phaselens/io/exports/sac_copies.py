"""The writer of a folder of SAC files with the picks in their headers: copies of SAC input, and new files."""

import io
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from phaselens.core.channels import Channel, Segment
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Pick
from phaselens.core.events.picks import is_same_station
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.remarks import Remarks
from phaselens.io.loading import read_records
from phaselens.io.readers.events.event_types import SAC_TYPES, sac_name
from phaselens.io.readers.obspy_plugins import obspy_plugin
from phaselens.io.readers.waveforms.sac_markers import MARKER_FIELDS

_MAGNITUDE_TYPES = {"mb": "imb", "ms": "ims", "ml": "iml", "mw": "imw", "md": "imd", "mc": "imd"}


def sac_files(events: Sequence[ExportEvent], remarks: Remarks) -> dict[Path, bytes]:
    """Return a SAC file for each segment, by its path in the folder. Each has all of its station's picks."""
    files, taken = {}, set[str]()
    for exported in events:
        folder, windows = (
            Path(exported.key if len(events) > 1 else ""),
            exported.waveforms.for_event(exported.event).windows,
        )
        originals = {trace.metadata.id: trace.path for trace, span in windows if span is None}
        remarks.explain_if_missing(exported.distinct_picks, "no record at that station")
        for station in read_records(exported.waveforms, exported.stations, exported.event).stations:
            picks = [
                p for p in exported.distinct_picks if is_same_station(p.channel, station.sensors[0].channels[0].id)
            ]
            remarks.explain_if_missing(picks, "outside the record, or no field has room")
            channels = {
                c.id: (c, sensor.coordinates or station.coordinates)
                for sensor in station.sensors
                for c in sensor.channels
            }
            for channel, position in channels.values():
                name = re.sub(r"[^\w.-]|^\.", "_", str(channel.id))
                for number, segment in enumerate(channel.segments, start=1):
                    sac = _original_trace(originals.get(channel.id), segment) or _new_trace(segment)
                    _set_headers(sac, exported, position, channel)
                    _set_markers(sac, [p for p in picks if segment.start_ns <= p.time_ns <= segment.end_ns])
                    sac.write(buffer := io.BytesIO())
                    stem = f"{name}.{number}" if len(channel.segments) > 1 else name
                    files[_unused_name(folder / stem, taken)] = buffer.getvalue()
    return files


def _unused_name(stem: Path, taken: set[str]) -> Path:
    """Return a new file name and add it to `taken`. Codes that differ in a sign, or only in case, would share one."""
    names = itertools.chain([f"{stem}.sac"], (f"{stem}~{number}.sac" for number in itertools.count(2)))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return Path(name)


def _original_trace(path: Path | None, segment: Segment) -> Any:
    """Return the SACTrace of an input file, if it holds just these samples and has a time to count the picks from."""
    from obspy.io.sac import SACTrace
    from obspy.io.sac.util import SacHeaderTimeError

    if not (path and path.is_file() and obspy_plugin("waveform", "SAC", "isFormat")(str(path))):
        return None
    sac = SACTrace.read(str(path))
    sac.nvhdr = 6  # version 7 promises a footer, which ObsPy does not write
    try:
        start_ns = (sac.reftime + (sac.b or 0)).ns
    except SacHeaderTimeError:
        return None
    return sac if sac.npts == len(segment.samples) and abs(segment.index_of(start_ns)) < 0.5 else None


def _new_trace(segment: Segment) -> Any:
    from obspy import Trace, UTCDateTime
    from obspy.io.sac import SACTrace

    header = {"starttime": UTCDateTime(ns=segment.start_ns), "sampling_rate": segment.rate_hz}
    return SACTrace.from_obspy_trace(Trace(segment.samples, header))


def _set_headers(sac: Any, exported: ExportEvent, position: Coordinates | None, channel: Channel) -> None:
    """Put the channel, its station and the event into the header of a SACTrace."""
    sac.knetwk, sac.kstnm, sac.khole, sac.kcmpnm = (
        code.encode("ascii", "replace").decode()[:8] or None
        for code in (channel.id.network, channel.id.station, channel.id.location, channel.id.channel)
    )
    if channel.azimuth_deg is not None and channel.dip_deg is not None:
        sac.cmpaz, sac.cmpinc = channel.azimuth_deg, channel.dip_deg + 90
    if position:
        sac.stla, sac.stlo = position.latitude, position.longitude
        sac.stel = position.elevation_km * 1000 + (sac.stdp or 0)
    typed = exported.as_quakeml.type, exported.as_quakeml.type_certainty
    if (typed[0] or exported.event.classification) and SAC_TYPES.get(sac.ievtyp) != typed:
        sac.ievtyp = sac_name(*typed)
    if origin := exported.origin:
        sac.evla, sac.evlo, sac.evdp = origin.latitude, origin.longitude, origin.depth_km
        magnitude = exported.as_quakeml.magnitude
        if magnitude and magnitude.type:
            sac.imagtyp = _MAGNITUDE_TYPES.get(magnitude.type[:2].lower(), "imx")
        elif sac.mag is None or exported.magnitude is None or abs(sac.mag - exported.magnitude) > 0.005:
            sac.imagtyp = None
        sac.mag = exported.magnitude
        sac.o = (origin.time_ns - sac.reftime.ns) / 1e9
        if exported.out_of_date_warnings and not sac.kuser0:
            sac.kuser0 = "OUTDATED"
        if position:
            sac.lcalda = True  # fills in dist, az, baz and gcarc, which may be those of another origin


def _set_markers(sac: Any, picks: list[Pick]) -> None:
    """Replace the picks in the header of a SACTrace. Fields that hold something other than picks are left alone."""
    for name in MARKER_FIELDS:
        if getattr(sac, f"k{name}") and getattr(sac, f"user{name[1:]}", None) is None:
            setattr(sac, name, None)
            setattr(sac, f"k{name}", None)
    free = [
        marker
        for marker in MARKER_FIELDS
        if getattr(sac, marker) is None and getattr(sac, f"user{marker[1:]}", None) is None
    ]
    for pick in sorted(picks, key=lambda pick: pick.time_ns):
        marker = next((marker for marker in free if marker != "a" or pick.phase[0] == "P"), None)
        if marker and len(pick.phase) <= 8 and pick.phase.isascii():
            free = free[free.index(marker) + 1 :]
            setattr(sac, marker, (pick.time_ns - sac.reftime.ns) / 1e9)
            setattr(sac, f"k{marker}", pick.phase)
