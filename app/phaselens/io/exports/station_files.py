"""The list of stations that each locator needs beside its phases: one function makes a line in each format."""

from collections.abc import Callable, Hashable, Sequence

from phaselens.core.channels import ChannelId
from phaselens.core.notes import listed
from phaselens.core.stations import Coordinates
from phaselens.io.exports.fields import as_file, degrees_and_minutes, east_of, put, whole
from phaselens.io.exports.locators import CARD_WIDTH, archive_codes
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.subject import Subject

StationLine = Callable[[ChannelId, Coordinates], str]
_LOWEST_KM = -0.999


def station_file(
    subjects: Sequence[Subject],
    line_of: StationLine,
    key_of: Callable[[ChannelId], Hashable],
    remarks: Remarks,
    written: set[str],
) -> bytes:
    """Return the lines for the `written` station codes, one for each key that the locator knows a station by."""
    lines: dict[Hashable, str] = {}
    placed, too_deep = set[str](), set[str]()
    for subject in subjects:
        for channel, place in subject.places.items():
            if channel.station in written:
                lines.setdefault(key_of(channel), line_of(channel, place))
                placed.add(channel.station)
                too_deep |= {channel.station} if line_of is hypo71 and place.elevation_km < _LOWEST_KM else set()
    if unplaced := sorted(written - placed):
        lack = f"The station file lacks {listed(unplaced)}" if lines else "No station file is written"
        remarks.sentences.append(f"{lack}, for want of coordinates.")
    if too_deep:
        remarks.sentences.append(f"HYPO71 cannot hold the elevation of {listed(sorted(too_deep))}, below -999 m.")
    return as_file(sorted(lines.values()))


def nonlinloc(channel: ChannelId, place: Coordinates) -> str:
    position = f"{place.latitude:.6f} {east_of(place.longitude):.6f}"
    return f"GTSRCE {channel.station:6} LATLON {position} 0.0 {place.elevation_km:.4f}"


def hypodd(channel: ChannelId, place: Coordinates) -> str:
    return (
        f"{channel.station:7} {place.latitude:10.6f} {east_of(place.longitude):11.6f} {1000 * place.elevation_km:6.0f}"
    )


def _angles(place: Coordinates, decimals: int, minutes_as: Callable[[float], str]) -> str:
    text = ""
    for angle, width, letters in ((place.latitude, 2, "NS"), (east_of(place.longitude), 3, "EW")):
        degrees, minutes = degrees_and_minutes(angle, decimals)
        text += f"{degrees:{width}d}{minutes_as(minutes)}{letters[angle < 0]}"
    return text


def hypo71(channel: ChannelId, place: Coordinates) -> str:
    elevation = whole(max(place.elevation_km, _LOWEST_KM), 4, 1000)
    return f"  {channel.station:4}{_angles(place, 2, '{:5.2f}'.format)}{elevation}".ljust(CARD_WIDTH)


def hypoinverse(channel: ChannelId, place: Coordinates) -> str:
    """Its format 2, which has a line for each channel."""
    network, station, location, component = archive_codes(channel)
    codes = f"{station:5} {network:2}  {component:3}  "
    line = codes + _angles(place, 4, " {:7.4f}".format) + whole(abs(place.elevation_km), 4, 1000)
    return put(put(line, (81, 82), location or "--"), 86, "-" * (place.elevation_km < 0)).rstrip()


def seisan(channel: ChannelId, place: Coordinates) -> str:
    """A line for STATION0.HYP. Minutes with no point are in thousandths."""
    code = channel.station if len(channel.station) == 5 else f" {channel.station:4}"
    angles = _angles(place, 3, lambda minutes: whole(minutes, 5, 1000))
    return f"{' -'[place.elevation_km < 0]}{code}{angles}{whole(abs(place.elevation_km), 4, 1000)}"
