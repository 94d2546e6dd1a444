"""A folder of SAC files with the picks in their headers: copies of SAC input, and new files for the rest."""

import io
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from obspy import Trace, UTCDateTime
from obspy.io.sac import SACTrace
from obspy.io.sac.util import SacHeaderTimeError

from phaselens.core.channels import Channel, Segment
from phaselens.core.events.picks import Pick, is_same_station
from phaselens.core.stations import Coordinates
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.results import magnitudes_of
from phaselens.io.exports.subject import Subject
from phaselens.io.readers.sac_markers import SLOTS
from phaselens.io.readers.streams import plugin

_MAGNITUDE_TYPES = {"mb": "imb", "ms": "ims", "ml": "iml", "mw": "imw", "md": "imd", "mc": "imd"}


def sac_files(subjects: Sequence[Subject], remarks: Remarks) -> dict[Path, bytes]:
    """By their names within the folder. Each of a station's files gets all of the station's picks."""
    files, taken = {}, set[str]()
    for subject in subjects:
        folder = Path(subject.entry.key if len(subjects) > 1 else "")
        originals = {trace.facts.id: trace.path for trace, span in subject.entry.traces if span is None}
        remarks.reasons |= {pick.id: "no record at that station" for pick in subject.arrivals}
        for station in subject.stations:
            picks = [p for p in subject.arrivals if is_same_station(p.channel, station.sensors[0].channels[0].id)]
            remarks.reasons |= {pick.id: "outside the record, or no field has room" for pick in picks}
            channels = {
                channel.id: (channel, s.place or station.place) for s in station.sensors for channel in s.channels
            }
            for channel, place in channels.values():
                for number, segment in enumerate(channel.segments, start=1):
                    sac = _copy(originals.get(channel.id), segment) or _new(channel, segment)
                    _describe(sac, subject, place, channel)
                    _mark(sac, [p for p in picks if segment.start_ns <= p.time_ns <= segment.end_ns])
                    name = re.sub(r"[^\w.-]|^\.", "_", str(channel.id)) + f".{number}" * (len(channel.segments) > 1)
                    sac.write(buffer := io.BytesIO())
                    files[_free_name(folder / name, taken)] = buffer.getvalue()
    return files


def _free_name(stem: Path, taken: set[str]) -> Path:
    """Codes that differ in a sign, or only in case, would share a name."""
    names = (f"{stem}{f'~{number}' * (number > 1)}.sac" for number in itertools.count(1))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return Path(name)


def _copy(path: Path | None, segment: Segment) -> Any:
    """None unless the file holds just these samples, and has a time to count the picks from."""
    if not (path and path.is_file() and plugin("waveform", "SAC", "isFormat")(str(path))):
        return None
    sac = SACTrace.read(str(path))
    sac.nvhdr = 6  # version 7 promises a footer, which ObsPy does not write
    try:
        start_ns = (sac.reftime + (sac.b or 0)).ns
    except SacHeaderTimeError:
        return None
    return sac if sac.npts == len(segment.samples) and abs(segment.index_of(start_ns)) < 0.5 else None


def _new(channel: Channel, segment: Segment) -> Any:
    header = {"starttime": UTCDateTime(ns=segment.start_ns), "sampling_rate": segment.rate_hz}
    return SACTrace.from_obspy_trace(Trace(segment.samples, header))


def _describe(sac: Any, subject: Subject, place: Coordinates | None, channel: Channel) -> None:
    sac.knetwk, sac.kstnm, sac.khole, sac.kcmpnm = (
        code.encode("ascii", "replace").decode()[:8] or None
        for code in (channel.id.network, channel.id.station, channel.id.location, channel.id.channel)
    )
    if channel.azimuth_deg is not None and channel.dip_deg is not None:
        sac.cmpaz, sac.cmpinc = channel.azimuth_deg, channel.dip_deg + 90
    if place:
        sac.stla, sac.stlo, sac.stel = place.latitude, place.longitude, place.elevation_km * 1000 + (sac.stdp or 0)
    if origin := subject.origin:
        sac.evla, sac.evlo, sac.evdp = origin.latitude, origin.longitude, origin.depth_km
        kinds = [magnitude.kind[:2].lower() for magnitude in magnitudes_of(subject.event)[:1] if magnitude.kind]
        if kinds or sac.mag is None or subject.magnitude is None or abs(sac.mag - subject.magnitude) > 0.005:
            sac.imagtyp = _MAGNITUDE_TYPES.get(kinds[0], "imx") if kinds else None
        sac.mag = subject.magnitude
        sac.o = (origin.time_ns - sac.reftime.ns) / 1e9
        if subject.out_of_date and not sac.kuser0:
            sac.kuser0 = "OUTDATED"
        if place:
            sac.lcalda = True  # fills in dist, az, baz and gcarc, which may be those of another origin


def _mark(sac: Any, picks: list[Pick]) -> None:
    """Fields that hold something other than picks are left alone."""
    for name in SLOTS:
        if getattr(sac, f"k{name}") and getattr(sac, f"user{name[1:]}", None) is None:
            setattr(sac, name, None)
            setattr(sac, f"k{name}", None)
    free = [slot for slot in SLOTS if getattr(sac, slot) is None and getattr(sac, f"user{slot[1:]}", None) is None]
    for pick in sorted(picks, key=lambda pick: pick.time_ns):
        slot = next((slot for slot in free if slot != "a" or pick.phase[0] == "P"), None)
        if slot and len(pick.phase) <= 8 and pick.phase.isascii():
            free = free[free.index(slot) + 1 :]
            setattr(sac, slot, (pick.time_ns - sac.reftime.ns) / 1e9)
            setattr(sac, f"k{slot}", pick.phase)
