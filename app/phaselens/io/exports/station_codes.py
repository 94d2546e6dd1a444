"""New codes for stations that a format could not tell apart, or could not name.

A station is a network, a code and a time, but most locators know it by its code and allow it one position.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from phaselens.core.channels import ChannelId
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import listed
from phaselens.core.stations import Coordinates
from phaselens.core.times import iso
from phaselens.io.exports.remarks import Remarks
from phaselens.io.exports.subject import Subject
from phaselens.io.quakeml.picks import channel_of

_SAME_SITE_KM = 0.02


@dataclass(frozen=True, slots=True)
class Naming:
    """How a format names stations."""

    width: int
    """The most characters in a code."""
    key: Callable[[ChannelId], Hashable] = lambda channel: channel.station
    """What the format's program tells stations apart by."""
    separator: str = ""
    """What stands between a network and a code that are written as one."""


@dataclass(slots=True, eq=False)
class _Site:
    """One position of one station, with the channels that were read there, by the number of the event."""

    place: Coordinates | None
    channels: dict[int, list[ChannelId]] = field(default_factory=dict)
    networks: set[str] = field(default_factory=set)

    @property
    def first(self) -> ChannelId:
        return self.channels[min(self.channels)][0]

    @property
    def network(self) -> str:
        return min(self.networks, default="")


def _is_same_site(a: Coordinates, b: Coordinates) -> bool:
    """Return whether two positions are too close for a locator to need both."""
    across_km = 0.0 if a == b else spherical_distance_km(Origin(0, a.latitude, a.longitude, None), b)
    return max(across_km, abs(a.elevation_km - b.elevation_km)) <= _SAME_SITE_KM


def with_distinct_codes(
    subjects: Sequence[Subject], naming: Naming, remarks: Remarks, *, by_position: bool
) -> list[Subject]:
    """Return the events with new codes for those stations that would be taken for one another, or left out.

    Args:
        subjects: The events.
        naming: The rules of the format.
        remarks: Receives a sentence that lists the new codes.
        by_position: Whether each position of one station needs a code, as it does in a station file.
    """
    sites = _sites_by_code(subjects, by_position=by_position)
    taken, changes = set(sites), []
    codes: list[dict[ChannelId, str]] = [{} for _ in subjects]
    for code, namesakes in sites.items():
        # A code that is too long can be shortened only if a station file says what it stands for.
        is_too_long = len(code) > naming.width and by_position and any(site.place for site in namesakes)
        confused = namesakes if is_too_long else _confused(namesakes, naming)
        needs_network = len({site.network for site in confused}) > 1
        taken -= {code} if len(confused) == len(namesakes) else set()
        for site in confused:
            network = site.network if needs_network else ""
            new = next(label for label in _labels(network, code, naming) if label not in taken)
            taken.add(new)
            if new != code:
                for number, channels in site.channels.items():
                    codes[number] |= dict.fromkeys(channels, new)
                changes.append(f"{_described(site, confused, subjects)} as {new}")
        taken.add(code)
    if changes:
        remarks.sentences.append(
            f"Stations whose codes clash or do not fit are written under others: {listed(changes, 40)}."
        )
    return [_recoded(subject, own) if own else subject for subject, own in zip(subjects, codes, strict=True)]


def _sites_by_code(subjects: Sequence[Subject], *, by_position: bool) -> dict[str, list[_Site]]:
    """Group the channels into sites. Those with coordinates come first, so that the others can join them."""
    uses = [(number, channel) for number, subject in enumerate(subjects) for channel in _channels_of(subject)]
    sites: dict[str, list[_Site]] = {}
    for number, channel in sorted(uses, key=lambda use: use[1] not in subjects[use[0]].places):
        place, namesakes = subjects[number].places.get(channel), sites.setdefault(channel.station, [])
        fitting = [site for site in namesakes if _is_at(site, number, channel, place, by_position=by_position)]
        if place is None and len(fitting) > 1:  # nothing says which of them it is
            fitting = [site for site in fitting if site.place is None]
        if not fitting:
            namesakes.append(_Site(place))
        site = fitting[0] if fitting else namesakes[-1]
        site.channels.setdefault(number, []).append(channel)
        site.networks |= {channel.network} - {""}
    return sites


def _channels_of(subject: Subject) -> list[ChannelId]:
    of_amplitudes = (channel_of(a.waveform_id) for a in subject.event.amplitudes if a.waveform_id)
    return list(dict.fromkeys([*(pick.channel for pick in subject.picks), *of_amplitudes]))


def _is_at(site: _Site, number: int, channel: ChannelId, place: Coordinates | None, *, by_position: bool) -> bool:
    is_same_network = not (channel.network and site.networks) or channel.network in site.networks
    if place is None or site.place is None:
        return is_same_network
    if _is_same_site(place, site.place):
        # A station may pass from one network to another, but two that record one event are two.
        return is_same_network or number not in site.channels
    return is_same_network and not by_position


def _confused(namesakes: list[_Site], naming: Naming) -> list[_Site]:
    """Return those of the sites with one code that the format cannot tell from another of them."""
    if len(namesakes) == 1:
        return []
    keys = {site: {naming.key(c) for channels in site.channels.values() for c in channels} for site in namesakes}
    return [site for site in namesakes if any(keys[site] & keys[other] for other in namesakes if other is not site)]


def _labels(network: str, code: str, naming: Naming) -> Iterator[str]:
    """Yield codes that fit the format, the most telling first."""
    if len(code) > naming.width:
        code = "".join(filter(str.isalnum, code))[: naming.width]
    whole = f"{network}{naming.separator}{code}" if network else code
    fits = len(whole) <= naming.width
    if fits or len(network[:1] + code) <= naming.width:
        yield whole if fits else network[:1] + code
    for number in map(str, itertools.count(2 if fits else 1)):
        yield (whole if fits else code)[: naming.width - len(number)] + number


def _described(site: _Site, confused: list[_Site], subjects: Sequence[Subject]) -> str:
    name = f"{site.network}.{site.first.station}".lstrip(".")
    if sum(other.network == site.network for other in confused) == 1:
        return name
    where = f"at {site.place.latitude:.4f}° {site.place.longitude:.4f}°" if site.place else "with no coordinates"
    height = f" {1000 * site.place.elevation_km:.0f} m" if site.place else ""
    return f"{name} ({where}{height} on {iso(subjects[min(site.channels)].entry.time_ns)[:10]})"


def _recoded(subject: Subject, codes: dict[ChannelId, str]) -> Subject:
    recoded = replace(subject, codes=codes)
    return replace(
        recoded,
        picks=[replace(pick, channel=recoded.as_written(pick.channel)) for pick in subject.picks],
        places={recoded.as_written(channel): place for channel, place in subject.places.items()},
    )
