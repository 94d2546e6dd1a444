"""The list of stations that each locator needs beside its phases: one function makes a line in each format."""

from collections.abc import Callable, Sequence

from phaselens.data.exports.fields import as_file, degrees_and_minutes, east_of, put, whole
from phaselens.data.exports.remarks import Remarks
from phaselens.data.exports.subject import Subject
from phaselens.records.channels import ChannelId
from phaselens.records.notes import listed
from phaselens.records.stations import Place

StationLine = Callable[[ChannelId, Place], str]


def station_file(subjects: Sequence[Subject], line_of: StationLine, remarks: Remarks, written: set[str]) -> bytes:
    """For the stations whose codes are in the phase file."""
    places = {
        channel: place
        for subject in subjects
        for channel, place in subject.places.items()
        if channel.station in written
    }
    lines: dict[str, str] = {}
    for channel, place in sorted(places.items()):
        key, line = str(channel) if line_of is hypoinverse else channel.station, line_of(channel, place)
        if lines.setdefault(key, line) != line:
            remarks.sentences.append(f"The station file has only one of the positions of {channel.station}.")
    if unplaced := sorted(written - {channel.station for channel in places}):
        lack = f"The station file lacks {listed(unplaced)}" if lines else "No station file is written"
        remarks.sentences.append(f"{lack}, for want of coordinates.")
    return as_file(list(lines.values()))


def nonlinloc(channel: ChannelId, place: Place) -> str:
    position = f"{place.latitude:.6f} {east_of(place.longitude):.6f}"
    return f"GTSRCE {channel.station:6} LATLON {position} 0.0 {place.elevation_km:.4f}"


def hypodd(channel: ChannelId, place: Place) -> str:
    return (
        f"{channel.station:7} {place.latitude:10.6f} {east_of(place.longitude):11.6f} {1000 * place.elevation_km:6.0f}"
    )


def _angles(place: Place, decimals: int, minutes_as: Callable[[float], str]) -> str:
    text = ""
    for angle, width, letters in ((place.latitude, 2, "NS"), (east_of(place.longitude), 3, "EW")):
        degrees, minutes = degrees_and_minutes(angle, decimals)
        text += f"{degrees:{width}d}{minutes_as(minutes)}{letters[angle < 0]}"
    return text


def hypo71(channel: ChannelId, place: Place) -> str:
    return (
        f"  {channel.station:4}{_angles(place, 2, '{:5.2f}'.format)}{whole(max(place.elevation_km, -0.999), 4, 1000)}"
    )


def hypoinverse(channel: ChannelId, place: Place) -> str:
    """Its format 2, which has a line for each channel."""
    codes = f"{channel.station:5} {channel.network:2.2}  {channel.channel:3.3}  "
    line = codes + _angles(place, 4, " {:7.4f}".format) + whole(abs(place.elevation_km), 4, 1000)
    return put(put(line, (81, 82), channel.location or "--"), 86, "-" * (place.elevation_km < 0)).rstrip()


def seisan(channel: ChannelId, place: Place) -> str:
    """A line for STATION0.HYP. Minutes with no point are in thousandths."""
    code = channel.station if len(channel.station) == 5 else f" {channel.station:4}"
    angles = _angles(place, 3, lambda minutes: whole(minutes, 5, 1000))
    return f"{' -'[place.elevation_km < 0]}{code}{angles}{whole(abs(place.elevation_km), 4, 1000)}"
