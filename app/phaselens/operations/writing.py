"""The export of events to a file, in any of the formats that Phaselens writes, and of their differential times."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from phaselens.core.differential_times import DifferentialTimes
from phaselens.core.errors import InputError
from phaselens.core.events import Event
from phaselens.core.events.out_of_date import out_of_date
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.io.atomic import write_output
from phaselens.io.exports.double_difference.correlation_times import correlation_times_bytes
from phaselens.io.exports.export_event import ExportEvent
from phaselens.io.exports.formats import STATIONS_SUFFIX, check_not_input, export, format_for
from phaselens.io.exports.remarks import Remarks
from phaselens.operations.arguments import as_events, checks_types
from phaselens.processing.models import ModelOrName, as_model, model_for
from phaselens.store.settings import Settings, load_settings
from phaselens_engine.source import locator_options

_SEISAN_MODEL = re.compile(r"STATION.\.HYP", re.IGNORECASE)


@checks_types
def write(
    events: Event | Iterable[Event],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    stations: Stations | None = None,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    settings: Settings | None = None,
    inputs: Collection[Path] = (),
    withdrawn: Mapping[int, str] | None = None,
    with_rejected: bool = False,
    needs_picks: bool = False,
) -> tuple[str, ...]:
    """Write events to a file, and report anything that the format could not hold.

    The file is read back to find what was lost. QuakeML loses nothing. An existing file is replaced atomically.

    Args:
        events: An event, a sequence of events or a `Catalog`.
        path: The file to write. For SAC it is a folder. For Nordic, an existing folder gets one S-file for each event.
        format: One of "quakeml", "csv" (of picks), "catalog" (a CSV of events), "nordic", "nordic1", "nordic2",
            "nonlinloc", "hypodd", "hypo71", "hypoinverse", "ims", "snuffler", "sac" and "dtct" (hypoDD's dt.ct, with
            its ".events" and ".sta" files). By default the suffix of `path` decides.
        stations: The stations, for the picks' distances. Formats for location programs also get a station list, named
            `path` with ".sta" added.
        waveforms: The waveforms. SAC exports copy them, and S-files name their files. They are never overwritten.
        model: The model in use, or its name or file. By default, each event's model (see `Dataset`). Results from a
            different model are marked as out of date. If it is a STATION0.HYP with a datum, Nordic counts depths from
            that.
        settings: The settings, which name the author and the agency. By default, your settings file is read.
        inputs: Further files that must not be replaced.
        withdrawn: The events that were rejected, merged or discarded, as in `data.withdrawn`. You are warned if a
            folder of S-files still has them.
        with_rejected: Whether to write rejected events even if the format cannot mark them as rejected.
        needs_picks: Whether to refuse to write a file that can hold none of the picks.

    Returns:
        A sentence for each kind of data that the file dropped or rounded, for each result that is out of date, and for
        any rejected events. The tuple is empty if nothing was lost.

    Raises:
        InputError: If the format is unknown, if nothing that is wanted can be written, or if a file cannot be.
        TypeError: If `events` holds anything but Phaselens's events.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> phaselens.write(data.catalog, "events.xml")
        ()
        >>> phaselens.write(data.catalog, "picks.csv")
        ('CSV cannot hold 1 origin, 1 magnitude and 1 comment.',)
    """
    events = as_events(events)
    name = format_for(path := Path(path), format)
    if name == "sac" and waveforms is None:
        raise InputError("SAC files are copies of the records, so give the waveforms too")
    stations, waveforms = Stations() if stations is None else stations, Waveforms() if waveforms is None else waveforms
    settings, chosen = settings or load_settings(), as_model(model)

    def for_export(event: Event) -> ExportEvent:
        in_use = model_for(event, stations, chosen)
        datum_km = locator_options(in_use).datum_km if _SEISAN_MODEL.search(in_use.name) else 0.0
        stale = out_of_date(event, in_use)
        return ExportEvent(event, stale, stations, waveforms, settings.author, settings.agency, datum_km)

    protected = {*inputs, *(trace.path for trace in waveforms.traces)}
    exported = [for_export(event) for event in events]
    return tuple(
        export(exported, path, name, protected, withdrawn or {}, with_rejected=with_rejected, needs_picks=needs_picks)
    )


@checks_types
def write_differential_times(
    times: DifferentialTimes,
    events: Iterable[Event],
    path: str | os.PathLike[str],
    *,
    stations: Stations | None = None,
    inputs: Collection[Path] = (),
) -> tuple[str, ...]:
    """Write differential times as hypoDD's dt.cc, and report anything that it could not hold.

    Event numbers, station codes and origin times match the phase file and dt.ct that `write` produces for the same
    events and stations. The origin-time corrections are therefore 0.

    Args:
        times: The differential times, such as `data.differential_times`.
        events: The events that the times refer to. Those that are rejected, or have no origin, are left out.
        path: The file. If any of its stations has no picks, a list of stations is written beside it, with ".sta" added.
        stations: The stations, needed if two share a code or one has moved.
        inputs: Files that must not be replaced.

    Returns:
        A sentence for each kind of time that was left out, and for the stations whose codes had to change.

    Raises:
        InputError: If none of the times can be written, or the file cannot be.
        TypeError: If `times` is not a `DifferentialTimes`, or `events` holds anything but Phaselens's events.

    Examples:
        >>> data = phaselens.read("demo-catalogue")
        >>> times = phaselens.correlate(data.catalog[:12], data.stations, data.waveforms).differential_times
        >>> phaselens.write_differential_times(times, data.catalog, "dt.cc")
        ()
    """
    if not isinstance(times, DifferentialTimes):
        raise TypeError(f"times must be a DifferentialTimes, not {type(times).__name__}")
    check_not_input(path := Path(path), inputs)
    stations, remarks = Stations() if stations is None else stations, Remarks()
    exported = [ExportEvent(event, stations=stations) for event in as_events(events)]
    contents, station_list = correlation_times_bytes(times, exported, remarks)
    if station_list and (path.is_file() or not path.exists()):
        check_not_input(beside := path.with_name(path.name + STATIONS_SUFFIX), inputs)
        write_output(beside, station_list)
        remarks.sentences.append(
            f"Some of the stations have no picks, so give hypoDD {beside.name}, which has them too."
        )
    write_output(path, contents)
    return tuple(remarks.sentences)
