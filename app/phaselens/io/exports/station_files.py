"""The list of stations that each locator needs beside its phases, with one function for the line of each format."""

from collections.abc import Callable, Hashable, Sequence

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.notes import join_names
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.fixed_columns import degrees_and_minutes, int_field, lines_to_bytes, put, within_180
from phaselens.io.exports.locators import CARD_WIDTH, archive_codes
from phaselens.io.exports.remarks import Remarks

StationLine = Callable[[ChannelId, Coordinates], str]
_LOWEST_IN_HYPO71_KM = -0.999


def station_file(
    events: Sequence[ExportEvent],
    line_of: StationLine,
    key_of: Callable[[ChannelId], Hashable],
    remarks: Remarks,
    written: set[str],
) -> bytes:
    """Return the lines for the `written` station codes, one for each key that the locator knows a station by."""
    lines: dict[Hashable, str] = {}
    included, too_deep = set[str](), set[str]()
    for channel, position in dict.fromkeys(pair for exported in events for pair in exported.coordinates.items()):
        if channel.station in written:
            lines.setdefault(key_of(channel), line_of(channel, position))
            included.add(channel.station)
            if line_of is hypo71_line and position.elevation_km < _LOWEST_IN_HYPO71_KM:
                too_deep.add(channel.station)
    if missing := sorted(written - included):
        lack = f"The station file lacks {join_names(missing)}" if lines else "No station file is written"
        remarks.sentences.append(f"{lack}, as the coordinates are missing.")
    if too_deep:
        remarks.sentences.append(f"HYPO71 cannot hold the elevation of {join_names(sorted(too_deep))}, below -999 m.")
    return lines_to_bytes(sorted(lines.values()))


def nonlinloc_line(channel: ChannelId, position: Coordinates) -> str:
    """Return a station's GTSRCE statement for NonLinLoc."""
    angles = f"{position.latitude:.6f} {within_180(position.longitude):.6f}"
    return f"GTSRCE {channel.station:6} LATLON {angles} 0.0 {position.elevation_km:.4f}"


def hypodd_line(channel: ChannelId, position: Coordinates) -> str:
    """Return a line of hypoDD's station file."""
    angles = f"{position.latitude:10.6f} {within_180(position.longitude):11.6f}"
    return f"{channel.station:7} {angles} {1000 * position.elevation_km:6.0f}"


def _in_degrees_and_minutes(position: Coordinates, decimals: int, format_minutes: Callable[[float], str]) -> str:
    text = ""
    for angle, width, letters in ((position.latitude, 2, "NS"), (within_180(position.longitude), 3, "EW")):
        degrees, minutes = degrees_and_minutes(angle, decimals)
        text += f"{degrees:{width}d}{format_minutes(minutes)}{letters[angle < 0]}"
    return text


def hypo71_line(channel: ChannelId, position: Coordinates) -> str:
    """Return a station card for HYPO71."""
    angles = _in_degrees_and_minutes(position, 2, "{:5.2f}".format)
    elevation = int_field(max(position.elevation_km, _LOWEST_IN_HYPO71_KM), 4, 1000)
    return f"  {channel.station:4}{angles}{elevation}".ljust(CARD_WIDTH)


def hypoinverse_line(channel: ChannelId, position: Coordinates) -> str:
    """Return a line of Hypoinverse's station format 2, which has one for each channel."""
    network, station, location, component = archive_codes(channel)
    angles = _in_degrees_and_minutes(position, 4, " {:7.4f}".format)
    line = f"{station:5} {network:2}  {component:3}  {angles}{int_field(abs(position.elevation_km), 4, 1000)}"
    return put(put(line, (81, 82), location or "--"), 86, "-" if position.elevation_km < 0 else "").rstrip()


def seisan_line(channel: ChannelId, position: Coordinates) -> str:
    """Return a station line for STATION0.HYP, in which minutes with no point are in thousandths."""
    code = channel.station if len(channel.station) == 5 else f" {channel.station:4}"
    angles = _in_degrees_and_minutes(position, 3, lambda minutes: int_field(minutes, 5, 1000))
    sign = "-" if position.elevation_km < 0 else " "
    return f"{sign}{code}{angles}{int_field(abs(position.elevation_km), 4, 1000)}"
