"""Writing the demo's data as ordinary folders of miniSEED, StationXML and QuakeML."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from phaselens.io.atomic import write_atomically
from phaselens.io.demo import continuous, teleseism
from phaselens.io.quakeml.schema import document_bytes
from phaselens.io.quakeml.writing import event_element
from phaselens.io.readers.events.summary_events import summary_event
from phaselens.jobs import Progress

_AZIMUTH_AND_DIP = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def write_demo(folder: Path, progress: Progress) -> None:
    """Write the synthetic teleseism and the recording that ObsPy installs, unless an earlier run has."""
    import obspy
    from obspy.core.inventory import InstrumentSensitivity, Response

    synthetic, real = folder / "synthetic-teleseism", folder / "real-recording"
    if not (synthetic / "event.xml").exists():
        gain = Response(instrument_sensitivity=InstrumentSensitivity(teleseism.COUNTS_PER_M_S, 0.1, "M/S", "COUNTS"))
        _write_network(synthetic, teleseism.stations(), teleseism.STATIONS, "BH", teleseism.RATE_HZ, gain, progress)
        event = event_element(summary_event(teleseism.ORIGIN, teleseism.MAGNITUDE, "SYNTHETIC"))
        write_atomically(synthetic / "event.xml", document_bytes([event], public_id="smi:local/phaselens/demo"))
    if not (real / "stations.xml").exists():
        _write(real / "BW.RJOB.mseed", obspy.read(), "MSEED")
        _write(real / "stations.xml", obspy.read_inventory().select(station="RJOB"), "STATIONXML")


def write_continuous_demo(folder: Path, progress: Progress) -> None:
    """Write the continuous records of the synthetic local network, unless an earlier run has."""
    from obspy.core.inventory import Response

    if not (folder / "stations.xml").exists():
        poles = [-0.148 + 0.148j, -0.148 - 0.148j]
        response = Response.from_paz([0j, 0j], poles, continuous.COUNTS_PER_M_S, 5.0, "M/S", "COUNTS", 5.0)
        _write_network(folder, continuous.stations(), continuous.STATIONS, "HH", continuous.RATE_HZ, response, progress)


def _write_network(
    folder: Path,
    stations: Iterable[teleseism.SyntheticStation],
    count: int,
    instrument: str,
    rate_hz: float,
    response: Any,
    progress: Progress,
) -> None:
    """Write a miniSEED file for each of `count` stations, and then their StationXML."""
    from obspy import Stream, Trace, UTCDateTime
    from obspy.core.inventory import Channel, Inventory, Network, Station

    network = Network("XX")
    for done, station in enumerate(stations):
        progress(done, count, "Making the synthetic records…")
        header = {"network": "XX", "station": station.code, "sampling_rate": rate_hz}
        traces = [
            Trace(row.copy(), header | {"channel": instrument + letter, "starttime": UTCDateTime(ns=start_ns)})
            for start_ns, counts in station.segments
            for letter, row in zip(_AZIMUTH_AND_DIP, counts, strict=True)
        ]
        _write(folder / f"XX.{station.code}.mseed", Stream(traces), "MSEED")
        position = station.position.latitude, station.position.longitude, 0
        channels = [
            Channel(instrument + letter, "", *position, 0, azimuth=azimuth, dip=dip, response=response)
            for letter, (azimuth, dip) in _AZIMUTH_AND_DIP.items()
        ]
        network.stations.append(Station(station.code, *position, channels=channels))
    _write(folder / "stations.xml", Inventory([network], source="Phaselens (synthetic)"), "STATIONXML")


def _write(path: Path, content: Any, format_name: str) -> None:
    buffer = io.BytesIO()
    content.write(buffer, format=format_name)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, buffer.getvalue())
