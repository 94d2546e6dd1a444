"""CSV, and Snuffler's markers."""

import csv
import io
import shlex
from collections.abc import Sequence

from phaselens.core.times import iso
from phaselens.io.exports.remarks import Remarks, compact
from phaselens.io.exports.results import flags_of
from phaselens.io.exports.subject import Subject
from phaselens.io.readers.snuffler import HEADER
from phaselens.io.readers.tables.sheet import as_text

_CSV_HEADINGS = (
    "event,network,station,location,channel,phase,time,mode,status,polarity,onset,lower_uncertainty_s,"
    "upper_uncertainty_s,time_weight,snr,filter,comment,author,created,pick_id"
)


def csv_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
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


def snuffler_bytes(subjects: Sequence[Subject], remarks: Remarks) -> bytes:
    def when(time_ns: int) -> str:
        return iso(time_ns)[:-1].replace("T", " ")

    lines = [f"{HEADER} 0.2"]
    for subject in subjects:
        origin, of_event = subject.origin, "None None None"
        lines += [f"# {sentence}" for sentence in subject.out_of_date]
        lines += [f"# {prefix}{text}" for prefix, text in flags_of(subject)]
        if origin:
            depth_m = None if origin.depth_km is None else origin.depth_km * 1000
            region = shlex.quote(subject.entry.region.replace("'", "") or "None")
            place = f"{origin.latitude} {origin.longitude} {depth_m} {subject.magnitude}"
            lines.append(
                f"event: {when(origin.time_ns)} 0 {subject.entry.key} {place} None {subject.entry.key} {region}"
            )
            of_event = f"{subject.entry.key} {when(origin.time_ns)}"
        for pick in remarks.that_fit(pick for pick in subject.picks if pick.enabled):
            polarity = {"positive": 1, "negative": -1}.get(pick.polarity or "")
            lines.append(
                f"phase: {when(pick.time_ns)} 0 {compact(pick.channel)} {of_event} "
                f"{pick.phase or None} {polarity} {pick.automatic}"
            )
    return "".join(f"{line}\n" for line in lines).encode()
