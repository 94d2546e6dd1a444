"""A bulletin in the short form of IMS1.0."""

from collections.abc import Sequence

from phaselens.core.times import NS, as_datetime
from phaselens.io.exports import flat, results
from phaselens.io.exports.fields import as_file, east_of, error_figure, figure, in_ascii, put, whole
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.subject import Subject, event_numbers
from phaselens.io.exports.uncertainties import NINETY_PER_CENT
from phaselens.io.readers.drafts import KM_PER_DEG, Located, Reading
from phaselens.io.readers.ims import EVENT_TYPES

_ORIGINS = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap  mdist  Mdist"
    " Qual   Author      OrigID"
)
_MAGNITUDES = "Magnitude  Err Nsta Author      OrigID"
_PHASES = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per Qual"
    " Magnitude    ArrID"
)
_MAGNITUDE_TYPES = {"AML": "ML", "Amb": "mb", "AMs_20": "Ms_20"}
"""On an onset's line, only the type of magnitude says what an amplitude is for."""
_HALF_A_DAY_NS = 43_000 * NS


def ims_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    lines, count = ["DATA_TYPE BULLETIN IMS1.0:short", "Phaselens bulletin"], 0
    subjects = [subject for subject in subjects if subject.origin or subject.picks]
    for number, subject in zip(event_numbers(subjects, digits=8), subjects, strict=True):
        readings = _readings(subject, remarks)
        lines += [f"Event {number:8d} {in_ascii(subject.entry.region)[:65]}".rstrip(), "", _ORIGINS]
        lines += [_origin_line(subject, readings, number), " (#PRIME)"]
        flags = [prefix + text for prefix, text in results.flags_of(subject)]
        lines += [
            f" ({in_ascii(text)})" for text in (*flags, *subject.out_of_date, *results.comments_of(subject.event))
        ]
        if magnitudes := results.magnitudes_of(subject.event, superseded=False, ours_by=subject.author):
            lines += ["", _MAGNITUDES, *(_magnitude_line(magnitude, number) for magnitude in magnitudes)]
        lines += ["", _PHASES] * bool(readings)
        lines += [put(_phase_line(reading), (115, 122), whole(count := count + 1, 8)) for reading in readings]
        lines.append("")
    return as_file([*lines, "STOP"])


def _readings(subject: Subject, remarks: Remarks) -> list[Reading]:
    """By distance. A line has no date."""
    rows = flat.readings_of(subject, shares_line=lambda pick, kind: kind in _MAGNITUDE_TYPES)
    readings = [reading for reading in rows if reading.pick.enabled]
    time_ns = subject.origin.time_ns if subject.origin else subject.picks[0].time_ns
    far = {r.pick.id: "half a day from the origin" for r in readings if abs(r.pick.time_ns - time_ns) > _HALF_A_DAY_NS}
    remarks.reasons |= far
    fitting = {pick.id for pick in remarks.that_fit((r.pick for r in readings), station=5, phase=8)} - far.keys()
    return sorted(
        (r for r in readings if r.pick.id in fitting), key=lambda r: (r.distance_km is None, r.distance_km or 0)
    )


def _magnitude_line(magnitude: results.NetworkMagnitude, number: int) -> str:
    size = f"{figure(magnitude.value, 4, 1)} {figure(magnitude.error, 3, 1)} {whole(magnitude.station_count, 4)}"
    return f"{in_ascii(magnitude.kind):5.5} {size} {in_ascii(magnitude.agency):9.9} {number:8d}"


def _author_of_origin(subject: Subject) -> str:
    """Return the analyst's name only for an origin that was made in a review."""
    about = subject.origin_element.creation_info if subject.origin_element else None
    return str((about and about.author) or subject.author * subject.has_own_origin)


def _ellipse_fields(located: Located) -> str:
    radius_km = located.horizontal_error_km
    is_circle = radius_km and not (located.north_error_km and located.east_error_km)
    ellipse = located.ellipse or ((radius_km, radius_km, 0.0) if is_circle else None)
    if ellipse is None or located.epicentre_is_fixed:
        return ""
    return f"{error_figure(ellipse[0], 5)} {error_figure(ellipse[1], 5)} {whole(ellipse[2], 3)}"


def _depth_fields(located: Located) -> str:
    flag = "f" if located.depth_is_fixed else "d" if located.depth_is_from_depth_phases else " "
    error_km = None if located.depth_is_fixed else located.depth_error_km
    return f"{figure(located.origin.depth_km, 5, 1)}{flag} {error_figure(error_km, 4)}"


def _origin_line(subject: Subject, readings: list[Reading], number: int) -> str:
    located, event = flat.located_of(subject, NINETY_PER_CENT), subject.event
    moment = as_datetime(round(located.origin.time_ns if located else subject.picks[0].time_ns, -7))
    line = f"{moment:%Y/%m/%d %H:%M:%S}.{moment.microsecond // 10_000:02d}"
    if located:
        origin, time_error_s = located.origin, None if located.time_is_fixed else located.time_error_s
        mode = subject.origin_element.evaluation_mode if subject.origin_element else None
        used_deg = [r.distance_km / KM_PER_DEG for r in readings if r.used_weight and r.distance_km is not None]
        fields = {
            (23, 23): "f" * located.time_is_fixed,
            (55, 55): "f" * located.epicentre_is_fixed,
            (25, 35): f"{figure(time_error_s, 5, 2)} {figure(located.rms_s, 5, 2)}",
            (37, 54): f"{figure(origin.latitude, 8, 4)} {figure(east_of(origin.longitude), 9, 4)}",
            (56, 70): _ellipse_fields(located),
            (72, 82): _depth_fields(located),
            (84, 96): f"{whole(located.phases, 4)} {whole(located.stations, 4)} {whole(located.gap_deg, 3)}",
            (98, 110): f"{figure(min(used_deg, default=None), 6, 2)} {figure(max(used_deg, default=None), 6, 2)}",
            (112, 112): (mode or "")[:1],
            (119, 127): in_ascii(located.agency or _author_of_origin(subject)),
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
    sizes = (size for size in reading.sizes if size.unit == "m" or (size.unit == "m/s" and size.kind[:1] == "V"))
    if size := next(sizes, None):
        nanometres = figure(1e9 * size.value, 9, 1 if size.value > 1e-7 else 3)
        line = put(line, (84, 98), f"{nanometres} {figure(size.period_s, 5, 2)}")
        line = put(line, (104, 108), "" if pick.is_amplitude else _MAGNITUDE_TYPES.get(size.kind, ""))
    motion = {"positive": "c", "negative": "d"}.get(pick.polarity or "", "_")
    line = put(line, (100, 102), f"{'ma'[pick.automatic]}{motion}{(pick.onset or '_')[0]}")
    if magnitude := reading.station_magnitude:
        line = put(line, (104, 113), f"{in_ascii(magnitude.kind):5.5} {figure(magnitude.value, 4, 1)}")
    return line
