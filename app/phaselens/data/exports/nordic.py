"""SEISAN's Nordic format, through ObsPy's writer, which is handed only what it writes correctly."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from obspy import Catalog, UTCDateTime
from obspy.core import event as quakeml

from phaselens.data.exports.subject import Subject
from phaselens.data.exports.texts import that_fit
from phaselens.data.findings import ObsPyEvent
from phaselens.data.quakeml.documents import new_document, preferred, shallow_copy
from phaselens.data.quakeml.picks import channel_of, with_picks
from phaselens.records.picks import ID_PREFIX, Pick
from phaselens.records.times import NS

_DAY_NS = 86_400 * NS
_CODE_WIDTHS = {"network": 2, "location": 2, "channel": 3}
_SECONDS_AT = 16


def nordic_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    from obspy.io.nordic.core import write_select

    texts = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "select.out"
        for event in (_event(subject, losses) for subject in subjects if subject.origin or subject.picks):
            write_select(Catalog([event]), str(path), nordic_format="NEW")
            texts.append(_with_seconds(path.read_bytes(), event.origins[0].time))
    return b"".join(texts)


def _with_seconds(text: bytes, time: UTCDateTime) -> bytes:
    """ObsPy drops the zeros that lead an origin's fraction of a second, so that 7.05 s becomes 7.5 s."""
    lines = text.splitlines(keepends=True)
    seconds = f"{time.second:2d}.{time.microsecond // 1000:03d}".encode()
    for number, line in enumerate(lines[:2]):
        width = {b"1": 4, b"H": 6}.get(line.rstrip()[-1:], 0)
        lines[number] = line[:_SECONDS_AT] + seconds[:width] + line[_SECONDS_AT + width :]
    return b"".join(lines)


def _event(subject: Subject, losses: list[str]) -> ObsPyEvent:
    """The writer takes a weight of 0 to 4 from an extra field, and a magnitude of no type for Mw."""
    event = new_document(subject.origin)
    if subject.origin is None:
        event.origins = [quakeml.Origin(time=UTCDateTime(ns=min(pick.time_ns for pick in subject.picks)))]
    amplitudes, readings = _amplitudes(subject, losses)
    picks = _in_columns([*subject.picks, *readings], event.origins[0].time.ns, losses)
    with_picks(event, {pick.id: replace(pick, author="") for pick in picks})
    repeats = {pick.id for pick in subject.repeats}
    event.comments = [
        quakeml.Comment(text=sentence[:78].encode("ascii", "replace").decode()) for sentence in subject.out_of_date
    ]
    for element, pick in zip(event.picks, picks, strict=True):
        code = 4 if pick.id in repeats else round(4 * (1 - pick.weight * pick.enabled))
        element.extra = {"nordic_pick_weight": {"value": str(code or " "), "namespace": ID_PREFIX}}
    event.amplitudes = amplitudes
    magnitudes = [magnitude for magnitude in subject.event.magnitudes if magnitude.mag is not None]
    if magnitude := preferred(magnitudes, subject.event.preferred_magnitude_id):
        event.magnitudes = [shallow_copy(magnitude)]
        event.magnitudes[0].origin_id = event.origins[0].resource_id
        if magnitude.magnitude_type in (None, "M"):
            event.magnitudes[0].magnitude_type = "unspecified"
    return event


def _in_columns(picks: list[Pick], origin_ns: int, losses: list[str]) -> list[Pick]:
    """A line has no date: its hours count from the start of the origin's day, up to 48."""
    kept = []
    for pick in that_fit([pick for pick in picks if pick.phase], losses, "Nordic", station=5, phase=8):
        if pick.time_ns // _DAY_NS - origin_ns // _DAY_NS not in (0, 1):
            losses.append(
                f"{pick.phase!r} at {pick.channel.station!r} is left out: it is not on the origin's day or the next."
            )
            continue
        wide = {name: code for name, most in _CODE_WIDTHS.items() if len(code := getattr(pick.channel, name)) > most}
        losses += [f"The {name} code {code!r} is left blank, as it is too long." for name, code in wide.items()]
        kept.append(replace(pick, channel=replace(pick.channel, **dict.fromkeys(wide, ""))))
    return kept


def _amplitudes(subject: Subject, losses: list[str]) -> tuple[list[Any], list[Pick]]:
    """Also the IAML picks that they need: the writer would rename an onset that carries such an amplitude."""
    picks, amplitudes, readings = {pick.id: pick for pick in subject.picks}, [], []
    for original in subject.event.amplitudes:
        amplitude, kind, pick = shallow_copy(original), original.type or "", picks.get(str(original.pick_id))
        if (
            original.evaluation_status == "rejected"
            or original.generic_amplitude is None
            or (pick and not pick.enabled)
        ):
            continue
        is_for_ml = "AML" in kind or (kind.upper() == "ML" and original.unit == "m")
        if is_for_ml and original.unit in ("m", None) and (reading := _reading(original, pick)):
            amplitude.type, amplitude.unit, amplitude.pick_id = reading.phase.removeprefix("I"), "m", reading.id
            readings += [] if reading is pick else [reading]
            amplitudes.append(amplitude)
        elif pick and not is_for_ml and kind.startswith(("A", "IA", "IV", "END")):
            amplitudes.append(amplitude)
        else:
            losses.append(f"Amplitudes of type {kind or 'unknown'} are left out: Nordic needs a time and a known unit.")
    return amplitudes, readings


def _reading(amplitude: Any, pick: Pick | None) -> Pick | None:
    if pick and "AML" in pick.phase:
        return pick
    window = amplitude.time_window
    time_ns = window.reference.ns if window and window.reference else pick.time_ns if pick else None
    channel = channel_of(amplitude.waveform_id) if amplitude.waveform_id else pick.channel if pick else None
    if time_ns is None or channel is None:
        return None
    return Pick(f"{amplitude.resource_id}/reading", channel, "IAML", time_ns, amplitude.evaluation_mode == "automatic")
