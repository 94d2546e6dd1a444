"""New codes for stations that a format could not tell apart, or could not name.

A station is a network, a code and a time, but most locators know it by its code and allow it one position.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import join_names
from phaselens.core.times import format_iso
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.remarks import Remarks

_SAME_SITE_KM = 0.02


@dataclass(frozen=True, slots=True)
class StationCodeRules:
    """The rules by which a format names stations.

    Attributes:
        width: The most characters in a code.
        key: A function that returns what the format's program tells stations apart by.
        separator: What stands between a network and a code that are written as one.
    """

    width: int
    key: Callable[[ChannelId], Hashable] = lambda channel: channel.station
    separator: str = ""


HYPODD_CODES = StationCodeRules(7)


@dataclass(slots=True, eq=False)
class _Site:
    """One position of one station, with the channels that were read there, by the number of the event."""

    position: Coordinates | None
    channels: dict[int, list[ChannelId]] = field(default_factory=dict)
    networks: set[str] = field(default_factory=set)

    @property
    def code(self) -> str:
        return self.channels[min(self.channels)][0].station

    @property
    def network(self) -> str:
        return min(self.networks, default="")


def is_same_site(a: Coordinates, b: Coordinates) -> bool:
    """Tell whether two positions are too close for a locator to need both."""
    across_km = 0.0 if a == b else spherical_distance_km(Origin(0, a.latitude, a.longitude, None), b)
    return max(across_km, abs(a.elevation_km - b.elevation_km)) <= _SAME_SITE_KM


def with_distinct_codes(
    events: Sequence[ExportEvent], rules: StationCodeRules, remarks: Remarks, *, by_position: bool
) -> list[ExportEvent]:
    """Return the events with new codes for those stations that would be taken for one another, or left out.

    `remarks` gets a sentence that lists the new codes. With `by_position`, each position of one station needs a code
    of its own, as it does in a station file.
    """
    sites = _sites_by_code(events, by_position=by_position)
    taken, changes = set(sites), []
    codes: list[dict[ChannelId, str]] = [{} for _ in events]
    for code, same_code_sites in sites.items():
        # A code that is too long can be shortened only if a station file says what it stands for.
        is_too_long = len(code) > rules.width and by_position and any(site.position for site in same_code_sites)
        ambiguous = same_code_sites if is_too_long else _ambiguous_sites(same_code_sites, rules)
        needs_network = len({site.network for site in ambiguous}) > 1
        if len(ambiguous) == len(same_code_sites):
            taken.discard(code)
        for site in ambiguous:
            network = site.network if needs_network else ""
            new = next(candidate for candidate in candidate_codes(network, code, rules) if candidate not in taken)
            taken.add(new)
            if new != code:
                for number, channels in site.channels.items():
                    codes[number] |= dict.fromkeys(channels, new)
                changes.append(f"{_site_name(site, ambiguous, events)} as {new}")
        taken.add(code)
    if changes:
        remarks.sentences.append(f"Stations whose codes clash or are too long are renamed: {join_names(changes, 40)}.")
    return [replace(exported, new_codes=own) if own else exported for exported, own in zip(events, codes, strict=True)]


def _sites_by_code(events: Sequence[ExportEvent], *, by_position: bool) -> dict[str, list[_Site]]:
    """Group the channels into sites. Those with coordinates come first, so that the others can join them."""
    event_channels = [(number, channel) for number, exported in enumerate(events) for channel in _channels_of(exported)]
    sites: dict[str, list[_Site]] = {}
    for number, channel in sorted(event_channels, key=lambda pair: pair[1] not in events[pair[0]].coordinates):
        position, same_code_sites = events[number].coordinates.get(channel), sites.setdefault(channel.station, [])
        matching = [
            site
            for site in same_code_sites
            if _belongs_to_site(site, number, channel, position, by_position=by_position)
        ]
        if position is None and len(matching) > 1:  # nothing says which of them it is
            matching = [site for site in matching if site.position is None]
        if not matching:
            same_code_sites.append(_Site(position))
        site = matching[0] if matching else same_code_sites[-1]
        site.channels.setdefault(number, []).append(channel)
        site.networks |= {channel.network} - {""}
    return sites


def _channels_of(exported: ExportEvent) -> list[ChannelId]:
    of_amplitudes = (amplitude.channel for amplitude in exported.as_quakeml.amplitudes if amplitude.channel.station)
    return list(dict.fromkeys([*(pick.channel for pick in exported.picks), *of_amplitudes]))


def _belongs_to_site(
    site: _Site, number: int, channel: ChannelId, position: Coordinates | None, *, by_position: bool
) -> bool:
    """Tell whether a channel, as it stood at the event with this number, belongs to a site."""
    is_same_network = not (channel.network and site.networks) or channel.network in site.networks
    if position is None or site.position is None:
        return is_same_network
    if is_same_site(position, site.position):
        # A station may pass from one network to another, but two that record one event are two.
        return is_same_network or number not in site.channels
    return is_same_network and not by_position


def _ambiguous_sites(same_code_sites: list[_Site], rules: StationCodeRules) -> list[_Site]:
    """Return those of the sites with one code that the format cannot tell from another of them."""
    if len(same_code_sites) == 1:
        return []
    keys = {site: {rules.key(c) for channels in site.channels.values() for c in channels} for site in same_code_sites}
    return [
        site
        for site in same_code_sites
        if any(keys[site] & keys[other] for other in same_code_sites if other is not site)
    ]


def candidate_codes(network: str, code: str, rules: StationCodeRules) -> Iterator[str]:
    """Yield codes that fit the format, the most telling first."""
    if len(code) > rules.width:
        code = "".join(filter(str.isalnum, code))[: rules.width]
    joined = f"{network}{rules.separator}{code}" if network else code
    fits = len(joined) <= rules.width
    if fits or len(network[:1] + code) <= rules.width:
        yield joined if fits else network[:1] + code
    for number in map(str, itertools.count(2 if fits else 1)):
        yield (joined if fits else code)[: rules.width - len(number)] + number


def _site_name(site: _Site, ambiguous: list[_Site], events: Sequence[ExportEvent]) -> str:
    name = f"{site.network}.{site.code}".lstrip(".")
    if sum(other.network == site.network for other in ambiguous) == 1:
        return name
    where = (
        f"at {site.position.latitude:.4f}° {site.position.longitude:.4f}°" if site.position else "with no coordinates"
    )
    height = f" {1000 * site.position.elevation_km:.0f} m" if site.position else ""
    return f"{name} ({where}{height} on {format_iso(events[min(site.channels)].event.listed_time_ns)[:10]})"
