"""The lines above the phases: hypocentre, errors, magnitudes, mechanisms, comments and the ID line."""

import math
import textwrap
import time

from phaselens.core.events.origins import Origin
from phaselens.core.times import as_datetime
from phaselens.io.exports.fields import east_of, error_figure, figure, in_ascii, put, whole
from phaselens.io.exports.results import NetworkMagnitude
from phaselens.io.readers.drafts import Located
from phaselens.io.readers.nordic import layout

_LOCAL_KM, _REGIONAL_KM = 1000, 3000
_LEAST_MOMENT_NM = 100
"""A smaller tensor has been scaled to about 1, and gives only the shape of the source."""
_BY_PREFIX = {
    "mblg": "G",
    "mlg": "G",
    "mw": "W",
    "ml": "L",
    "md": "C",
    "mc": "C",
    "msbb": "S",
    "ms": "s",
    "mbbb": "B",
    "mb": "b",
    "mn": "N",
}


def of_kind(kind: str, text: str = "") -> str:
    return put(f" {text}"[:79], 80, kind)


def with_time(line: str, time_ns: int) -> str:
    """The first line has tenths of a second, cut so that they never round up to 60."""
    moment, is_fine = as_datetime(round(time_ns, -6)), line[79:] == "H"
    seconds = f"{moment.second:2d}.{moment.microsecond // 1000:03d}"
    line = put(line, (2, 10), f"{moment.year:4d} {moment.month:2d}{moment.day:2d}")
    return put(line, (12, 22 if is_fine else 20), f"{moment:%H%M} {seconds}")


def _place(origin: Origin) -> str:
    return figure(origin.latitude, 7, 3) + figure(east_of(origin.longitude), 8, 3) + figure(origin.depth_km, 5, 1)


def with_location(line: str, located: Located) -> str:
    """Return the first line with another origin. An F fixes a coordinate; S and * are SEISAN's to keep."""
    line = put(with_time(line, located.origin.time_ns), (24, 43), _place(located.origin))
    fixed = {11: located.time_is_fixed, 44: located.depth_is_fixed, 45: located.epicentre_is_fixed}
    for column, is_fixed in fixed.items():
        flag = line[column - 1 : column]
        if flag != "*" and (is_fixed or flag.upper() == "F"):
            line = put(line, column, "F" * is_fixed)
    return put(
        line, (49, 55), whole(located.stations, 3) + figure(located.rms_s, 4, 2 if (located.rms_s or 0) < 0.995 else 1)
    )


def more_digits(located: Located) -> str:
    origin = located.origin
    fields = (
        figure(origin.latitude, 9, 5),
        figure(east_of(origin.longitude), 10, 5),
        figure(origin.depth_km, 8, 3),
        figure(located.rms_s, 6, 3),
    )
    return put(with_time(of_kind("H"), origin.time_ns), (24, 59), " ".join(fields))


def errors(located: Located, old: str = "") -> str | None:
    """None if there is nothing to say. The covariances with depth are not known."""
    north, east = (km or located.horizontal_error_km for km in (located.north_error_km, located.east_error_km))
    mixed = 0.0
    if located.ellipse:
        major, minor, turn = located.ellipse[0], located.ellipse[1], math.radians(located.ellipse[2])
        north, east = (
            math.hypot(major * a(turn), minor * b(turn)) for a, b in ((math.cos, math.sin), (math.sin, math.cos))
        )
        mixed = (major**2 - minor**2) * math.sin(turn) * math.cos(turn)
    if located.gap_deg is None and north is None and located.depth_error_km is None:
        return None
    line = put(old or of_kind("E"), (2, 8), f"GAP={whole(located.gap_deg, 3)}")
    line = put(line, (15, 20), figure(located.time_error_s, 6, 2))
    sizes = [None if km is None else min(km, 999.9) for km in (north, east, located.depth_error_km)]
    line = put(line, (25, 43), f"{error_figure(sizes[0], 6)}  {error_figure(sizes[1], 6)}{error_figure(sizes[2], 5)}")
    return put(line, (44, 79), "".join(f"{value:z12.3E}" for value in (mixed, 0, 0)))


def letter_of(kind: str) -> str:
    exact = next((letter for letter, name in layout.MAGNITUDE_TYPES.items() if name == kind and letter != "w"), "")
    plain = "".join(filter(str.isalnum, kind.lower()))
    return exact or next((letter for prefix, letter in _BY_PREFIX.items() if plain.startswith(prefix)), "")


def magnitude_field(magnitude: NetworkMagnitude) -> str:
    return f"{figure(magnitude.value, 4, 1)}{letter_of(magnitude.kind):1}{in_ascii(magnitude.agency):3.3}"


def with_magnitudes(first: str, fields: list[str]) -> list[str]:
    """The first line holds three. More go on lines that repeat its time and agency."""
    lines = [put(first, (56, 80), "".join(fields[:3]).ljust(24) + "1")]
    more = put(put(put(first, (24, 45), ""), (49, 55), ""), 80, "1")
    return lines + [put(more, (56, 79), "".join(fields[at : at + 3])) for at in range(3, len(fields), 3)]


def mechanism_lines(values: tuple[float, ...], first: str, centroid: Origin | None) -> list[str]:
    if len(values) == 3:
        strike, dip, rake = values
        return [put(f"{strike % 360:10.1f}{dip:10.1f}{east_of(rake):10.1f}", (71, 80), "PHASELE  F")]
    if centroid:
        first = put(with_time(first, centroid.time_ns), (24, 44), _place(centroid) + " ")
    exponent = min(max(math.floor(math.log10(max(map(abs, values)))), 0), 99)
    moment = math.sqrt(sum(value**2 for value in (*values, *values[3:])) / 2)
    tensor = "MT" + " ".join(figure(value / 10**exponent, 6, 3) for value in values)
    has_size = moment > _LEAST_MOMENT_NM
    magnitude = f"{figure((math.log10(moment) - 9.1) / 1.5, 4, 1)}W" if has_size else ""
    return [
        put(put(first, (49, 80), "M".rjust(32)), (56, 60), magnitude),
        put(of_kind("M", tensor), (49, 62), f"S{exponent:2d}" + f" {moment:10.3E}" * has_size),
    ]


def comment_lines(text: str, prefix: str = "") -> list[str]:
    """Return the text as lines of type 3, each of which begins with the prefix."""
    parts = textwrap.wrap(in_ascii(text), 78 - len(prefix), break_on_hyphens=False)
    return [of_kind("3", prefix + part) for part in parts]


def id_line(old: str, author: str, time_ns: int) -> str:
    line = old or put(
        of_kind("I", "ACTION:".ljust(26) + "OP:     STATUS:"), (58, 74), f"ID:{as_datetime(time_ns):%Y%m%d%H%M%S}"
    )
    line = put(line, (9, 26), f"{'UP ' if old else 'NEW'} {as_datetime(time.time_ns()):%y-%m-%d %H:%M}")
    return put(line, (31, 34), in_ascii(author))


def event_letter(kind: str | None, certainty: str | None) -> str:
    if kind and ("explosion" in kind or "blast" in kind):
        return "P" if certainty == "suspected" else "E"
    if kind in (None, "earthquake"):
        return "Q" * (certainty == "known")
    return next(
        (letter for letter, (name, _) in layout.EVENT_TYPES.items() if name == kind),
        "" if kind == "not reported" else "O",
    )


def distance_class(distances_km: list[float]) -> str:
    """By the median station. SEISAN locates a local or regional event in its layers, and a distant one in iasp91."""
    km = sorted(distances_km)[len(distances_km) // 2] if distances_km else 0
    return "L" if km < _LOCAL_KM else "R" if km < _REGIONAL_KM else "D"
