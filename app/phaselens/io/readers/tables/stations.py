"""The readers of one row of a table of stations, or of station corrections."""

from dataclasses import replace

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.errors import InputError
from phaselens.core.stations import StationCorrection
from phaselens.io.read_result import ReadResult
from phaselens.io.readers.tables import dates, quantities
from phaselens.io.readers.tables.columns import TERMS
from phaselens.io.readers.tables.text_table import DataRow, TextTable, cached_by_cells

_QUAKEMIGRATE_HEADINGS = {"Latitude", "Longitude", "Elevation", "Name"}


@cached_by_cells("network", "station", "location", "channel")
def channel_id(row: DataRow) -> ChannelId:
    """Return the row's channel id. The station's cell may hold NET.STA, and the location and channel after that."""
    station, network = row.text("station"), row.text("network")
    if not station:
        raise InputError("the station is missing")
    parts = station.split(".")
    if len(parts) == 1 or (network and parts[0] != network):
        parts = [network, station]
    elif len(parts) > 4:
        parts = [parts[0], ".".join(parts[1:-2]), *parts[-2:]]
    network, station, location, channel = [*parts, "", ""][:4]
    location = location or row.text("location")
    # A spreadsheet turns the location 00 into 0.
    return ChannelId.of(
        network, station, location.zfill(2) if location.isdecimal() else location, channel or row.text("channel")
    )


def read_corrections(row: DataRow, result: ReadResult) -> None:
    """Add the row's station corrections to the result, if it has any."""
    p_s, s_s, ml, mb, ms = terms = [_correction(row, field) for field in TERMS]
    if max(abs(p_s), abs(s_s)) > 30 or max(abs(ml), abs(mb), abs(ms)) > 3:
        raise InputError("a correction is at most 30 s, or 3 units of magnitude")
    channel, (start_ns, end_ns) = channel_id(row), _epoch(row)
    # A dated row of zeros ends the epoch before it.
    if any(terms) or (start_ns is not None and any(row.text(field) for field in TERMS)):
        correction = StationCorrection(channel.network, channel.station, p_s, s_s, ml, mb, ms, start_ns, end_ns)
        result.corrections.append(correction)


def _correction(row: DataRow, field: str) -> float:
    """Return one correction. One that a program could not compute, such as nan, counts as 0 and is noted."""
    value = quantities.seconds(row, field) if field in ("P correction", "S correction") else row.lenient_number(field)
    if value is None and row.text(field):
        row.table.note_assumption(
            f"the {field} of {row.text('station')[:20]} is {row.text(field)[:20]!r}, so it has none"
        )
    return value or 0.0


def _epoch(row: DataRow) -> tuple[int | None, int | None]:
    start_ns, end_ns = (
        dates.time_ns(row, field, to_the_second=False) if row.text(field) else None for field in ("start", "end")
    )
    return start_ns, end_ns


def read_station(row: DataRow, result: ReadResult) -> None:
    """Add the row's station or channel to the result, with any corrections."""
    read_corrections(row, result)
    unit = row.table.memo("elevation unit", lambda: _elevation_unit(row.table))
    elevation_km = quantities.length_km(row, "elevation", unit, is_upward=True) or 0.0
    depth_km = quantities.length_km(row, "depth", "m") or 0.0
    latitude, longitude = quantities.degrees(row, "latitude"), quantities.degrees(row, "longitude")
    coordinates = Coordinates(latitude, longitude, elevation_km, burial_km=max(depth_km, 0.0))
    start_ns, end_ns = _epoch(row)
    angles, gain = (row.lenient_number("azimuth"), row.lenient_number("dip")), row.lenient_number("gain")
    if depth_km and not row.table.header.is_fdsn_text:  # the FDSN's elevation is already the sensor's
        row.table.note_assumption("a sensor lies at its station's elevation less its depth")
        coordinates = replace(coordinates, elevation_km=elevation_km - depth_km)
    unit = row.text("unit").lower()
    epoch = ChannelMetadata(channel_id(row), start_ns, end_ns, coordinates, *angles, gain or None, unit)
    if gain:
        epoch = replace(epoch, sensitivity_hz=row.lenient_number("gain frequency"), sensor=row.text("sensor"))
    result.channels.append(epoch)


def _elevation_unit(table: TextTable) -> str:
    """Return "m", or "km" if it seems so in a station file of QuakeMigrate, which does not name its unit."""
    is_quakemigrate = {heading.text for heading in table.header.headings} == _QUAKEMIGRATE_HEADINGS
    values = table.numbers("elevation")
    could_be_km = all(abs(value) < 9 for value in values) and any(value % 1 for value in values)
    return "km" if is_quakemigrate and could_be_km else "m"
