"""The download of an event with its waveforms and station metadata from FDSN web services."""

import os
from dataclasses import dataclass
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Origin
from phaselens.core.events.origins import parse_origin
from phaselens.core.notes import Note
from phaselens.io.fetching import fetch as fetching
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import checks_types

DEFAULT_SERVICE = "EARTHSCOPE"
DEFAULT_CHANNELS = "BH?,HH?"
DEFAULT_MAX_STATIONS = 30
DEFAULT_TIMEOUT_S = 60


@dataclass(frozen=True)
class FetchResult:
    """The result of `fetch`.

    Attributes:
        folder: The folder that holds the event, for `phaselens.read`.
        notes: The stations that have no data or have failed, with the reasons.
        failed: The number of stations that have failed. The same call again fetches only those.
    """

    folder: Path
    notes: tuple[Note, ...]
    failed: int


@checks_types
def fetch(
    folder: str | os.PathLike[str],
    *,
    event_id: str = "",
    origin: Origin | str | None = None,
    service: str = DEFAULT_SERVICE,
    event_service: str = "",
    network: str = "*",
    station: str = "*",
    channel: str = DEFAULT_CHANNELS,
    radius_deg: tuple[float, float] | None = None,
    max_stations: int = DEFAULT_MAX_STATIONS,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    progress: Progress = no_progress,
) -> FetchResult:
    """Download an event, and the waveforms and responses of stations spread evenly in distance, into a folder.

    Args:
        folder: A new or empty folder, or that of an earlier fetch with the same choices, which is then resumed.
        event_id: The event's id at the event service. Give either this or `origin`.
        origin: The event's origin, or its text as "TIME,LAT,LON,DEPTH_KM".
        service: The data centre for stations and waveforms, as a name that ObsPy knows or a base URL.
        event_service: The data centre for the event. By default it is USGS, or `service` if that is a URL.
        network: The network codes, separated by commas, with * and ? as wildcards.
        station: The station codes, in the same form.
        channel: The channel codes, in the same form and the best first. One sensor of each station is fetched.
        radius_deg: The least and the greatest epicentral distance in degrees. By default they suit the magnitude.
        max_stations: The greatest number of stations to fetch.
        timeout_s: How long to wait for the service to respond, in seconds.
        progress: A callback, called as `progress(stations_done, total, text)`.

    Returns:
        The folder, with notes and the number of stations that failed.

    Raises:
        InputError: If a choice is invalid, the folder holds other files, or the services have no such event, no such
            stations or no waveforms.

    Examples:
        >>> fetched = fetch("illapel", event_id="us20003k7a", radius_deg=(30, 90))  # doctest: +SKIP
        >>> fetch("illapel")
        Traceback (most recent call last):
        phaselens.core.errors.InputError: give either an event id or an origin
    """
    if not 0 < timeout_s < 1e5:
        raise InputError("the timeout must be a number of seconds above 0")
    origin = parse_origin(origin) if isinstance(origin, str) else origin
    request = fetching.Request(
        event_id, origin, service, event_service, network, station, channel, radius_deg, max_stations
    )
    notes, failed = fetching.fetch(request, Path(folder), progress, timeout_s)
    return FetchResult(Path(folder), tuple(notes), failed)
