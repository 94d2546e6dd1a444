"""The writers of plain lists of picks: CSV, and Snuffler's markers."""

import csv
import io
import shlex
from collections.abc import Sequence
from dataclasses import astuple

from phaselens.core.events import ArrivalDirection
from phaselens.core.times import format_iso
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.fixed_columns import lines_to_bytes
from phaselens.io.exports.remarks import Remarks, without_blank
from phaselens.io.exports.results import flags_of
from phaselens.io.readers.events.snuffler import MARKER_FILE_HEADER
from phaselens.io.readers.tables.text_table import escape_formula

_CSV_HEADINGS = (
    "event,network,station,location,channel,phase,time,mode,status,polarity,onset,lower_uncertainty_s,"
    "upper_uncertainty_s,time_weight,snr,filter,comment,author,created,pick_id,back_azimuth_deg,"
    "back_azimuth_error_deg,slowness_s_per_deg,slowness_error_s_per_deg,apparent_incidence_deg,incidence_error_deg,"
    "direction_method"
)
_NO_DIRECTION = ArrivalDirection()


def csv_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a CSV table with a row for each pick."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_HEADINGS.split(","))
    for exported in events:
        key, directions = exported.key, exported.event.directions
        for pick in exported.picks:
            codes = pick.channel.network, pick.channel.station, pick.channel.location, pick.channel.channel
            evaluation = "automatic" if pick.automatic else "manual", pick.status
            quality = (
                pick.polarity,
                pick.onset,
                pick.lower_uncertainty_s,
                pick.upper_uncertainty_s,
                pick.weight,
                pick.snr,
            )
            details = pick.filter, pick.comment, pick.author, pick.created_ns and format_iso(pick.created_ns)
            cells = (key, *codes, pick.phase, format_iso(pick.time_ns), *evaluation, *quality, *details, pick.id)
            row = (*cells, *astuple(directions.get(pick.id, _NO_DIRECTION)))
            writer.writerow(escape_formula(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().encode()


def snuffler_bytes(events: Sequence[ExportEvent], remarks: Remarks) -> bytes:
    """Return a Snuffler marker file with each event's origin and enabled picks."""
    lines = [f"{MARKER_FILE_HEADER} 0.2"]
    for exported in events:
        origin, key, event_fields = exported.origin, exported.key, "None None None"
        lines += [f"# {sentence}" for sentence in exported.out_of_date_warnings]
        lines += [f"# {prefix}{text}" for prefix, text in flags_of(exported)]
        if origin:
            depth_m = None if origin.depth_km is None else origin.depth_km * 1000
            region = shlex.quote(exported.event.region.replace("'", "") or "None")
            source = f"{origin.latitude} {origin.longitude} {depth_m} {exported.magnitude}"
            lines.append(f"event: {_marker_time(origin.time_ns)} 0 {key} {source} None {key} {region}")
            event_fields = f"{key} {_marker_time(origin.time_ns)}"
        for pick in remarks.picks_that_fit(pick for pick in exported.picks if pick.enabled):
            polarity = {"positive": 1, "negative": -1}.get(pick.polarity or "")
            lines.append(
                f"phase: {_marker_time(pick.time_ns)} 0 {without_blank(pick.channel)} {event_fields} "
                f"{pick.phase or None} {polarity} {pick.automatic}"
            )
    return lines_to_bytes(lines)


def _marker_time(time_ns: int) -> str:
    return format_iso(time_ns)[:-1].replace("T", " ")
