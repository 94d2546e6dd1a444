"""Writing each demo's data as an ordinary folder of miniSEED, StationXML and QuakeML."""

import io
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from phaselens.core.events import Event, Origin
from phaselens.io.atomic import write_atomically
from phaselens.io.demo import catalogue, local_network, teleseism, true_values
from phaselens.io.demo.sensors import COMPONENTS, NETWORK, Seismometer, SyntheticStation
from phaselens.io.quakeml.elements import EXPORT_ID
from phaselens.io.quakeml.schema import document_bytes
from phaselens.io.quakeml.writing import event_element
from phaselens.io.readers.events.summary_events import summary_event
from phaselens.jobs import Progress

_AZIMUTH_AND_DIP = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
_SENSITIVITY_AT_HZ = 1.0
_DAY_S = 86_400


def write_demo(folder: Path, progress: Progress) -> str:
    """Write the teleseism at a global network, and the recording that ObsPy installs. Return the true values."""
    import obspy

    synthetic, real = folder / "synthetic-teleseism", folder / "real-recording"
    _write_network(synthetic, teleseism.stations(), teleseism.STATIONS, teleseism.SEISMOMETER, progress)
    _write_distant_event(synthetic, teleseism.ORIGIN)
    _write(real / "BW.RJOB.mseed", obspy.read(), "MSEED")
    _write(real / "stations.xml", obspy.read_inventory().select(station="RJOB"), "STATIONXML")
    return f"{true_values.distant_text(teleseism.ORIGIN)}Only the record in {real.name} is real. It comes with ObsPy.\n"


def _write_station_demo(folder: Path, progress: Progress) -> str:
    _write_network(folder, teleseism.single_station(), 1, teleseism.SEISMOMETER, progress)
    return true_values.distant_text(teleseism.SINGLE_STATION_ORIGIN)


def _write_array_demo(folder: Path, progress: Progress) -> str:
    _write_network(folder, teleseism.array_stations(), teleseism.ARRAY_STATIONS, teleseism.SEISMOMETER, progress)
    _write_distant_event(folder, teleseism.ARRAY_ORIGIN)
    return true_values.distant_text(teleseism.ARRAY_ORIGIN)


def _write_continuous_demo(folder: Path, progress: Progress) -> str:
    stations, count = local_network.continuous_stations(), len(local_network.SITES)
    _write_network(folder, stations, count, local_network.SEISMOMETER, progress, _write_day_files)
    return true_values.local_text(local_network.hour_of_earthquakes())


def _write_catalogue_demo(folder: Path, progress: Progress) -> str:
    stations, count = local_network.event_stations(), len(local_network.SITES)
    _write_network(folder, stations, count, local_network.SEISMOMETER, progress)
    _write_events(folder / "events.xml", catalogue.reviewed_events(), EXPORT_ID)  # Only an export states a status.
    return true_values.local_text(local_network.month_of_earthquakes())


WRITERS: dict[str, Callable[[Path, Progress], str]] = {
    "demo": write_demo,
    "demo-station": _write_station_demo,
    "demo-array": _write_array_demo,
    "demo-continuous": _write_continuous_demo,
    "demo-catalogue": _write_catalogue_demo,
}
"""By name, the function that writes a demo into a folder, and returns a text with its true values."""


def _write_distant_event(folder: Path, origin: Origin) -> None:
    event = summary_event(origin, teleseism.MAGNITUDE, "SYNTHETIC")
    _write_events(folder / "event.xml", [event], "smi:local/phaselens/demo")


def _write_events(path: Path, events: Iterable[Event], public_id: str) -> None:
    write_atomically(path, document_bytes(map(event_element, events), public_id))


def _write_station_file(folder: Path, stream: Any) -> None:
    _write(folder / f"{NETWORK}.{stream[0].stats.station}.mseed", stream, "MSEED")


def _write_day_files(folder: Path, stream: Any) -> None:
    """Write a file for each channel and day, in an SDS tree."""
    from obspy import UTCDateTime

    for date in sorted({time.date for trace in stream for time in (trace.stats.starttime, trace.stats.endtime)}):
        midnight = UTCDateTime(date)
        for letter in COMPONENTS:
            day = stream.select(component=letter).slice(midnight, midnight + _DAY_S - stream[0].stats.delta)
            place = folder / str(date.year) / NETWORK / day[0].stats.station / f"{day[0].stats.channel}.D"
            _write(place / f"{day[0].id}.D.{date:%Y.%j}", day, "MSEED")


def _write_network(
    folder: Path,
    stations: Iterable[SyntheticStation],
    count: int,
    seismometer: Seismometer,
    progress: Progress,
    write_records: Callable[[Path, Any], None] = _write_station_file,
) -> None:
    """Write the records of `count` stations as miniSEED, and then their StationXML."""
    from obspy import Stream, Trace, UTCDateTime
    from obspy.core.inventory import Channel, Inventory, Network, Response, Station

    network, rate_hz = Network(NETWORK), seismometer.rate_hz
    response = Response.from_paz(
        [0j, 0j], seismometer.poles, seismometer.counts_per_m_s, _SENSITIVITY_AT_HZ, "M/S", "COUNTS", _SENSITIVITY_AT_HZ
    )
    for done, station in enumerate(stations):
        progress(done, count, "Making the synthetic records…")
        header = {"network": NETWORK, "station": station.code, "sampling_rate": rate_hz}
        traces = [
            Trace(row.copy(), header | {"channel": seismometer.code + letter, "starttime": UTCDateTime(ns=start_ns)})
            for start_ns, counts in station.segments
            for letter, row in zip(COMPONENTS, counts, strict=True)
        ]
        write_records(folder, Stream(traces))
        position = station.position.latitude, station.position.longitude, 0
        channels = [
            Channel(seismometer.code + letter, "", *position, 0, azimuth, dip, sample_rate=rate_hz, response=response)
            for letter, (azimuth, dip) in _AZIMUTH_AND_DIP.items()
        ]
        network.stations.append(Station(station.code, *position, channels=channels))
    _write(folder / "stations.xml", Inventory([network], source="Phaselens (synthetic)"), "STATIONXML")


def _write(path: Path, content: Any, format_name: str) -> None:
    buffer = io.BytesIO()
    content.write(buffer, format=format_name)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, buffer.getvalue())
