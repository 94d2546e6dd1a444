"""QuakeML, CSV, NonLinLoc, hypoDD and Snuffler. Each writer adds to `losses` what it had to leave out."""

import csv
import io
import shlex
from collections.abc import Sequence

from obspy import Catalog

from phaselens.data.exports.subject import Subject
from phaselens.data.quakeml.documents import EXPORT_ID
from phaselens.data.readers.snuffler import HEADER
from phaselens.data.sheets import as_text
from phaselens.records.phases import direct_wave, standard_name
from phaselens.records.picks import Pick
from phaselens.records.times import NS, as_datetime, iso

_USUAL_UNCERTAINTY_S = 0.1
_CSV_HEADINGS = (
    "event,network,station,location,channel,phase,time,mode,status,polarity,onset,lower_uncertainty_s,"
    "upper_uncertainty_s,time_weight,snr,filter,comment,author,created,pick_id"
)


def quakeml_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    buffer = io.BytesIO()
    Catalog([subject.event for subject in subjects], resource_id=EXPORT_ID).write(buffer, "QUAKEML")
    return buffer.getvalue()


def csv_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_HEADINGS.split(","))
    for subject in subjects:
        for p in subject.picks:
            cells = (
                *(subject.entry.key, p.channel.network, p.channel.station, p.channel.location, p.channel.channel),
                *(p.phase, iso(p.time_ns), "automatic" if p.automatic else "manual", p.status, p.polarity, p.onset),
                *(p.earlier_s, p.later_s, p.weight, p.snr, p.filter, p.comment, p.author),
                *(p.created_ns and iso(p.created_ns), p.id),
            )
            writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().encode()


def nonlinloc_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    """ObsPy's writer holds one event, and drops the weights."""
    lines = []
    for subject in subjects:
        for pick in that_fit(subject.arrivals, losses, "NonLinLoc"):
            sides = [side for side in (pick.earlier_s, pick.later_s) if side]
            if not sides:
                losses.append(f"Picks with no uncertainty are given {_USUAL_UNCERTAINTY_S} s, as NonLinLoc needs one.")
            moment = as_datetime(round(pick.time_ns, -5))
            onset, motion = (
                (pick.onset or "?")[0].replace("q", "?"),
                {"positive": "u", "negative": "d"}.get(pick.polarity or "", "?"),
            )
            lines.append(
                f"{pick.channel.station:6} ?    {pick.channel.component or '?':4} {onset} "
                f"{standard_name(pick.phase):6} {motion} "
                f"{moment:%Y%m%d %H%M} {moment.second + moment.microsecond / 1e6:7.4f} GAU "
                f"{sum(sides) / len(sides) if sides else _USUAL_UNCERTAINTY_S:9.2e} "
                f"-1.00e+00 -1.00e+00 -1.00e+00 {pick.weight:9.2e}"
            )
        lines += [""] if lines and lines[-1] else []
    return "".join(f"{line}\n" for line in lines).encode()


def hypodd_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    lines = []
    for number, subject in enumerate(subjects, start=1):
        origin = subject.origin
        if origin is None:
            losses.append(f"{subject.entry.title} is left out, as it has no origin.")
            continue
        origin_ns, firsts = round(origin.time_ns, -5), dict[tuple[str, str], Pick]()
        moment = as_datetime(origin_ns)
        lines.append(
            f"# {moment:%Y %m %d %H %M} {moment.second + moment.microsecond / 1e6:7.4f} {origin.latitude:.5f} "
            f"{origin.longitude:.5f} {origin.depth_km or 0:.3f} {subject.magnitude or 0:.2f} 0.0 0.0 0.0 {number}"
        )
        for pick in that_fit(sorted(subject.arrivals, key=lambda pick: pick.time_ns), losses, "hypoDD", station=7):
            if wave := direct_wave(pick.phase):
                firsts.setdefault((pick.channel.station, wave), pick)
        lines += [
            f"{code:7} {(p.time_ns - origin_ns) / NS:9.4f} {p.weight:.3f} {wave}" for (code, wave), p in firsts.items()
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def snuffler_bytes(subjects: Sequence[Subject], losses: list[str]) -> bytes:
    def when(time_ns: int) -> str:
        return iso(time_ns)[:-1].replace("T", " ")

    lines = [f"{HEADER} 0.2"]
    for subject in subjects:
        origin, of_event = subject.origin, "None None None"
        lines += [f"# {sentence}" for sentence in subject.out_of_date]
        if origin:
            depth_m = None if origin.depth_km is None else origin.depth_km * 1000
            region = shlex.quote(subject.entry.region.replace("'", "") or "None")
            place = f"{origin.latitude} {origin.longitude} {depth_m} {subject.magnitude}"
            lines.append(
                f"event: {when(origin.time_ns)} 0 {subject.entry.key} {place} None {subject.entry.key} {region}"
            )
            of_event = f"{subject.entry.key} {when(origin.time_ns)}"
        for pick in that_fit([pick for pick in subject.picks if pick.enabled], losses, "Snuffler"):
            polarity = {"positive": 1, "negative": -1}.get(pick.polarity or "")
            lines.append(
                f"phase: {when(pick.time_ns)} 0 {pick.channel} {of_event} "
                f"{pick.phase or None} {polarity} {pick.automatic}"
            )
    return "".join(f"{line}\n" for line in lines).encode()


def that_fit(picks: list[Pick], losses: list[str], form: str, station: int = 64, phase: int = 32) -> list[Pick]:
    """Those whose codes fit the format's columns, and hold nothing that would break a line apart."""
    fitting = []
    for pick in picks:
        codes = f"{pick.channel}{pick.phase}"
        plain = codes.isascii() and codes.isprintable() and not set(codes) & set(' "#,') and pick.phase[:1] != "'"
        if plain and 0 < len(pick.channel.station) <= station and len(pick.phase) <= phase:
            fitting.append(pick)
        else:
            losses.append(f"{pick.phase!r} at {pick.channel.station!r} is left out: {form} cannot hold such a name.")
    return fitting
