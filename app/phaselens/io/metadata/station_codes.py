"""Matching station codes that include a network, a location or a component to the stations that are known."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from phaselens.core.channels import ChannelId


class StationCodeMatcher:
    """A matcher of differently spelt station codes to those of the records and of the station files."""

    def __init__(self, recorded: Iterable[ChannelId], listed: Iterable[ChannelId] = ()) -> None:
        self._recorded = {(channel.network, channel.station) for channel in recorded}
        self._listed = {(channel.network, channel.station) for channel in listed}
        self._recorded_codes = {code for _, code in self._recorded}
        self._listed_codes = {code for _, code in self._listed}
        self._resolved: dict[tuple[ChannelId, bool], ChannelId] = {}

    def resolve(self, channel: ChannelId, *, has_position: bool = False) -> ChannelId:
        """Return a channel unchanged, unless its station is unknown and just one interpretation of its code is known.

        Records count before station files. A code that `has_position` of its own is never taken to end in a component.
        """
        if channel.station in self._recorded_codes:
            return channel
        if (known := self._resolved.get((channel, has_position))) is None:
            known = self._resolved[channel, has_position] = self._match(channel, has_position)
        return known

    def _match(self, channel: ChannelId, has_position: bool) -> ChannelId:
        has_position |= channel.station in self._listed_codes
        # SEISAN's lists have codes like whym beside WHYM, for other positions.
        if has_position and channel.station.swapcase() in self._listed_codes:
            return channel
        for known, codes in ((self._recorded, self._recorded_codes), (self._listed, self._listed_codes)):
            fitting = [
                other
                for other in _interpretations(channel, has_position=has_position)
                if (other.network, other.station) in known
                or ("", other.station) in known
                or (other.station in codes and not other.network)
            ]
            if len({other.station for other in fitting}) == 1:
                return fitting[0]
            if channel.station in self._listed_codes:
                break
        return channel


def _interpretations(channel: ChannelId, *, has_position: bool) -> Iterator[ChannelId]:
    network, code = channel.network, channel.station
    if code != code.upper():
        yield replace(channel, network=network.upper(), station=code.upper())
    if network:
        yield replace(channel, network="", station=f"{network}.{code}")  # Hi-net's N.IWEH
        yield replace(channel, network="", station=f"{network}_{code}")
    if len(parts := re.split("[._]", code)) > 1 and parts[0] and not network:
        yield ChannelId.of(parts[0], parts[1], "".join(parts[2:3]), channel.channel)
    if len(code) > 4 and not network:
        yield replace(channel, network=code[:2], station=code[2:])  # hypoDD's NCCSP
    # Cards have four columns for a code, of which the last may be the component.
    if len(code) == 4 and not has_position and code[-1] in "ZNEV" and channel.component in ("", "Z", "N", code[-1]):
        yield replace(channel, station=code[:-1].strip(), channel=channel.channel or code[-1].replace("V", "Z"))
