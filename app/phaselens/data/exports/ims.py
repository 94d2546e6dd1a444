"""A bulletin in the short form of IMS1.0."""

from collections.abc import Sequence

from phaselens.data.exports import flat
from phaselens.data.exports.fields import as_file, east_of, figure, in_ascii, put, whole
from phaselens.data.exports.remarks import Remarks
from phaselens.data.exports.subject import Subject
from phaselens.data.readers.drafts import KM_PER_DEG, Reading
from phaselens.data.readers.ims import EVENT_TYPES
from phaselens.records.times import NS, as_datetime

_ORIGINS = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist"
    " Qual   Author      OrigID"
)
_MAGNITUDES = "Magnitude  Err Nsta Author      OrigID"
_PHASES = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual"
    " Magnitude    ArrID"
)
_HALF_A_DAY_NS = 43_000 * NS


def ims_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    lines, count = ["DATA_TYPE BULLETIN IMS1.0:short", "Phaselens bulletin"], 0
    for subject in (subject for subject in subjects if subject.origin or subject.picks):
        number, readings = subject.number % 10**8, _readings(subject, remarks)
        lines += [f"Event {number:8d} {in_ascii(subject.entry.region)[:65]}".rstrip(), "", _ORIGINS]
        lines += [_origin_line(subject, readings, number), " (#PRIME)"]
        lines += [f" ({in_ascii(text)})" for text in (*subject.out_of_date, *flat.comments_of(subject.event))]
        if magnitudes := flat.magnitudes_of(subject.event, superseded=False, ours_by=subject.author):
            lines += ["", _MAGNITUDES]
            lines += [
                f"{in_ascii(m.kind):5.5} {figure(m.value, 4, 1)}{'':10}{in_ascii(m.agency):9.9} {number:8d}"
                for m in magnitudes
            ]
        lines += ["", _PHASES] * bool(readings)
        lines += [put(_phase_line(reading), (115, 122), whole(count := count + 1, 8)) for reading in readings]
        lines.append("")
    return as_file([*lines, "STOP"])


def _readings(subject: Subject, remarks: Remarks) -> list[Reading]:
    """By distance. A line has no date."""
    readings = [reading for reading in flat.readings_of(subject) if reading.pick.enabled]
    time_ns = subject.origin.time_ns if subject.origin else subject.picks[0].time_ns
    far = {r.pick.id: "half a day from the origin" for r in readings if abs(r.pick.time_ns - time_ns) > _HALF_A_DAY_NS}
    remarks.reasons |= far
    fitting = {pick.id for pick in remarks.that_fit((r.pick for r in readings), station=5, phase=8)} - far.keys()
    return sorted(
        (r for r in readings if r.pick.id in fitting), key=lambda r: (r.distance_km is None, r.distance_km or 0)
    )


def _origin_line(subject: Subject, readings: list[Reading], number: int) -> str:
    located, event = flat.located_of(subject), subject.event
    moment = as_datetime(round(located.origin.time_ns if located else subject.picks[0].time_ns, -7))
    line = f"{moment:%Y/%m/%d %H:%M:%S}.{moment.microsecond // 10_000:02d}"
    if located:
        origin, (major_km, minor_km, azimuth_deg) = located.origin, located.ellipse or (None, None, None)
        used_deg = [r.distance_km / KM_PER_DEG for r in readings if r.used_weight and r.distance_km is not None]
        fields = {
            (23, 23): "f" * located.time_is_fixed,
            (55, 55): "f" * located.epicentre_is_fixed,
            (25, 35): f"{figure(located.time_error_s, 5, 2)} {figure(located.rms_s, 5, 2)}",
            (37, 54): f"{figure(origin.latitude, 8, 4)} {figure(east_of(origin.longitude), 9, 4)}",
            (56, 70): f"{figure(major_km, 5, 1)} {figure(minor_km, 5, 1)} {whole(azimuth_deg, 3)}",
            (
                72,
                82,
            ): f"{figure(origin.depth_km, 5, 1)}{' f'[located.depth_is_fixed]} {figure(located.depth_error_km, 4, 1)}",
            (84, 96): f"{whole(located.phases, 4)} {whole(located.stations, 4)} {whole(located.gap_deg, 3)}",
            (98, 110): f"{figure(min(used_deg, default=None), 6, 2)} {figure(max(used_deg, default=None), 6, 2)}",
            (119, 127): in_ascii(located.agency or subject.author),
        }
        for columns, text in fields.items():
            line = put(line, columns, text)
    letter = next((letter for letter, kind in EVENT_TYPES.items() if kind == event.event_type), "")
    kind = (
        "ls"
        if event.event_type == "landslide"
        else "ks"[event.event_type_certainty == "suspected"] + letter
        if letter
        else "uk"
    )
    return put(put(line, (116, 117), kind), (129, 136), whole(number, 8))


def _phase_line(reading: Reading) -> str:
    pick, moment = reading.pick, as_datetime(round(reading.pick.time_ns, -6))
    distance_deg = None if reading.distance_km is None else reading.distance_km / KM_PER_DEG
    is_defining = pick.is_usable and (reading.used_weight or 0) > 0
    line = (
        f"{pick.channel.station:5} {figure(distance_deg, 6, 2)} {figure(reading.azimuth_deg, 5, 1)} {pick.phase:8} "
        f"{moment:%H:%M:%S}.{moment.microsecond // 1000:03d} {figure(reading.residual_s, 5, 1)} "
        f"{figure(reading.back_azimuth_deg, 5, 1)}"
    )
    line = put(line, (60, 65), figure(KM_PER_DEG / reading.speed_km_s if reading.speed_km_s else None, 6, 1))
    line = put(line, (74, 82), f"{'_T'[is_defining]}__ {figure(pick.snr, 5, 1)}")
    for size in [size for size in reading.sizes if size.unit == "m" or (size.unit == "m/s" and size.kind[:1] == "V")][
        :1
    ]:
        line = put(
            line,
            (84, 98),
            f"{figure(1e9 * size.value, 9, 1 if size.value > 1e-7 else 3)} {figure(size.period_s, 5, 2)}",
        )
    motion = {"positive": "c", "negative": "d"}.get(pick.polarity or "", "_")
    return put(line, (100, 102), f"{'ma'[pick.automatic]}{motion}{(pick.onset or '_')[0]}")
