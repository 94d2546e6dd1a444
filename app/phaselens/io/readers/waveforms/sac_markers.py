"""The picks in SAC's time markers, which also often hold predicted times, or numbers that are no times at all."""

import re
from typing import Any

from phaselens.core.channels import ChannelId
from phaselens.core.events import Pick
from phaselens.core.notes import Note
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.readers import pick_codes

MARKER_FIELDS = ("a", *(f"t{number}" for number in range(10)))
"""The header fields of the time markers."""

_HYPO71_LABEL = re.compile(r"([IE]?)([PS])([UDC+\- ]?)([0-49]?)")


def picks_in_header(
    header: Any, marker_times_s: dict[str, float], zero_ns: int, channel: ChannelId, record: TimeSpan, notes: list[Note]
) -> list[Pick]:
    """Return the markers that are picks. `marker_times_s` gives those that are set, in s after `zero_ns`."""
    picks = []
    for marker, seconds in marker_times_s.items():
        label = str(header.get(f"k{marker}", "")).strip()
        time_ns = round_to_microsecond(zero_ns + seconds_to_ns(seconds))
        if not record[0] <= time_ns <= record[1]:
            notes.append(Note("assumed", "header times outside the record are not picks"))
        elif not label and marker != "a":
            notes.append(Note("assumed", "t0 to t9 with no label may be predictions or slownesses, and are not picks"))
        elif marker != "a" and f"user{marker[1]}" in header:
            text = "t0 to t9 with a number in the matching user field are TauP's predictions, not picks"
            notes.append(Note("assumed", text))
        else:
            if not label:
                notes.append(Note("assumed", "header a has no label, so it is a pick to be checked, with no phase"))
            picks.append(_pick(channel, label, time_ns))
    return picks


def _pick(channel: ChannelId, label: str, time_ns: int) -> Pick:
    """Return the pick for a marker, whose label is a phase name or a HYPO71 remark such as IPU0."""
    remark = _HYPO71_LABEL.fullmatch(label)
    onset, phase, polarity, quality = remark.groups() if remark else ("", label, "", "")
    return Pick(
        stable_id("pick", channel.station_id, phase, time_ns // 10**6),
        channel,
        phase,
        time_ns,
        automatic=not label,
        polarity=pick_codes.parse_polarity(polarity),
        onset=pick_codes.parse_onset(onset),
        weight=pick_codes.weight_from_code(int(quality or 0)),
        relative=quality == "9",
    )
